"""`qcalc poisson`."""

import math
from fractions import Fraction
from typing import Any

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError
from qcalc.core.extras import PERCENTILES
from qcalc.core.limits import Limit
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.core.units import Units
from qcalc.models.basics import poisson_process as model
from qcalc.models.basics import poisson_process_words as words
from qcalc.options.growth import GROWTH, growth_factor

COUNT = Limit("arrivals counted in a Poisson process", 10**15)

_RATE = Option(
    model.RATE,
    kinds.Repeated(kinds.RATE),
    "Rate of a stream, such as 4/min. Several streams are merged.",
    aliases=("arrival_rate", "lambda"),
)
_SHARE = Option(model.SHARE, kinds.FRACTION, "Count only this share of arrivals, chosen at random.")
_OVER = Option(model.OVER, kinds.TIME, "The period in which arrivals are counted.")
_COUNT = Option(
    model.COUNT,
    kinds.whole(0, COUNT),
    "The number of arrivals, k, whose probability you want.",
    planner_wants="least",
)


def _read_schedule(text: str, units: Units, where: str) -> Any:
    # Imported late, because it also imports the keys of model files.
    from qcalc.options.simulated_options import ARRIVAL_SCHEDULE

    return ARRIVAL_SCHEDULE.kind.read(text, units, where)


_SCHEDULE = Option(
    measures.text("rate_schedule", "Rate schedule"),
    kinds.CommaList("TIME=RATE,...", _read_schedule),
    "Rates that change over time, such as 0h=5/h,2h=20/h. Each rate starts at its time. Use it "
    "instead of `rate`.",
    aliases=("arrival_schedule",),
)
_FROM = Option(
    model.START, kinds.TIME, "The time in the schedule at which counting starts.", label_like=True
)


def _run(given: Given) -> Result:
    over, count, percentiles = given.get(_OVER), given.get(_COUNT), given[PERCENTILES]
    share, factor = given[_SHARE] if _SHARE in given else Fraction(1), growth_factor(given)
    rates = [] if _SCHEDULE in given else [rate * factor for rate in given[_RATE]]
    if over is None and count is None and len(rates) < 2:
        raise InputError("Give a period with `over`, a number of arrivals with `count`, or both.")
    if rates:
        given.refuse(_FROM, because="it needs `rate_schedule`")
        return words.poisson_process(rates, over, count, share, percentiles, given.aim.fractions)
    given.refuse(_RATE, because="`rate_schedule` gives the rates")
    if share:
        kinds.MAGNITUDE.check(-math.log10(share), "Raise `share`.")
    steps = [(time, rate * share * factor) for time, rate in given[_SCHEDULE].meaning.steps]
    return words.scheduled_poisson(steps, given.get(_FROM) or Fraction(), over, count, percentiles)


COMMAND = Command(
    name="poisson",
    purpose=Purpose.FOUNDATIONS,
    summary="Probability of a number of random arrivals in a period",
    description=(
        "Gives the probability of exactly, at most and at least `count` arrivals in a period, and "
        "the time until that many have arrived. Repeat `rate` to merge streams and to see which "
        "stream has the first arrival. Give `share` to count only part of the arrivals. With a "
        "period and a count, it also gives the mean time of each arrival, given exactly that many "
        "arrivals."
    ),
    examples=(
        "--rate 11/min --over 15min --count 180",
        "--rate 4/min --rate 2/min --share 25% --over 2min --count 0",
        "--rate-schedule 0h=5/h,2h=20/h --from 1h --over 2h --count 25",
        "--rate 500/s --over 1s --solve count --require 'p_more_than <= 0.1%'",
    ),
    options=(_RATE, _SCHEDULE, _SHARE, _FROM, _OVER, _COUNT, GROWTH, PERCENTILES),
    run=_run,
)

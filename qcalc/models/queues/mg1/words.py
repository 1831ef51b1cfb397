"""The words for M/G/1: its headline, working and charts."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

from qcalc.core import measures
from qcalc.core.chart import Chart, Curve
from qcalc.core.errors import listing
from qcalc.core.extras import NO_EXTRAS, Extras, states_chart, with_fractions
from qcalc.core.measured_errors import INVERSION
from qcalc.core.measures import Measure, Values
from qcalc.core.result import Result, Words
from qcalc.distributions.base import Distribution
from qcalc.models.basics.distribution import AT, SURVIVAL
from qcalc.models.queues.mg1 import working
from qcalc.models.queues.mg1.pollaczek_khinchine import MG1Queue
from qcalc.models.queues.mm1_words import HIDDEN, KEY, mm1_result
from qcalc.models.queues.stability import require_stable
from qcalc.models.queues.station import NoFormulaError
from qcalc.models.queues.station_words import ASKED

_REMEDY = "Speed up the service, or use queue to add servers (M/G/c) or a capacity (M/G/1/K)."
_MEANS = "The mean response is {mean_response}, of which {mean_wait} is waiting."
_INFINITE = "The mean wait is infinite, though the server is idle some of the time."
_BUSY = "The server is busy {utilization} of the time, with {mean_in_system} present on average."
_CHART_POINTS, _MOST_CHARTED_STATES = 120, 5000


def mg1(
    load: Fraction,
    service: Distribution,
    extras: Extras = NO_EXTRAS,
    *,
    complete: bool = True,
    vacation: Distribution | None = None,
) -> Result:
    """M/G/1, first come, first served, with any vacations.

    `complete` is false when the service distribution only stands in for its first two moments.

    >>> from qcalc.distributions.deterministic import Deterministic
    >>> mg1(Fraction(4, 5), Deterministic(Fraction(1))).mean_wait
    2.0
    """
    require_stable(load, 1, _REMEDY)
    queue = MG1Queue(load, service, vacation)
    wants_tails = bool(extras.percentiles or extras.of_times)
    tails, missed = queue.tails(extras) if wants_tails else ({}, [])
    states = queue.states(extras)
    means = with_fractions(queue.means(), queue.fractions() if extras.exact else {})
    leading = (measures.ON_TIME, measures.MEAN_RESPONSE, measures.MEAN_WAIT, measures.SERVICE_LEVEL)
    every = means | tails
    values: Values = {name: every[name] for name in leading if name in every}
    values |= {name: means[name] for name in (measures.UTILIZATION, measures.P_WAIT)}
    values |= tails | means | states
    method = "Pollaczek-Khinchine formula"
    if wants_tails and not queue.is_markovian:
        method += "; its transform inverted numerically for the tails"
    notes, assumed = [], []
    charts: dict[str, Callable[[], Chart]] = {
        "tails": lambda: _tails_chart(queue),
        "states": lambda: _states_chart(queue),
    }
    if not complete:
        charts = {name: _assuming_a_gamma(chart) for name, chart in charts.items()}
        assumed = [*tails, measures.VARIANCE_IN_SYSTEM]
        assumed += [measures.PROBABILITY if name == "states" else name for name in states]
        notes = [
            "The means need only the mean and cv. What is marked needs the whole distribution, "
            "and assumes a gamma; give `service` to make it exact."
        ]
    return Result(
        method,
        values,
        Words(
            "M/G/1 queue" + (" with vacations" if vacation else ""),
            headline=[
                *ASKED,
                *([_INFINITE] if means[measures.MEAN_WAIT] == math.inf else [_MEANS, _BUSY]),
            ],
            key=KEY,
            working=lambda result: working.non_preemptive(
                result, queue, list(tails), "first", extras
            ),
            charts=charts,
            hidden=HIDDEN,
        ),
        approximate=list(dict.fromkeys([*assumed, *missed])),
        warnings=[*_moment_warnings(queue), *_tail_warnings(tails, missed)],
        notes=notes,
        measured_error=INVERSION if missed and complete else None,
    )


def mg1_lcfs(
    load: Fraction,
    service: Distribution,
    extras: Extras = NO_EXTRAS,
    *,
    complete: bool = True,
    vacation: Distribution | None = None,
) -> Result:
    """M/G/1, last come, first served, without interruption.

    The order of service changes neither the means nor the number present, only the tails.
    """
    result = mg1(load, service, _without_times(extras), complete=complete, vacation=vacation)
    note = (
        "Service is not interrupted, so the means are those of first come, first served; the "
        "percentiles are not, and are not computed. If an arrival does interrupt the one in "
        "service, the means are those of `discipline=ps`."
    )
    return result.replace(notes=[note, *result.notes]).reworded(
        title=f"{result.words.title}, last come, first served",
        working=lambda result: working.non_preemptive(
            result, MG1Queue(load, service, vacation), [], "last", extras
        ),
        charts={"states": result.words.charts["states"]},
    )


def mg1_ps(load: Fraction, service_time: Fraction, extras: Extras = NO_EXTRAS) -> Result:
    """M/G/1 with processor sharing: the mean response is S / (1 − ρ), whatever the distribution.

    >>> mg1_ps(Fraction(1, 2), Fraction(1)).mean_response
    2.0
    """
    require_stable(load, 1, _REMEDY)
    alike = mm1_result(load, service_time, _without_times(extras))
    unshared = (measures.P_WAIT, measures.MEAN_WAIT_IF_DELAYED, measures.MEAN_RESIDUAL)
    return alike.replace(
        values={name: value for name, value in alike.values.items() if name not in unshared},
        notes=[
            "Only the mean service time matters. Service starts at once, so the wait is the time "
            "that sharing adds. Percentiles are not computed."
        ],
    ).reworded(
        title="M/G/1 queue, processor sharing",
        headline=("The mean response is {mean_response}; sharing adds {mean_wait} of that.", _BUSY),
        working=working.shared,
        charts={"states": alike.words.charts["states"]},
    )


def _without_times(extras: Extras) -> Extras:
    """The extras without the tails of times, which are known only for FCFS."""
    if extras.of_times:
        raise NoFormulaError(
            f"No formula here gives {listing(extras.of_times)} for this order of service"
        )
    return extras._replace(percentiles=())


def _assuming_a_gamma(draw: Callable[[], Chart]) -> Callable[[], Chart]:
    def labelled() -> Chart:
        chart = draw()
        return chart._replace(title=f"{chart.title}, if the service time is a gamma")

    return labelled


def _tail_warnings(tails: Values, missed: list[Measure]) -> list[str]:
    reasons: dict[str, Iterable[str]] = {
        "finite, but over 1e60 times the mean service time, so left out": [
            name for name in tails if tails[name] is None
        ],
        "too far out or too near a kink to be sure of five digits": missed,
    }
    return [f"{listing(names)}: {reason}." for reason, names in reasons.items() if names]


def _moment_warnings(queue: MG1Queue) -> list[str]:
    parts = {"service time": queue.service if queue.load else None, "vacation": queue.vacation}
    return [
        f"The {name} has an infinite second moment, so there is no finite mean wait. The queue "
        "is stable all the same, and every percentile is finite."
        for name, part in parts.items()
        if part and math.isinf(part.scv)
    ]


def _states_chart(queue: MG1Queue) -> Chart:
    usual = 1 / float(1 - queue.load)
    spread = min(queue.service.scv, 10) * usual + usual
    if queue.vacation:
        spread += float(queue.load * queue.vacation.mean / queue.service.mean)
    spread = min(spread, _MOST_CHARTED_STATES)
    return states_chart(queue.present(int(4.5 * spread) + 2)[0], 0, spread**2)


def _tails_chart(queue: MG1Queue) -> Chart:
    delays = queue.delays
    ends = [delays.response_quantile(Fraction(each, 1000)).value for each in (999, 900, 1)]
    end = next((end for end in ends if 0 < end < math.inf), float(queue.service.mean))
    times = [end * place / _CHART_POINTS for place in range(_CHART_POINTS + 1)]
    curves = [
        Curve(name, times, [delay.roughly_above(time) or None for time in times])
        for name, delay in (("response", delays.response), ("wait", delays.wait))
    ]
    return Chart(SURVIVAL.label, AT, SURVIVAL, curves, log_y=True)

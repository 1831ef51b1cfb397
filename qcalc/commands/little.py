"""`qcalc little`."""

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.models.basics.operational_laws_words import little
from qcalc.options import observed
from qcalc.options.growth import GROWTH
from qcalc.options.workload import ARRIVAL_RATE

_TERMS = (observed.IN_SYSTEM, ARRIVAL_RATE, observed.RESPONSE)
_BLOCKING = Option(measures.BLOCKING, kinds.FRACTION, "Share of arrivals that are turned away.")


def _run(given: Given) -> Result:
    if len(given.among(*_TERMS)) < 2:
        raise InputError("Give two of `in_system`, `arrival_rate` and `response`.")
    blocking = observed.facts(given, [_BLOCKING]).get(measures.BLOCKING)
    known = observed.with_growth(observed.facts(given, _TERMS), given)
    return little(known, blocking, given.aim.fractions)


COMMAND = Command(
    name="little",
    purpose=Purpose.FOUNDATIONS,
    summary="Little's law: number in system, arrival rate or response",
    description=(
        "Give two of the three values to get the third. The mean number in the system is the rate "
        "of admitted arrivals times their mean response time. The law holds for any system, and "
        "for any part of a system, such as its queue. If you give all three values, the command "
        "checks that they agree. `growth` scales only the arrival rate."
    ),
    examples=(
        "--in-system 20 --arrival-rate 40/h",
        "--arrival-rate 2000/s --response 40ms --blocking 5%",
    ),
    options=(*_TERMS, _BLOCKING, GROWTH),
    run=_run,
)

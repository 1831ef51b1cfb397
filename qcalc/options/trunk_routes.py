"""The options for what a trunk group carries: overflow from other groups, and voice over IP."""

from fractions import Fraction

from qcalc.core import kinds, limits, measures
from qcalc.core.errors import InputError, quote
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.core.units import Units
from qcalc.options import workload
from qcalc.options.growth import growth_factor
from qcalc.planning.trunks import codecs


def _read_primary(text: str, units: Units, where: str) -> kinds.Written[tuple[Fraction, int]]:
    load, at, trunks = text.partition("@")
    if not at:
        raise InputError(f"{where} takes ERLANGS@TRUNKS, such as 20@20, not {quote(text)}.")
    count = kinds.whole(0, limits.SERVERS).read(trunks, units, f"the trunks in {where}")
    return kinds.Written(text, (workload.LOAD.kind.read(load, units, where), count))


OVERFLOW_FROM = Option(
    measures.text("overflow_from", "Overflow from"),
    kinds.Repeated(kinds.Custom("ERLANGS@TRUNKS", _read_primary)),
    "Load and trunks of a primary group, such as 20@20. The route is sized for the calls that "
    "this group blocks, plus any direct load. Repeatable.",
    column_needs="overflow_from",
)
CODEC = Option(
    measures.text("codec", "Codec"),
    kinds.Choice(*codecs.BIT_RATES),
    "The voice codec, which gives the bandwidth of the trunks.",
    column_needs="codec",
)
PACKET_TIME = Option(
    codecs.PACKET_TIME,
    kinds.POSITIVE_TIME,
    "Length of the speech in each packet of the `codec`. The default is 20ms.",
    planner_wants="least",
    column_needs="packet_time",
)


def size_route(given: Given, direct: Fraction, target: Fraction, module: int | None) -> Result:
    """The overflow route. `direct` is the load that is offered to it first, before growth."""
    from qcalc.models.loss.overflow import Primary
    from qcalc.planning.trunks import overflow

    offered = [*(each.meaning for each in given[OVERFLOW_FROM]), (direct, 0)]
    groups = [
        Primary(float(load * growth_factor(given)), trunks) for load, trunks in offered if load
    ]
    if not groups:
        raise InputError("`overflow_from` has no load. Give its erlangs, as in 20@20.")
    return overflow.size_route(groups, target, module)


def with_bandwidth(given: Given, sized: Result) -> Result:
    if CODEC not in given:
        given.refuse(PACKET_TIME, because="there is no `codec`")
        return sized
    given.units.see_real("the `codec`")
    packet_time = given.get(PACKET_TIME) or codecs.USUAL_PACKET_TIME
    return codecs.with_bandwidth(sized, given[CODEC], packet_time)

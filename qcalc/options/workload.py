"""The options that give one station's workload. Any sufficient set of them will do."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from qcalc.core import kinds, limits, measures
from qcalc.core.errors import InputError
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.units import Units
from qcalc.options.groups import group
from qcalc.options.growth import GROWTH, growth_factor
from qcalc.options.rate_lists import read_rates
from qcalc.planning.workload import ONE, PartialWorkload, Workload

if TYPE_CHECKING:
    from qcalc.distributions.specification import Specification


def _read_distribution(text: str, units: Units, where: str) -> Specification:
    # Imported late: most one-liners name no distribution, and fewer still a file.
    if text.partition(":")[0].strip().lower() == "empirical":
        from qcalc.options.empirical import read_empirical

        return read_empirical(text, units, where)
    from qcalc.distributions.notation import read_distribution

    return read_distribution(text, units, where)


DISTRIBUTION = kinds.Custom("DISTRIBUTION", _read_distribution)


class _NumberOrPercentage(kinds.Numeric[Fraction]):
    """A number or a percentage, which unlike a fraction may be above 1."""

    def parse(self, text: str, units: Units, where: str) -> Fraction:
        return super().parse(text.removesuffix("%"), units, where) / (100 if "%" in text else 1)


ARRIVAL_RATE = Option(
    measures.ARRIVAL_RATE,
    kinds.RATE,
    "Arrivals per unit time, such as 100/h or 425/30min.",
    aliases=("lambda",),
)
INTERARRIVAL_TIME = Option(
    Measure("interarrival_time", "Time between arrivals", "Ta", Dimension.TIME),
    kinds.POSITIVE_TIME,
    "Mean time between arrivals.",
    planner_wants="least",
)
LOAD = Option(
    measures.LOAD,
    kinds.real(Dimension.LOAD, limit=limits.LOAD),
    "Offered erlangs (arrival rate times service time), such as 12 or 432ccs.",
)
RHO = Option(
    Measure("rho", "Load per server", "ρ", Dimension.NUMBER),
    _NumberOrPercentage(Dimension.NUMBER, Fraction),
    "Offered load per server, λ / (c × μ), such as 0.75.",
)
SERVICE_TIME = Option(
    measures.SERVICE_TIME,
    kinds.POSITIVE_TIME,
    "Mean time to serve one arrival, such as 30ms or 3min.",
    aliases=("holding_time", "aht"),
)
SERVICE_RATE = Option(
    measures.SERVICE_RATE,
    kinds.POSITIVE_RATE,
    "Completions per unit time of one busy server.",
    aliases=("mu",),
    planner_wants="least",
)
PACKET_SIZE = Option(
    measures.PACKET_SIZE, kinds.SIZE, "Mean packet size, such as 1500B. Needs `link_rate`."
)
LINK_RATE = Option(
    measures.LINK_RATE, kinds.SPEED, "Speed of the link, such as 10Mbps.", planner_wants="least"
)
SERVICE = Option(
    measures.SERVICE,
    DISTRIBUTION,
    "Distribution of the service time, such as gamma:mean=10ms,cv=2. 'qcalc help dist' lists the "
    "distributions.",
)
ARRIVALS = Option(
    measures.ARRIVALS,
    DISTRIBUTION,
    "Distribution of the time between arrivals.",
)
SERVER_RATES = Option(
    Measure("server_rates", "Server rates", "μ", Dimension.RATE),
    kinds.CommaList("RATES", partial(read_rates, 1, SERVICE_RATE)),
    "Service rate of each server, such as 2,1, for unequal servers. An arrival takes the first "
    "free server in this order.",
)

ARRIVAL_OPTIONS = (ARRIVAL_RATE, INTERARRIVAL_TIME, LOAD)
SERVICE_OPTIONS = (SERVICE_TIME, SERVICE_RATE, PACKET_SIZE, LINK_RATE, SERVICE)
OPTIONS = (*ARRIVAL_OPTIONS, *SERVICE_OPTIONS, GROWTH)

_Conversions = Mapping[Option[Any], Callable[[Given], Fraction]]
_ARRIVAL_RATES: _Conversions = {
    ARRIVAL_RATE: lambda given: given[ARRIVAL_RATE],
    INTERARRIVAL_TIME: lambda given: 1 / given[INTERARRIVAL_TIME],
    ARRIVALS: lambda given: 1 / given[ARRIVALS].build().mean,
}
_SERVICE_TIMES: _Conversions = {
    SERVICE_TIME: lambda given: given[SERVICE_TIME],
    SERVICE_RATE: lambda given: 1 / given[SERVICE_RATE],
    PACKET_SIZE: lambda given: given[PACKET_SIZE] / given[LINK_RATE],
    LINK_RATE: lambda given: given[PACKET_SIZE] / given[LINK_RATE],
    SERVICE: lambda given: given[SERVICE].build().mean,
    SERVER_RATES: lambda given: (
        len(given[SERVER_RATES].rates) / sum(given[SERVER_RATES].rates, Fraction())
    ),
}


def _agree(first: Fraction, second: Fraction) -> bool:
    return first == second or abs(first - second) * 10**12 <= first


def _agreed_value(given: Given, ways: _Conversions, measure: Measure) -> Fraction | None:
    found = [(option, way(given)) for option, way in ways.items() if option in given.values]
    for option, value in found[1:]:
        if not _agree(value, found[0][1]):
            other = measure.renamed("other")
            raise InputError(
                f"{found[0][0]} and {option} disagree: the {measure.label.lower()} is "
                f"{{{measure}}} by one and {{{other}}} by the other. Give only one.",
                {measure: float(found[0][1]), other: float(value)},
            )
    return found[0][1] if found else None


def _load(given: Given, servers: int | None) -> Fraction | None:
    if RHO not in given:
        return given.get(LOAD)
    given.refuse(LOAD, because="`rho` already gives the load")
    if not servers:
        raise InputError(
            "`rho` is the load per server, so it needs the number of servers. Give `load`."
        )
    return given[RHO] * servers


def known(given: Given, servers: int | None = 1) -> PartialWorkload:
    """The workload as far as the options give it, after any growth. Contradictions are refused."""
    if SERVER_RATES in given:
        given.refuse(*SERVICE_OPTIONS, because="`server_rates` already gives the service times")
    rate = _agreed_value(given, _ARRIVAL_RATES, measures.ARRIVAL_RATE)
    time = _agreed_value(given, _SERVICE_TIMES, measures.SERVICE_TIME)
    load, grown = _load(given, servers), growth_factor(given)
    stated = RHO if RHO in given else LOAD
    size = sizes.mean if (sizes := group(given)) else ONE
    if rate is not None and time is not None:
        offered = rate * time if size is ONE else rate * size * time
        if load is not None and not _agree(load, offered):
            raise InputError(
                f"{stated} {float(given[stated]):g} contradicts the arrival rate and service "
                f"time, which make {float(offered):.6g} erlangs. Give only two of the three."
            )
        load = offered
    elif rate is not None and load is not None and bool(rate) != bool(load):
        raise InputError(
            f"One of {stated} and `arrival_rate` is zero and the other is not. Give one."
        )
    if GROWTH in given and grown != 1:
        if rate is None and load is None:
            raise InputError("`growth` has no arrivals to scale. Give `arrival_rate` or `load`.")
        rate, load = rate and rate * grown, load and load * grown
    limits.LOAD.check(load or 0, "Check the units of the arrival rate and the service time.")
    ordered = any(given[option].build().order for option in given.among(SERVICE, ARRIVALS))
    return PartialWorkload(load, rate, time, grown, size, given.aim.fractions, ordered)


def read(given: Given, servers: int | None = 1) -> Workload:
    """The whole workload. With no arrivals given, those of the service's log are used."""
    if (
        SERVICE in given
        and not given.among(*_ARRIVAL_RATES, LOAD, RHO)
        and (logged := given[SERVICE].logged_rate())
    ):
        work = known(given.changed({ARRIVAL_RATE: logged[0]}), servers).complete()
        return work._replace(notes=[logged[1]])
    return known(given, servers).complete()


def require_exponential(given: Given, instead: str) -> None:
    """Refuse a --service that is not exponential, and suggest the command `instead`."""
    if SERVICE in given and not given[SERVICE].build().is_exponential:
        raise InputError(
            "This model needs an exponential service time, and `service` is not exponential. Use "
            f"{instead}."
        )

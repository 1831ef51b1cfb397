"""The keys of a model file, and how the value of each is read."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from qcalc.core import kinds, limits, measures
from qcalc.core.disciplines import Discipline
from qcalc.core.errors import InputError, quote, suggestion
from qcalc.core.kinds import Kind, Numeric
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Option
from qcalc.core.units import Units
from qcalc.files.networks.calls import CallsKind
from qcalc.files.networks.values import checked_name, items
from qcalc.networks.measures import CORES, PATH, PROPAGATION
from qcalc.networks.model import ONE, ZERO, Paths, Schedule
from qcalc.networks.replica_options import BALANCER, REPLICAS

POPULATION = Limit("jobs in a closed class of a network", 10**12)

INFINITE = "infinite"
SUM_TOLERANCE = Fraction(1, 10**9)
"""How far a sum of shares may be from 1, to allow for rounded decimals."""

SERVICE_KEYS = ("service_time", "service_rate", "service", "demand", "service_times", "link_rate")
ARRIVAL_KEYS = ("arrival_rate", "arrivals")
BY_CLASS = {*SERVICE_KEYS, *ARRIVAL_KEYS, "visits", "routes", "packet_size", "patience", "calls"}
BY_CLASS -= {"link_rate"}


class ByClass(dict[str, Any]):
    """A station's value that differs from class to class."""


def _schedule(raw: object, each: Kind[Any], units: Units, where: str, example: str) -> Schedule:
    pairs = items(raw, where, example)
    if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise InputError(f"{where}: a schedule is pairs of a start time and a value: {example}.")
    steps = tuple(
        (kinds.TIME.read(start, units, where), each.read(value, units, where))
        for start, value in pairs
    )
    if steps[0][0] or any(first[0] >= second[0] for first, second in pairwise(steps)):
        raise InputError(f"{where}: a schedule starts at time 0, and its times must increase.")
    if not any(value for _, value in steps):
        raise InputError(f"{where}: the schedule is zero throughout. Raise one of its values.")
    return Schedule(steps)


class _ServersKind(Numeric[Any]):
    def read(self, raw: object, units: Units, where: str) -> Any:
        if isinstance(raw, list):
            each = kinds.whole(0, limits.SERVERS)
            return _schedule(raw, each, units, where, '[["0s", 4], ["1h", 2]]')
        if isinstance(raw, str) and raw.strip().lower() == INFINITE:
            return INFINITE
        if str(raw).strip().lower() in ("inf", "infinity", "unlimited", "delay", "-1"):
            raise InputError(f'{where}: for a pure delay, write "{INFINITE}".')
        return super().read(raw, units, where)


class _ArrivalRateKind(Numeric[Any]):
    def read(self, raw: object, units: Units, where: str) -> Any:
        if isinstance(raw, list):
            return _schedule(raw, kinds.RATE, units, where, '[["0s", "10/s"], ["1h", "25/s"]]')
        return super().read(raw, units, where)


class _ServiceTimesKind(Kind[tuple[Fraction, ...]]):
    def read(self, raw: object, units: Units, where: str) -> tuple[Fraction, ...]:
        times = items(raw, where, '["80ms", "60ms"]')
        return tuple(kinds.POSITIVE_TIME.read(time, units, where) for time in times)


class _NameKind(Kind[str]):
    def read(self, raw: object, units: Units, where: str) -> str:
        return checked_name(raw, where)


class _RoutesKind(Kind[dict[str, Fraction]]):
    def read(self, raw: object, units: Units, where: str) -> dict[str, Fraction]:
        if not isinstance(raw, dict):
            raise InputError(f"{where} takes a table, such as {{ db = 0.5 }}, not {quote(raw)}.")
        return {
            name: kinds.FRACTION.read(probability, units, f"{where}.{name}")
            for name, probability in raw.items()
        }


def _path(raw: object, where: str) -> tuple[str, ...]:
    return tuple(checked_name(name, where) for name in items(raw, where, '["a-b", "b-c"]'))


class _PathKind(Kind[Paths]):
    def read(self, raw: object, units: Units, where: str) -> Paths:
        return Paths([(ONE, _path(raw, where))])


class _SplitsKind(Kind[Paths]):
    def read(self, raw: object, units: Units, where: str) -> Paths:
        example = '[{ share = 0.6, path = ["a-c"] }, { share = 0.4, path = ["a-b", "b-c"] }]'
        splits = items(raw, where, example)
        if not all(isinstance(split, dict) and set(split) == {"share", "path"} for split in splits):
            raise InputError(
                f"{where}: each entry needs a share and a path, and nothing else: {example}."
            )
        shares = [kinds.FRACTION.read(split["share"], units, where) for split in splits]
        total = sum(shares, ZERO)
        if abs(total - 1) > SUM_TOLERANCE:
            raise InputError(
                f"{where}: the shares add up to {float(total):.10g}. Make them add up to 1."
            )
        paths = [_path(split["path"], where) for split in splits]
        return Paths([(share / total, path) for share, path in zip(shares, paths, strict=True)])


Keys = Mapping[str, Option[Any]]


class Vocabulary(NamedTuple):
    """The keys allowed at the top of a file, in a class and in a station."""

    top: Keys
    classes: Keys
    stations: Keys

    def unknown(self, key: str, section: str, where: str) -> InputError:
        """The error for a key not allowed in a section: where it belongs, or the nearest key."""
        places = {"top": "at the top", "classes": "in a class", "stations": "in a station"}
        for other, place in places.items():
            if key in getattr(self, other):
                return InputError(f"{where}: {key} belongs {place}, not {places[section]}.")
        known = [*getattr(self, section), *(("stations", "classes") if section == "top" else ())]
        if key in ("cv", "scv", "stddev"):
            hint = 'Give a distribution, such as service = "gamma:mean=10ms,cv=2".'
        else:
            hint = suggestion(key, known)
        return InputError(f"{where}: unknown key {quote(key)}. {hint}")


def _keys(*options: Option[Any]) -> Keys:
    return {str(option.measure): option for option in options}


CHANCE = Option(
    Measure("chance", "Probability of the route", "p", Dimension.FRACTION), kinds.FRACTION
)
POPULATION_KIND = kinds.whole(0, POPULATION)


def vocabulary(distribution: Kind[Any]) -> Vocabulary:
    """The keys of a model file. `distribution` reads a distribution, which may name a file."""
    arrivals = (
        Option(measures.ARRIVAL_RATE, _ArrivalRateKind(Dimension.RATE, Fraction)),
        Option(measures.ARRIVALS, distribution),
    )
    packet_size = Option(measures.PACKET_SIZE, kinds.SIZE)
    of_a_class = (
        *arrivals,
        Option(measures.POPULATION, POPULATION_KIND),
        Option(measures.THINK_TIME, kinds.TIME, planner_wants="least"),
        Option(measures.text("reference", "Reference station"), _NameKind()),
        Option(PATH, _PathKind()),
        Option(measures.text("paths", "Paths"), _SplitsKind()),
        packet_size,
    )
    priority = Option(Measure("priority", "Priority", "k", Dimension.COUNT), kinds.whole(0))
    servers = _ServersKind(Dimension.COUNT, int, low=1, limit=limits.SERVERS)
    of_a_station = (
        Option(measures.SERVICE_TIME, kinds.TIME),
        Option(measures.SERVICE_RATE, kinds.POSITIVE_RATE, planner_wants="least"),
        Option(measures.SERVICE, distribution),
        Option(measures.DEMAND, kinds.TIME),
        Option(measures.text("service_times", "Service times"), _ServiceTimesKind()),
        Option(measures.LINK_RATE, kinds.SPEED, planner_wants="least"),
        packet_size,
        Option(measures.SERVERS, servers, planner_wants="least"),
        Option(measures.VISITS, kinds.NUMBER),
        Option(measures.text("routes", "Routes"), _RoutesKind()),
        *arrivals,
        Option(measures.DISCIPLINE, kinds.Choice(Discipline.FIFO, Discipline.PS, Discipline.LIFO)),
        Option(PROPAGATION, kinds.TIME),
        Option(measures.FROM, _NameKind()),
        Option(measures.TO, _NameKind()),
        Option(measures.CAPACITY, kinds.whole(1, limits.CAPACITY), planner_wants="least"),
        Option(measures.group("patience", "Patience"), distribution),
        Option(measures.VACATION, distribution),
        Option(measures.text("calls", "Calls"), CallsKind()),
        Option(measures.text("hold", "Hold"), kinds.FLAG),
        REPLICAS,
        BALANCER,
        Option(CORES, kinds.whole(1, limits.SERVERS), planner_wants="least"),
    )
    return Vocabulary(_keys(*of_a_class), _keys(*of_a_class, priority), _keys(*of_a_station))

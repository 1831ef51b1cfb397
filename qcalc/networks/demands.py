"""The work that each class brings to each station, which every analysis starts from."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from qcalc.core.disciplines import Discipline
from qcalc.core.errors import UnstableError, listing
from qcalc.core.figures import figure, percentage
from qcalc.core.limits import Limit
from qcalc.models.queues.station import NoFormulaError
from qcalc.networks.model import ZERO, Network, Service
from qcalc.networks.routing import traffic
from qcalc.networks.speeds import Speeds, SpeedTable

SPEED_RANGE = Limit(
    "as the ratio of one of a station's service_times to its first, either way", 10**6
)

# Visits worked out in floats cannot tell a utilization this close to 1 from 1 itself.
_ROUNDED_FULL = 1 - Fraction(1, 10**12)


def no_formula(where: str, what: str) -> NoFormulaError:
    """The error for a valid model that only a simulation can answer."""
    return NoFormulaError(
        f"{where}: no formula covers {what}", "Use qcalc simulate on this file, or remove that."
    )


class Use(NamedTuple):
    """One class's use of one station, per pass."""

    visits: Fraction
    service: Service
    demand: Fraction


class Load(NamedTuple):
    """The load on a station: its speeds, each class's use, and the open classes' erlangs."""

    speeds: Speeds
    uses: Mapping[str, Use]
    open_load: Fraction

    @property
    def is_delay(self) -> bool:
        """Whether it is an infinite-server station."""
        return self.speeds.servers is None

    @property
    def differs_by_class(self) -> bool:
        """Whether classes have different mean service times here."""
        return len({use.service.mean for use in self.uses.values()} - {ZERO}) > 1

    @property
    def open_utilization(self) -> Fraction:
        return self.share(self.open_load)

    def share(self, erlangs: Fraction) -> Fraction:
        """The utilization that so many erlangs cause, at the station's speed under a long queue."""
        return ZERO if self.is_delay else erlangs / Fraction(self.speeds.top)


class Loading(NamedTuple):
    """A network with each station's load, and each class's visits and propagation per pass."""

    network: Network
    stations: Mapping[str, Load]
    visits: Mapping[str, Mapping[str, Fraction]]
    propagation: Mapping[str, Fraction]

    @property
    def closed_classes(self) -> list[str]:
        """The closed classes that have jobs."""
        return [name for name, jobs in self.network.classes.items() if jobs.population]

    def delay(self, name: str) -> Fraction:
        """A class's time per cycle outside all stations: think time and propagation."""
        return self.network.classes[name].think_time + self.propagation[name]

    def loads(self, name: str) -> list[Load]:
        """The stations that a class visits."""
        return [self.stations[station] for station in self.visits[name]]

    def saturated(self) -> dict[str, Fraction]:
        """The stations that the open classes alone fill, each with its utilization."""
        rounded = any(map(traffic.is_rounded, self.network.classes.values()))
        shares = ((name, load.open_utilization) for name, load in self.stations.items())
        full = _ROUNDED_FULL if rounded else 1
        return {name: max(share, Fraction(1)) for name, share in shares if share >= full}

    def require_stable(self) -> None:
        """Refuse a network with a saturated station, naming every one."""
        if saturated := self.saturated():
            worst = max(saturated.values())
            named = listing(self._overload(name, share) for name, share in saturated.items())
            raise UnstableError(
                f"{self.network.origin} is unstable: the queue grows without end at {named}. Add "
                f"capacity there, or keep the arrivals below {percentage(float(1 / worst))} of "
                "their current rate.",
                float(worst),
            )

    def _overload(self, name: str, share: Fraction) -> str:
        load = self.stations[name]
        remedy = ""
        if not isinstance(load.speeds, SpeedTable) and not self.network.stations[name].link_rate:
            needed = math.floor(share * Fraction(load.speeds.top)) + 1
            remedy = f", needs {figure(needed)} servers"
        return f"{name} (utilization {percentage(float(share))}{remedy})"


def loading_of(network: Network) -> Loading:
    """Solve the traffic equations, and refuse what only a simulation can answer."""
    for where, what in _simulation_only(network):
        raise no_formula(where, what)
    visits = {name: traffic.visits(jobs) for name, jobs in network.classes.items()}
    uses: dict[str, dict[str, Use]] = {name: {} for name in network.stations}
    open_loads = dict.fromkeys(network.stations, ZERO)
    propagation = dict.fromkeys(network.classes, ZERO)
    for name, jobs in network.classes.items():
        rate = jobs.arrival_rate
        for station, count in visits[name].items():
            service = jobs.services[station]
            use = uses[station][name] = Use(count, service, count * service.mean)
            if rate:
                open_loads[station] += rate * use.demand
            if delay := network.stations[station].propagation:
                propagation[name] += count * delay
    stations = {
        name: Load(_speeds(network, name, uses[name]), uses[name], open_loads[name])
        for name in network.stations
    }
    return Loading(network, stations, visits, propagation)


def _simulation_only(network: Network) -> Iterator[tuple[str, str]]:
    for name, station in network.stations.items():
        features = {
            "a capacity": station.capacity,
            "replicas": station.replicas > 1,
            "cores": station.cores,
            "a vacation": station.vacation,
            "servers that follow a schedule": station.schedule,
            'discipline = "lifo"': station.discipline == Discipline.LIFO,
        }
        yield from ((network.place(name), what) for what, value in features.items() if value)
    for name, jobs in network.classes.items():
        if jobs.priority is not None:
            yield network.place(class_name=name), "a priority"
        for source in (source for source in jobs.sources if source.schedule):
            yield network.place(source.station, name), "an arrival_rate that follows a schedule"
        for at, service in jobs.services.items():
            if service.patience:
                yield network.place(at), "patience"
            if service.calls:
                yield network.place(at), "calls"


def _speeds(network: Network, name: str, uses: Mapping[str, Use]) -> Speeds:
    services = [use.service for use in uses.values() if use.service.mean]
    if not any(service.by_number for service in services):
        return Speeds(network.stations[name].servers)
    tables = [_relative_speeds(service) for service in services]
    extreme = max(max(tables[0]), 1 / min(tables[0]))
    SPEED_RANGE.check(extreme, f"Check their units in {network.place(name)}.")
    for table in tables[1:]:
        if len(table) != len(tables[0]) or not all(map(math.isclose, table, tables[0])):
            what = "service_times that change differently for different classes"
            raise no_formula(network.place(name), what)
    if (
        network.stations[name].discipline != Discipline.PS
        and len({each.mean for each in services}) > 1
    ):
        what = 'service_times that differ by class, without discipline = "ps"'
        raise no_formula(network.place(name), what)
    return SpeedTable(tables[0]) if len(tables[0]) > 1 else Speeds(1)


def _relative_speeds(service: Service) -> list[Fraction]:
    speeds = [service.mean / time for time in service.by_number or [service.mean]]
    while len(speeds) > 1 and speeds[-1] == speeds[-2]:
        speeds.pop()
    return speeds

"""What is known of a model before it runs: its rates and its size."""

import math
from collections import defaultdict
from collections.abc import Iterator

from qcalc.core.disciplines import Discipline
from qcalc.core.errors import InputError, quote
from qcalc.distributions.base import Distribution
from qcalc.networks.calls import CallGraph
from qcalc.networks.model import Service, Station
from qcalc.networks.routing import traffic
from qcalc.simulation.model.arrays import ModelArrays


class RunSizing:
    """Rough figures that size a run. None of them enters an estimate."""

    def __init__(self, arrays: ModelArrays) -> None:
        self.arrays, self.network = arrays, arrays.scenario.network
        self.stations = list(self.network.stations.values())
        self.classes = list(self.network.classes.values())
        self.entering = [
            {name: count * jobs.services[name].client.fan_out for name, count in visits.items()}
            for jobs, visits in zip(self.classes, map(traffic.visits, self.classes), strict=True)
        ]
        """By class, the mean visits to each station that are not calls from another."""
        self.graphs = [CallGraph(self.network, jobs) for jobs in self.classes]
        self.visits = [*map(CallGraph.visits, self.graphs, self.entering)]
        """By class, the mean visits to each station, if no call fails."""
        self.rates = [self._rate(group) for group in range(len(self.classes))]
        self.rate = sum(self.rates)
        """Customers per unit time, at the most."""
        self._retries = any(service.client.retries for service in self.services())
        self.population = sum(jobs.population or 0 for jobs in self.classes)
        self.is_closed = not any(jobs.is_open for jobs in self.classes)
        self.has_calls = self.network.has_calls
        self.holders = {
            name
            for jobs in self.classes
            for name, service in jobs.services.items()
            if service.calls and self.network.stations[name].holds
        }
        """The stations whose servers are held during calls."""
        self.most_jobs = self.population if self.is_closed and not self.has_calls else math.inf
        """The most that can be present at once. Parallel and abandoned calls have no such bound."""
        times = [float(each.mean) for each in self.services() if each.mean] or [1.0]
        times += [float(each.propagation) for each in self.stations if each.propagation]
        self.shortest, self.longest = min(times), max(times)
        self.wait_scale = self.longest + max(
            (float(each.vacation.mean) for each in self.stations if each.vacation), default=0
        )
        """About how long a wait lasts when waits are rare."""

    def services(self) -> Iterator[Service]:
        return (service for jobs in self.classes for service in jobs.services.values())

    def _demands(self, group: int) -> dict[str, float]:
        services = self.classes[group].services
        return {
            name: float(visits) * float(min(services[name].by_number or [services[name].mean]))
            for name, visits in self.visits[group].items()
        }

    def _rate(self, group: int) -> float:
        jobs, demands = self.classes[group], self._demands(group)
        if jobs.is_open or not jobs.population:
            return float(jobs.arrival_rate)
        stations = self.network.stations
        cycle = float(jobs.think_time) + sum(
            demand + float(stations[name].propagation * self.visits[group][name])
            for name, demand in demands.items()
        )
        if not cycle:
            raise InputError("A closed class never takes any time. Give it a service time.")
        if self.graphs[group].failing:
            return jobs.population / (float(jobs.think_time) or cycle)
        caps = [
            (stations[name].servers or math.inf) / each for name, each in demands.items() if each
        ]
        return min([jobs.population / cycle, *caps])

    @property
    def events(self) -> float:
        """Visits and vacations for each customer."""
        visits = sum(
            rate * float(sum(each.values()))
            for rate, each in zip(self.rates, self.visits, strict=True)
        )
        return max(1.0, (visits + self.vacations) / self.rate)

    @property
    def vacations(self) -> float:
        """Vacations per unit time, at the most."""
        resting = [(each.servers or 0, each.vacation) for each in self.stations if each.vacation]
        return sum(servers / float(vacation.mean) for servers, vacation in resting)

    @property
    def present(self) -> float:
        """The number in service or thinking, which an empty system must first fill up to."""
        loads: dict[str, float] = defaultdict(float)
        for group, jobs in enumerate(self.classes):
            for name, demand in self._demands(group).items():
                loads[name] += float(jobs.arrival_rate) * demand
        return self.population + sum(
            min(load, self.network.stations[name].capacity or math.inf)
            for name, load in loads.items()
        )

    def most_present(self, station: Station) -> float:
        """The most that can ever be at a station."""
        return min(station.capacity or math.inf, self.most_jobs)

    def can_wait(self, station: Station) -> bool:
        if station.servers is None:
            return bool(station.cores)
        if station.schedule or station.vacation or station.cores or self._retries:
            return True
        return station.servers < min(station.capacity or math.inf, self.most_jobs * station.queues)

    def queued_times(self) -> Iterator[tuple[Distribution, bool]]:
        """Each service or vacation time, and whether an unbounded queue can form behind it."""
        for jobs in self.classes:
            for name, service in jobs.services.items():
                station = self.network.stations[name]
                leaving = service.patience or service.client.cancel
                bounded = self.most_present(station) < math.inf or leaving
                fcfs = station.discipline != Discipline.PS and self.can_wait(station)
                for time in filter(None, (service.distribution, station.vacation)):
                    yield time, fcfs and not bounded

    def refuse_contradictions(self) -> None:
        """Refuse combinations of inputs that have no meaning."""
        if not self.rate:
            raise InputError("Nobody arrives, so there is nothing to simulate. Raise the workload.")
        first, lone = self.stations[0], self.arrays.scenario.station
        if lone and lone.server_rates and (first.discipline == Discipline.PS or first.vacation):
            raise InputError(
                "Unequal servers each serve one customer at a time, and take no vacations. Remove "
                "`server_rates`, or remove processor sharing and `vacation`."
            )
        for jobs in self.classes:
            for name, service in jobs.services.items():
                station = self.network.stations[name]
                if station.discipline == Discipline.PS and (service.patience or station.vacation):
                    raise InputError(
                        f"{self._at(name)}Under processor sharing nobody queues, so patience and "
                        "vacations have no meaning. Remove them, or change the discipline."
                    )
                if station.cores and self.arrays.scenario.preemptive:
                    raise InputError(f"{self._at(name)}`preemptive` cannot be used with cores.")
                full = (station.capacity or math.inf) < self.population or not self.is_closed
                full |= self.has_calls
                if station.capacity and full and jobs.population and not jobs.think_time:
                    raise InputError(
                        f"{self._at(name)}A job that is turned away would be back at the same "
                        "instant. Give its class a think time, or remove the capacity."
                    )

    def _at(self, name: str) -> str:
        return "" if self.arrays.scenario.lone else f"Station {quote(name)}: "

"""A scenario as the arrays that the kernels read.

Each class's itinerary becomes a graph of steps. A step is some visits to one station followed by
a choice of route, so routes, fixed paths and plain visit counts all run alike. A visit with a
timeout, retries or a fan-out is two steps: a call, and the visit that its children make. A
station's calls are the body of each visit to it: a graph of its own, which is built once a class.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from qcalc.core.disciplines import Discipline
from qcalc.core.limits import Limit
from qcalc.distributions.base import Distribution, RowOrder
from qcalc.distributions.discrete import Discrete
from qcalc.distributions.exponential import Exponential
from qcalc.networks.model import ONE, ZERO, Call, JobClass, Paths, Service, Station, Visits
from qcalc.networks.replicas import Client
from qcalc.simulation.kernels import layout
from qcalc.simulation.kernels.layout import NONE, Records
from qcalc.simulation.model.scenario import Scenario
from qcalc.simulation.model.streams import StepRate, Stream, StreamUse

STEPS = Limit("stations, summed over the classes that visit them, in a simulation", 10_000)
CLASSES = Limit("classes in a simulation", 500)

UNLIMITED = 2**62

_Choices = Iterable[tuple[Fraction, int]]


def _records(rows: list[dict[str, Any]], kind: np.dtype[Any]) -> Records:
    return np.array([tuple(row.get(name, 0) for name in kind.names or ()) for row in rows], kind)


def _replicas(stations: Records) -> tuple[Records, int]:
    """The stations' empty replicas, and how many lines they have. Links the stations to them."""
    counts, sorted_by_load = stations["replicas"], stations["balancer"] == layout.LEAST_CONNECTIONS
    stations["first_replica"] = counts.cumsum() - counts
    stations["at_most_row"] = np.where(sorted_by_load, sorted_by_load.cumsum() - 1, NONE)
    replicas = np.zeros(counts.sum(), layout.REPLICA)
    replicas["station"] = np.repeat(np.arange(len(stations)), counts)
    lines = np.repeat(2 * stations["levels"] + stations["unequal"] * stations["servers"], counts)
    replicas["first_line"] = lines.cumsum() - lines
    replicas["root"], replicas["rank"] = NONE, np.arange(len(replicas))
    return replicas, int(lines.sum())


class ModelArrays:
    """A scenario's stations, replicas, steps, sources and routes, as record arrays.

    `places` holds the class and station of each step; a step that only branches has no station. One
    extra station, where nobody waits, serves those steps and work of zero length.
    """

    def __init__(self, scenario: Scenario) -> None:
        network = scenario.network
        CLASSES.check(len(network.classes), "Merge some stations or classes.")
        STEPS.check(len(network.stations), "Merge some classes.")
        self.scenario, lone = scenario, scenario.station
        self.group_sizes: Distribution | None = None
        if lone and lone.group:
            self.group_sizes = Discrete.exactly(
                lone.group.shares, [*map(Fraction, lone.group.sizes)]
            )
        self._idle = lone.arrivals if lone and lone.population else None
        self.streams: list[Stream] = []
        self.places: list[tuple[int, int]] = []
        self.populations: list[int] = []
        self._numbers = {name: number for number, name in enumerate(network.stations)}
        self._steps: list[dict[str, Any]] = []
        self._sources: list[dict[str, Any]] = []
        self._routes: list[dict[str, Any]] = []
        self._speeds = [1.0]
        self._ranks = sorted({self._rank(jobs) for jobs in network.classes.values()})
        self._stations = [self._station(name, each) for name, each in network.stations.items()]
        self._stations.append(self._station("", Station(None)))
        for group, jobs in enumerate(network.classes.values()):
            self._add_class(group, jobs)
        if lone and lone.server_rates:
            self._stations[0] |= {"unequal": True, "first_speed": len(self._speeds)}
            self._speeds += [float(rate * lone.service.mean) for rate in lone.server_rates]
        self.stations = _records(self._stations, layout.STATION)
        if any(station.balancer for station in network.stations.values()):
            self.stations["balancer_stream"] = self._stream(Stream((StreamUse.BALANCER,)))
        self.replicas, self.lines = _replicas(self.stations)
        self.steps = _records(self._steps, layout.STEP)
        self.sources = _records(self._sources, layout.SOURCE)
        self.routes = _records(self._routes, layout.ROUTE)
        self.speeds = np.array(self._speeds)

    @property
    def is_special(self) -> bool:
        """Whether any station has virtual time, preemption, unequal servers, vacations, or calls
        that free the server.
        """
        stations = self.stations
        flagged = stations["virtual_time"] | stations["preemptive"] | stations["unequal"]
        detaches = (self.steps["body"] != NONE) & (self.steps["holds"] == 0)
        return bool(flagged.any() or (stations["vacation_stream"] != NONE).any() or detaches.any())

    @property
    def is_balanced(self) -> bool:
        """Whether any station has several queues."""
        return len(self.replicas) > len(self.stations)

    @property
    def has_calls(self) -> bool:
        return bool(((self.steps["callee"] != NONE) | (self.steps["body"] != NONE)).any())

    @property
    def is_plain_fifo(self) -> bool:
        """Whether it is a single queue that the fast path can run."""
        first = next(iter(self.scenario.network.stations.values()))
        station, step = self.stations[0], self.steps[0]
        return bool(
            (len(self.stations), len(self.steps), len(self.sources)) == (2, 1, 1)
            and [stream.key[0] for stream in self.streams]
            == [StreamUse.SERVICE, StreamUse.ARRIVALS]
            and (step["visits"], step["propagation"]) == (1, 0)
            and not (station["lifo"] or self.is_special)
            and not (first.schedule or self.scenario.trace or self.sources[0]["closed"])
            and station["servers"]
            and not self.scenario.autoscaler
        )

    @property
    def is_random(self) -> bool:
        """Whether two runs can differ."""
        drawn = [stream.distribution for stream in self.streams if stream.recorded is None]
        drawn += [self.group_sizes] if self.group_sizes else []
        return not all(each and each.scv == 0 for each in drawn)

    @property
    def ordered_logs(self) -> list[RowOrder]:
        """The order of each log that is drawn in runs."""
        drawn = (stream.distribution for stream in self.streams)
        return [each.order for each in drawn if each and each.order]

    def onward(self, step: int) -> list[int]:
        """The steps that can come straight after one."""
        first, count = self.steps[step]["first_route"], self.steps[step]["routes"]
        return [int(each) for each in self.routes["step"][first : first + count] if each != NONE]

    @staticmethod
    def _rank(jobs: JobClass) -> float:
        return float("inf") if jobs.priority is None else jobs.priority

    def _stream(self, stream: Stream) -> int:
        self.streams.append(stream)
        return len(self.streams) - 1

    def _drawn(self, key: tuple[int, ...], distribution: Distribution | None) -> int:
        return NONE if distribution is None else self._stream(Stream(key, distribution))

    def _station(self, name: str, station: Station) -> dict[str, Any]:
        sharing = station.discipline == Discipline.PS and station.servers is not None
        key = (StreamUse.VACATION, self._numbers.get(name, 0))
        queues, balancer, autoscaler = station.queues, station.balancer, self.scenario.autoscaler
        most = autoscaler.max_replicas if autoscaler and not station.is_shared else queues
        return {
            "servers": UNLIMITED if station.servers is None else station.servers // queues,
            "capacity": station.capacity // queues if station.capacity else UNLIMITED,
            "replicas": most,
            "balancer": getattr(layout, balancer.name) if balancer and most > 1 else NONE,
            "lifo": station.discipline == Discipline.LIFO,
            "sharing": sharing,
            "virtual_time": sharing or bool(station.cores),
            "cores": (station.cores or 0) // queues,
            "preemptive": self.scenario.preemptive and not sharing,
            "vacation_stream": self._drawn(key, station.vacation),
            "levels": len(self._ranks),
            "speeds": 1,
        }

    def _add_class(self, group: int, jobs: JobClass) -> None:
        way, trace = jobs.itinerary, self.scenario.trace
        self._first_step = len(self._steps)
        self._bodies: dict[str, int] = {}
        at: dict[str, int] = {}
        if isinstance(way, Visits):
            start = self._sequence(group, jobs, way.counts.items())
        elif isinstance(way, Paths):
            start = self._branch(
                group,
                [
                    (share, self._sequence(group, jobs, [(name, ONE) for name in path]))
                    for share, path in way.choices
                ],
            )
        else:
            at = {name: self._visit(group, jobs, name, ONE) for name in way.onward}
            for name, step in at.items():
                self._route(step, [(p, at[to]) for to, p in way.onward[name].items() if p])
            start = self._branch(group, [(p, at[to]) for to, p in way.entries.items() if p])
        kept = any(self._keeps_length(service) for service in jobs.services.values())
        for number, source in enumerate(jobs.sources or [None]):
            key = (StreamUse.ARRIVALS, group, number)
            if trace:
                times = self._stream(Stream(key, recorded=trace.arrivals))
            elif source is None:
                think = Exponential(jobs.think_time) if jobs.think_time else None
                times = self._drawn(key, self._idle or think)
            else:
                gaps = (source.distribution or Exponential(ONE)).with_mean(ONE)
                rates = StepRate(source.schedule or source.rate)
                times = self._stream(Stream(key, gaps, rates, group=self.group_sizes))
            lengths = Exponential(ONE) if kept else None
            self.populations.append(jobs.population or 0)
            self._sources.append(
                {
                    "group": group,
                    "first_step": at.get(source.station or "", start) if source else start,
                    "closed": source is None,
                    "time_stream": times,
                    "size_stream": self._drawn((StreamUse.LENGTH, group, number), lengths),
                }
            )

    def _keeps_length(self, service: Service) -> bool:
        return service.packet_size is not None and not self.scenario.independent_lengths

    def _sequence(self, group: int, jobs: JobClass, stops: Iterable[tuple[str, Fraction]]) -> int:
        steps = [self._visit(group, jobs, name, visits) for name, visits in stops if visits]
        for step, following in zip(steps, [*steps[1:], NONE], strict=False):
            self._route(step, [(ONE, following)])
        return steps[0] if steps else self._branch(group, [])

    def _branch(self, group: int, choices: list[tuple[Fraction, int]]) -> int:
        if len(choices) == 1 and choices[0][0] == 1:
            return choices[0][1]
        step = self._step(group, NONE, station=len(self._numbers))
        self._route(step, choices)
        return step

    def _step(self, group: int, place: int, **fields: Any) -> int:
        STEPS.check(len(self._steps) + 1, "Merge classes or stations.")
        self.places.append((group, place))
        self._steps.append(
            {"callee": NONE, "body": NONE, "visits_stream": NONE, "counted": True} | fields
        )
        return len(self._steps) - 1

    def _key(self, use: StreamUse, group: int, step: int) -> tuple[int, ...]:
        return use, group, step - self._first_step

    def _visit(
        self, group: int, jobs: JobClass, name: str, visits: Fraction, client: Client | None = None
    ) -> int:
        service, station = jobs.services[name], self.scenario.network.stations[name]
        client, body = client or service.client, self._body(group, jobs, name)
        place, step = self._numbers[name], len(self._steps)
        key, trace = self._key(StreamUse.SERVICE, group, step), self.scenario.trace
        if trace and trace.services is not None:
            work = self._stream(Stream(key, recorded=trace.services))
        elif service.mean and not self._keeps_length(service):
            work = self._drawn(key, service.distribution or Exponential(service.mean))
        else:
            work = NONE
        if service.by_number:
            speeds = {"first_speed": len(self._speeds), "speeds": len(service.by_number)}
            self._stations[place] |= {"virtual_time": True, **speeds}
            self._speeds += [float(service.mean / time) for time in service.by_number]
        self._step(
            group,
            place,
            mean=float(service.mean),
            visits=1,
            propagation=float(station.propagation),
            station=place if service.mean or service.calls else len(self._numbers),
            body=body,
            holds=station.holds,
            level=self._ranks.index(self._rank(jobs)),
            service_stream=work,
            patience_stream=self._drawn(
                self._key(StreamUse.PATIENCE, group, step), service.patience
            ),
        )
        if not client.is_direct:
            step = self._call(group, step, client)
        self._steps[step]["visits"] = float(visits)
        if visits.denominator != 1:
            rounding = Stream(self._key(StreamUse.VISITS, group, step))
            self._steps[step]["visits_stream"] = self._stream(rounding)
        return step

    def _body(self, group: int, jobs: JobClass, name: str) -> int:
        """The first step of a station's calls, if it makes any."""
        if name not in self._bodies:
            first, following = len(self._steps), NONE
            for stage in reversed(jobs.services[name].calls):
                if len(stage) == 1:
                    following = self._call_site(group, jobs, stage[0], following)
                else:
                    branches = [self._call_site(group, jobs, call, NONE) for call in stage]
                    following = self._fork(group, branches, following)
            for step in self._steps[first:]:
                step["counted"] = False
            self._bodies[name] = following
        return self._bodies[name]

    def _call_site(self, group: int, jobs: JobClass, call: Call, following: int) -> int:
        step = self._visit(group, jobs, call.to, call.times, call.client)
        self._route(step, [(ONE, following)])
        ways = [(call.chance, step), (1 - call.chance, following)]
        return step if call.chance == 1 else self._branch(group, ways)

    def _fork(self, group: int, branches: list[int], following: int) -> int:
        fields = {"forks": True, "fan_out": len(branches), "timeout": math.inf, "visits": 1}
        step = self._step(
            group, NONE, **fields, callee=len(self._routes), station=len(self._numbers)
        )
        self._routes += [{"step": each} for each in branches]
        self._route(step, [(ONE, following)])
        return step

    def _call(self, group: int, callee: int, client: Client) -> int:
        """Add a call. A lone station counts the children as present, and a network the parent."""
        self._route(callee, [])
        self._steps[callee]["counted"] = self.scenario.lone
        return self._step(
            group,
            self.places[callee][1],
            **client._asdict() | {"timeout": client.timeout or math.inf},
            callee=callee,
            station=self._steps[callee]["station"],
            patience_stream=NONE,
            counted=not self.scenario.lone,
        )

    def _route(self, step: int, choices: _Choices) -> None:
        """Add a step's routes. Any probability that is left over leaves the network."""
        ways = list(choices)
        if (rest := 1 - sum((chance for chance, _ in ways), ZERO)) > 0:
            ways.append((rest, NONE))
        bounds = [*accumulate(float(chance) for chance, _ in ways[:-1]), 2.0]
        choosing = Stream(self._key(StreamUse.ROUTE, self.places[step][0], step))
        self._steps[step] |= {
            "first_route": len(self._routes),
            "routes": len(ways),
            "route_stream": self._stream(choosing) if len(ways) > 1 else NONE,
        }
        self._routes += [
            {"up_to": bound, "step": to} for bound, (_, to) in zip(bounds, ways, strict=True)
        ]

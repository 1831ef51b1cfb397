"""A network of stations and the classes of job that move through it."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from qcalc.core.disciplines import Discipline
from qcalc.distributions.base import Distribution
from qcalc.networks.replicas import Balancer, Client

ZERO = Fraction(0)
ONE = Fraction(1)

ONLY_CLASS = "all"
"""The name of the class in a model that declares none."""


class Schedule(NamedTuple):
    """A piecewise-constant value, as (start time, value) pairs. The first starts at 0.

    A run reports each step, unless the steps are so many that the schedule names a `period`.
    """

    steps: tuple[tuple[Fraction, Fraction | int], ...]
    period: Fraction | None = None

    def scaled(self, factor: Fraction) -> "Schedule":
        return self._replace(steps=tuple((start, value * factor) for start, value in self.steps))


class Station(NamedTuple):
    """Servers and their queue. `servers` is None at a pure delay, where nobody waits.

    With a `schedule` of servers, `servers` is the most that it holds. `propagation` is a fixed
    time after each service that occupies no server. `ends` are the nodes that a link joins, and
    `usual_time` is its service time for a job of no particular class, where the file gives one.

    With a `balancer`, the servers, the capacity and the `cores` are divided evenly among its
    `replicas`. Jobs in service share the cores. If it `holds`, a job keeps its server during calls.
    """

    servers: int | None = 1
    discipline: Discipline = Discipline.FIFO
    link_rate: Fraction | None = None
    propagation: Fraction = ZERO
    ends: tuple[str, str] | None = None
    capacity: int | None = None
    vacation: Distribution | None = None
    schedule: Schedule | None = None
    usual_time: Fraction | None = None
    replicas: int = 1
    balancer: Balancer | None = None
    cores: int | None = None
    holds: bool = True

    @property
    def is_shared(self) -> bool:
        """Whether all its servers take from one queue."""
        return self.balancer in (None, Balancer.SHARED)

    @property
    def queues(self) -> int:
        return 1 if self.is_shared else self.replicas


class Call(NamedTuple):
    """With some `chance`, a job calls a station so many `times`, one after another."""

    to: str
    times: Fraction = ONE
    chance: Fraction = ONE
    client: Client = Client()


class Service(NamedTuple):
    """The service of one class at one station: exponential, unless a `distribution` is given.

    With a `mean` of zero and no calls, a job passes straight through. `by_number` holds the mean
    time between completions with 1, 2, ... present, the last holding from there on; `mean` is its
    first. On a link, `mean` is `packet_size` over the station's link rate. The `client` says how
    the visit is requested. The `calls` follow the service in stages; those of a stage go at once.
    """

    mean: Fraction
    distribution: Distribution | None = None
    by_number: tuple[Fraction, ...] = ()
    packet_size: Fraction | None = None
    patience: Distribution | None = None
    client: Client = Client()
    calls: Sequence[Sequence[Call]] = ()

    @property
    def all_calls(self) -> list[Call]:
        return [call for stage in self.calls for call in stage]

    @property
    def is_exponential(self) -> bool:
        return self.distribution is None or self.distribution.is_exponential

    @property
    def scv(self) -> float:
        return 1.0 if self.distribution is None else self.distribution.scv


class Visits(NamedTuple):
    """The mean number of visits to each station in one pass, in no particular order."""

    counts: Mapping[str, Fraction]


class Routes(NamedTuple):
    """Probabilistic routing: a pass starts by `entries` and continues by `onward`.

    Whatever a station's probabilities leave short of 1 ends the pass. So a closed class omits the
    routes back to its reference station, which end one pass and start the next.
    """

    entries: Mapping[str, Fraction]
    onward: Mapping[str, Mapping[str, Fraction]]


class Paths(NamedTuple):
    """Fixed sequences of stations, each with the share of the passes that take it."""

    choices: Sequence[tuple[Fraction, Sequence[str]]]


class Source(NamedTuple):
    """A stream of arrivals: Poisson, unless the `distribution` of the gaps is given.

    With a `station` its jobs start there; without, wherever the itinerary starts. With a
    `schedule` of rates, `rate` is the highest that it holds.
    """

    rate: Fraction
    station: str | None = None
    distribution: Distribution | None = None
    schedule: Schedule | None = None


class JobClass(NamedTuple):
    """Jobs that behave alike. An open class has `sources`, and a closed one a `population`.

    An open job makes one pass and leaves. A closed job thinks, makes a pass and starts again.
    `services` holds every station that the itinerary or a call can reach. `priority` 1 is served
    first.
    """

    services: Mapping[str, Service]
    itinerary: Visits | Routes | Paths
    sources: Sequence[Source] = ()
    population: int | None = None
    think_time: Fraction = ZERO
    priority: int | None = None

    @property
    def is_open(self) -> bool:
        return self.population is None

    @property
    def arrival_rate(self) -> Fraction:
        return sum((source.rate for source in self.sources), ZERO)


class Network(NamedTuple):
    """Stations and classes by name, in the order written.

    `origin` names the file in messages. `notes` and `warnings` are about how it was read.
    """

    stations: Mapping[str, Station]
    classes: Mapping[str, JobClass]
    origin: str = "The model"
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @property
    def has_calls(self) -> bool:
        return any(each.calls for jobs in self.classes.values() for each in jobs.services.values())

    def distributions(self) -> Iterator[Distribution | None]:
        """Those of every gap between arrivals and every service time; None is exponential."""
        for jobs in self.classes.values():
            yield from (source.distribution for source in jobs.sources)
            yield from (service.distribution for service in jobs.services.values())

    def place(self, station: str | None = None, class_name: str = ONLY_CLASS) -> str:
        """Where a fault lies, for the start of a message."""
        place = f"{self.origin}, station {station}" if station else self.origin
        return place if class_name == ONLY_CLASS else f"{place}, class {class_name}"

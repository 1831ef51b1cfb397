"""Open classes outside the product form, by two-moment decomposition (QNA; Whitt, 1983).

Each stream is described by its rate and the squared coefficient of variation (cv²) of its gaps.
Those follow from linear equations for splitting, merging and passing through a station; each
station is then solved by itself, as the G/G/c of `qcalc queue`. That takes every stream to be
a renewal process, so bursts that are correlated are missed.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from qcalc.core.disciplines import Discipline
from qcalc.core.errors import NoAnswerError
from qcalc.core.limits import Limit
from qcalc.distributions.base import Distribution
from qcalc.networks.demands import Load, Loading, no_formula
from qcalc.networks.model import JobClass, Visits
from qcalc.networks.routing import traffic
from qcalc.networks.routing.flow_equations import solve_flows
from qcalc.networks.routing.graphs import reachable
from qcalc.networks.speeds import SpeedTable

GENERAL_SERVERS = Limit(
    "operations (√servers, summed over the stations) to approximate a network", 25_000
)

_LEAST_SERVICE_SCV = 0.2
_ROUNDING = 1e-12
_FEWER = 'Make the largest stations pure delays, with servers = "infinite".'


class _ExternalArrivals(NamedTuple):
    """Arrivals from outside at a station: a `share` of a source. Without `gaps` it is Poisson."""

    station: str
    rate: float
    share: float
    gaps: Distribution | None

    @property
    def scv(self) -> float:
        return 1 + min(self.share, 1.0) * (self.gaps.scv - 1) if self.gaps else 1.0


class ServiceMoments(NamedTuple):
    """The mean and cv² of the service time over all open visits to a station."""

    mean: float
    scv: float


class Variability(NamedTuple):
    """A station's arrival cv² and service moments; `factor` is its wait over that of M/M/c."""

    arrival_scv: float
    service: ServiceMoments
    factor: float


def is_general_fcfs(loading: Loading, station: str) -> bool:
    """Whether a station is FCFS, with service times that break the product form."""
    load = loading.stations[station]
    if load.is_delay or loading.network.stations[station].discipline == Discipline.PS:
        return False
    classes = loading.network.classes
    services = [
        use.service
        for name, use in load.uses.items()
        if use.service.mean and classes[name].population != 0
    ]
    return not all(
        each.is_exponential
        and (each.mean == services[0].mean or math.isclose(each.mean, services[0].mean))
        for each in services
    )


def general_entries(loading: Loading) -> set[str]:
    """The stations at which arrivals that are not Poisson enter."""
    return {stream.station for stream in _entries(loading) if stream.gaps}


def _entries(loading: Loading) -> Iterator[_ExternalArrivals]:
    for name, jobs in loading.network.classes.items():
        for source in jobs.sources:
            gaps = source.distribution
            gaps = None if gaps and gaps.is_exponential else gaps
            if gaps and math.isinf(gaps.scv):
                what = "times between arrivals that have an infinite variance"
                raise no_formula(loading.network.place(source.station, name), what)
            starts = {source.station: 1.0} if source.station else _starts(loading, name, jobs)
            for station, share in starts.items():
                yield _ExternalArrivals(station, float(source.rate) * share, share, gaps)


def _starts(loading: Loading, name: str, jobs: JobClass) -> dict[str, float]:
    """Where passes start. Visits have no order, so each is taken to come straight from outside."""
    if isinstance(jobs.itinerary, Visits):
        return {station: float(count) for station, count in jobs.itinerary.counts.items()}
    starts: dict[str, float] = defaultdict(float)
    for start, end, share in traffic.moves(jobs.itinerary, loading.visits[name]):
        if start is None and end is not None:
            starts[end] += share
    return starts


def _flows(loading: Loading) -> dict[str, dict[str, float]]:
    """The rate of open jobs from each station to each other."""
    flows: dict[str, dict[str, float]] = {name: defaultdict(float) for name in loading.stations}
    for name, jobs in loading.network.classes.items():
        if (rate := float(jobs.arrival_rate)) and not isinstance(jobs.itinerary, Visits):
            for start, end, count in traffic.moves(jobs.itinerary, loading.visits[name]):
                if start is not None and end is not None and rate * count:
                    flows[start][end] += rate * count
    return flows


def _mixture(load: Load, class_rates: Mapping[str, Fraction]) -> ServiceMoments:
    weighted = [
        (float(use.visits * class_rates[name]), use.service)
        for name, use in load.uses.items()
        if use.service.mean
    ]
    total = sum(rate for rate, _ in weighted)
    if not total:
        return ServiceMoments(0.0, 1.0)
    mean = sum(rate / total * float(service.mean) for rate, service in weighted)
    square = sum(
        rate / total * (float(service.mean) / mean) ** 2 * (1 + service.scv)
        for rate, service in weighted
        if rate
    )
    return ServiceMoments(mean, max(0.0, square - 1))


def decompose(loading: Loading, general_fcfs: set[str]) -> dict[str, Variability]:
    """The variability at each station that open jobs reach, given the general FCFS stations."""
    flows = _flows(loading)
    streams: dict[str, list[_ExternalArrivals]] = {name: [] for name in flows}
    for stream in _entries(loading):
        if stream.rate:
            streams[stream.station].append(stream)
    # Immediate feedback is treated as one longer service, which is far more accurate.
    repeats = {name: row.pop(name, 0.0) for name, row in flows.items()}
    feeders: dict[str, dict[str, float]] = {name: {} for name in flows}
    for name, row in flows.items():
        for target, rate in row.items():
            feeders[target][name] = rate
    rates = {
        name: sum(each.rate for each in streams[name]) + sum(feeders[name].values())
        for name in flows
    }
    used = [name for name in flows if rates[name]]
    class_rates = {name: jobs.arrival_rate for name, jobs in loading.network.classes.items()}
    services = {name: _mixture(loading.stations[name], class_rates) for name in used}
    for name, (mean, scv) in services.items():
        repeat = repeats[name] / (repeats[name] + rates[name])
        # Except at a general FCFS station, Poisson arrivals leave as Poisson: cv² acts as 1.
        services[name] = ServiceMoments(
            mean, repeat + (1 - repeat) * scv if name in general_fcfs else 1.0
        )
        if name in general_fcfs and math.isinf(scv):
            raise NoAnswerError(
                f"{loading.network.place(name)}: the service time has an infinite second moment, "
                'so there is no finite mean wait. Use discipline = "ps", or a lighter tail.'
            )
    busy = {name: float(loading.stations[name].open_utilization) for name in used}
    constant: dict[str, float] = {}
    carried: dict[str, dict[str, float]] = {name: {} for name in used}
    for name in used:
        inflows = [*(each.rate for each in streams[name]), *feeders[name].values()]
        merged = 1 / sum((rate / rates[name]) ** 2 for rate in inflows)
        weight = 1 / (1 + 4 * (1 - busy[name]) ** 2 * max(0.0, merged - 1))
        total = sum(each.rate * each.scv for each in streams[name])
        for source, rate in feeders[name].items():
            if source in carried:
                split, square = min(1.0, rate / rates[source]), busy[source] ** 2
                spread = max(services[source].scv, _LEAST_SERVICE_SCV) - 1
                spread /= math.sqrt(loading.stations[source].speeds.servers or 1)
                total += rate * (1 - split + split * square * (1 + spread))
                carried[source][name] = weight * rate / rates[name] * split * (1 - square)
        constant[name] = 1 - weight + weight * total / rates[name]
    leak = {name: max(1e-300, 1 - sum(row.values())) for name, row in carried.items()}
    arriving = solve_flows(constant, carried, leak)
    general = [
        name
        for name in used
        if max(abs(arriving[name] - 1), abs(services[name].scv - 1)) > _ROUNDING
        if busy[name] and not isinstance(loading.stations[name].speeds, SpeedTable)
    ]
    servers = (loading.stations[name].speeds.top for name in general)
    GENERAL_SERVERS.check(sum(math.sqrt(count) for count in servers if count > 1), _FEWER)
    factors = {
        name: _wait_ratio(
            loading.stations[name],
            arriving[name],
            services[name].scv,
            None if feeders[name] else _single_source_gaps(streams[name]),
        )
        for name in general
    }
    return {
        name: Variability(arriving[name], services[name], factors.get(name, 1.0)) for name in used
    }


def _single_source_gaps(streams: list[_ExternalArrivals]) -> Distribution | None:
    """The gaps between arrivals, where one source sends all its jobs and no other sends any."""
    first, *others = streams
    return first.gaps if first.share == 1 and not others else None


def _wait_ratio(load: Load, arriving: float, serving: float, gaps: Distribution | None) -> float:
    """The mean wait over that of M/M/c. A gamma stands in for gaps known only by their cv²."""
    servers, poisson = int(load.speeds.top), abs(arriving - 1) <= _ROUNDING and not gaps
    if poisson and servers == 1:
        return (1 + serving) / 2
    if arriving + serving <= _ROUNDING:
        return 0.0
    from qcalc.distributions.gamma import Gamma
    from qcalc.models.queues.ggc import estimate

    gaps = gaps or Gamma(Fraction(1), 1 if poisson else 1 / max(arriving, _ROUNDING))
    found = estimate(gaps, serving, load.open_load, servers)
    return found.wait / found.mm


def inexact(loading: Loading, general_fcfs: set[str]) -> set[str]:
    """The stations whose open waits are approximate.

    Poisson arrivals stay Poisson through product-form stations, and at one FCFS server they
    give the Pollaczek–Khinchine mean exactly. That is claimed only where classes are alike.
    """
    links: dict[object, list[object]] = {name: list(row) for name, row in _flows(loading).items()}
    for name, jobs in loading.network.classes.items():
        counts = loading.visits[name]
        unordered = jobs.is_open and isinstance(jobs.itinerary, Visits)
        if unordered and (len(counts) > 1 or max(counts.values()) != 1):
            links[name,] = list(counts)
            for station in counts:
                links[station].append((name,))
    downstream = [target for station in general_fcfs for target in links[station]]
    disturbed = reachable([*downstream, *general_entries(loading)], links)
    return {
        name
        for name, load in loading.stations.items()
        if load.open_load and not load.is_delay
        if name in disturbed
        or (name in general_fcfs and (load.speeds.top != 1 or load.differs_by_class))
    }

"""A fleet of replicas behind a balancer: which are up, what is exact, and what to simulate.

A balancer that does not look at the queues makes each replica a station by itself. Splitting a
Poisson stream at random leaves Poisson streams, and taking every nth arrival leaves Erlang gaps.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.disciplines import Discipline
from qcalc.core.errors import LimitError, NoAnswerError, UnstableError
from qcalc.core.extras import Extras
from qcalc.core.figures import counted
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.result import Result
from qcalc.distributions.gamma import Erlang
from qcalc.models.queues.station import KendallStation
from qcalc.networks.replicas import Balancer, Client
from qcalc.planning.method.stations import formula_for
from qcalc.simulation.model.single_station import SingleStation

LIVE_REPLICAS = Measure("live_replicas", "Live replicas", "N", Dimension.COUNT)
STORM_UTILIZATION = Measure("storm_utilization", "Storm utilization", "ρs", Dimension.FRACTION)

ADDITIVE = (
    measures.THROUGHPUT,
    measures.CARRIED_LOAD,
    measures.MEAN_IN_SYSTEM,
    measures.MEAN_IN_QUEUE,
)
"""The measures of a fleet that are the sums of its replicas'."""


class Fleet(NamedTuple):
    """The replicas that are up. `workers`, `capacity` and `discipline` are those of each."""

    replicas: int
    workers: int = 1
    balancer: Balancer = Balancer.RANDOM
    capacity: int | None = None
    discipline: Discipline = Discipline.FIFO
    client: Client = Client()

    @property
    def servers(self) -> int:
        return self.replicas * self.workers

    def utilization(self, load: Fraction) -> Fraction:
        """The utilization offered by first attempts alone; `load` is λ·S of the requests."""
        return load * self.client.fan_out / self.servers

    def storm_utilization(self, load: Fraction) -> Fraction:
        """The utilization offered if every attempt timed out and was retried."""
        return self.utilization(load) * (1 + self.client.retries)

    def pooled(self) -> "Fleet":
        """The same workers and capacity, as one replica."""
        capacity = self.capacity and self.capacity * self.replicas
        return self._replace(replicas=1, workers=self.servers, capacity=capacity)


class Losses(NamedTuple):
    """The failures to plan for: `lose_zones` of the `zones`, then `lose_replicas` more replicas."""

    zones: int = 1
    lose_zones: int = 0
    lose_replicas: int = 0

    def live(self, replicas: int) -> int:
        """The replicas that are left, when they are spread evenly and the fullest zones are lost.

        >>> Losses(zones=3, lose_zones=1).live(20)
        13
        """
        each, fuller = divmod(replicas, self.zones)
        lost = self.lose_zones * each + min(self.lose_zones, fuller) + self.lose_replicas
        return max(0, replicas - lost)


def check_feasible(fleet: Fleet, load: Fraction, steady: bool) -> None:
    """Refuse a fleet that cannot take a request or, in the `steady` state, keep up with them."""
    client, work = fleet.client, load * fleet.client.fan_out
    needed = math.floor(work / fleet.workers) + 1
    if not fleet.replicas:
        raise UnstableError("No replica is left. Add `replicas`, or lose fewer.", needed + 1)
    if client.fan_out > fleet.replicas:
        raise NoAnswerError(
            f"A request goes to {client.fan_out:,} distinct replicas, and the fleet has only "
            f"{counted(fleet.replicas, 'live replica')}. Add `replicas`, or lower `fan_out`."
        )
    if steady and work >= fleet.servers and not (fleet.capacity or client.cancel):
        raise UnstableError(
            f"Unstable: {counted(work, 'erlang')} on {counted(fleet.replicas, 'live replica')} of "
            f"{counted(fleet.workers, 'worker')}, so the queues grow without end. At least "
            f"{needed:,} live replicas are needed.",
            float(fleet.utilization(load)),
        )


def as_queues(fleet: Fleet) -> Fleet:
    """The fleet with one replica for each of its queues."""
    return fleet.pooled() if fleet.balancer == Balancer.SHARED else fleet


def _station(traffic: KendallStation, fleet: Fleet) -> KendallStation:
    return traffic._replace(servers=fleet.workers, capacity=fleet.capacity)


def one_queue(traffic: KendallStation, fleet: Fleet, extras: Extras) -> Result | None:
    """The analytic result for one queue, if it can be solved as an isolated station.

    Of `traffic`, only the arrivals at the whole fleet and the service are used.
    """
    fleet, arrivals = as_queues(fleet), traffic.arrivals
    if not fleet.client.is_direct:
        return None
    if fleet.replicas > 1 and arrivals:
        if not traffic.has_poisson_arrivals:
            return None
        if fleet.balancer == Balancer.RANDOM:
            arrivals = arrivals.scaled(Fraction(fleet.replicas))
        elif fleet.balancer == Balancer.ROUND_ROBIN:
            arrivals = Erlang(arrivals.mean * fleet.replicas, fleet.replicas)
        else:
            return None
    station = _station(traffic._replace(arrivals=arrivals), fleet)
    try:
        return formula_for(station, fleet.discipline, extras).result
    except LimitError:
        return None


def reported(fleet: Fleet, extras: Extras) -> list[Measure]:
    """The measures of a single station that a fleet has too, in the order shown."""
    return [
        *([measures.ON_TIME] if extras.deadline is not None else []),
        *([measures.BLOCKING] if fleet.capacity is not None else []),
        measures.MEAN_RESPONSE,
        *(measures.percentile("response", percent) for percent in extras.percentiles),
        measures.MEAN_WAIT,
        *(measures.percentile("wait", percent) for percent in extras.percentiles),
        *([measures.SERVICE_LEVEL] if extras.within is not None else []),
        measures.P_WAIT,
        measures.UTILIZATION,
        *ADDITIVE,
    ]


def exact_values(
    traffic: KendallStation, fleet: Fleet, extras: Extras, queue: Result | None
) -> Values:
    """The steady-state measures that are known exactly, given the result of `one_queue`."""
    values: Values = {}
    all_work_is_done_once = not (fleet.capacity or fleet.client.retries or fleet.client.cancel)
    if all_work_is_done_once:
        values[measures.UTILIZATION] = float(fleet.utilization(traffic.load))
        values[measures.THROUGHPUT] = float(traffic.arrival_rate)
        values[measures.CARRIED_LOAD] = float(traffic.load * fleet.client.fan_out)
    for name in reported(fleet, extras):
        if queue and name in queue.values and not queue.is_approximate(name):
            scale = as_queues(fleet).replicas if name in ADDITIVE else 1
            values.setdefault(name, queue[name] and queue[name] * scale)
    return values


def station(traffic: KendallStation, fleet: Fleet) -> SingleStation:
    """The fleet as one station to simulate."""
    return SingleStation(
        _station(traffic, fleet.pooled()),
        fleet.discipline,
        replicas=fleet.replicas,
        balancer=fleet.balancer,
        client=fleet.client,
    )

"""`qcalc fleet`."""

from qcalc.core import kinds
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError
from qcalc.core.extras import PERCENTILES
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.models.queues.station import KendallStation
from qcalc.networks.replica_options import (
    BACKOFF,
    BALANCER,
    REPLICA_COUNT,
    REPLICAS,
    TIMEOUT,
)
from qcalc.options import replicas, run_control, station, variability, workload
from qcalc.options.scheduling import DISCIPLINE
from qcalc.planning.services import fleet_answer
from qcalc.planning.services.fleet import Losses
from qcalc.planning.workload import Workload

_ZONES = Option(
    Measure("zones", "Zones", "Z", Dimension.COUNT),
    kinds.whole(1, REPLICA_COUNT),
    "Number of zones. The replicas are spread evenly over them.",
    planner_wants="least",
)
_LOSE_ZONES = Option(
    Measure("lose_zones", "Zones lost", "", Dimension.COUNT),
    kinds.whole(0, REPLICA_COUNT),
    "Number of zones that are down. The zones with the most replicas are lost first.",
)
_LOSE_REPLICAS = Option(
    Measure("lose_replicas", "Replicas lost", "", Dimension.COUNT),
    kinds.whole(0, REPLICA_COUNT),
    "Number of replicas that are down, in addition to any lost zones.",
)


def _live_replicas(given: Given) -> int:
    if _ZONES not in given:
        given.refuse(_LOSE_ZONES, because="it needs `zones`")
    options = given.among(_ZONES, _LOSE_ZONES, _LOSE_REPLICAS)
    losses = Losses(**{option.measure: given[option] for option in options})
    if losses.lose_zones >= losses.zones:
        raise InputError("`lose_zones` leaves no zone. Make it less than `zones`.")
    return losses.live(given[REPLICAS])


def _traffic(given: Given, work: Workload) -> tuple[KendallStation, list[str]]:
    """The requests to the whole fleet, and notes on how they were read."""
    arrivals, service = variability.arrivals(given, work), variability.service(given, work)
    traffic = KendallStation(
        arrivals.distribution if work.arrival_rate else None,
        service.distribution,
        None,
        arrivals_assumed=not arrivals.complete,
        service_assumed=not service.complete,
    )
    return traffic, list(service.warnings)


def _run(given: Given) -> Result:
    work, fleet = workload.read(given), replicas.read(given, _live_replicas(given))
    if not work.timed:
        times = (TIMEOUT, BACKOFF, run_control.DURATION)
        given.refuse(*times, because="it needs a service time as well; add `service_time`")
    traffic, notes = _traffic(given, work)
    extras = station.extras(given, work.timed)
    with run_control.requested(given) as request:
        result = fleet_answer.answer(traffic, fleet, extras, request, work.timed)
    if _ZONES in given and _LOSE_ZONES not in given:
        notes.append("Every zone is up. Add `lose_zones` to test a zone failure.")
    return work.annotate(result.replace(notes=[*notes, *result.notes]))


COMMAND = Command(
    name="fleet",
    purpose=Purpose.QUEUES,
    summary="Replicas behind a balancer, with timeouts and lost zones",
    description=(
        "Gives the response times of a service whose replicas each have their own queue. The "
        "arrival rate is the total for the fleet. Arrivals are Poisson by default.\n\n"
        "The answer is exact where each queue has a formula, as under the random, round-robin and "
        "shared balancers with exponential service. Otherwise it is simulated, with confidence "
        "intervals, and a requirement holds only if the whole interval meets it.\n\n"
        "With a timeout, the response times count only the requests that succeed, so also put a "
        "requirement on the measure failure."
    ),
    examples=(
        "--arrival-rate 400/s --service-time 40ms --replicas 20",
        "--arrival-rate 400/s --service-time 40ms --replicas 20 "
        "--sweep balancer=random,round-robin,two-choices,shared",
        "--arrival-rate 900/s --service-time 40ms --workers 4 --zones 3 --lose-zones 1 "
        "--solve replicas --require 'response_p99 < 250ms'",
        "--arrival-rate 300/s --service lognormal:p50=20ms,p99=300ms --replicas 8 --workers 4 "
        "--balancer least-connections --timeout 100ms --retries 1",
    ),
    options=(
        *workload.OPTIONS,
        *variability.SERVICE_OPTIONS,
        *variability.ARRIVAL_OPTIONS,
        REPLICAS,
        replicas.WORKERS,
        BALANCER,
        replicas.CAPACITY,
        DISCIPLINE,
        replicas.FAN_OUT,
        *replicas.CLIENT_OPTIONS,
        _ZONES,
        _LOSE_ZONES,
        _LOSE_REPLICAS,
        station.WITHIN,
        station.DEADLINE,
        PERCENTILES,
        *run_control.OPTIONS,
    ),
    run=_run,
)

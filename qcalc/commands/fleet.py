"""`qcalc fleet`."""

from qcalc.core import kinds, limits, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.disciplines import Discipline
from qcalc.core.errors import InputError
from qcalc.core.extras import PERCENTILES
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.models.queues.station import KendallStation
from qcalc.networks.replica_options import (
    BACKOFF,
    BALANCER,
    CANCEL,
    REPLICA_COUNT,
    REPLICAS,
    RETRIES,
    TIMEOUT,
)
from qcalc.networks.replicas import Client
from qcalc.options import run_control, station, variability, workload
from qcalc.options.scheduling import DISCIPLINE
from qcalc.planning.services import fleet_answer, fleet_words
from qcalc.planning.services.fleet import Fleet, Losses
from qcalc.planning.workload import Workload

PARTS = Limit("replicas that one request fans out to", 10_000)

_WORKERS = Option(
    fleet_words.WORKERS,
    kinds.whole(1, limits.SERVERS),
    "Requests that one replica serves at once.",
    default="1",
    planner_wants="least",
)
_CAPACITY = Option(
    measures.CAPACITY,
    station.CAPACITY.kind,
    "Most that can be at one replica, waiting plus in service. Any more are turned away.",
    planner_wants="least",
)
_FAN_OUT = Option(
    fleet_words.FAN_OUT,
    kinds.whole(1, PARTS),
    "A request goes to this many distinct replicas, and ends with the slowest.",
)
_ZONES = Option(
    Measure("zones", "Zones", "Z", Dimension.COUNT),
    kinds.whole(1, REPLICA_COUNT),
    "Zones that the replicas are spread evenly over.",
    planner_wants="least",
)
_LOSE_ZONES = Option(
    Measure("lose_zones", "Zones lost", "", Dimension.COUNT),
    kinds.whole(0, REPLICA_COUNT),
    "This many zones are down: the fullest ones.",
)
_LOSE_REPLICAS = Option(
    Measure("lose_replicas", "Replicas lost", "", Dimension.COUNT),
    kinds.whole(0, REPLICA_COUNT),
    "This many replicas are down, besides those of any lost zones.",
)


def _live_replicas(given: Given) -> int:
    if _ZONES not in given:
        given.refuse(_LOSE_ZONES, because="it needs `zones`")
    options = given.among(_ZONES, _LOSE_ZONES, _LOSE_REPLICAS)
    losses = Losses(**{option.measure: given[option] for option in options})
    if losses.lose_zones >= losses.zones:
        raise InputError("`lose_zones` leaves no zone. Make it less than `zones`.")
    return losses.live(given[REPLICAS])


def _client(given: Given) -> Client:
    if RETRIES not in given:
        given.refuse(BACKOFF, because="it needs `retries`")
    if TIMEOUT not in given:
        given.refuse(CANCEL, because="it needs `timeout`")
        if _CAPACITY not in given:
            given.refuse(RETRIES, because="no attempt fails without `timeout` or `capacity`")
    options = given.among(_FAN_OUT, TIMEOUT, RETRIES, BACKOFF, CANCEL)
    return Client(**{option.measure: given[option] for option in options})


def _fleet(given: Given) -> Fleet:
    workers, capacity = given[_WORKERS], given.get(_CAPACITY)
    if capacity is not None and capacity < workers:
        raise InputError(
            f"The capacity, {capacity:,}, is less than the workers of a replica. It counts those "
            "in service as well as those who wait."
        )
    discipline = given.get(DISCIPLINE) or Discipline.FIFO
    if discipline == Discipline.PS:
        given.refuse(station.WITHIN, because="under processor sharing every service starts at once")
    replicas = _live_replicas(given)
    return Fleet(replicas, workers, given[BALANCER], capacity, discipline, _client(given))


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
    work, fleet = workload.read(given), _fleet(given)
    if not work.timed:
        times = (TIMEOUT, BACKOFF, run_control.DURATION)
        given.refuse(*times, because="it needs a service time as well; add `service_time`")
    traffic, notes = _traffic(given, work)
    extras = station.extras(given, work.timed)
    with run_control.requested(given) as request:
        result = fleet_answer.answer(traffic, fleet, extras, request, work.timed)
    if _ZONES in given and _LOSE_ZONES not in given:
        notes.append("Every zone is up. Add `lose_zones` to lose some.")
    return work.annotate(result.replace(notes=[*notes, *result.notes]))


COMMAND = Command(
    name="fleet",
    purpose=Purpose.QUEUES,
    summary="Replicas behind a balancer, with timeouts and lost zones",
    description=(
        "Response times of a service whose replicas each have their own queue. The workload is "
        "that of the whole fleet, and arrivals are Poisson unless you say otherwise.\n\n"
        "The answer is exact where each queue has a formula, as under the random, round-robin "
        "and shared balancers with exponential service. Otherwise it is simulated, with "
        "confidence intervals, and a requirement holds only if the whole interval meets it.\n\n"
        "With a timeout, the times are of the requests that succeed, so require failure too."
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
        _WORKERS,
        BALANCER,
        _CAPACITY,
        DISCIPLINE,
        _FAN_OUT,
        TIMEOUT,
        RETRIES,
        BACKOFF,
        CANCEL,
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

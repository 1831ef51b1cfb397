"""The options that describe one replica and its clients, in a fixed or an autoscaled fleet."""

from qcalc.core import kinds, limits, measures
from qcalc.core.disciplines import Discipline
from qcalc.core.errors import InputError
from qcalc.core.limits import Limit
from qcalc.core.options import Given, Option
from qcalc.networks.replica_options import BACKOFF, BALANCER, CANCEL, RETRIES, TIMEOUT
from qcalc.networks.replicas import Client
from qcalc.options import station
from qcalc.options.scheduling import DISCIPLINE
from qcalc.planning.services import fleet_words
from qcalc.planning.services.fleet import Fleet

PARTS = Limit("replicas that one request fans out to", 10_000)

WORKERS = Option(
    fleet_words.WORKERS,
    kinds.whole(1, limits.SERVERS),
    "Number of requests that one replica serves at once.",
    default="1",
    planner_wants="least",
)
CAPACITY = Option(
    measures.CAPACITY,
    station.CAPACITY.kind,
    "Maximum number of requests at one replica, waiting or in service. Further requests are "
    "turned away.",
    planner_wants="least",
)
FAN_OUT = Option(
    fleet_words.FAN_OUT,
    kinds.whole(1, PARTS),
    "Number of different replicas that each request goes to. The request ends when the slowest "
    "replica answers.",
)

CLIENT_OPTIONS = (TIMEOUT, RETRIES, BACKOFF, CANCEL)


def _client(given: Given) -> Client:
    if RETRIES not in given:
        given.refuse(BACKOFF, because="it needs `retries`")
    if TIMEOUT not in given:
        given.refuse(CANCEL, because="it needs `timeout`")
        if CAPACITY not in given:
            given.refuse(RETRIES, because="no attempt fails without `timeout` or `capacity`")
    options = given.among(FAN_OUT, *CLIENT_OPTIONS)
    return Client(**{option.measure: given[option] for option in options})


def read(given: Given, replicas: int) -> Fleet:
    """A fleet of so many replicas."""
    workers, capacity = given[WORKERS], given.get(CAPACITY)
    if capacity is not None and capacity < workers:
        raise InputError(
            f"The capacity, {capacity:,}, is less than the number of workers in a replica. It "
            "must count the requests in service as well as the waiting requests."
        )
    discipline = given.get(DISCIPLINE) or Discipline.FIFO
    if discipline == Discipline.PS:
        given.refuse(station.WITHIN, because="under processor sharing every service starts at once")
    return Fleet(replicas, workers, given[BALANCER], capacity, discipline, _client(given))

"""The inputs that are both options of `fleet` and keys of a model file."""

from qcalc.core import kinds, measures
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Option
from qcalc.networks import measures as names
from qcalc.networks.replicas import Balancer

REPLICA_COUNT = Limit("replicas or zones in a fleet", 10**6)
RETRY_COUNT = Limit("retries of one request", 100)

REPLICAS = Option(
    names.REPLICAS,
    kinds.whole(1, REPLICA_COUNT),
    "Replicas, each with its own queue, before any are lost.",
    planner_wants="least",
)
BALANCER = Option(
    measures.text("balancer", "Balancer"),
    kinds.Choice(*Balancer),
    "How a request is given a replica. two-choices takes the less busy of two at random, and "
    "shared is one queue for all.",
    default=Balancer.RANDOM.value,
)
TIMEOUT = Option(
    Measure("timeout", "Timeout", "To", Dimension.TIME),
    kinds.POSITIVE_TIME,
    "The client gives up on an attempt after this long; gives failure and goodput.",
    planner_wants="least",
)
RETRIES = Option(
    names.RETRIES,
    kinds.whole(0, RETRY_COUNT),
    "Further attempts, through the balancer, after one that timed out or was turned away.",
    planner_wants="least",
)
BACKOFF = Option(
    Measure("backoff", "Backoff", "Tb", Dimension.TIME),
    kinds.TIME,
    "The pause before each retry; none unless given.",
    planner_wants="least",
)
CANCEL = Option(
    measures.text("cancel", "Cancel"),
    kinds.FLAG,
    "A replica drops an attempt, waiting or in service, when the client gives up on it.",
)

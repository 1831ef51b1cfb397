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
    "Number of replicas, before any are lost. Each replica has its own queue.",
    planner_wants="least",
)
BALANCER = Option(
    measures.text("balancer", "Balancer"),
    kinds.Choice(*Balancer),
    "How the load balancer chooses a replica. two-choices picks two replicas at random and uses "
    "the less busy one. shared is one queue for all replicas.",
    default=Balancer.RANDOM.value,
)
TIMEOUT = Option(
    Measure("timeout", "Timeout", "To", Dimension.TIME),
    kinds.POSITIVE_TIME,
    "Time after which the client gives up on an attempt. Reports failure and goodput.",
    planner_wants="least",
)
RETRIES = Option(
    names.RETRIES,
    kinds.whole(0, RETRY_COUNT),
    "Maximum number of retries after an attempt times out or is turned away. Each retry goes "
    "through the balancer.",
    planner_wants="least",
)
BACKOFF = Option(
    Measure("backoff", "Backoff", "Tb", Dimension.TIME),
    kinds.TIME,
    "The pause before each retry. The default is 0.",
    planner_wants="least",
)
CANCEL = Option(
    measures.text("cancel", "Cancel"),
    kinds.FLAG,
    "Cancel an attempt when the client gives up on it. The replica drops the attempt, whether it "
    "is waiting or in service.",
)

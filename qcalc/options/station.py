"""The sizes of one station, and the extra measures that can be asked of it."""

from fractions import Fraction

from qcalc.core import kinds, limits, measures
from qcalc.core.errors import InputError
from qcalc.core.extras import PERCENTILES, Extras
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option

SERVERS = Option(
    measures.SERVERS,
    kinds.whole(0, limits.SERVERS),
    "Number of servers.",
    aliases=("c", "agents", "trunks", "workers"),
    planner_wants="least",
)
TRUNKS = Option(
    measures.TRUNKS,
    SERVERS.kind,
    "Number of trunks.",
    aliases=("c", "servers", "agents", "workers"),
    planner_wants="least",
)
CAPACITY = Option(
    measures.CAPACITY,
    kinds.whole(1, limits.CAPACITY),
    "Maximum number in the system, waiting or in service. Further arrivals are turned away.",
    planner_wants="least",
)

WITHIN = Option(
    measures.WITHIN,
    kinds.TIME,
    "Time limit on the wait, for the service level. Reports service_level, the share of arrivals "
    "that wait no longer than this.",
    planner_wants="least",
)
DEADLINE = Option(
    measures.DEADLINE,
    kinds.POSITIVE_TIME,
    "Time limit on the response. Reports on_time, the share of all arrivals that finish within "
    "this time. Lost arrivals count as late.",
    planner_wants="least",
    column_needs=measures.ON_TIME,
)
AT_LEAST = Option(
    measures.AT_LEAST,
    kinds.whole(0, limits.SERVERS),
    "Report p_at_least, the share of time with N or more in the system.",
    planner_wants="least",
)
LONGER_THAN = Option(
    measures.LONGER_THAN,
    kinds.TIME,
    "Report the probability that a wait or a response is longer than this. The measures are "
    "p_wait_longer and p_response_longer.",
    planner_wants="least",
)
MORE_WAITING = Option(
    measures.MORE_WAITING,
    AT_LEAST.kind,
    "Report p_more_waiting, the share of time with more than N in the queue.",
    planner_wants="least",
)
STATES = Option(
    Measure("states", "States listed", "n", Dimension.COUNT),
    kinds.whole(0, limits.LISTED_STATES),
    "List the probabilities of 0 to N in the system.",
    echoed=False,
)

STATE_OPTIONS = (AT_LEAST, STATES)
EXTRA_OPTIONS = (WITHIN, DEADLINE, *STATE_OPTIONS, PERCENTILES)
TAIL_OPTIONS = (LONGER_THAN, MORE_WAITING)


def usual_percentiles(given: Given) -> tuple[Fraction, ...]:
    return PERCENTILES.read(PERCENTILES.default, given.units)


def refuse_times(given: Given, because: str) -> None:
    """Refuse the options that need the distribution of the wait or the response time."""
    given.refuse(WITHIN, DEADLINE, LONGER_THAN, because=because)
    if not set(given.get(PERCENTILES) or ()) <= set(usual_percentiles(given)):
        raise InputError(f"Percentiles cannot be given here: {because}.")


def extras(given: Given, timed: bool = True) -> Extras:
    """The extra measures asked for. Those of time need a `timed` workload, not just a load."""
    if not timed:
        for option in given.among(WITHIN, DEADLINE, LONGER_THAN):
            raise InputError(f"{option} needs a service time as well. Add `service_time`.")
    return Extras(
        given.get(WITHIN),
        given.get(AT_LEAST),
        given.get(STATES),
        (given.get(PERCENTILES) or ()) if timed else (),
        given.get(LONGER_THAN),
        given.get(MORE_WAITING),
        given.aim.fractions,
        given.get(DEADLINE),
    )

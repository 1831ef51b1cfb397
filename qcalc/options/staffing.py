"""The options of a staffing question: targets, shrinkage and concurrency."""

from fractions import Fraction

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError
from qcalc.core.measures import Dimension
from qcalc.core.options import Given, Option
from qcalc.options import station, workload
from qcalc.options.service_level import SERVICE_LEVEL, expand_service_level
from qcalc.planning.staffing import targets as planning
from qcalc.planning.staffing.one_queue import QueueToStaff
from qcalc.planning.staffing.targets import Targets
from qcalc.planning.workload import PartialWorkload

P_WAIT = Option(
    measures.P_WAIT,
    kinds.OPEN_FRACTION,
    "Target: the maximum share of arrivals that wait.",
    planner_wants="least",
)
MEAN_WAIT = Option(
    measures.MEAN_WAIT,
    kinds.POSITIVE_TIME,
    "Target: the maximum mean wait (average speed of answer).",
    aliases=("asa",),
    planner_wants="least",
)
MAX_OCCUPANCY = Option(
    measures.MAX_OCCUPANCY,
    kinds.real(Dimension.FRACTION, high=1, excluded=(0,)),
    "Target: the maximum utilization of the servers.",
    planner_wants="least",
)
ABANDONMENT = Option(
    measures.ABANDONMENT,
    kinds.OPEN_FRACTION,
    "Target: the maximum share of arrivals that give up.",
    planner_wants="least",
)
SHRINKAGE = Option(
    planning.SHRINKAGE,
    kinds.real(Dimension.FRACTION, high=1, excluded=(1,)),
    "Share of paid time lost to breaks, training and absence.",
)
CONCURRENCY = Option(
    planning.CONCURRENCY,
    kinds.real(Dimension.NUMBER, low=1),
    "Number of chats that an agent handles at once. The handle time is divided by this number.",
    planner_wants="least",
)

TARGET_OPTIONS = (SERVICE_LEVEL, P_WAIT, MEAN_WAIT, MAX_OCCUPANCY)
_MEASURE_OF = {
    SERVICE_LEVEL: measures.SERVICE_LEVEL,
    P_WAIT: measures.P_WAIT,
    MEAN_WAIT: measures.MEAN_WAIT,
    MAX_OCCUPANCY: measures.UTILIZATION,
    ABANDONMENT: measures.ABANDONMENT,
}


def targets(given: Given) -> Targets:
    return Targets({_MEASURE_OF[option]: given[option] for option in given.among(*_MEASURE_OF)})


def require_within(goals: Targets, within: Fraction | None) -> None:
    """Refuse a service-level target without `within`."""
    if measures.SERVICE_LEVEL in goals.limits and within is None:
        raise InputError("`service_level` needs a time limit for the wait. Add `within=20s`.")


def agent_workload(given: Given) -> PartialWorkload:
    """The agents' workload. With a concurrency, each chat takes less of their time."""
    known, factor = workload.known(given, given.get(station.SERVERS)), given.get(CONCURRENCY) or 1
    if factor == 1:
        return known
    given.refuse(
        *station.STATE_OPTIONS,
        station.CAPACITY,
        because="`concurrency` does not model how many chats are present",
    )
    load, time = known.load, known.service_time
    return known._replace(load=load and load / factor, service_time=time and time / factor)


def read(given: Given) -> QueueToStaff:
    """The queue and its targets. It has enough to find whichever is missing."""
    given = expand_service_level(given)
    known, goals, servers = agent_workload(given), targets(given), given.get(station.SERVERS)
    require_within(goals, given.get(station.WITHIN))
    if servers is None and not goals.limits:
        raise InputError(
            "Give `servers`, or a target to size for, such as `service_level=80%` `within=20s`."
        )
    finds_load = known.load is None and servers is not None and bool(goals.limits)
    work = known.at(Fraction(1)) if finds_load else known.complete()
    if MEAN_WAIT in given:
        work.require_times(MEAN_WAIT)
    if given.get(CONCURRENCY) not in (None, 1):
        given.refuse(station.DEADLINE, because="with `concurrency` only the waits are known")
    extras, concurrency = station.extras(given, work.timed), given.get(CONCURRENCY) or Fraction(1)
    return QueueToStaff(known, servers, goals, extras, concurrency, given.get(SHRINKAGE))

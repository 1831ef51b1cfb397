"""`qcalc priority`."""

from qcalc.core import kinds, limits, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.options import run_control, station
from qcalc.options.growth import GROWTH
from qcalc.options.scheduling import CLASS, PREEMPTIVE, priority_classes
from qcalc.planning.method import priorities

_SERVERS = Option(
    measures.SERVERS,
    kinds.whole(1, limits.SERVERS),
    "Number of servers. The default is 1.",
    aliases=station.SERVERS.names[1:],
    planner_wants="least",
)


def _run(given: Given) -> Result:
    classes, preemptive = priority_classes(given), bool(given.get(PREEMPTIVE))
    servers = given.get(_SERVERS) or 1
    with run_control.requested(given) as request:
        return priorities.answer(classes, preemptive, servers, station.extras(given), request)


COMMAND = Command(
    name="priority",
    purpose=Purpose.QUEUES,
    summary="Priority classes at one or more servers",
    description=(
        "Gives the mean wait of each class, for Poisson arrivals and any service times. List the "
        "classes from the highest priority to the lowest. A service time without a distribution "
        "is the mean of an exponential. If the low classes overload the server, the stable "
        "classes still get an answer.\n\n"
        "With several `servers`, the answer is exact if all classes have the same exponential "
        "service time. Otherwise it is simulated. It is also simulated with `deadline`."
    ),
    examples=(
        "--class voice=300/s@deterministic:mean=1ms --class data=200/s@2ms",
        "--class urgent=0.2@1 --class batch=0.1@lognormal:mean=5,cv=2 --preemptive --explain",
        "--servers 2 --class gold=0.2@1/3 --class silver=0.6@1/3 --class bronze=1.2@1/3",
        "--class voice=300/s@1ms --class data=200/s@2ms --solve data.arrival_rate "
        "--require 'data.mean_wait <= 10ms'",
    ),
    options=(CLASS, PREEMPTIVE, _SERVERS, GROWTH, station.DEADLINE, *run_control.AUTO_RUN_OPTIONS),
    run=_run,
)

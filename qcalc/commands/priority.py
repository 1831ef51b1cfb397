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
    "Number of servers; one unless you give it.",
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
    summary="Classes of priority, at one server or several",
    description=(
        "Mean waits by class for one server with Poisson arrivals and any service times. Give the "
        "classes from the highest down; a time alone is an exponential service with that mean. "
        "When the low classes overload the server, the stable ones still get their answer.\n\n"
        "With `servers` the answer is exact if all the classes have the same exponential service, "
        "and is simulated otherwise, or with `deadline`."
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

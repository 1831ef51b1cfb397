"""`qcalc bounds`."""

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError
from qcalc.core.options import Given, Option
from qcalc.core.records import NamedRows
from qcalc.core.result import Result
from qcalc.networks.bounds.words import bound
from qcalc.networks.measures import TARGET_RESPONSE
from qcalc.networks.model import ONE, ONLY_CLASS, JobClass, Network, Service, Station, Visits
from qcalc.options import network

_TIME = Option(measures.DEMAND, kinds.TIME)
DEMAND = Option(
    measures.DEMAND,
    NamedRows("NAME=TIME", _TIME),
    "A device and the total service time that one job needs from it. Use it instead of a file. "
    "Repeatable.",
)
TARGET = Option(
    TARGET_RESPONSE,
    kinds.POSITIVE_TIME,
    "Target for the mean response time. Reports feasible and the speedup that each station needs.",
    planner_wants="least",
)


def _network(given: Given) -> Network:
    if network.FILE in given:
        given.refuse(DEMAND, because="the file gives the demands; change a demand with `set`")
        return network.read(given[network.FILE], given, needs_workload=False)
    if DEMAND not in given:
        raise InputError("The demands are missing. Name a model file, or give `demand=NAME=TIME`.")
    services = {name: Service(fields[_TIME]) for name, fields in given[DEMAND].items()}
    jobs = JobClass(services, Visits(dict.fromkeys(services, ONE)))
    devices = Network(dict.fromkeys(services, Station()), {ONLY_CLASS: jobs})
    return network.with_workload(devices, given)


def _run(given: Given) -> Result:
    return bound(_network(given), given.get(TARGET))


COMMAND = Command(
    name="bounds",
    purpose=Purpose.NETWORKS,
    summary="Bottleneck and performance bounds of a network",
    description=(
        "Gives the bottleneck, the maximum throughput and the minimum response time of a network, "
        "from a model file or from each device's demand. With a population or an arrival rate, it "
        "also gives the asymptotic and balanced bounds, next to the solved answer. With a target "
        "response time, it says whether the asymptotic bound allows the target, and how much "
        "faster each device must be."
    ),
    examples=(
        "--demand cpu=300ms --demand disk=450ms --think-time 10s --population 20",
        "examples/time-sharing.toml --population 60 --target-response 4s",
        "examples/time-sharing.toml --plot throughput",
        "examples/three-tier.toml",
    ),
    options=(network.FILE, DEMAND, *network.WORKLOAD_OPTIONS, TARGET),
    run=_run,
)

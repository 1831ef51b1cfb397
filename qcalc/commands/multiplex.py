"""`qcalc multiplex`."""

from qcalc.core import kinds
from qcalc.core.command import Command, Purpose
from qcalc.core.extras import PERCENTILES
from qcalc.core.limits import Limit
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.models.channels import multiplex, multiplex_words
from qcalc.options import station, workload

STREAMS = Limit("multiplexed streams", 10**9)

_STREAMS = Option(
    multiplex.STREAMS,
    kinds.whole(1, STREAMS),
    "Number of equal streams. It is also the number of channels.",
)


def _run(given: Given) -> Result:
    workload.require_exponential(given, "mg1 or queue M/G/c for each scheme")
    work = workload.read(given)
    time = work.service_time if work.timed else None
    extras = station.extras(given, work.timed)
    return work.annotate(multiplex_words.multiplex(work.load, time, given[_STREAMS], extras))


COMMAND = Command(
    name="multiplex",
    purpose=Purpose.QUEUES,
    summary="Compare one fast line with pooled or divided channels",
    description=(
        "Compares three ways to share a line: statistical (one queue for the whole line), pooled "
        "(one queue for M channels, each at 1/M of the speed) and divided (TDM or FDM: a queue "
        "and a channel for each stream).\n\n"
        "The arrival rate is the total of all streams, and the service time is measured at the "
        "full speed of the line."
    ),
    examples=(
        "--streams 10 --arrival-rate 80/s --packet-size 1250B --link-rate 1Mbps",
        "--streams 10 --lambda 8 --mu 10 --explain",
    ),
    options=(_STREAMS, *workload.OPTIONS, station.WITHIN, station.DEADLINE, PERCENTILES),
    run=_run,
)

"""`qcalc erlang-c`."""

from qcalc.core.command import Command, Purpose
from qcalc.core.options import Given
from qcalc.core.result import Result
from qcalc.models.queues.mmc import performance
from qcalc.models.queues.mmc_words import erlang_c
from qcalc.options import staffing, station, workload
from qcalc.planning.staffing import one_queue


def _run(given: Given) -> Result:
    workload.require_exponential(given, "queue M/G/c, or simulate")
    return one_queue.answer(staffing.read(given), performance, erlang_c)


COMMAND = Command(
    name="erlang-c",
    purpose=Purpose.TRUNKS_AND_AGENTS,
    summary="Waits, or agents or workers needed, for one shared queue",
    description=(
        "With `servers`, it gives the waits and exact percentiles of an M/M/c queue. With targets "
        "instead of servers, it finds the minimum number of servers that meets every target. With "
        "`servers` and targets but no arrivals, it finds the maximum load.\n\n"
        "Shrinkage is applied last: scheduled is servers / (1 - shrinkage), rounded up."
    ),
    examples=(
        "--arrival-rate 100/30min --aht 3min --service-level 80% --within 20s",
        "--agents 14 --aht 3min --service-level 80% --within 20s",
        "--arrival-rate 2000/s --service-time 40ms --solve servers "
        "--require 'response_p99 < 200ms' --require 'utilization <= 85%'",
    ),
    options=(
        *workload.OPTIONS,
        workload.RHO,
        station.SERVERS,
        *staffing.TARGET_OPTIONS,
        staffing.SHRINKAGE,
        staffing.CONCURRENCY,
        *station.EXTRA_OPTIONS,
        *station.TAIL_OPTIONS,
    ),
    run=_run,
)

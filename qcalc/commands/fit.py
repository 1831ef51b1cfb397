"""`qcalc fit`."""

from __future__ import annotations

import shlex
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError, quote
from qcalc.core.extras import PERCENTILES
from qcalc.core.figures import counted
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.core.units import Units
from qcalc.files.examples import own_copy
from qcalc.fitting import measures as names
from qcalc.options import logs, tables
from qcalc.options.workload import DISTRIBUTION
from qcalc.report.progress import progress

if TYPE_CHECKING:
    from qcalc.files.logs.request import LogRequest
    from qcalc.fitting.findings import LogAnalysis
    from qcalc.fitting.log import Log
    from qcalc.fitting.summary import Summarised


class _Files(kinds.Kind[str | tuple[str, ...]]):
    """One file or several. A single file stays a string, which is how `inputs` reports it."""

    metavar, is_file = "FILE", True
    repeatable = True

    def read(self, raw: object, units: Units, where: str) -> str | tuple[str, ...]:
        files = kinds.Repeated(kinds.FILE).read(raw, units, where)
        if not files:
            raise InputError(f"{where} needs the name of a file.")
        return files if len(files) > 1 else files[0]


_FILE = Option(
    measures.FILE,
    _Files(),
    "A log, load test results or a histogram. Use - for standard input. Several files are read as "
    "one, and may be compressed with gzip.",
    positional=True,
)
_SIGNIFICANCE = Option(
    names.SIGNIFICANCE,
    kinds.OPEN_FRACTION,
    "Significance level: the probability that a test rejects a correct model.",
    default="5%",
)
_MAX_OCCUPANCY = Option(
    measures.MAX_OCCUPANCY,
    kinds.OPEN_FRACTION,
    "Maximum utilization of the servers in the suggested command.",
    default="80%",
    planner_wants="least",
)
_BY = Option(
    measures.text("by", "By"),
    kinds.Repeated(tables.COLUMN),
    "Fit separately for each value of this column, such as endpoint or queue.",
)
_PEAK_WINDOW = Option(
    names.PEAK_WINDOW,
    kinds.POSITIVE_TIME,
    "Size for the busiest window of this length, such as 1min, instead of the busy hour.",
    solvable=False,
)
_AGAINST = Option(
    names.AGAINST,
    DISTRIBUTION,
    "Also test the durations against this distribution. If the log has no durations, test the "
    "times between arrivals.",
)


_MODEL = Option(
    measures.text("model", "Model file"),
    kinds.FILE,
    "Write a network model of the traced services to this TOML file. Needs distributed traces.",
    column_needs="model",
)


def _empirical(
    files: tuple[str, ...],
    request: LogRequest,
    log: Log | None,
    group: str | None,
    with_zeros: bool,
) -> str:
    from qcalc.options.empirical import notation

    if group is not None:
        shown = group.split(" / ", len(request.by) - 1)
        cells = ["" if cell == "(blank)" else cell for cell in shown]
        chosen = (f"{column}={cell}" for column, cell in zip(request.by, cells, strict=True))
        request = request._replace(conditions=(*request.conditions, *chosen))
    return notation(files, request, log, with_zeros)


def _rereadable(name: str) -> bool:
    is_file = (own_copy(name) or Path(name)).is_file()
    return name != "-" and ("*" in name or is_file) and not name.startswith("/dev/")


@lru_cache(maxsize=1)
def _analyse(
    files: tuple[str, ...], request: LogRequest, trace_options: tuple[str, ...], units: Units
) -> LogAnalysis | Summarised:
    """Read and fit a log. A sweep's or solve's points share `units`, so it is read only once."""
    from qcalc.files.logs.reader import read_log_or_summary
    from qcalc.fitting.findings import LogAnalysis
    from qcalc.fitting.suggestion import LogSource
    from qcalc.fitting.summary import Summarised

    with progress("Reading") as report:
        log = read_log_or_summary(files, request, report)
    if isinstance(log, Summarised):
        return log
    empirical = partial(_empirical, files, request, log) if all(map(_rereadable, files)) else None
    with progress("Fitting") as report:
        return LogAnalysis(log, LogSource(files, trace_options, empirical), report)


def _with_model(result: Result, log: Log, given: Given) -> Result:
    from qcalc.files.networks.writing import write_model
    from qcalc.fitting.traces.services import traced_model
    from qcalc.planning.method.validation import differences

    if not log.requests:
        raise InputError(
            "`model` needs whole requests from traces, in OTLP, Jaeger or Zipkin JSON. To choose "
            "them by their first service, use `where=entry=NAME`."
        )
    model = traced_model(log.requests, float(given[_SIGNIFICANCE]))
    network = write_model(given[_MODEL], model, given.units, DISTRIBUTION)
    times = [each.root.length / 1e9 for each in log.requests if each.whole]
    stations = counted(len(model.stations), "service")
    footer = [
        f"# Wrote a model of {stations}. Add the numbers of workers, and then run:",
        shlex.join(["qcalc", "network", given[_MODEL]]),
    ]
    warnings = [*result.warnings, *model.warnings, *differences(network, times, given.units)]
    return result.replace(warnings=warnings).reworded(footer=footer)


def _run(given: Given) -> Result:
    from qcalc.fitting.findings import FitSettings
    from qcalc.fitting.summary import Summarised
    from qcalc.fitting.summary_findings import summary_result

    named, servers = given[_FILE], given.get(logs.SERVERS)
    files = named if isinstance(named, tuple) else (named,)
    request = logs.request(given)._replace(by=given.get(_BY) or (), servers=servers)
    read = _analyse(files, request, tuple(logs.arguments(given)), given.units)
    if read.whole.in_seconds if isinstance(read, Summarised) else read.log.in_seconds:
        given.units.see_real(files[0])
    elif given.among(_PEAK_WINDOW, _AGAINST) and not given.units.unitless:
        raise InputError(
            f"The times in {quote(files[0])} have no unit. Add `unit=s`, or another unit."
        )
    shared = given[_SIGNIFICANCE], given[_MAX_OCCUPANCY], given[PERCENTILES]
    if isinstance(read, Summarised):
        given.refuse(
            _PEAK_WINDOW, _AGAINST, _MODEL, because="a summary has no row for each request"
        )
        rereadable = all(map(_rereadable, files))
        empirical = _empirical(files, request, None, None, True) if rereadable else None
        return summary_result(read, empirical, *shared)
    against = given[_AGAINST].build() if _AGAINST in given else None
    result = read.result(FitSettings(*shared, given.get(_PEAK_WINDOW), against))
    return _with_model(result, read.log, given) if _MODEL in given else result


COMMAND = Command(
    name="fit",
    purpose=Purpose.EVIDENCE,
    summary="Fit a model to a log of durations and arrivals",
    description=(
        "Reads a log of durations, arrival times or both. It fits eight families of distributions "
        "to the durations by maximum likelihood, ranks them by AIC and tests each fit. It tells "
        "you if no family fits. It tests whether the arrivals are Poisson and steady, and finds "
        "the busy hour and any spikes. It ends with a qcalc command, ready to paste, that models "
        "the workload.\n\n"
        "It reads access logs, the results of load tests, distributed traces, JSON records, "
        "histograms and any table with a row for each request or call. The notes say which format "
        "was detected. `plot=service`, `plot=tail` and `plot=arrivals` draw the data."
    ),
    examples=(
        "examples/requests.csv",
        "examples/requests.csv --where endpoint=/render --plot service",
        "examples/access.log --where 'status<500' --by endpoint",
        "examples/requests.csv --get service.distribution,arrivals.peak_rate",
    ),
    options=(
        _FILE,
        _BY,
        _MODEL,
        logs.SERVERS,
        _PEAK_WINDOW,
        _AGAINST,
        *logs.OPTIONS,
        _SIGNIFICANCE,
        _MAX_OCCUPANCY,
        PERCENTILES,
        *tables.OPTIONS,
    ),
    run=_run,
    precision=1e-9,
)

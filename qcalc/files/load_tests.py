"""The results of a load test: a throughput, or a mean latency, at each of several concurrencies."""

import re
from itertools import groupby
from typing import NamedTuple

from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError
from qcalc.core.figures import counted
from qcalc.core.kinds import MAGNITUDE
from qcalc.core.limits import Limit
from qcalc.files.cells.numbers import read_durations, read_numbers, read_rates
from qcalc.files.tables import vocabulary
from qcalc.files.tables.headers import is_value
from qcalc.files.tables.headings import words
from qcalc.files.tables.hints import Hints
from qcalc.files.tables.reader import read_grid
from qcalc.files.tables.roles import ColumnFinder
from qcalc.files.tables.table import Column, Table, lines_named, table_of

CONCURRENCY = Limit("as the concurrency of a load test", 10**9)

_USERS = {"concurrency", "concurrent", "users", "vus", "vu", "vusers", "clients", "connections"}
_WORKERS = {"threads", "workers", "sessions", "conns", "nodes", "cores", "cpus", "processors"}
_WORKERS |= {"processes", "replicas", "pods", "instances", "servers"}
_VAGUE_LEVEL = re.compile("n|c|p|load|size|level")
_THROUGHPUT = {"throughput", "thruput", "tput", "xput", "rps", "qps", "tps", "iops"}
_VAGUE_THROUGHPUT = re.compile("(?:x|xn|rate|ops)(?:.?per.*|s|sec|min|h)?")
_NOT_THROUGHPUT = {"error", "errors", "fail", "failed", "failures", "target", "offered", "transfer"}
_NOT_THROUGHPUT |= {"bytes", "kb", "mb", "kib", "mib", "stddev", "std", "sd"}
_LATENCY = vocabulary.RESPONSE | {"rt", "r", "resp"}
_LOCUST_HISTORY, _LOCUST_WINDOW = {"Timestamp", "User Count", "Name", "Requests/s"}, 10
_MEAN = {"mean", "avg", "average"}
_NOT_A_MEAN = re.compile(r"[pq]?\d+(?:th)?|%|median|med|max|min|percentile|stddev|std|sd")


class LoadTestRequest(NamedTuple):
    """The columns that the user named, the unit of the latencies, and the table's hints."""

    concurrency: str | None
    throughput: str | None
    latency: str | None
    unit: str | None
    hints: Hints


class LoadTest(NamedTuple):
    """A load test's points: throughputs or latencies in `measured`, and any `unit` they state."""

    concurrency: list[float]
    measured: list[float]
    is_latency: bool
    unit: str | None
    notes: list[str]


def _concurrency_column(finder: ColumnFinder) -> Column:
    counts = [
        column
        for column in finder.free
        if not (column.heading.period or column.heading.time or column.mentions(_THROUGHPUT))
        and any(map(is_value, column.sample))
    ]
    return finder.require(
        "concurrency",
        "the concurrency",
        [column for column in counts if column.mentions(_USERS)],
        [column for column in counts if column.mentions(_WORKERS)],
        finder.like(_VAGUE_LEVEL),
    )


def _is_not_a_mean(column: Column) -> bool:
    """Whether a column is a percentile or the like. Little's law holds for the mean alone."""
    return any(map(_NOT_A_MEAN.fullmatch, words(column.heading.name or column.name)))


def _measured_column(finder: ColumnFinder, free: list[Column]) -> tuple[Column, bool]:
    """The throughput if there is one, or else the latency, and whether it is the latency."""
    if latency := finder.named.get("latency"):
        if finder.named.get("throughput"):
            raise InputError("Give `throughput_column` or `latency_column`, not both.")
        return latency, True
    rates = [column for column in free if not column.mentions(_NOT_THROUGHPUT)]
    if throughput := finder.find(
        "throughput",
        "the throughput",
        [column for column in rates if column.mentions(_THROUGHPUT)],
        [column for column in rates if column.heading.period],
        [column for column in finder.like(_VAGUE_THROUGHPUT) if column in rates],
    ):
        return throughput, False
    times = [column for column in free if not _is_not_a_mean(column)]
    named = [column for column in times if column.mentions(_LATENCY)]
    if latency := finder.find(
        "latency",
        "the mean latency",
        [column for column in named if column.mentions(_MEAN)],
        named,
        [column for column in times if column.mentions(_MEAN) and column.heading.time],
    ):
        return latency, True
    raise InputError(
        f"No column of {finder.table.name} looks like the throughput or the mean latency. Name "
        f"one with `throughput_column` or `latency_column`. {finder.table.choices()}"
    )


def _checked(column: Column, value: float | None, row: int) -> float:
    if value is None or value <= 0:
        problem = "it is blank" if value is None else "it must be above zero"
        raise column.error(row, f"{problem}. Correct it, or remove the row of a test that failed.")
    if not 10.0**-MAGNITUDE.most <= value <= 10.0**MAGNITUDE.most:
        raise column.error(row, str(MAGNITUDE.error()))
    return value


def _settled_rows(history: Table) -> Table:
    """The rows of Locust's history for all requests, once the users have been the same for a while.

    Its rate is that of the last ten seconds, so it lags while the users rise.
    """
    names, users, rates, stamps = (
        history.column(name, "") for name in ("Name", "User Count", "Requests/s", "Timestamp")
    )
    rate, time = read_numbers(rates), [each or 0 for each in read_numbers(stamps)]
    totals = [row for row, name in enumerate(names.cells) if name in ("Aggregated", "Total")]
    kept, brief = [], 0
    for _, level in groupby(totals or range(len(time)), users.cells.__getitem__):
        rows = list(level)
        settled = [row for row in rows if time[row] - time[rows[0]] >= _LOCUST_WINDOW]
        kept += [row for row in settled or rows[-1:] if rate[row]]
        brief += not settled and bool(rate[rows[-1]])
    history.note("Read it as Locust's history, without the first 10 s at each number of users.")
    if brief:
        history.note(
            Caveat(
                f"{counted(brief, 'load level')} lasted under 10 s, so the throughput there had "
                "not settled. Hold each load for longer."
            )
        )
    return history.select(kept)


def read_load_test(name: str, request: LoadTestRequest) -> LoadTest:
    """The points in a table. Its notes say which columns were used."""
    grid = read_grid(name, request.hints)
    is_history = any(set(row) >= _LOCUST_HISTORY for row in grid.rows[:1])
    table = table_of(grid, request.hints, header=is_history or None)
    if is_history:
        table = _settled_rows(table)
        request = request._replace(concurrency=request.concurrency or "User Count")
    roles = {role: getattr(request, role) for role in ("concurrency", "throughput", "latency")}
    finder = ColumnFinder(table, roles)
    levels = _concurrency_column(finder)
    column, is_latency = _measured_column(finder, [c for c in finder.free if c is not levels])
    if request.unit and not is_latency:
        raise InputError(f"`unit` is for latencies, and {column.called} is a throughput.")
    amounts = read_durations(column, request.unit) if is_latency else read_rates(column)
    counts = read_numbers(levels, counts=True)
    rows = [row for row, count in enumerate(counts) if count != 0 or amounts.values[row]]
    if idle := sorted(set(table.lines) - {table.lines[row] for row in rows}):
        table.note(f"Left out the rows with no load: {lines_named(idle)}.")
    concurrency = [_checked(levels, counts[row], row) for row in rows]
    CONCURRENCY.check(max(concurrency, default=0), f"Check {levels.called}.")
    what = "latency" if is_latency else "throughput"
    unit = "" if amounts.unit else ", which states no unit"
    source = f"Concurrency is from {levels.called}, and {what} from {column.called}{unit}."
    measured = [_checked(column, amounts.values[row], row) for row in rows]
    return LoadTest(concurrency, measured, is_latency, amounts.unit, [source, *table.notes])

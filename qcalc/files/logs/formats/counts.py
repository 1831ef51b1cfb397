"""A table of durations, and how many times each occurred; or of buckets, by their upper bounds."""

import math
import re
from collections import defaultdict
from itertools import accumulate

from qcalc.core.errors import InputError
from qcalc.files.cells.numbers import read_durations, read_numbers
from qcalc.files.logs import columns
from qcalc.files.logs.format import Contents, Format, Precedence
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.roles import likeliest
from qcalc.files.tables.table import Column, Table, name_key
from qcalc.fitting.summary import Summary, of_buckets, of_counts

_COUNT = re.compile(
    r"(?:cumulative|cum|total|no|num|number)?(?:of)?"
    r"(?:(?:request|call|sample|bucket)?counts?|freq|frequency|occurrences|observations"
    r"|requests|calls|samples|customers|jobs|hits)|n|cumulative"
)
_UPPER = frozenset(("le", "upper", "upto", "to", "bucket", "bin", "bound", "under", "below"))
_LOWER = frozenset(("lower", "from", "ge", "gt"))
_UNBOUNDED = re.compile(r"(?i)\+?inf(?:inity)?|∞|more|>.+|.+\+")
_UP_TO = re.compile(r"^(?:<=?|≤|[\d.]+ ?[a-z]{0,3} ?[-–]) ?")


def _counts(table: Table) -> list[Column]:
    named = [column for column in table.columns if _COUNT.fullmatch(name_key(column.name))]
    named = [column for column in named if column.sample and not columns.is_row_number(column)]
    return likeliest([column for column in named if not _is_cumulative(column)], named)


def _is_cumulative(column: Column) -> bool:
    return name_key(column.name).startswith("cum")


def _values(table: Table, counts: list[Column]) -> list[Column]:
    others = [each for each in table.columns if each not in counts and not each.mentions(_LOWER)]
    return likeliest(
        [column for column in others if column.mentions(_UPPER)],
        [column for column in columns.duration_candidates(table, None) if column in others],
        others if len(table.names) == 2 else [],
    )


def _recognises(source: LogFile) -> bool:
    table = source.table
    counts = _counts(table) if table.has_header else []
    if not counts or columns.has_ids(table) or columns.arrival_candidates(table, None):
        return False
    if any(column.mentions({"percentile", "quantile"}) for column in table.columns):
        return False
    values = _values(table, counts)
    if any(map(columns.holds_timestamps, table.columns)) or any(map(columns.is_statistic, values)):
        return False
    # With a row for each agent or endpoint, the time is their total or their average.
    labels = [
        each for each in table.columns if each not in values and not columns.is_timelike(each)
    ]
    if any(len(set(label.cells)) == len(label.cells) for label in labels):
        return False
    return len(values) == 1 and columns.is_timelike(values[0])


def _summarise(table: Table, unit: str | None) -> Summary:
    counts = _counts(table) or table.columns[1:2]
    counted, valued = (
        table.only(found, what, "a clearer header")
        for found, what in ((counts, "the count"), (_values(table, counts), "the duration"))
    )
    unbounded = [bool(_UNBOUNDED.fullmatch(cell)) for cell in valued.cells]
    uppers = [_UP_TO.sub("", cell) for cell in valued.cells]
    finite = ["" if last else cell for cell, last in zip(uppers, unbounded, strict=True)]
    times, unit = read_durations(valued.rewritten(finite), unit)
    totals: dict[float, float] = defaultdict(float)
    for row, count in enumerate(read_numbers(counted, counts=True)):
        time = math.inf if unbounded[row] else times[row]
        if count and (time is None or time < 0 or count < 0 or count % 1):
            raise counted.error(
                row, "each row needs a duration and a count that is a whole number, 0 or more."
            )
        if time is not None:
            totals[time] += count or 0
    bounds = sorted(totals)
    running = [totals[bound] for bound in bounds]
    cumulative = _is_cumulative(counted) or (valued.mentions({"le"}) and running == sorted(running))
    is_bucket = valued.mentions(_UPPER) or any(unbounded) or uppers != valued.cells
    up_to = "up to " if cumulative or is_bucket else ""
    above = ", and more than the previous time" if is_bucket and not cumulative else ""
    table.note(
        f"{counted.called} counts the requests that took {up_to}the time in {valued.called}{above}."
    )
    if not cumulative and not is_bucket:
        return of_counts(totals, bool(unit))
    running = running if cumulative else list(accumulate(running))
    return of_buckets(dict(zip(bounds, running, strict=True)), math.nan, bool(unit))


def _read(source: LogFile) -> Contents:
    if len(source.table.names) < 2:
        raise InputError(f"{source.name} needs a column of durations and a column of counts.")
    return Contents("a table of durations and their counts", [source.table], summarise=_summarise)


FORMAT = Format(_recognises, _read, Precedence.TABLE)

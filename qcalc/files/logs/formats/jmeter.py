"""JMeter's results as CSV. `elapsed` is in ms; `Latency` is only the time to the first byte.

`timeStamp` is the start, since the jmeter.properties that JMeter ships sets
sampleresult.timestamp.start.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from qcalc.core.errors import InputError
from qcalc.core.figures import counted
from qcalc.files.logs import parts
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.keys import Keys
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.table import Table

_NEEDED = ("timeStamp", "elapsed")
_USUAL = (*_NEEDED, "label", "responseCode", "responseMessage", "threadName", "dataType", "success")
_DISTINCTIVE = ("responseCode", "threadName")
_WITHOUT_HEADER = re.compile(r"\d{13},\d+,.*,[^,]* \d+-\d+,(?:text|bin)?,(?:true|false)\b")
_TRANSACTION = "Number of samples in transaction"
_KEYS = Keys("elapsed", "ms", "timeStamp", None, "responseCode", "label", "success=true")
_ROUNDING = 2  # In ms.

_Sample = tuple[str, str, str]
"""A row's label, start and elapsed time."""


def _is_xml(source: LogFile) -> bool:
    return "<testResults" in source.head[:200]


def _recognises(source: LogFile) -> bool:
    # Any table may have `timestamp` and `elapsed`, so it needs JMeter's spelling or a third name.
    spelled = "timeStamp" in source.head[:1000] and parts.has_columns(source, *_NEEDED)
    plain = spelled or any(parts.has_columns(source, *_NEEDED, name) for name in _DISTINCTIVE)
    return plain or _is_xml(source) or parts.looks_like(source, _WITHOUT_HEADER)


def _is_part_of(row: _Sample, parent: _Sample | None) -> bool:
    """Whether a row is a sub-sample, such as a redirect: Login-0 within the time of Login."""
    if parent is None or not re.fullmatch(rf"{re.escape(parent[0])}(?:-\d+)+", row[0]):
        return False
    if not all(cell.isdecimal() and len(cell) < 20 for cell in (*row[1:], *parent[1:])):
        return True
    return int(row[1]) + int(row[2]) <= int(parent[1]) + int(parent[2]) + _ROUNDING


def _requests(source: LogFile, tables: Iterable[Table]) -> Iterator[Table]:
    """The tables without their sub-samples, which follow their parent on the same thread."""
    parents: dict[str, _Sample] = {}
    dropped = 0
    for table in tables:
        messages = parts.cells(table, "responseMessage")
        if len({text.startswith(_TRANSACTION) for text in messages}) > 1:
            source.warnings.append(
                "Some rows are the totals of a Transaction Controller, so their requests count "
                "twice. Leave them out with `where=label!=NAME`."
            )
        label, start, elapsed = (parts.cells(table, name) for name in ("label", *_NEEDED))
        samples, kept = zip(label, start, elapsed, strict=True), []
        for row, (thread, sample) in enumerate(
            zip(parts.cells(table, "threadName"), samples, strict=True)
        ):
            if not (sample[0][-1:].isdigit() and _is_part_of(sample, parents.get(thread))):
                parents[thread] = sample
                kept.append(row)
        dropped += len(table.rows) - len(kept)
        yield replace(table.select(kept), selected_from=None)
    if dropped:
        source.notes.append(f"Left out {counted(dropped, 'sub-sample')}, such as redirects.")


def _read(source: LogFile) -> Contents:
    if _is_xml(source):
        raise InputError(
            f"{source.name} is JMeter's XML. Save the results as CSV, with "
            "-Jjmeter.save.saveservice.output_format=csv."
        )
    if source.sample and _WITHOUT_HEADER.match(source.sample[0]):
        width = len(next(csv.reader(source.sample[:1])))
        tables = parts.delimited(source, [*_USUAL, *map(str, range(len(_USUAL) + 1, width + 1))])
    else:
        tables = parts.with_columns(source, *_NEEDED)
    return _KEYS.contents("JMeter's results", _requests(source, tables))


FORMAT = Format(_recognises, _read)

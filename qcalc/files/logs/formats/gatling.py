"""Gatling's simulation.log, in the versions that write it as text.

A REQUEST row has its name, its start and its end in Unix ms, and OK or KO. What stands before the
name varies with the version. There is no HTTP status, except in the message of a failed check.
"""

import re

from qcalc.files.logs.format import Contents, Format, KnownColumns
from qcalc.files.logs.parts import cells, extended, matched
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.table import Table

_REQUEST = re.compile(
    r"REQUEST\t(?:[^\t\n]*+\t){0,2}?(?P<group>[^\t\n]*+)\t(?P<endpoint>[^\t\n]*+)\t"
    r"(?P<time>\d{13})\t(?P<end>\d{13})\t(?P<result>OK|KO)\t?(?P<message>.*)"
)
_OTHER = re.compile(r"^(?:RUN|USER|GROUP|ERROR|ASSERTION)\t")
_RUN = re.compile(r"RUN\t.*\t\d{13}\t")
_FOUND = re.compile(r"status.*found (\d{3})\b")


def _recognises(source: LogFile) -> bool:
    return any(_RUN.match(line) or _REQUEST.match(line) for line in source.sample)


def _status(result: str, message: str) -> str:
    found = _FOUND.match(message)
    return "200" if result == "OK" else found[1] if found else ""


def _with_durations(table: Table) -> Table:
    times = zip(cells(table, "time"), cells(table, "end"), strict=True)
    return extended(
        table,
        duration_ms=[str(int(end) - int(start)) for start, end in times],
        status=map(_status, cells(table, "result"), cells(table, "message")),
    )


def _read(source: LogFile) -> Contents:
    return Contents(
        "Gatling's log: a duration is from a request's start to its end, and OK is status 200",
        map(_with_durations, matched(source, _REQUEST, _OTHER)),
        KnownColumns("duration_ms", "time", unit="ms", succeeded="result=OK"),
    )


FORMAT = Format(_recognises, _read)

"""Asterisk's call detail records: Master.csv as cdr_csv writes it, or a table with their names.

Master.csv has no header. After its 16 fixed fields come `uniqueid`, `userfield`, and the three of
`newcdrcolumns`, each only if it is switched on. Only `duration` includes the ringing.
"""

import csv
import math
import re
from collections.abc import Iterator

from qcalc.core.errors import InputError
from qcalc.files.logs import parts
from qcalc.files.logs.format import Contents, Format, KnownColumns
from qcalc.files.logs.legs import Links, Records, join_legs
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.table import Table

_FIXED = (
    *("accountcode", "src", "dst", "dcontext", "clid", "channel", "dstchannel", "lastapp"),
    *("lastdata", "start", "answer", "end", "duration", "billsec", "disposition", "amaflags"),
)
_NEWER = ("peeraccount", "linkedid", "sequence")
_NAMED = ("duration", "billsec", "disposition")
_LINE = re.compile(r'.*:\d\d"?,"?\d+"?,"?\d+"?,"?(?:ANSWERED|NO ANSWER|BUSY|FAILED|CONGESTION)"?,')
_UNIQUE_ID = re.compile(r"(?:.*-)?\d{9,}\.\d+")
_BETWEEN_LEGS = 1
"""Seconds, since each stamp is rounded."""


def _names(source: LogFile) -> list[str]:
    line = next(filter(_LINE.match, source.sample), None)
    cells = next(csv.reader([line])) if line else []
    outcome = _FIXED.index("disposition")
    if line and not re.fullmatch(r"\d+,[A-Z ]+", ",".join(cells[outcome - 1 : outcome + 1])):
        raise InputError(
            f"{source.name} has its columns in another order than Master.csv, as cdr_custom writes "
            "them. Add a first line with their names from cdr_custom.conf, among them start, "
            "duration, billsec and disposition."
        )
    extra = cells[len(_FIXED) :] if line else None
    if extra is None or len(extra) > 2 + len(_NEWER):
        raise InputError(f"{source.name} does not have the fields of Asterisk's Master.csv.")
    newer = _NEWER if len(extra) >= len(_NEWER) else ()
    optional = ["uniqueid", "userfield"][: len(extra) - len(newer)]
    if len(optional) == 1 and not _UNIQUE_ID.fullmatch(extra[0]):
        optional = ["userfield"]
    return [*_FIXED, *optional, *newer]


def _links(table: Table) -> Iterator[Links]:
    """Each leg's ids and channels. Local/x;1 and Local/x;2 are the two ends of one channel."""
    names = ("linkedid", "uniqueid", "channel", "dstchannel")
    for linked, unique, channel, called in zip(
        *(parts.cells(table, name) for name in names), strict=True
    ):
        # A spreadsheet rounds an id that looks like a number, and then it is no longer unique.
        ids = [each for each in (linked, unique) if _UNIQUE_ID.fullmatch(each)]
        channels = [each for each in (channel, called) if each.startswith("Local/")]
        channels += [channel] if channel and not ids else []
        by_channel = {each.partition(";")[0]: _BETWEEN_LEGS for each in channels}
        yield by_channel | dict.fromkeys(ids, math.inf)


def _has_header(source: LogFile) -> bool:
    return any(parts.has_columns(source, start, *_NAMED) for start in ("start", "calldate"))


def _read(source: LogFile) -> Contents:
    start = "start"
    if _has_header(source):
        start = start if parts.has_columns(source, start, *_NAMED) else "calldate"
        tables = parts.with_columns(source, start, *_NAMED)
    else:
        tables = parts.delimited(source, _names(source))
    records = Records(start, "disposition", _links, lambda outcome: outcome == "ANSWERED")
    return Contents(
        "Asterisk's call records: 'billsec' is the talk time, and 'duration' includes the ringing",
        [join_legs(source, tables, records)],
        KnownColumns("billsec", start, response="duration", unit="s", counts_zeros=False),
    )


FORMAT = Format(lambda source: parts.looks_like(source, _LINE) or _has_header(source), _read)

"""FreeSWITCH's call detail records, in the default template of mod_cdr_csv or with their names.

`duration` includes the ringing; `billsec` does not. Where both legs are logged, the first names the
second in `bleg_uuid`.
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

_TEMPLATE = (
    *("caller_id_name", "caller_id_number", "destination_number", "context", "start_stamp"),
    *("answer_stamp", "end_stamp", "duration", "billsec", "hangup_cause", "uuid", "bleg_uuid"),
    *("accountcode", "read_codec", "write_codec"),
)
_NAMED = ("start_stamp", "duration", "billsec")
_LINE = re.compile(r'.*:\d\d"?,"?\d+"?,"?\d+"?,"?[A-Z]+(?:_[A-Z]+)+"?,')
_STAMP = re.compile(r".*\d:\d\d")


def _names(source: LogFile) -> list[str]:
    """The template's names, and numbers for any fields that were added after them."""
    cells = next(csv.reader(filter(_LINE.match, source.sample)), [])
    stamps = [_TEMPLATE.index("start_stamp"), _TEMPLATE.index("end_stamp")]
    if len(cells) <= _TEMPLATE.index("uuid") or not all(_STAMP.match(cells[at]) for at in stamps):
        raise InputError(
            f"{source.name} is not in FreeSWITCH's default template. Add a first line that names "
            "its fields, among them start_stamp, duration and billsec."
        )
    return [*_TEMPLATE, *map(str, range(len(_TEMPLATE) + 1, len(cells) + 1))][: len(cells)]


def _links(table: Table) -> Iterator[Links]:
    for ids in zip(parts.cells(table, "uuid"), parts.cells(table, "bleg_uuid"), strict=True):
        yield dict.fromkeys(filter(None, ids), math.inf)


def _read(source: LogFile) -> Contents:
    if parts.has_columns(source, *_NAMED):
        tables = parts.with_columns(source, *_NAMED)
    else:
        tables = parts.delimited(source, _names(source))
    return Contents(
        "FreeSWITCH's call records: 'billsec' is the talk time, and 'duration' includes the "
        "ringing",
        [join_legs(source, tables, Records("start_stamp", "hangup_cause", _links))],
        KnownColumns("billsec", "start_stamp", response="duration", unit="s", counts_zeros=False),
    )


FORMAT = Format(
    lambda source: parts.looks_like(source, _LINE) or parts.has_columns(source, *_NAMED), _read
)

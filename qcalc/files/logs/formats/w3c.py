"""The W3C extended log format of IIS and CloudFront. A #Fields line names the columns.

`time-taken` is in ms in IIS, and otherwise in seconds. The stamp is the end, in UTC.
"""

import re
from collections.abc import Iterator

from qcalc.core.errors import InputError
from qcalc.files.logs import records
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.keys import Keys
from qcalc.files.logs.source import LogFile

_FIELDS = re.compile(r"(?m)^#Fields:(.*)")
_IIS = re.compile(r"#Software: Microsoft|\bsc-(?:substatus|win32-status)\b")


def _records(source: LogFile) -> Iterator[records.Record]:
    names: list[str] = []
    for number, line in source.lines():
        cells = line.split("\t") if "\t" in line else line.split()
        if fields := _FIELDS.match(line):
            names = fields[1].split()
        elif len(cells) == len(names) and not line.startswith("#"):
            record = dict(zip(names, cells, strict=True))
            if "date" in record and "time" in record:
                record["time"] = f"{record['date']}T{record['time']}Z"
            yield number, record
        else:
            source.skip(number, line)


def _unit(source: LogFile, names: list[str]) -> str:
    if _IIS.search(source.head):
        return "ms"
    rows = (line.split() for line in source.sample if not line.startswith("#"))
    times = [row[names.index("time-taken")] for row in rows if len(row) == len(names)]
    if "x-edge-location" in names or any("." in time for time in times):
        return "s"
    if not source.request.unit:
        raise InputError(
            f"{source.name} does not say which server wrote its time-taken. Give `unit=ms` for "
            "IIS, or `unit=s`."
        )
    return source.request.unit


def _read(source: LogFile) -> Contents:
    names = " ".join(_FIELDS.findall(source.head)[:1]).split()
    keys = Keys("time-taken", _unit(source, names)) if "time-taken" in names else Keys("none")
    keys = keys._replace(end="time" if "time" in names else None)
    keys = keys._replace(status="sc-status", endpoint="cs-uri-stem")
    return keys.contents("a W3C log", records.tables(source, _records(source)))._replace(
        sparse=True
    )


FORMAT = Format(lambda source: bool(_FIELDS.search(source.head)), _read)

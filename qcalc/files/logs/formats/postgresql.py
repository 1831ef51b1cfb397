"""PostgreSQL's `duration:` lines, in ms. A line is stamped when its statement ends.

A prepared statement logs its parse and its bind apart. They are added to its execute.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from qcalc.core.caveats import Caveat
from qcalc.files.logs import records
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.keys import Keys
from qcalc.files.logs.source import LogFile

_DURATION = re.compile(r'LOG(?:: +|,00000,")(?:00000: )?duration: (\d{1,12}\.\d+) ms *(\w*)')
_STAMP = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:[\d.]+(?: (?:[A-Z]{3,5}|[-+]\d\d+)\b)?")
_PROCESS = re.compile(r"\[(\d+)\]")
_QUICKEST = 10  # In ms. A log of every statement has some that are quicker.


def _records(source: LogFile) -> Iterator[records.Record]:
    preparing: dict[str, float] = defaultdict(float)
    for number, line in source.lines():
        if not (found := _DURATION.search(line)) or found[2] == "plan":
            continue
        stamp, process = (each.search(line, 0, found.start()) for each in (_STAMP, _PROCESS))
        session = process[1] if process else ""
        preparing[session] += float(found[1])
        if found[2] not in ("parse", "bind"):
            fields = {"duration_ms": f"{preparing.pop(session):.3f}", "process": session}
            fields["statement"] = line[found.end() :].partition(": ")[2]
            yield number, fields | ({"time": stamp[0]} if stamp else {})


def _read(source: LogFile) -> Contents:
    found = list(filter(None, map(_DURATION.search, source.sample)))
    if min((float(each[1]) for each in found), default=0) > _QUICKEST:
        source.notes.append(
            Caveat(
                f"No statement in {source.name} is quick. If log_min_duration_statement is above "
                "0, the log has only the slow statements, so the arrival rate is too low."
            )
        )
    is_stamped = any(_STAMP.search(each.string, 0, each.start()) for each in found)
    keys = Keys("duration_ms", "ms", end="time" if is_stamped else None)
    return keys.contents("PostgreSQL's log", records.tables(source, _records(source)))


FORMAT = Format(lambda source: bool(_DURATION.search(source.head)), _read)

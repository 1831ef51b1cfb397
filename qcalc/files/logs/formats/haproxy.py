"""HAProxy's HTTP, TCP and clf logs. The timers are in ms, and the stamp in brackets is the start.

They are TR/Tw/Tc/Tr/Ta, or Tw/Tc/Tt for TCP. Tw is the time queued and the last is the total, so
the duration is their difference. A timer of -1 was never reached: a request that connected and got
no answer still held a worker. A + marks a total that was logged before the end.
"""

import re

from qcalc.files.logs.format import Contents, Format, KnownColumns
from qcalc.files.logs.parts import REQUEST_LINE, cells, extended, looks_like, matched, statuses
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.table import Table

_LINE = re.compile(
    r"(?:\S++ ++){0,12}?(?P<client>\S+):\d+ \[(?P<time>\d\d/\w{3}/\d{4}:[\d:.]{8,15})\] "
    r"(?P<frontend>\S++) (?P<backend>[^\s/]++)/(?P<server>\S++) "
    r"(?:(?P<request_ms>-?\d++)/)?(?P<queued_ms>-?\d{1,12})/(?P<connect_ms>-?\d++)/"
    r"(?(request_ms)(?P<headers_ms>-?\d++)/)(?P<total_ms>\+?\d{1,12}) "
    rf'(?(request_ms)(?P<code>-?\d++) [^"\n]*+(?:"{REQUEST_LINE})?)'
)
_CLF = re.compile(
    r"(?:\S++ ++){0,12}?(?P<client>\S++) - - \[(?P<time>[^\]\n]++)\] "
    rf'"{REQUEST_LINE}" (?P<code>-?\d++) \+?\d++ "-?" "-?" \d++ \d++ "(?P<frontend>[^"]*+)" '
    r'"(?P<backend>[^"]*+)" "(?P<server>[^"]*+)" -?\d++ (?P<queued_ms>-?\d{1,12}) '
    r"(?P<connect_ms>-?\d++) (?P<headers_ms>-?\d++) (?P<total_ms>\+?\d{1,12}) "
)
# A message about a proxy, and a connection that failed before any request, as in its handshake.
_MESSAGE = re.compile(
    r"\b(?:Proxy|Server|backend) \S+ (?:started|stopped|is UP|is DOWN|has no)|\] \S+/\S+: [A-Z]"
)


def _duration(queued: str, connect: str, total: str) -> str:
    unknown = "-1" in (queued, connect) or total.startswith("+")
    return "-" if unknown else str(int(total) - int(queued))


def _with_durations(table: Table) -> Table:
    timers = (cells(table, f"{name}_ms") for name in ("queued", "connect", "total"))
    status = statuses(cells(table, "code"))
    return extended(table, duration_ms=map(_duration, *timers), status=status)


def _read(source: LogFile) -> Contents:
    return Contents(
        "an HAProxy log: a duration is the total time minus the queue time, in ms, and the "
        "timestamp is the start",
        map(
            _with_durations, matched(source, _CLF if looks_like(source, _CLF) else _LINE, _MESSAGE)
        ),
        KnownColumns("duration_ms", "time", response="total_ms", unit="ms"),
    )


FORMAT = Format(lambda source: looks_like(source, _LINE) or looks_like(source, _CLF), _read)

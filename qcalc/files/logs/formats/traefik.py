"""Traefik's access log, as text or as JSON. The first number after the agent counts requests."""

from qcalc.files.logs.directives import NUMBER, Field
from qcalc.files.logs.format import any_of
from qcalc.files.logs.keys import Keys
from qcalc.files.logs.lines import LineFormat

_WHAT = "Traefik's access log"
_TEXT = LineFormat(
    _WHAT,
    '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent '
    '"$referer" "$agent" $number $router $server ${duration_ms}ms',
    other=r"^\S+ (?:INF|WRN|ERR|DBG) |^time=",
    time=Field("time", r"[^\]\n]++", "start"),
    number=Field("number", r"\d++"),
    router=Field("router", r'"[^"\n]*+"|-'),
    server=Field("server", r'"[^"\n]*+"|-'),
    duration_ms=Field("duration_ms", NUMBER, "ms"),
)
_JSON = Keys("Duration", "ns", "StartUTC", status="DownstreamStatus", endpoint="RequestPath")

FORMAT = any_of(_TEXT, _JSON.in_json(_WHAT), _JSON._replace(start="StartLocal").in_json(_WHAT))

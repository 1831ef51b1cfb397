"""The access logs of AWS application and classic load balancers.

Of the three times, in seconds, the second is the target's. An application balancer stamps a line
when it answers, and later gives request_creation_time, when the request came. A classic one has no
type at the start of the line, and stamps it when the request came.
"""

from functools import partial

from qcalc.core.errors import InputError
from qcalc.files.logs.directives import NUMBER, Field
from qcalc.files.logs.format import Contents, any_of
from qcalc.files.logs.lines import LineFormat
from qcalc.files.logs.source import LogFile

_STAMP = r"\d{4}-\d\d-\d\dT[\d:.]++Z"
_CLASSIC = (
    "$time $balancer $client:$port $target $to_target $duration_s $to_client $status "
    '$target_status $received $body_bytes_sent "$request"'
)
_LATER = ' "$agent" $cipher $protocol $group "$trace" "$domain" "$certificate" $priority $created'
_layout = partial(
    LineFormat,
    "an AWS load balancer's log, with the target's times",
    duration_s=Field("duration_s", NUMBER, "s"),
    created=Field("created", _STAMP, "start"),
)
_LAYOUTS = any_of(
    _layout(f"$type {_CLASSIC}{_LATER}", time=Field("time", _STAMP, "end", 1)),
    _layout(f"$type {_CLASSIC}", time=Field("time", _STAMP, "end")),
    _layout(_CLASSIC, time=Field("time", _STAMP, "start")),
)


def _read(source: LogFile) -> Contents:
    if '"- - - "' in source.head:
        raise InputError(
            f"{source.name} has lines of a TCP listener, which logs connection times, not request "
            "times. Use the log of an HTTP listener, or of the servers behind it."
        )
    return _LAYOUTS.read(source)


FORMAT = _LAYOUTS._replace(read=_read)

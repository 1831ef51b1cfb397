"""The fields of servers' log formats: nginx's, Apache's and Tomcat's, gunicorn's and Envoy's."""

import re
from collections.abc import Callable
from typing import NamedTuple

from qcalc.core.errors import InputError
from qcalc.files.logs.parts import REQUEST_LINE

NUMBER = r"\d++(?:\.\d++)?+|-"
# nginx writes a list, with commas and colons, where a request went to several upstream servers.
LIST = r'[^\s,"|]*+(?:(?:, ?| : )[^\s,"|]++)*+'
NUMBERS = rf"(?:{NUMBER})(?:(?:, | : )(?:{NUMBER}))*+"

_COUNT, _ANY_TEXT = r"\d++|-", r"[^\n]*?"
_SERVER_TIME = r"\d\d/\w{3}/\d{4}[:\d.]++(?: [-+]\d{4})?"


class Field(NamedTuple):
    """A field of a line. `role` is "start", "end" or the unit of a duration.

    Of several stamps or durations, the one of lowest `rank` is used. With no `pattern`, the field
    runs to the text that follows it.
    """

    name: str
    pattern: str = ""
    role: str = ""
    rank: int = 0


_REQUEST, _STATUS = Field("request", REQUEST_LINE), Field("status", _COUNT)
_BYTES, _USER, _AGENT = (
    Field("bytes", _COUNT),
    Field("user", r'[^\["\n]*?'),
    Field("agent", _ANY_TEXT),
)


def _duration(unit: str, rank: int = 0) -> Field:
    return Field(f"duration_{unit}", NUMBER, unit, rank)


def _stamp(layout: str, role: str) -> Field:
    """A time in a layout of strftime's, which has as many words as the layout has."""
    words = r"(?: [\w:+./-]++)" * layout.count(" ")
    return Field(
        "time", rf"[\w:+./-]++(?:,\d{{3}}(?!\d))?{words}", role, 0 if "frac" in layout else 1
    )


def _name(text: str) -> str:
    return re.sub(r"\W+", "_", text, flags=re.ASCII).strip("_").lower().lstrip("0123456789") or "x"


_NGINX = {
    "request_time": Field("request_time", NUMBER, "s"),
    "upstream_response_time": Field("upstream_response_time", NUMBERS, "s", 1),
    "msec": Field("msec", NUMBER, "end"),
    "time_iso8601": Field("time", r"[\dT:+.Z-]++", "end", 1),
    "time_local": Field("time", _SERVER_TIME, "end", 1),
    "request": _REQUEST,
    "status": _STATUS,
    "body_bytes_sent": _BYTES,
    "request_length": Field("request_length", _COUNT),
    "remote_addr": Field("client"),
    "remote_user": _USER,
    "http_referer": Field("referer"),
    "http_user_agent": _AGENT,
    "request_method": Field("method"),
    "uri": Field("path"),
    "request_uri": Field("path"),
}
_APACHE = {
    "D": _duration("us"),
    "T": _duration("s", 2),
    "t": Field("time", rf"\[{_SERVER_TIME}\]", "start", 1),
    "r": _REQUEST,
    "s": _STATUS,
    "b": _BYTES,
    "B": _BYTES,
    "h": Field("client"),
    "a": Field("client"),
    "u": _USER,
    "m": Field("method"),
    "U": Field("path"),
    "v": Field("host"),
}
_GUNICORN = {
    **{letter: _APACHE[letter] for letter in "DTrsbBhumU"},
    "t": _APACHE["t"]._replace(role="end"),
    "M": _duration("ms", 1),
    "L": _duration("s"),
    "f": Field("referer"),
    "a": _AGENT,
}
_ENVOY = {
    "DURATION": _duration("ms"),
    "RESP(X-ENVOY-UPSTREAM-SERVICE-TIME)": Field("upstream_service_time", NUMBER, "ms", 1),
    "RESPONSE_CODE": _STATUS,
    "BYTES_RECEIVED": Field("bytes_received", _COUNT),
    "BYTES_SENT": _BYTES,
    "REQ(:METHOD)": Field("method", "[A-Z]++"),
}


def _nginx(found: re.Match[str]) -> Field:
    name = found[1] or found[2]
    is_list = name.startswith("upstream_") or name.endswith("forwarded_for")
    return _NGINX.get(name, Field(_name(name), LIST if is_list else ""))


def _apache(found: re.Match[str]) -> Field:
    option, letter = found[1], found[2]
    if option is None:
        return _APACHE.get(letter, Field(f"field_{_name(letter)}"))
    if letter == "T" and option in ("us", "ms", "s", "ns", "fracsec"):
        return _duration(option.replace("fracsec", "s"), 2 if option == "s" else 0)
    if letter == "t":
        role = "end" if option.startswith("end") else "start"
        layout = found[0] if found[3] else option.replace("msec", "frac").replace("usec", "frac")
        return _APACHE["t"]._replace(role=role) if option == "end" else _stamp(layout, role)
    return _AGENT if option.lower() == "user-agent" else Field(_name(option))


def _gunicorn(found: re.Match[str]) -> Field:
    return _GUNICORN.get(found[1], Field(_name(found[1])))


def _envoy(found: re.Match[str]) -> Field:
    command, argument = found[1], found[2] or ""
    if command == "START_TIME":
        return _stamp(argument, "start")
    if "PATH" in command + argument.upper():
        return Field("path")
    key = command + (f"({argument.upper()})" if argument else "")
    return _ENVOY.get(key, Field(_name(argument or command)))


_DIALECTS: list[tuple[re.Pattern[str], Callable[[re.Match[str]], Field]]] = [
    (re.compile(r"%\(([^()]+)\)s"), _gunicorn),
    (re.compile(r"%([A-Z][A-Z_]{2,})(?:\(([^()]*)\))?(?::\d+)?%"), _envoy),
    (re.compile(r"\$(?:(\w+)|\{(\w+)\})", re.ASCII), _nginx),
    (
        # The fraction of a second and the zone are directives of their own, and parts of one time.
        re.compile(
            r"%[<>]?(?:!?[\d,]+)?(?:\{([^}]*)\})?(\^\w\w|[a-zA-Z])"
            r"((?:(?<=t)[ .,]?%\{(?:begin:|end:)?(?:[mu]sec_frac|%z)\}t)*)"
        ),
        _apache,
    ),
]
_SETTING = re.compile(
    r"\s*(?:log_format\s+\w+(?:\s+escape=\w+)?|LogFormat|access_log_format\s*=|pattern\s*=|(?='))"
)
_STRING = re.compile(r"""\s*(?:'((?:[^'\\]|\\.)*+)'|"((?:[^"\\]|\\.)*+)")""")


def _unwrapped(text: str) -> str:
    """A format without the setting's name, the quotes and the escapes of a configuration file."""
    if setting := _SETTING.match(text):
        strings, end = [], setting.end()
        while string := _STRING.match(text, end):
            strings.append(string[1] or string[2] or "")
            end = string.end()
        text = "".join(strings) or text
    for escape, plain in (('\\"', '"'), ("&quot;", '"'), ("\\t", "\t"), ("\\n", "")):
        text = text.replace(escape, plain)
    return text.strip()


def parse(text: str) -> list[str | Field]:
    """A format as its fields and the text between them.

    >>> [getattr(piece, "name", piece) for piece in parse("%h took %{ms}T")]
    ['client', ' took ', 'duration_ms']
    """
    text = _unwrapped(text)
    for directive, field_of in _DIALECTS:
        pieces: list[str | Field] = []
        end = 0
        for found in directive.finditer(text):
            pieces += [text[end : found.start()], field_of(found)]
            end = found.end()
        if pieces:
            return list(filter(None, [*pieces, text[end:]]))
    raise InputError(
        "`log_format` has no field such as $request_time, %D, %(M)s or %DURATION%. Paste the "
        "format from the server's configuration, in single quotes so that the shell keeps each $."
    )

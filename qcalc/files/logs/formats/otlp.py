"""OpenTelemetry's OTLP JSON: one object, or one on each line. Times are in ns, often as text."""

import re
import sys
from typing import Any

from qcalc.files.logs import spans
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.source import LogFile
from qcalc.fitting.spans import Role, Span

_KIND = "OTLP JSON"
_SCOPES = ("scopeSpans", "instrumentationLibrarySpans")  # The second is its older name.
_OWN_KEY = re.compile(rf'"(?:{"|".join(_SCOPES)})"\s*:')
# The specification asks for numbers. Some tools write the names.
_ROLES: dict[object, Role] = {2: Role.SERVER, 3: Role.CLIENT, 5: Role.CONSUMER}
_ROLES |= {f"SPAN_KIND_{role.name}": role for role in Role}
_ERRORS = (2, "STATUS_CODE_ERROR")


def _texts(holder: dict[str, Any]) -> dict[str, object]:
    pairs = holder.get("attributes") or ()
    return {each["key"]: (each.get("value") or {}).get("stringValue") for each in pairs}


def _span(fields: dict[str, Any]) -> Span:
    """A span without its service, which is given by the resource around it."""
    start, _ = spans.timing(fields.get("startTimeUnixNano"), 0, 1)
    end, _ = spans.timing(fields.get("endTimeUnixNano"), 0, 1)
    return Span(
        str(fields["traceId"]).lower(),
        spans.identifier(fields["spanId"]),
        spans.identifier(fields.get("parentSpanId")),
        "",
        sys.intern(fields.get("name") or ""),
        _ROLES.get(fields.get("kind"), Role.INTERNAL),
        *spans.timing(start, (end or 0) - (start or 0), 1),
        sys.intern(spans.peer_of(_texts(fields))),
        (fields.get("status") or {}).get("code") in _ERRORS,
    )


def _read(source: LogFile) -> Contents:
    found: list[Span] = []

    def convert(fields: dict[str, Any]) -> object:
        if "spanId" in fields and ("name" in fields or "startTimeUnixNano" in fields):
            return _span(fields)  # A link has a spanId too.
        if not (scopes := next((fields[key] for key in _SCOPES if key in fields), None)):
            return fields
        named = _texts(fields.get("resource") or {}).get("service.name")
        service = sys.intern(str(named or "unknown"))
        found.extend(
            span._replace(service=service) for scope in scopes for span in scope.get("spans") or ()
        )
        return None

    spans.parse(source, _KIND, convert)
    return Contents(_KIND, (), spans=found)


FORMAT = Format(lambda source: spans.is_json_with(source, _OWN_KEY), _read)

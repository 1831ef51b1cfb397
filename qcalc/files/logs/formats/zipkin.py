"""Zipkin's v2 JSON: a list of spans, or a list of such lists. Times are in µs."""

import re
import sys
from typing import Any

from qcalc.core.errors import InputError
from qcalc.files.logs import spans
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.source import LogFile
from qcalc.fitting.spans import Role, Span

_KIND = "Zipkin v2 JSON"
_TRACE_ID = re.compile(r'"traceId"\s*:')
_OWN_KEYS = re.compile(r'"(?:localEndpoint|binaryAnnotations)"\s*:')
_ROLES = {"SERVER": Role.SERVER, "CLIENT": Role.CLIENT, "CONSUMER": Role.CONSUMER}


def _span(fields: dict[str, Any]) -> Span:
    tags, remote = fields.get("tags") or {}, fields.get("remoteEndpoint") or {}
    return Span(
        str(fields["traceId"]).lower(),
        spans.identifier(fields["id"]),
        spans.identifier(fields.get("parentId")),
        sys.intern((fields.get("localEndpoint") or {}).get("serviceName") or "unknown"),
        sys.intern(fields.get("name") or ""),
        _ROLES.get(fields.get("kind", ""), Role.INTERNAL),
        *spans.timing(fields.get("timestamp"), fields.get("duration"), 1000),
        sys.intern(remote.get("serviceName") or spans.peer_of(tags)),
        "error" in tags,
    )


def _read(source: LogFile) -> Contents:
    found: list[Span] = []

    def convert(fields: dict[str, Any]) -> object:
        if "binaryAnnotations" in fields:
            raise InputError(f"{source.name} is in Zipkin's v1 format. Export it from /api/v2.")
        if "traceId" not in fields or "id" not in fields:
            return fields
        found.append(_span(fields))
        return None

    spans.parse(source, _KIND, convert)
    return Contents(_KIND, (), spans=found)


FORMAT = Format(lambda source: spans.is_json_with(source, _TRACE_ID, _OWN_KEYS), _read)

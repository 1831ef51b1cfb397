"""Jaeger's JSON, from its query API or its interface's download. Times are in µs."""

import re
import sys
from typing import Any

from qcalc.files.logs import spans
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.source import LogFile
from qcalc.fitting.spans import Role, Span

_KIND = "Jaeger JSON"
_OWN_KEYS = [re.compile(rf'"{key}"\s*:') for key in ("spans", "spanID", "operationName")]
_ROLES = {"server": Role.SERVER, "client": Role.CLIENT, "consumer": Role.CONSUMER}


def _span(fields: dict[str, Any], processes: dict[str, Any]) -> Span:
    tags = {tag["key"]: tag.get("value") for tag in fields.get("tags") or ()}
    trace, role = str(fields["traceID"]).lower(), _ROLES.get(tags.get("span.kind") or "")
    # A reference to another trace is only a link.
    links = [
        each
        for each in fields.get("references") or ()
        if each.get("traceID", trace).lower() == trace
    ]
    link: dict[str, Any] = min(
        links, key=lambda each: each.get("refType") != "CHILD_OF", default={}
    )
    process = fields.get("process") or processes[fields["processID"]]
    return Span(
        trace,
        spans.identifier(fields["spanID"]),
        spans.identifier(link.get("spanID") or fields.get("parentSpanID")),
        sys.intern(process.get("serviceName") or "unknown"),
        sys.intern(fields.get("operationName") or ""),
        Role.CONSUMER if link.get("refType") == "FOLLOWS_FROM" else role or Role.INTERNAL,
        *spans.timing(fields.get("startTime"), fields.get("duration"), 1000),
        sys.intern(spans.peer_of(tags)),
        tags.get("error") in (True, "true"),
    )


def _read(source: LogFile) -> Contents:
    found: list[Span] = []

    def convert(fields: dict[str, Any]) -> object:
        if not isinstance(fields.get("spans"), list):
            return fields
        found.extend(_span(each, fields.get("processes") or {}) for each in fields["spans"])
        return None

    spans.parse(source, _KIND, convert)
    return Contents(_KIND, (), spans=found)


FORMAT = Format(lambda source: spans.is_json_with(source, *_OWN_KEYS), _read)

"""What the formats of distributed traces share: reading their JSON, ids and times."""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any

from qcalc.core.errors import InputError
from qcalc.core.limits import Limit
from qcalc.files.logs.records import BETWEEN_VALUES, DEPTH
from qcalc.files.logs.source import LogFile

SIZE = Limit("bytes in one file of traces, once it is unpacked", 2_000_000_000)

PEER_KEYS = (
    *("peer.service", "db.system.name", "db.system", "db.type", "rpc.service"),
    *("server.address", "net.peer.name", "peer.hostname"),
)
"""The attributes that name what a client span called, the best first."""

_LATEST = 2**63


def is_json_with(source: LogFile, *patterns: re.Pattern[str]) -> bool:
    is_json = source.head.lstrip()[:1] in ("[", "{")
    return is_json and all(each.search(source.head) for each in patterns)


def identifier(raw: object) -> str:
    """An id in one spelling. It is empty if there is none, which some write as zeros."""
    return str(raw or "").lower().lstrip("0")


def timing(start: Any, length: Any, unit: int) -> tuple[int | None, int]:
    """A span's start and length in nanoseconds. The start is None if either is invalid."""
    try:
        first, span = (
            int(each) * unit if isinstance(each, str) else round(each * unit)
            for each in (start, length)
        )
    except (TypeError, ValueError, OverflowError):
        return None, 0
    return (first, span) if 0 < first < _LATEST and 0 <= span < _LATEST else (None, 0)


def peer_of(attributes: Mapping[str, object]) -> str:
    return next((str(attributes[key]) for key in PEER_KEYS if attributes.get(key)), "")


def parse(source: LogFile, kind: str, convert: Callable[[dict[str, Any]], object]) -> None:
    """Pass each JSON object to `convert`, the innermost first, which replaces it.

    So a span is reduced to a few fields as soon as it is read, however large the document.
    """
    text, decoder = source.text(SIZE).rstrip(), json.JSONDecoder(object_hook=convert, strict=False)
    start = len(text) - len(text.lstrip())
    while start < len(text):
        try:
            end = decoder.raw_decode(text, start)[1]
        except json.JSONDecodeError as error:
            if start and text.find("\n", start) < 0:  # The last line is still being written.
                source.warnings.append(f"Left out the last line of {source.name}: it is cut short.")
                return
            raise InputError(
                f"{source.name}, line {error.lineno}: the JSON is broken or cut short. Export the "
                "traces again."
            ) from None
        except RecursionError:
            raise DEPTH.error("Check that the file holds traces.") from None
        except (AttributeError, KeyError, TypeError, ValueError):
            raise InputError(
                f"{source.name} has a span that is not valid {kind}. Export the traces again, or "
                "name the right format with `input_format`."
            ) from None
        start = gap.end() if (gap := BETWEEN_VALUES.match(text, end)) else end

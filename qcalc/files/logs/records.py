"""Records with named fields, as JSON and LTSV hold them, turned into tables."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from qcalc.core.errors import InputError, quote
from qcalc.core.limits import Limit
from qcalc.files.logs.format import Contents, KnownColumns
from qcalc.files.logs.parts import ROWS_IN_A_PART, cells, part
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.headers import MISSING
from qcalc.files.tables.table import Table, quote_first

DEPTH = Limit("levels of nesting in a JSON record", 32)
KEYS = Limit("different keys in the records of a log", 2000)

Record = tuple[int, dict[str, str]]
"""A line's number, and the text of each field."""

_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
BETWEEN_VALUES = re.compile(r"[\s,]*")
_SEQUENCE = re.compile(r"\s*(?:\[\s*(?:[\[{\]]|[\d.]+\s*[,\]])|\{[ \t]*\n)")
_HOLDS_RECORDS = re.compile(r'\s*\{\s*".*?":\s*\[\s*\{')
_SAMPLED = 30
_FLATTEN = "Flatten the records."
_NGINX_STAMPS = ("msec", "time_iso8601", "time_local", "time", "timestamp", "@timestamp")
_KNOWN_DURATIONS = (
    # The key, its unit, and the keys that may then hold the time at which the request ended.
    ("request_time", "s", _NGINX_STAMPS),
    ("reqtime_microsec", "us", ()),
    ("reqtime", "s", _NGINX_STAMPS),
    ("rt", "s", _NGINX_STAMPS),
    ("upstream_response_time", "s", _NGINX_STAMPS),
    ("apptime", "s", _NGINX_STAMPS),
)


def _flatten(value: object, path: str, fields: dict[str, str], depth: int) -> None:
    if isinstance(value, dict):
        DEPTH.check(depth, _FLATTEN)
        for key, inner in value.items():
            if isinstance(inner, str):
                fields[path + key] = inner
            else:
                _flatten(inner, f"{path}{key}.", fields, depth + 1)
    elif isinstance(value, list):  # A list makes no column, but its depth is checked.
        DEPTH.check(depth, _FLATTEN)
        for inner in value:
            _flatten(inner, path, {}, depth + 1)
    else:
        fields[path[:-1]] = json.dumps(value)


def _fields(value: object) -> dict[str, str]:
    """The fields of a JSON object. ValueError for any other value."""
    fields: dict[str, str] = {}
    _flatten(value, "", fields, 1)
    if not isinstance(value, dict):
        raise ValueError
    return fields


def _value_at(text: str, start: int) -> tuple[object, int]:
    try:
        return _DECODER.raw_decode(text, start)
    except RecursionError:
        raise DEPTH.error(_FLATTEN) from None


def first_records(source: LogFile) -> Iterator[dict[str, str]]:
    """The fields of the JSON objects at the start of a file: on lines, or the first of an array."""
    is_array = source.head.lstrip().startswith("[")
    for text in [source.head.lstrip()[1:]] if is_array else source.sample[:_SAMPLED]:
        with suppress(ValueError):
            if text.lstrip().startswith("{"):
                yield _fields(_value_at(text.lstrip(), 0)[0])


def is_one_document(source: LogFile) -> bool:
    """Whether JSON is to be read whole: it is an array, is indented, or is one object of lists."""
    is_alone = len(source.sample) == 1 and bool(_HOLDS_RECORDS.match(source.head))
    return is_alone or bool(_SEQUENCE.match(source.head))


def of_json(source: LogFile) -> Iterator[Record]:
    return json_sequence(source) if is_one_document(source) else json_lines(source)


def json_lines(source: LogFile, wanted: str = "") -> Iterator[Record]:
    """The object on each line. Whole objects without the `wanted` text are skipped unparsed."""
    for number, written in source.lines():
        line = written.strip()
        if wanted not in line and line.endswith("}"):
            continue
        try:
            value, end = _value_at(line, 0)
            fields = _fields(value)
        except ValueError:
            source.skip(number, line)
            continue
        if line[end:] in ("", ","):
            yield number, fields
        else:
            source.skip(number, line)


def _lists(value: object, path: str = "") -> Iterator[tuple[str, list[object]]]:
    """Each list of objects inside an object, by its path."""
    for key, inner in value.items() if isinstance(value, dict) else ():
        if isinstance(inner, list) and inner and all(isinstance(each, dict) for each in inner):
            yield path + key, inner
        yield from _lists(inner, f"{path}{key}.")


def _inside(source: LogFile, document: object, key: str | None) -> list[Record]:
    """The records in an object's only list, or in the one named `key`, numbered from 1."""
    lists = {path: each for path, each in _lists(document) if key in (None, path)}
    if len(lists) > 1:
        raise InputError(
            f"{source.name} holds several lists: {quote_first(list(lists), 5)}. Give the records "
            f"alone, as `jq .{next(iter(lists))[:40]}` would."
        )
    source.notes += [f"The records are those in {quote(path)}." for path in lists]
    return list(enumerate((_fields(each) for found in lists.values() for each in found), 1))


def json_sequence(source: LogFile, key: str | None = None) -> Iterator[Record]:
    """The objects of an array, indented objects in a row, or the list in a file's only object."""
    text = source.text().rstrip()
    is_array = text.lstrip().startswith("[")
    end, start, number = text.find("[") + 1 if is_array else 0, 0, 1
    closing = "]" if is_array else ""
    while (gap := BETWEEN_VALUES.match(text, end)) and text[gap.end() : gap.end() + 2] != closing:
        number += text.count("\n", start, gap.end())
        start = gap.end()
        try:
            value, end = _value_at(text, start)
            fields = _fields(value)
        except ValueError:
            raise InputError(
                f"{source.name}, line {number}: this is not a whole JSON object. Give an array of "
                "objects, or an object on each line."
            ) from None
        is_alone = end == len(text) and not text[:start].strip()
        yield from (_inside(source, value, key) if is_alone else []) or [(number, fields)]


def tables(source: LogFile, records: Iterable[Record]) -> Iterator[Table]:
    """Records as rows, with a column for every key so far. A key that a record lacks is blank."""
    names: dict[str, str] = {}
    remaining = iter(records)
    while batch := list(islice(remaining, ROWS_IN_A_PART // 4)):
        names |= dict.fromkeys(chain.from_iterable(fields for _, fields in batch), "")
        KEYS.check(len(names), f"Keep only the fields of {source.name} that matter.")
        rows = [tuple((names | fields).values()) for _, fields in batch]
        yield part(source, list(names), rows, [number for number, _ in batch])


def _is_mostly_filled(table: Table, name: str) -> bool:
    return 2 * sum(cell.lower() not in MISSING for cell in cells(table, name)) > len(table.rows)


def contents(source: LogFile, kind: str, records: Iterable[Record]) -> Contents:
    """Records as tables. The usual keys of nginx and Apache set the unit and the time column."""
    parts = tables(source, records)
    if (first := next(parts, None)) is None:
        return Contents(kind, [])
    if not first.names:
        raise InputError(
            f"The JSON in {source.name} has no fields, apart from lists. Give the list of records "
            "alone, as `jq .data` would."
        )
    known = KnownColumns()
    for key, unit, stamps in _KNOWN_DURATIONS:
        written = next((cell for cell in cells(first, key) if cell.lower() not in MISSING), "")
        # nginx writes seconds with a point. Another program's `request_time` may be anything.
        usual = re.match(r"\d{1,6}\.\d+(?:$|,| :)" if unit == "s" else r"\d+$", written)
        if usual and _is_mostly_filled(first, key):
            end = next((stamp for stamp in stamps if stamp in first.names), None)
            known = KnownColumns(key, end=end, unit=unit)
            kind += f": '{key}' is in {unit}" + (f", and '{end}' is the end" if end else "")
            break
    return Contents(kind, chain([first], parts), known, sparse=True)

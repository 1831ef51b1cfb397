"""Cutting a log into tables, for the formats: by a pattern for its lines, or as delimited text."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, product
from operator import add

from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, listing, quote
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.grid import Row
from qcalc.files.tables.table import Table, name_key

ROWS_IN_A_PART = 20_000
QUOTED = r'[^"]*+(?:(?<=\\)"[^"]*+)*'
"""A pattern for what stands between quotation marks, where one of them is written \\"."""
REQUEST_LINE = rf'(?P<method>[^ "]*+) ?(?:https?://[^/ "]*+)?(?P<endpoint>[^ ?"]*+){QUOTED}'
"""A pattern for `GET /path?query HTTP/1.1`, or for whatever a client sent in its place."""

_ID = re.compile(r"(?<=/)(?:\d+|(?=[a-f-]*\d)[\da-f-]{12,})(?=$|[/?])", re.IGNORECASE)
_FEW_FAILURES = 0.01
_SHARE_MATCHED = 0.2
_SEARCHED_LINES, _MOST_NAMES = 8, 200
_DELIMITERS = ",\t;|"


def part(source: LogFile, names: Sequence[str], rows: list[Row], lines: Sequence[int]) -> Table:
    """A table of rows that a program wrote. The decimal mark is a point unless the user sets it."""
    hints = source.hints._replace(decimal=source.hints.decimal or "point")
    return Table(source.name, list(names), rows, lines, True, " ", hints, source.notes)


def cells(table: Table, name: str) -> list[str]:
    """The cells of a column, or blanks if the table has none of that name."""
    if name in table.names:
        return table.columns[table.names.index(name)].cells
    alike = (column.cells for column in table.columns if name_key(column.name) == name_key(name))
    return next(alike, [""] * len(table.rows))


def extended(table: Table, **columns: Iterable[str]) -> Table:
    """A table with more columns. One that had the same name becomes `logged_NAME`."""
    names = [f"logged_{name}" if name in columns else name for name in table.names]
    rows = list(map(add, table.rows, zip(*columns.values(), strict=True)))
    return replace(table, names=[*names, *columns], rows=rows)


def statuses(codes: Iterable[str]) -> list[str]:
    """HTTP statuses, with a blank where there was no response, so that `status<500` drops it."""
    return [code if code.isdecimal() and code != "0" else "" for code in codes]


def endpoints(addresses: Iterable[str]) -> list[str]:
    """Addresses without their host and query; other names stay as they are.

    >>> endpoints(["https://shop.example/cart?id=7", "Log in"])
    ['/cart', 'Log in']
    """
    path = re.compile(r"(?:\w+://[^/]*)?([^?]*)")
    return [found[1] for found in map(path.match, addresses) if found]


def folded(endpoint: str) -> str:
    """A path with {id} in place of each number or long hexadecimal id.

    >>> folded("/v2/item/1156/reviews"), folded("/cart/3f2b8c1e-77aa-4c1d-9e55-0123456789ab")
    ('/v2/item/{id}/reviews', '/cart/{id}')
    """
    return _ID.sub("{id}", endpoint)


def warn_of_failures(source: LogFile, failed: int, requests: int, remedy: str) -> None:
    """Warn that a load test's failures are among its times. Quick errors flatter a service."""
    if failed:
        of_all = f" of {requests:,}" if requests else ""
        remedy = remedy or "A summary cannot leave them out, so run the test at a lower load."
        text = f"{failed:,}{of_all} requests in {source.name} failed, and are counted. {remedy}"
        source.warnings.append(Caveat(text) if failed > _FEW_FAILURES * requests else text)


def looks_like(source: LogFile, pattern: re.Pattern[str]) -> bool:
    """Whether enough of the first lines fit a pattern."""
    matches = sum(bool(pattern.match(line)) for line in source.sample)
    return matches > _SHARE_MATCHED * len(source.sample)


def matched(
    source: LogFile, pattern: re.Pattern[str], other: re.Pattern[str] | None = None
) -> Iterator[Table]:
    """Tables of the lines that match a pattern, with a column for each group (all are named).

    `other` matches the format's lines that are not requests, which are skipped without a warning.
    """
    names = list(pattern.groupindex)
    escaping = re.compile(rf"(?m)^(?:{pattern.pattern}).*+\n?", re.ASCII)
    plain = re.compile(escaping.pattern.replace(QUOTED, '[^"]*+'), re.ASCII)
    for numbers, text in source.blocks():
        # One search of the whole block is quickest, and is right if every line matches.
        rows = (escaping if "\\" in text else plain).findall(text) if len(names) > 1 else []
        if len(rows) == len(numbers):
            yield part(source, names, rows, numbers)
            continue
        rows, kept = [], []
        for number, line in zip(numbers, text.split("\n"), strict=True):
            if found := line and pattern.match(line):
                rows.append(found.groups(""))
                kept.append(number)
            elif line and not (other and other.search(line)):
                source.skip(number, line)
        yield part(source, names, rows, kept)


def _includes(names: Iterable[str], needed: Iterable[str]) -> bool:
    return set(map(name_key, needed)) <= set(map(name_key, names))


def _headers(lines: Sequence[str], needed: Sequence[str]) -> Iterator[tuple[list[str], str]]:
    """The column names and delimiter of each line that has all the needed names."""
    for line, delimiter in product(lines, _DELIMITERS):
        names = [name.strip(' "') for name in line.split(delimiter)]
        if len(needed) <= len(names) < _MOST_NAMES and _includes(names, needed):
            yield names, delimiter


def has_columns(source: LogFile, *needed: str) -> bool:
    """Whether a file is a table with these columns, even after a spreadsheet has saved it."""
    if source.is_workbook:
        return any(_includes(row, needed) for row in source.grid.rows[:_SEARCHED_LINES])
    return any(_headers(source.sample[:_SEARCHED_LINES], needed))


def with_columns(source: LogFile, *needed: str) -> Iterator[Table]:
    """Tables of a file that must have these columns, in parts if it is as its tool wrote it."""
    for names, delimiter in _headers(source.sample[:1], needed):
        if set(needed) <= set(names) and delimiter != ";" and not source.hints.delimiter:
            return delimited(source, names, delimiter)
    wanted = set(map(name_key, needed))
    table = source.table_with(lambda name: name_key(name) in wanted)
    if not _includes(table.names, needed):
        raise InputError(
            f"{source.name} lacks that format's columns, {listing(map(quote, needed))}. "
            f"{table.choices()}"
        )
    spelled = {name_key(name): name for name in needed}
    return iter([replace(table, names=[spelled.get(name_key(each), each) for each in table.names])])


def delimited(source: LogFile, names: Sequence[str], delimiter: str = ",") -> Iterator[Table]:
    """Tables of the rows that have a cell for each name. Repeated headers are skipped."""
    lines = chain.from_iterable(text.split("\n") for _, text in source.blocks())
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    rows: list[Row] = []
    numbers: list[int] = []
    while True:
        first = reader.line_num + 1
        try:
            row = next(reader)
        except StopIteration:
            break
        except csv.Error:
            row = ["(an unclosed quotation mark)"]
        if len(row) != len(names) or not any(row):
            for number in range(first, reader.line_num + 1):
                source.skip(number, delimiter.join(row) if any(row) else "")
        elif row[0].strip() != names[0] or list(map(str.strip, row)) != list(names):
            rows.append(tuple(row))
            numbers.append(first)
        if len(rows) == ROWS_IN_A_PART:
            yield part(source, names, rows, numbers)
            rows, numbers = [], []
    yield part(source, names, rows, numbers)

"""Which rows of a grid are its header and its body, and which are titles, totals and notes."""

import re
from collections.abc import Callable, Sequence
from itertools import islice
from statistics import mode
from typing import NamedTuple

from qcalc.core.errors import InputError, quote
from qcalc.core.quantities import LENGTH, TIME_UNITS, is_time
from qcalc.files.tables.grid import UNCALCULATED, RawRows, Row

MISSING = frozenset(("", "-", "--", "–", "—", "na", "n/a", "nan", "null", "none", "#n/a", "\\n"))
"""What programs write, in lower case, where there is no value."""

_SEARCHED_ROWS = 60
_NO_UNIT = ("", "-", "#", "count", "number", "calls", "erlangs")
_TOTALS = "(?:sub|sous|grand)?[ -]?tota(?:ls?|al|le|ux|lt)|(?:gesamt|zwischen)?summe|gesamt|итого"
_TOTAL = re.compile(rf"(?i)\W*(?:.{{1,40}} )?(?:{_TOTALS}|合計|合计)(?: (?:for|of) .*|[\W\d]*)")
_STARTS_AS_TOTAL = re.compile(rf"(?i)\W*(?:{_TOTALS})\b")
_SUSPECT = re.compile(r"^\s*(?:$|[#`]|:?---)|(?i:ota|umme|samt|того)|合")
RULE = re.compile(r":?---[-+:]*")
_UNIT = re.compile(r"(?i)[(\[]?(?:in )?([a-zµ]+|[hms:]+|%|#|-|\w*/\w+)[)\]]?")
_SUMMARY = re.compile(r"(?i)\W*(?:sum|summary|average|avg|mean|overall|all|min|max|count)\W*")
_ERROR_MARK = re.compile(r"#(?:N/A|NV|[^\W\d_][\w/¡¿]{1,14}[!?]|#{2,})|#[¡¿]\S+[!?]|Err:\d{3}")
_VALUE = re.compile(
    r"(?i)[-+−(<>~$€£:.,']{0,2}\d[\d\s.,:/'’+\-–−%()TZ]*+"
    r"(?:e[-+]?\d+|[a-zµμ./]{1,8}+[\d\s.,:/+\-–]*+(?:[ap]m)?)?|[a-z]{3,9},? \d.*\d:\d\d.*"
)


class HeaderLayout(NamedTuple):
    """Where a table lies in a grid, as row indexes.

    `left_out` is keyed by what a note calls its rows. `units` is any row of units under the header.
    """

    header: int | None
    units: Sequence[str]
    body: Sequence[int]
    width: int
    left_out: dict[str, list[int]]


def is_total(cell: str) -> bool:
    """Whether a cell labels a row of totals.

    >>> [is_total(cell) for cell in ("Grand Total:", "Monday total", "Total Care")]
    [True, True, False]
    """
    return len(cell) < 100 and bool(_TOTAL.fullmatch(cell.strip()))


def spreadsheet_error(cell: str) -> str | None:
    """The error message for a cell whose formula failed or was never calculated, or None."""
    if cell == UNCALCULATED:
        return (
            "its formula was never calculated. Open the workbook in a spreadsheet, recalculate "
            "it and save it."
        )
    if _ERROR_MARK.fullmatch(cell):
        return f"{quote(cell)} is a spreadsheet error. Correct the cell or its formula."
    return None


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a time, a date or a failed formula, and not a name."""
    cell = cell.strip()
    if len(cell) > LENGTH.most:
        return False
    return bool(_VALUE.fullmatch(cell) or spreadsheet_error(cell) or is_time(cell))


def _filled(row: Row) -> list[str]:
    return [cell for cell in map(str.strip, row) if cell]


def _used_width(row: Row) -> int:
    return max((number for number, cell in enumerate(row, 1) if cell.strip()), default=0)


def _is_text(row: Row) -> bool:
    cells = _filled(row)
    return not any(map(is_value, cells)) and any(cell.lower() not in MISSING for cell in cells)


def find_layout(
    grid: RawRows, has_header: bool | None, expected: Callable[[str], bool] | None
) -> HeaderLayout:
    """Find the table in a grid, or refuse a grid that holds none.

    `expected` recognises a column's name, to tell the header from a title of the same width.
    """
    rows = grid.rows
    filled = (index for index, row in enumerate(rows) if any(map(str.strip, row)))
    top = list(islice(filled, _SEARCHED_ROWS))
    if not top:
        raise InputError(f"{grid.name} is empty. Give a table with at least one row.")
    usual_cells = mode(len(_filled(rows[index])) for index in top)
    header = None if has_header is False else _find_header(rows, top, usual_cells)
    if expected and (header is None or not any(map(expected, rows[header]))):
        full = (index for index in top if len(_filled(rows[index])) >= usual_cells)
        named = (index for index in full if any(map(expected, rows[index])))
        header = next((index for index in named if _is_text(rows[index])), header)
    if header is None and has_header is not False:
        typical = mode(_used_width(rows[index]) for index in top)
        first, *below = (index for index in top if _used_width(rows[index]) >= typical)
        if has_header or (below and _is_header_of(rows[first], rows[below[0]])):
            header = first
    units = [] if header is None else _units(rows[header + 1 : header + 3])
    if header is None:
        data = [index for index in top if not _is_text(rows[index])] or top
        width = mode(len(rows[index]) for index in data)
        start = next(index for index in data if len(rows[index]) == width or len(data) < 3)
        used_width = max(_used_width(rows[index]) for index in data)
        width = min(width, used_width)
    else:
        start = header + (2 if units else 1)
        used_width = max(_used_width(rows[index]) for index in top if index >= header)
        width = min(len(rows[header]), used_width)
    above = [index for index in top if index < (start if header is None else header)]
    left_out = {"the title": above, "the row of units": [start - 1] if units else []}
    body = _body(rows, start, width, () if header is None else rows[header], left_out)
    if not body:
        raise InputError(f"{grid.name} has no rows of data. Add some below the header.")
    return HeaderLayout(header, units, body, width, left_out)


def _find_header(rows: list[Row], top: list[int], usual_cells: int) -> int | None:
    """The index of the fullest row of text that has no row of values as full above it."""
    best, most = None, 0
    fullest_data = 0
    for index in top:
        cells = _filled(rows[index])
        # A caption such as "Date:" or a comment may be as wide as a narrow table.
        caption = cells[0].endswith(":") or (cells[0][0] in "#`" and len(cells) == 1)
        if not _is_text(rows[index]):
            fullest_data = max(fullest_data, 0 if caption else len(cells))
        elif len(cells) > fullest_data and not caption:
            alone = best is not None and (most == 1 or not _filled(rows[best + 1]))
            alone = alone or (best is not None and rows[best][0].startswith("# "))
            if len(cells) > most or (len(cells) == most and alone and not _ends_data(rows, index)):
                best, most = index, len(cells)
    return best if (most > 1 or usual_cells == 1) and 2 * most >= usual_cells else None


def _is_header_of(row: Row, below: Row) -> bool:
    """Whether a row is a header although some of its names, such as years, look like values."""
    pairs = zip(row, below, strict=False)
    named = sum(_is_text((name,)) and is_value(cell) for name, cell in pairs)
    return named > sum(map(is_value, row))


def _units(below: list[Row]) -> list[str]:
    """The units in the first of two rows, if it holds nothing else and the second holds values."""
    if len(below) < 2 or any(map(is_value, below[0])):
        return []
    units = []
    for cell, value in zip(*below, strict=False):
        match = _UNIT.fullmatch(cell.strip()[: LENGTH.most])
        if cell.strip() and not (match and (is_value(value) or match[1] == "-")):
            return []
        unit = match[1] if match else ""
        units.append(unit if unit.lower() in TIME_UNITS or re.search("[%:/]", unit) else "")
    plain = all(cell.strip(" ()[]").lower() in _NO_UNIT for cell in below[0])
    return units if _filled(below[0]) and (any(units) or plain) else []


def _ends_data(rows: list[Row], index: int) -> bool:
    """Whether no row of values follows, so that this row of text is data and not a header."""
    following = next((row for row in rows[index + 1 : index + 4] if _filled(row)), None)
    return following is None or _is_text(following)


def _body(
    rows: list[Row], start: int, width: int, header: Row, left_out: dict[str, list[int]]
) -> list[int]:
    # Few first cells are blank, a comment or a total, and only those rows need a close look.
    cells = (row[0] for row in islice(rows, start, None) if row)
    firsts = {cell for cell in cells if not (cell[-1:].isdigit() or cell[-2:-1].isdigit())}
    suspect = set(filter(_SUSPECT.search, firsts))
    suspect.update(header[:1])
    dropped: set[int] = set()
    for index in range(start, len(rows)):
        row = rows[index]
        if len(row) == width and row[0] not in suspect:
            continue
        filled = _filled(row)
        if not filled:
            dropped.add(index)
        elif what := _non_data_kind(filled, row == header, width):
            dropped.add(index)
            left_out.setdefault(what, []).append(index)
    body = [index for index in range(start, len(rows)) if index not in dropped]
    while len(body) > 1 and (what := _footer_kind(rows, body, width)):
        left_out[what] = sorted([*left_out.get(what, ()), body.pop()])
    return body


def _non_data_kind(cells: list[str], is_header: bool, width: int) -> str | None:
    if is_header:
        return "the repeated header"
    if is_total(cells[0]):
        return "the totals"
    if all(map(RULE.fullmatch, cells)):
        return "the ruled lines"
    comment = cells[0].startswith(("# ", "```")) or (
        cells[0].startswith("#") and len(cells) < width
    )
    return "the comments" if comment and not spreadsheet_error(cells[0]) else None


def _footer_kind(rows: list[Row], body: list[int], width: int) -> str | None:
    """What a note calls the last row, or None if it is data."""
    first, *others = _filled(rows[body[-1]])
    earlier = body[-_SEARCHED_ROWS:-1]
    if _SUMMARY.fullmatch(first) and all(
        is_value(cell) or _SUMMARY.fullmatch(cell)
        for index in earlier
        for cell in _filled(rows[index])[:1]
    ):
        return "the totals"
    if _STARTS_AS_TOTAL.match(first) and all(first not in _filled(rows[row]) for row in earlier):
        return "the totals"
    sentence = len(first.split()) > 2 or first.endswith(":") or ": " in first
    apart = earlier[-1] + 1 < body[-1]
    sparse = len(others) < (2 if first.endswith(":") else 1)
    prose = not is_value(first) or first.startswith("(")
    is_note = prose and sparse and (sentence or (apart and width > 1))
    return "the notes below the table" if is_note else None

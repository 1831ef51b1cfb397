"""Finding a Markov chain's states and transitions in a grid, laid out as a matrix or a list.

The rules for an ordinary table do not apply, since a state may be called 0 or "total loss".
"""

from collections.abc import Sequence
from typing import NamedTuple

from qcalc.core.errors import InputError, quote
from qcalc.core.limits import Limit
from qcalc.files.tables.grid import RawRows, Stored
from qcalc.files.tables.headers import RULE, is_total, is_value
from qcalc.files.tables.headings import words
from qcalc.files.tables.table import lines_named
from qcalc.models.markov.chain import SMALLER, STATES

TRANSITIONS = Limit("transitions in a Markov chain", 3_000_000)

_FROM = {"from", "source", "src", "origin"}
_TO = {"to", "target", "destination", "dest", "dst", "next"}
RATE_WORDS = {"rate", "rates", "intensity", "q", "lambda"}
PROBABILITY_WORDS = {"probability", "probabilities", "prob", "chance", "p"}
_SEARCHED_ROWS = 20
_ZEROS = ("", "0", "0.0")


class Transitions(NamedTuple):
    """A chain's transitions as parallel lists: source and target states, cell text and line.

    `heading` is that of a list's values, empty if it has none, and None for a matrix.
    """

    names: list[str]
    sources: Sequence[int]
    targets: Sequence[int]
    cells: list[str]
    lines: Sequence[int]
    heading: str | None


class _NumberedRow(NamedTuple):
    cells: list[str]
    line: int


def _is_remark(cells: list[str]) -> bool:
    """Whether a row is a title, a comment, a ruled line or a total, and so not a transition."""
    filled = [cell for cell in cells if cell]
    if filled[0].startswith("```") or all(map(RULE.fullmatch, filled)):
        return True
    if filled[0].startswith("#"):
        return not _list_columns(cells) and (filled[0][:2] == "# " or not is_value(filled[-1]))
    if is_total(filled[0]) and len(filled) == 2 < len(cells) and not cells[1]:
        return len(cells) == 3
    return len(filled) == 1 and not is_value(filled[0]) and len(filled[0].split()) > 1


def _rows(grid: RawRows) -> list[_NumberedRow]:
    """The rows that may be data, trimmed, without any columns that are blank throughout."""
    rows, remarks = [], []
    for row, line in zip(grid.rows, grid.lines, strict=True):
        cells = [cell if type(cell) is Stored else cell.strip() for cell in row]
        plain = len(cells) > 2 and all(cells) and cells[0][0] not in "#-:"
        if plain or (any(cells) and not _is_remark(cells)):
            rows.append(_NumberedRow(cells, line))
        elif any(cells):
            remarks.append(line)
    while len(rows) > 2 and sum(map(bool, rows[0].cells)) == 1 < sum(map(bool, rows[1].cells)):
        if is_value(max(rows[0].cells)):
            break
        remarks.append(rows.pop(0).line)
    if remarks:
        grid.notes.append(f"Left out as comments: {lines_named(sorted(remarks))}.")
    if not rows:
        raise InputError(f"{grid.name} is empty. Give a matrix, or a list of from, to and rate.")
    if not all(row.cells[0] and row.cells[-1] for row in rows):
        used = [place for row in rows for place, cell in enumerate(row.cells) if cell]
        span = slice(min(used), max(used) + 1)
        rows = [_NumberedRow(row.cells[span], row.line) for row in rows]
    return rows


def _list_columns(header: list[str]) -> tuple[int, int, int] | None:
    """The indexes of a list's from, to and value columns, if this row names them."""
    said = [set(words(cell)) for cell in header]
    sources = [place for place, each in enumerate(said) if each & _FROM and not each & _TO]
    targets = [place for place, each in enumerate(said) if each & _TO and not each & _FROM]
    if len(sources) != 1 or len(targets) != 1:
        return None
    others = [place for place in range(len(header)) if place not in (*sources, *targets)]
    values = [place for place in others if said[place] & (RATE_WORDS | PROBABILITY_WORDS)] or others
    return (sources[0], targets[0], values[0]) if len(values) == 1 else None


def _as_list(
    name: str, rows: list[_NumberedRow], columns: tuple[int, ...], header: list[str]
) -> Transitions:
    numbers: dict[str, int] = {}
    sources, targets, cells = [], [], []
    rows = [row for row in rows if row.cells != header]
    width, (source, target, value) = len(header) or 3, columns
    for row, line in rows:
        if not (max(columns) < len(row) and row[source] and row[target] and row[value]):
            raise InputError(
                f"{name}, line {line}: give the 'from' state, the 'to' state and a value."
            )
        if any(row[width:]):
            raise InputError(
                f"{name}, line {line} has more than {width} cells. Remove the extra ones, put "
                "quotes around a cell that holds the delimiter, or add a header."
            )
        sources.append(numbers.setdefault(row[source], len(numbers)))
        targets.append(numbers.setdefault(row[target], len(numbers)))
        cells.append(row[value])
    if not rows:
        raise InputError(f"{name} lists no transitions. Add some below the header.")
    names = list(map(str, numbers))
    if all(each.isascii() and each.isdigit() and len(each) < 20 for each in names):
        names.sort(key=int)
        places = {each: place for place, each in enumerate(names)}
        moved = [places[each] for each in numbers]
        sources, targets = ([moved[number] for number in ends] for ends in (sources, targets))
    lines = [row.line for row in rows]
    return Transitions(names, sources, targets, cells, lines, header[value] if header else "")


def _as_matrix(
    name: str, rows: list[_NumberedRow], names: list[str], order: Sequence[int]
) -> Transitions:
    """The transitions in the rows of a matrix. `order` gives the state of each column."""
    if len(set(names)) < len(names) or not all(names):
        raise InputError(f"{name}: each state needs a name of its own.")
    sources, targets, cells = [], [], []
    for number, (row, line) in enumerate(rows):
        if len(row) != len(names):
            raise InputError(
                f"{name}: row {number + 1} (line {line}) has {len(row)} entries, but a matrix of "
                f"{len(names)} rows needs {len(names)} in each. A list needs from, to and a value."
            )
        filled = [place for place, cell in enumerate(row) if cell not in _ZEROS]
        sources += [number] * len(filled)
        targets += [order[place] for place in filled]
        cells += [row[place] for place in filled]
    return Transitions(names, sources, targets, cells, [rows[each].line for each in sources], None)


def bare_matrix(name: str, rows: Sequence[Sequence[str]]) -> Transitions:
    """A matrix with nothing but its entries. Its states are 0, 1 and so on."""
    numbered = [_NumberedRow(list(cells), line) for line, cells in enumerate(rows, 1)]
    return _as_matrix(name, numbered, list(map(str, range(len(rows)))), range(len(rows)))


def _without_sums(rows: list[_NumberedRow]) -> list[_NumberedRow]:
    """Drop a last row or column of totals. If both are there, they are a state of that name."""
    column, row = (
        is_total(cell) or cell.lower() == "sum" for cell in (rows[0].cells[-1], rows[-1].cells[0])
    )
    if column == row or len(rows) < 3 or any(len(each.cells) < 2 for each in rows):
        return rows
    return rows[:-1] if row else [_NumberedRow(each.cells[:-1], each.line) for each in rows]


def _labelled_matrix(name: str, rows: list[_NumberedRow]) -> Transitions | None:
    """A matrix with the same names down its side and across its top, in any order."""
    header, body = rows[0].cells, rows[1:]
    corner, across = header[: max(0, len(header) - len(body))], header[-len(body) :]
    if not body or len(corner) > 1 or any(map(is_value, corner)) or len(across) != len(body):
        return None
    if len(body[0].cells) <= len(body):
        return None
    names = [str(row.cells[0]) for row in body]
    for spelling in (str, str.casefold):
        places = {spelling(each): place for place, each in enumerate(names)}
        if sorted(places) == sorted(map(spelling, across)):
            entries = [_NumberedRow(row.cells[1:], row.line) for row in body]
            return _as_matrix(name, entries, names, [places[spelling(each)] for each in across])
    if corner == [""] or (corner and len(names) > 2 and set(names) & set(across)):
        odd = min(set(names) ^ set(across), default=names[0])
        raise InputError(
            f"{name}: {quote(odd)} must name one row and one column of the matrix. Give the rows "
            "and the columns the same names."
        )
    return None


def _is_numbers(cells: list[str]) -> bool:
    return all(is_value(cell) for cell in cells if cell)


def _check_size(grid: RawRows) -> None:
    """Refuse a chain that is plainly too large, before spending seconds on its layout."""
    rows = grid.rows
    if max(map(len, rows), default=0) ** 2 > TRANSITIONS.most:
        filled = sum(len(row) - sum(map(row.count, _ZEROS)) for row in rows)
        TRANSITIONS.check(filled - 4 * len(rows), SMALLER)  # Names and totals line the four sides.
    elif 2 * len(rows) > STATES.most:
        headers = enumerate(_list_columns(list(row)) for row in rows[:_SEARCHED_ROWS])
        first, columns = next(((at + 1, each) for at, each in headers if each), (1, (0, 1, 2)))
        last = max(columns)
        names = {row[end].strip() for end in columns[:2] for row in rows[first:] if len(row) > last}
        STATES.check(len(names), SMALLER)


def find_transitions(grid: RawRows) -> Transitions:
    """The transitions in a grid. What is left out is added to its notes."""
    _check_size(grid)
    rows, name = _rows(grid), grid.name
    if found := _labelled_matrix(name, _without_sums(rows)):
        return found
    for place, row in enumerate(rows[:_SEARCHED_ROWS]):
        if _is_numbers(row.cells[-1:]) and len(row.cells) > 2 and row.cells[-1]:
            break
        if columns := _list_columns(row.cells):
            if place:
                titles = lines_named([each.line for each in rows[:place]])
                grid.notes.append(f"Left out the title: {titles}.")
            return _as_list(name, rows[place + 1 :], columns, row.cells)
    first, size = rows[0].cells, len(rows)
    headed = not any(map(is_value, first)) and size > 1
    if headed and len(first) == size - 1 and all(_is_numbers(row.cells) for row in rows[1:]):
        return _as_matrix(name, rows[1:], list(map(str, first)), range(size - 1))
    if len(first) == size + 1 and not is_value(first[0]) and _is_numbers(first[1:]):
        names = [str(row.cells[0]) for row in rows]
        return _as_matrix(
            name, [_NumberedRow(row.cells[1:], row.line) for row in rows], names, range(size)
        )
    if len(first) == 3 and (size != 3 or not _is_numbers(first)):
        return _as_list(name, rows[1:] if headed else rows, (0, 1, 2), first if headed else [])
    if not _is_numbers(first):
        raise InputError(
            f"{name} is neither a square matrix nor a list of transitions. A matrix has one row "
            "and one column for each state; a list has the header from,to,rate."
        )
    return _as_matrix(name, rows, list(map(str, range(size))), range(size))

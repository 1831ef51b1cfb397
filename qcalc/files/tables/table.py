"""The table in a file: its header and its rows, without titles, blank rows and totals."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, zip_longest

from qcalc.core.errors import InputError, abridged, listing, quote
from qcalc.core.figures import counted
from qcalc.files.tables.grid import RawRows, Row, Stored
from qcalc.files.tables.headers import MISSING, find_layout, is_value, spreadsheet_error
from qcalc.files.tables.headings import Heading, read_heading, words
from qcalc.files.tables.hints import NO_HINTS, Hints
from qcalc.files.tables.reader import read_grid

_MOST_LISTED = 12
_SAMPLED_ROWS = 200
_LONGEST_NAME = 60
_SPLIT_NUMBER = re.compile(r"(?:^|,)-?\d{1,3},\d{3}(?:\.\d+)?(?:,|$)")


def name_key(name: str) -> str:
    """A name in lower case, without spaces or punctuation."""
    return "".join(words(name))[:_LONGEST_NAME]


def lines_named(lines: Sequence[int]) -> str:
    """Line numbers as text for a note.

    >>> lines_named([4]), lines_named(range(1, 10))
    ('line 4', 'lines 1, 2, 3, 4, 5 and 4 more')
    """
    return f"{'lines' if len(lines) > 1 else 'line'} {abridged(lines, 5)}"


def quote_first(names: Sequence[str], most: int) -> str:
    """A list of the first `most` names, quoted, ending in "others" if there are more."""
    shown = [quote(name) for name in names[:most]]
    return listing([*shown, "others"] if len(names) > most else shown)


@dataclass
class Table:
    """Named columns and rows of equal width. Without a header, the names are 1, 2 and so on.

    `notes` says what was left out or assumed; the readers of columns add to it. `ragged` holds, by
    line, the number of cells of each row that had too few or too many.
    """

    name: str
    names: list[str]
    rows: list[Row]
    lines: Sequence[int]
    has_header: bool
    delimiter: str
    hints: Hints
    notes: list[str]
    ragged: dict[int, int] = field(default_factory=dict)
    selected_from: "Table | None" = None
    """The table that this one was selected from, whose other rows help to find the decimal mark."""
    names_in_file: Callable[[Row], Sequence[str]] | None = None
    """For a table that was rearranged: the file's own name for the column of each cell of a row."""

    @cached_property
    def columns(self) -> list["Column"]:
        return [Column(self, index) for index in range(len(self.names))]

    def note(self, sentence: str) -> None:
        """Add a note for the user, unless it is already there."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def column(self, wanted: str, where: str) -> "Column":
        """The column with a name, in any letter case, or a number from 1; `where` is the option."""
        for same in (str.strip, lambda name: "".join(words(name)) or name):
            found = [column for column in self.columns if same(column.name) == same(wanted)]
            if found:
                return self.only(found, quote(wanted), where)
        if re.fullmatch(r"[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(self.names):
            return self.columns[int(wanted) - 1]
        raise InputError(f"{where}: {self.name} has no column {quote(wanted)}. {self.choices()}")

    def only(self, candidates: Sequence["Column"], what: str, where: str) -> "Column":
        """The one candidate for a role, or an error that names the option that picks one."""
        if len(candidates) == 1:
            return candidates[0]
        if not candidates:
            raise InputError(
                f"No column of {self.name} looks like {what}. Name it with {where}. "
                f"{self.choices()}"
            )
        names = listing((quote(column.name) for column in candidates[:_MOST_LISTED]), "or")
        raise InputError(f"In {self.name}, {what} could be {names}. Choose with {where}.")

    def choices(self) -> str:
        """A sentence that lists the columns."""
        if not self.has_header:
            return f"It has no header, so its columns go by number, from 1 to {len(self.names)}."
        return f"Its columns are {quote_first(self.names, _MOST_LISTED)}."

    def describe_width(self, count: int) -> str:
        """What is wrong with a row of `count` cells, as a sentence without its subject."""
        remedy = "Give every column a cell, even an empty one."
        if count > len(self.names):
            remedy = f"Put quotes around any cell that holds {quote(self.delimiter or ',')}."
        columns = counted(len(self.names), "column")
        return f"has {counted(count, 'cell')}, but the table has {columns}. {remedy}"

    def select(self, indexes: Iterable[int]) -> "Table":
        """A table of some of the rows, which shares this one's notes."""
        kept = list(indexes)
        rows, lines = [self.rows[index] for index in kept], [self.lines[index] for index in kept]
        return replace(self, rows=rows, lines=lines, selected_from=self.selected_from or self)


class Column:
    """One column of a table. The readers in numbers.py and dates.py give its values."""

    def __init__(self, table: Table, index: int) -> None:
        self.table = table
        self.index = index
        self.name = table.names[index]

    @cached_property
    def cells(self) -> list[str]:
        """The text of each cell, trimmed."""
        index = self.index
        cells = [row[index] for row in self.table.rows]
        if self.table.delimiter:
            return list(map(str.strip, cells))
        return [cell if type(cell) is Stored else cell.strip() for cell in cells]

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that are not missing, which show what the column holds."""
        cells = (row[self.index].strip() for row in self.table.rows[:_SAMPLED_ROWS])
        present = [cell for cell in cells if cell.lower() not in MISSING]
        return [cell for cell in present if not spreadsheet_error(cell)] or present

    @cached_property
    def heading(self) -> Heading:
        return read_heading(self.name)

    @property
    def called(self) -> str:
        """The column's name as messages show it."""
        return quote(self.name) if self.table.has_header else f"column {self.name}"

    def mentions(self, vocabulary: Collection[str]) -> bool:
        """Whether the name holds one of some words, alone or run together with "time"."""
        parts = words(self.name)
        parts += [first + second for first, second in pairwise(parts)]
        return any(part in vocabulary or part.removesuffix("time") in vocabulary for part in parts)

    def rewritten(self, cells: list[str]) -> "Column":
        """A copy of the column with other text in its cells."""
        column = Column(self.table, self.index)
        column.cells = cells
        return column

    def error(self, row: int, problem: str) -> InputError:
        """An error about one cell, with its file, line and column. `row` counts from 0."""
        problem = spreadsheet_error(self.cells[row]) or problem
        table, name = self.table, self.name
        if table.names_in_file:
            name = table.names_in_file(table.rows[row])[self.index]
        column = quote(name) if table.has_header else name
        return InputError(f"{table.name}, line {table.lines[row]}, column {column}: {problem}")


def read_table(name: str, hints: Hints) -> Table:
    """The table in a text file or a workbook, or on standard input for `-`."""
    return table_of(read_grid(name, hints), hints)


def table_of(
    grid: RawRows,
    hints: Hints = NO_HINTS,
    *,
    header: bool | None = None,
    expected: Callable[[str], bool] | None = None,
    keep_ragged: bool = False,
) -> Table:
    """The table in a grid. `header` says whether it has one; None detects that.

    A short row is filled with blanks. A long one is refused, unless `keep_ragged`.
    """
    layout = find_layout(grid, header, expected)
    width = layout.width
    rows = [grid.rows[index] for index in layout.body]
    lines = [grid.lines[index] for index in layout.body]
    notes = [*grid.notes] + [
        f"Left out {what}: {lines_named([grid.lines[index] for index in indexes])}."
        for what, indexes in layout.left_out.items()
        if indexes
    ]
    titles = () if layout.header is None else grid.rows[layout.header]
    pairs = zip_longest(titles, layout.units, fillvalue="")
    labelled = [f"{title} ({unit})" if unit else title for title, unit in pairs]
    names = _unique_names([*labelled, *[""] * width][:width])
    table = Table(grid.name, names, rows, lines, bool(titles), grid.delimiter, hints, notes)
    wrong_width = [index for index, row in enumerate(rows) if len(row) != width]
    shifted = _shifted_rows(rows, wrong_width, width, len(titles)) if grid.delimiter == "," else ()
    for index in wrong_width:
        row = rows[index]
        extra = index in shifted or any(map(str.strip, row[width:]))
        if extra and not keep_ragged:
            raise InputError(f"{grid.name}, line {lines[index]} {table.describe_width(len(row))}")
        if extra or len(row) < width:
            table.ragged[lines[index]] = len(row)
        rows[index] = (*row, *[""] * (width - len(row)))[:width]
    if table.ragged and not keep_ragged:
        notes.append(f"Took the cells missing from {lines_named(list(table.ragged))} as blank.")
    return table


def _shifted_rows(rows: list[Row], wrong_width: list[int], width: int, titles: int) -> set[int]:
    """Long rows in which an unquoted 1,250 has pushed a value into a last column of blanks."""
    if not wrong_width or not width:
        return set()
    usual = max(titles, min(map(len, rows)))
    if any(width <= len(row) <= usual and is_value(row[width - 1]) for row in rows):
        return set()
    long = (index for index in wrong_width if len(rows[index]) > max(usual, width - 1))
    moved = (index for index in long if is_value(rows[index][width - 1]))
    return {index for index in moved if _SPLIT_NUMBER.search(",".join(rows[index]))}


def _unique_names(header: Sequence[str]) -> list[str]:
    """A name for each column. A blank becomes its number, and a repeat has its number added."""
    names: dict[str, None] = {}
    for number, cell in enumerate(header, 1):
        name = " ".join(cell.split())
        name = (name.removeprefix("# ") if number == 1 else name) or str(number)
        while name in names:
            name = f"{name} ({number})"
        names[name] = None
    return list(names)

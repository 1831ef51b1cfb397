"""Keeping the rows of a table that meet conditions such as outcome=AGENT or took>0."""

import operator
import re
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from glob import escape
from typing import Any

from qcalc.core import quantities
from qcalc.core.errors import InputError, quote
from qcalc.core.limits import Limit
from qcalc.files.cells.numbers import read_durations, read_numbers
from qcalc.files.cells.times_of_day import DAY
from qcalc.files.logs import columns
from qcalc.files.logs.parts import folded
from qcalc.files.logs.server_times import read_moment, read_timestamps
from qcalc.files.tables.table import Column, Table, name_key, quote_first

CONDITIONS = Limit("conditions on the rows of a log", 20)

_OPERATORS: dict[str, Callable[[Any, Any], bool]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "==": operator.eq,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_CONDITION = re.compile(rf"(.+?)({'|'.join(_OPERATORS)})(.*)", re.DOTALL)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_STATUS_CLASS = re.compile(r"(?i)[1-5][\dx]x")
_MOST_SHOWN = 5
_SYNONYMS = {
    "status": ("statuscode", "responsecode", "httpstatus", "code"),
    "endpoint": ("route", "path", "uri", "requesturi", "url"),
}

_Compared = tuple[Sequence[float | None], float]
"""The value of each row, and the value it is compared with."""


class _Condition:
    """One condition, with the count of the rows that it has seen and kept."""

    def __init__(self, text: str) -> None:
        match = _CONDITION.fullmatch(text)
        if match is None or match[3][:1] in ("<", ">", "="):
            raise InputError(
                f"`where`: {quote(text)} is not a condition. Write it like outcome=AGENT "
                "or 'took>0', with one of = != < <= > >=, and quote it for the shell."
            )
        self._text = text
        self.name, self._compare = match[1].strip(), _OPERATORS[match[2]]
        self._wanted = match[3].strip().strip("'\"")
        self._seen = self._kept = 0
        self._examples: list[str] = []

    def rows(self, table: Table) -> list[int]:
        """The indexes of the rows that meet it. A blank cell fails <, <=, > and >=."""
        column, compare = find_column(table, self.name, "`where`"), self._compare
        if compare in (operator.eq, operator.ne):
            cells = set(column.cells)
            is_literal = any(_same(cell, self._wanted) for cell in cells)
            wanted = [self._wanted] if is_literal else self._wanted.split(",")
            same = {cell: any(_fits(cell, each.strip()) for each in wanted) for cell in cells}
            kept = [row for row, cell in enumerate(column.cells) if compare(same[cell], True)]
        else:
            values, limit = _compared(column, self._wanted, f"`where` {quote(self._text)}")
            kept = [row for row, at in enumerate(values) if at is not None and compare(at, limit)]
        self._seen, self._kept = self._seen + len(table.rows), self._kept + len(kept)
        if not self._kept:
            self._examples = [*dict.fromkeys([*self._examples, *column.cells])][: _MOST_SHOWN + 1]
        return kept

    def outcome(self, name: str, noun: str) -> str:
        """A note of how many rows it kept. Keeping none is an error."""
        if not self._kept:
            raise InputError(
                f"`where` {quote(self._text)} leaves no row of {name}. "
                f"The column holds {quote_first(self._examples, _MOST_SHOWN)}."
            )
        return f"{quote(self._text)} kept {self._kept:,} of {self._seen:,} {noun}."


class Selection:
    """The `where` conditions, applied to each table of a log in turn."""

    def __init__(self, conditions: Sequence[str]) -> None:
        CONDITIONS.check(len(conditions))
        self._conditions = [_Condition(text) for text in conditions]

    @property
    def columns(self) -> list[str]:
        """The columns that the conditions name."""
        return [condition.name for condition in self._conditions]

    def of(self, table: Table) -> Table:
        """The rows of one table that meet every condition, which may be none."""
        for condition in self._conditions:
            table = table.select(condition.rows(table)) if table.rows else table
        return table

    def outcomes(self, name: str, noun: str = "rows") -> list[str]:
        """A note for each condition, once every table is seen. To keep no row is an error."""
        return [condition.outcome(name, noun) for condition in self._conditions]


def select(table: Table, conditions: Sequence[str]) -> Table:
    """The rows of a table that meet every condition, with a note of how many they are."""
    selection = Selection(conditions)
    table = selection.of(table)
    for outcome in selection.outcomes(table.name):
        table.note(outcome)
    return table


def find_column(table: Table, wanted: str, where: str) -> Column:
    """A column by its name or number, or else without its unit, or by the last of nested keys.

    `status` and `endpoint` also find the other usual names of those.
    """
    if not any(name_key(name) == name_key(wanted) for name in table.names):
        for name in (name_key(wanted), *_SYNONYMS.get(wanted.lower(), ())):
            ends = {each: each.heading.name.rpartition(".")[2] for each in table.columns}
            if found := [column for column, end in ends.items() if name and name_key(end) == name]:
                return table.only(found, quote(wanted), where)
    return table.column(wanted, where)


def _same(cell: str, wanted: str) -> bool:
    """Whether equal as text in any letter case, or as numbers. Long numbers (ids) are text."""
    if len(wanted) < 16 and _NUMBER.fullmatch(wanted):
        written = cell.replace(",", ".") if not re.search(r",\d{3}$", cell) else cell
        return bool(_NUMBER.fullmatch(written)) and float(written) == float(wanted)
    return cell.casefold() == wanted.casefold()


def _fits(cell: str, wanted: str) -> bool:
    """Whether a cell is a value, or fits one with wildcards: 5xx, /api/* or /item/{id}."""
    if "{id}" in wanted:
        cell = folded(cell.partition("?")[0])
    if "*" in wanted or _STATUS_CLASS.fullmatch(wanted):
        glob = wanted.lower().replace("x", "[0-9]") if "*" not in wanted else escape(wanted)
        return fnmatchcase(cell.casefold(), glob.replace("[*]", "*").casefold())
    return _same(cell, wanted)


def _compared(column: Column, wanted: str, where: str) -> _Compared:
    if _NUMBER.fullmatch(wanted):
        try:
            return read_numbers(column), float(wanted)
        except InputError:
            values, unit = read_durations(column)
            if float(wanted):
                raise InputError(f"{where} needs a unit. Write it like {wanted}{unit}.") from None
            return values, 0.0
    if columns.holds_timestamps(column):
        return _compared_timestamps(column, wanted, where)
    try:
        limit = quantities.read_time(wanted)
    except InputError:
        raise InputError(
            f"{where}: only numbers, durations and times can be compared with < or >. Use = or != "
            "for text."
        ) from None
    values, unit = read_durations(column)
    if unit is None or not limit.unit:
        raise InputError(f"{where}: the column states no unit. Compare it with a plain number.")
    return [value and float(f"{value:.15g}") for value in values], float(limit.value)


def _compared_timestamps(column: Column, wanted: str, where: str) -> _Compared:
    """Times to compare. A limit with no zone is local time; one with no date applies each day."""
    limit = read_moment(wanted, column.table.hints)
    if limit is None or limit.seconds[0] is None:
        raise InputError(f"{where}: write the time like 10:00 or 2026-01-13T10:00.")
    stamps = read_timestamps(column)
    if (limit.dated and not stamps.dated) or not stamps.on_clock:
        raise InputError(
            f"{where}: the column holds no dates. Compare it with a time in the same form as its "
            "cells."
        )
    values = stamps.seconds
    if stamps.offsets and not limit.offsets:
        pairs = zip(values, stamps.offsets, strict=True)
        values = [None if value is None else value + offset for value, offset in pairs]
    if not limit.dated:
        values = [value and value % DAY for value in values]
    return values, limit.seconds[0]

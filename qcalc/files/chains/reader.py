"""A Markov chain from a file, or from a matrix written on the command line."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcalc.core import kinds, quantities
from qcalc.core.errors import InputError, LimitError, quote
from qcalc.core.limits import Limit
from qcalc.core.quantities import SECONDS, Quantity
from qcalc.files.cells.numbers import plain_cells, rate_unit, read_rates
from qcalc.files.chains.layout import (
    PROBABILITY_WORDS,
    RATE_WORDS,
    TRANSITIONS,
    Transitions,
    bare_matrix,
    find_transitions,
)
from qcalc.files.tables.grid import TableLimits
from qcalc.files.tables.headings import words
from qcalc.files.tables.hints import Hints
from qcalc.files.tables.reader import read_grid
from qcalc.files.tables.table import Column, Table
from qcalc.models.markov.chain import SMALLER, Chain, continuous_chain, discrete_chain
from qcalc.numerics.chains.arrays import Floats, matrix_of

LINES = Limit("lines in the file of a Markov chain", TRANSITIONS.most)
CELLS = Limit("cells in the file of a Markov chain, zeros included", 12_000_000)

_UNREADABLE = "is not a probability or a rate, such as 0.25, 1/3 or 2/h."
_TIME_WORDS = ("time", "duration", "mttf", "mtbf", "mttr")


class ParsedChain(NamedTuple):
    """A chain and the notes on reading it. `example` is one of its rates, to show their unit."""

    chain: Chain
    example: tuple[Quantity, str] | None
    notes: list[str]


def _probability_or_rate(text: str) -> Quantity:
    """A rate, or a probability, which has no unit so that mixing it with rates is refused."""
    try:
        if text.endswith("%"):
            return Quantity(quantities.read_fraction(text).value)
        return quantities.read_rate(text)
    except LimitError:
        raise
    except InputError:
        raise InputError(f"{quote(text)} {_UNREADABLE}") from None


def _values_column(table: Table) -> Column:
    """The column of values, with any percent sign of its name moved to its cells."""
    column = table.columns[0]
    if (
        column.heading.time
        and column.mentions(_TIME_WORDS)
        and not column.mentions(RATE_WORDS | PROBABILITY_WORDS)
    ):
        raise InputError(
            f"{column.table.name}: {quote(column.name)} holds times, and a chain needs rates or "
            "probabilities. Write a mean time of 8 hours as the rate 1/8h, and name the column "
            "'rate'."
        )
    if "%" in column.name and (column.heading.period or not column.mentions(RATE_WORDS)):
        percents = [cell if cell.endswith("%") else type(cell)(f"{cell}%") for cell in column.cells]
        return column.rewritten(percents)
    return column


def _read_values(column: Column) -> tuple[Floats, str]:
    """The values, per second if they have units, and the first unit that is stated."""
    values, unit = read_rates(column, _probability_or_rate)
    if None in values:
        row = values.index(None)
        raise column.error(row, f"{quote(column.cells[row])} {_UNREADABLE}")
    unit = unit or ("%" if any("%" in cell for cell in column.cells) else "")
    return np.array(values, float), unit


def _exact_transitions(found: Transitions, column: Column) -> Iterator[tuple[int, int, Fraction]]:
    """Each transition with the exact value that `_read_values` rounds."""
    _, factor = rate_unit(column)
    for source, target, cell in zip(found.sources, found.targets, plain_cells(column), strict=True):
        value, unit = _probability_or_rate(str(cell))
        yield source, target, value if unit else value * factor


def _is_discrete(found: Transitions, values: Floats, unit: str, notes: list[str]) -> bool:
    heading_words = set(words(found.heading or ""))
    if unit in SECONDS or heading_words & RATE_WORDS:
        return False
    if unit == "%" or heading_words & PROBABILITY_WORDS:
        return True
    if found.heading is None:
        return bool(values.any() and values.min() >= 0)
    sums = np.bincount(found.sources, values)
    discrete = bool(values.min() >= 0 and np.all((abs(sums - 1) < 0.02) | (sums == 0)))
    notes.append(
        f"Took the values as {'probabilities' if discrete else 'rates'}, since the values of each "
        f"state {'sum' if discrete else 'do not sum'} to 1. To choose, name the column 'rate' or "
        "'probability'."
    )
    return discrete


def _chain(found: Transitions, table: Table) -> ParsedChain:
    TRANSITIONS.check(len(found.cells), SMALLER)
    column, size = _values_column(table), len(found.names)
    values, unit = _read_values(column)
    sources, targets = np.array(found.sources, np.intp), np.array(found.targets, np.intp)
    discrete = _is_discrete(found, values, unit, table.notes)
    if np.any(negative := (values < 0) & (discrete | (sources != targets))):
        row = int(np.argmax(negative))
        problem = "is negative. Only the diagonal of a rate matrix may be negative"
        raise column.error(row, f"{quote(found.cells[row])} {problem}. Correct its row.")
    if len(values) and abs(values).max() > 10.0**kinds.MAGNITUDE.most:
        raise kinds.MAGNITUDE.error(f"Check the rates in {table.name}.")
    matrix = matrix_of(sources, targets, values, size)
    if discrete and found.heading is not None:
        ends = np.flatnonzero(np.bincount(sources, minlength=size) == 0)
        matrix = matrix + matrix_of(ends, ends, np.ones(len(ends)), size)
    if discrete:
        chain = discrete_chain(found.names, matrix)
    else:
        chain = continuous_chain(found.names, matrix, has_diagonal=found.heading is None)
    chain = chain.with_fractions(_exact_transitions(found, column))
    if discrete or not values.any():
        return ParsedChain(chain, None, table.notes)
    first = int(np.flatnonzero(values)[0])
    example = Quantity(Fraction(1), unit if unit in SECONDS else ""), found.cells[first].lstrip("-")
    return ParsedChain(chain, example, table.notes)


def _values_table(
    name: str, found: Transitions, delimiter: str, hints: Hints, notes: list[str]
) -> Table:
    """The values as one column, so that all of them settle their decimal mark together."""
    rows: list[tuple[str, ...]] = [(cell,) for cell in found.cells]
    heading = found.heading or "value"
    return Table(name, [heading], rows, found.lines, True, delimiter, hints, notes)


def _likely_typos(found: Transitions) -> list[str]:
    """A warning if two states' names look like one name misspelt, which would add a state."""
    mentions = np.bincount(np.r_[found.sources, found.targets])
    first_spelling: dict[str, int] = {}
    for state, name in enumerate(found.names):
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        twin = first_spelling.setdefault(plain, state)
        if twin != state and min(mentions[twin], mentions[state]) == 1:
            both = f"{quote(found.names[twin])} and {quote(name)}"
            return [
                f"{both} are taken as different states. If they are the same state, use the same "
                "spelling."
            ]
    return []


def read_chain(name: str, hints: Hints) -> ParsedChain:
    """A chain from a table: a matrix, or a list of from, to and rate or probability."""
    grid = read_grid(name, hints, TableLimits(LINES, CELLS))
    found = find_transitions(grid)
    written = _chain(found, _values_table(grid.name, found, grid.delimiter, hints, grid.notes))
    if found.heading is None:
        return written
    warnings = [*written.chain.warnings, *_likely_typos(found)]
    return written._replace(chain=replace(written.chain, warnings=warnings))


def parse_matrix(text: str, where: str) -> ParsedChain:
    """A chain from rows such as `0.5 0.5; 1 0` or `[[0.5, 0.5], [1, 0]]`.

    >>> parse_matrix("[[0, 1], [1, 0]]", "--matrix").chain.periods
    array([2])
    """
    cells = (re.findall(r"[^\s,\[]+", row) for row in re.split(r"[;\n\]]", text.replace("−", "-")))
    if not (rows := [row for row in cells if row]):
        raise InputError(f"{where} is empty. Write it like '0.5 0.5; 1 0'.")
    found = bare_matrix(where, rows)
    return _chain(found, _values_table(where, found, ",", Hints(decimal="point"), []))

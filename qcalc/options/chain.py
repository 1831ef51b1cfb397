"""A Markov chain as an input, whose transitions --set, --solve and --sweep reach as FROM.TO."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from copy import copy
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any, Self, cast

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError, quote
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Adjustable, Option
from qcalc.core.units import Units
from qcalc.files.tables.hints import Hints

if TYPE_CHECKING:
    from qcalc.files.chains.reader import ParsedChain
    from qcalc.models.markov.chain import Chain

_TRANSITION = Option(
    Measure("transition", "Transition", "q", Dimension.RATE), kinds.RATE, planner_wants="least"
)
_LONGEST_ECHO = 200


class ChainSource(Adjustable):
    """A Markov chain input. It is read once, on first use, when the table options are known."""

    def __init__(self, where: str, shown: str, read: Callable[[Hints], ParsedChain]) -> None:
        self._where, self._shown, self._read = where, shown, cache(read)
        self._changes: dict[str, Fraction] = {}

    def parameters(self) -> Mapping[str, Option[Any]]:
        return {}

    def parameter(self, path: str) -> Option[Any] | None:
        return _TRANSITION if "." in path else None

    def current(self, path: str) -> object:
        return self._changes.get(path)

    def adjusted(self, path: str, value: object) -> Self:
        twin = copy(self)
        twin._changes = {**self._changes, path: cast(Fraction, value)}
        return twin

    def echo(self) -> str:
        return self._shown

    def build(self, hints: Hints, units: Units, names: tuple[str, ...] | None) -> ParsedChain:
        """The chain, with any new names and changed transitions."""
        written = self._read(hints)
        if written.example:
            units.see(
                written.example[0], Dimension.RATE, f"{self._where}'s rate", written.example[1]
            )
        chain = written.chain.named(names) if names else written.chain
        if chain.stays is not None and not units.unitless:
            raise InputError(
                f"The chain is discrete, so its times are steps, but {units.real} has a unit. "
                "Leave the unit out, or give the chain as rates."
            )
        for path, value in self._changes.items():
            chain = chain.with_move(*_transition_states(chain, path), value)
        return written._replace(chain=chain)


def _transition_states(chain: Chain, path: str) -> tuple[int, int]:
    """The indices of the two states in FROM.TO. A state's name may itself contain dots."""
    splits = [(path[: mark.start()], path[mark.end() :]) for mark in re.finditer(r"\.", path)]
    source, target = next((split for split in splits if split[0] in chain.numbers), splits[0])
    ends = chain.find(source, path), chain.find(target, path)
    if ends[0] == ends[1]:
        raise InputError(
            f"{quote(path)} follows from the other transitions. Change another transition instead."
        )
    return ends


def _read_file(text: str, units: Units, where: str) -> ChainSource:
    name = kinds.FILE.parse(text, units, where)

    def read(hints: Hints) -> ParsedChain:
        from qcalc.files.chains.reader import read_chain

        return read_chain(name, hints)

    return ChainSource("the chain", name, read)


class _Matrix(kinds.Kind[ChainSource]):
    """Rows as text; a plan may give them as arrays."""

    metavar = "ROWS"

    def read(self, raw: object, units: Units, where: str) -> ChainSource:
        if isinstance(raw, list | tuple):
            rows = (
                " ".join(map(str, row)) if isinstance(row, list | tuple) else row for row in raw
            )
            raw = "; ".join(map(str, rows))
        return super().read(raw, units, where)

    def parse(self, text: str, units: Units, where: str) -> ChainSource:
        def read(hints: Hints) -> ParsedChain:
            from qcalc.files.chains.reader import parse_matrix

            return parse_matrix(text, where)

        shown = text if len(text) <= _LONGEST_ECHO else text[:_LONGEST_ECHO] + "..."
        return ChainSource("the matrix", shown, read)


FILE = Option(
    measures.FILE,
    kinds.Custom("FILE", _read_file, is_file=True),
    "A transition matrix, or a list of transitions. A list has the header from,to,rate or "
    "from,to,probability.",
    positional=True,
)
MATRIX = Option(
    measures.text("matrix", "Matrix"),
    _Matrix(),
    "The transition matrix, such as '0.5 0.5; 1 0', instead of a file. Each row sums to 1 "
    "(discrete) or 0 (continuous).",
)

"""Keeping the rows of a long sweep, batch or plan small.

A result's working and charts hold on to the model that made them: its transforms, or a whole run's
histograms. A row drops them, and is answered again if they are asked for.
"""

import gc
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from time import perf_counter
from typing import Any, TypeVar

from qcalc.core.chart import Chart
from qcalc.core.result import Result, Words
from qcalc.core.working import Working

T = TypeVar("T")

Tracker = Callable[[Iterable[Any], int], Iterable[Any]]
"""Passes on so many items, showing progress through them."""

_QUICK = 0.001  # Seconds. A row that is answered sooner leaves too little to be worth collecting.


@lru_cache(maxsize=1)
def _words(answer: Callable[[], Result]) -> Words:
    return answer().words


class _OnDemand(Mapping[str, Callable[[], Chart]]):
    """A row's charts by name, and its working."""

    __slots__ = ("_answer",)

    def __init__(self, answer: Callable[[], Result]) -> None:
        self._answer = answer

    def __getitem__(self, name: str) -> Callable[[], Chart]:
        return _words(self._answer).charts[name]

    def __iter__(self) -> Iterator[str]:
        return iter(_words(self._answer).charts)

    def __len__(self) -> int:
        return len(_words(self._answer).charts)

    def working(self, final: Result) -> Working:
        return _words(self._answer).working(final)


def _unworded() -> Result:
    """For a result whose working and charts are never shown."""
    return Result("", {}, Words(""))


def without_model(result: Result, answer: Callable[[], Result] = _unworded) -> Result:
    """A result that is small enough to keep many of. `answer` gives the whole one again."""
    later = _OnDemand(answer)
    result = result.stop_if_interrupted().reworded(working=later.working, charts=later)
    if solution := result.outcome.solution:
        result = result.with_outcome(solution=solution._replace(result=None))
    return result


def freeing_models(rows: Iterable[T]) -> Iterator[T]:
    """The rows, with each one's model freed before the next is answered.

    A simulation's parts refer to each other, and Python's collector counts objects, not bytes.
    """
    for row in rows:
        start = perf_counter()
        yield row
        if perf_counter() - start > _QUICK:
            gc.collect(0)

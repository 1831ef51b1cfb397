"""A forecast: how many calls come in each interval, and how long each takes."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from qcalc.core.errors import InputError
from qcalc.core.figures import figure
from qcalc.core.measures import Measure

DAY = 86_400
REPEAT_SHIFT = 10**12
"""Added to the starts in the second pass through a repeated hour, to keep the passes distinct."""
_ROUNDED_SHARES = 0.02


class IntervalTimes(NamedTuple):
    """When each interval is.

    `starts` are seconds on one time axis, so that intervals of different queues that overlap
    can be added up. `days` names the day of each, if the days can be told apart.
    """

    starts: Sequence[float]
    lengths: Sequence[float]
    labels: Sequence[str]
    days: Sequence[str] | None = None


def rows_by(keys: Iterable[Any]) -> dict[Any, list[int]]:
    """The row numbers at which each key occurs."""
    groups = defaultdict(list)
    for row, key in enumerate(keys):
        groups[key].append(row)
    return groups


def rows_by_queue(queues: Sequence[str] | None, count: int) -> list[Sequence[int]]:
    """The rows of each queue, in the file's order."""
    return [range(count)] if queues is None else list(rows_by(queues).values())


class OptionColumn(NamedTuple):
    """A column that gives each row its own value of an option."""

    column: str
    values: Sequence[Fraction]


class Forecast(NamedTuple):
    """A forecast, as parallel sequences by interval, in the file's order. Times are in seconds.

    `carried` holds the user's own columns, and `shown` names those that a short report needs.
    `lines` is empty for a log or merged rows. `channels` has the names that a row goes by, such as
    Sales and Chat. The calls of a profile are only shares of a total.
    """

    timetable: IntervalTimes
    calls: Sequence[float]
    handle_times: Sequence[float | None]
    lines: Sequence[int]
    carried: Mapping[str, Sequence[str]]
    shown: Sequence[str]
    queues: Sequence[str] | None = None
    planned: Sequence[float] | None = None
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    stated: Mapping[Measure, OptionColumn] = {}
    channels: Sequence[tuple[str, ...]] = ()
    is_profile: bool = False

    def with_own_columns(self) -> "Forecast":
        """The forecast with columns of its own, where its rows are not those of the user's file."""
        carried = {
            "time": self.timetable.labels,
            **({"queue": self.queues} if self.queues else {}),
            "calls": [f"{count:.2f}".rstrip("0").rstrip(".") for count in self.calls],
            "aht": [f"{time:.1f}" if time else "" for time in self.handle_times],
        }
        return self._replace(lines=(), carried=carried, shown=list(carried))

    def scaled_to(self, total: float) -> "Forecast":
        """The forecast with its calls scaled to add up to `total`."""
        if not (own := math.fsum(self.calls)):
            raise InputError("`total` has no calls to scale: every row of the file has 0 calls.")
        whole = any(abs(own / scale - 1) < _ROUNDED_SHARES for scale in (1, 100))
        warnings = list(self.warnings)
        if self.is_profile and not whole:
            warnings.append(
                f"The shares add up to {figure(own)}, and were scaled to add up to 100%."
            )
        return self._replace(calls=[count * total / own for count in self.calls], warnings=warnings)

    def place(self, row: int) -> str:
        """An interval's location for a message: its line in the file, or else its time."""
        return f"on line {self.lines[row]}" if self.lines else f"at {self.describe(row)}"

    def describe(self, row: int) -> str:
        """An interval's name for a message: its time, and its queue if it has one."""
        queue = f" in {self.queues[row]}" if self.queues else ""
        return self.timetable.labels[row] + queue

    def openings(self, closed: Collection[int] = ()) -> list[list[int]]:
        """The runs of one queue's intervals that have no gap between them, in order of time."""
        starts, lengths, _, days = self.timetable
        runs: list[list[int]] = []
        for rows in rows_by_queue(self.queues, len(starts)):
            ordered, end = sorted(rows, key=starts.__getitem__), None
            # One night without dates is in its true order as written: 23:30, then 00:00.
            first = ordered.index(rows[0])
            if days is None and ordered[first:] + ordered[:first] == list(rows):
                ordered = list(rows)
            for row in ordered:
                if row in closed:
                    continue
                if starts[row] != end:
                    runs.append([])
                runs[-1].append(row)
                end = starts[row] + lengths[row]
                if days is None and end == DAY and first:
                    end = 0
        return runs

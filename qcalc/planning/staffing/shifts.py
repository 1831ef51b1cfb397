"""The cheapest shifts that cover a plan: Dantzig's set covering (1954), as an integer program.

Times lie on a circle of one day or of whole weeks, so the last night shift covers the first
morning.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qcalc.core.errors import InputError, NoAnswerError
from qcalc.core.limits import Limit
from qcalc.planning.staffing import calendar
from qcalc.planning.staffing.forecast import DAY, Forecast, rows_by_queue

COVERAGE = Limit("intervals covered, summed over every possible shift", 5_000_000)
SEARCH = Limit("seconds of search for one queue's shifts, after which the best so far is given", 20)

_LONGEST_BREAK = 3 * 3600  # A shift does not run through a longer closure.


class Shift(NamedTuple):
    """A shift that can be worked on any day. With no `start`, it may begin at any interval."""

    length: float
    cost: float
    start: float | None = None
    name: str = ""


class Worked(NamedTuple):
    """The people on one shift. It starts so many seconds after midnight, on the day of `row`."""

    shift: Shift
    start: float
    people: int
    row: int


class Roster(NamedTuple):
    """The shifts worked, and the people in each interval. No roster costs under `bound`."""

    worked: Sequence[Worked]
    people: Sequence[int]
    bound: float
    is_proved: bool


class _Circle:
    """One queue's intervals in order, written out three times so that a shift can wrap around."""

    def __init__(
        self, rows: Sequence[int], times: Sequence[float], lengths: Sequence[float], period: int
    ) -> None:
        once = sorted(rows, key=times.__getitem__)
        self.rows, self.period = once * 3, period
        self.starts = [times[row] + turn * period for turn in (-1, 0, 1) for row in once]
        self.ends = [
            start + lengths[row] for start, row in zip(self.starts, self.rows, strict=True)
        ]
        self.middle = range(len(once), 2 * len(once))

    def covered(self, start: float, length: float) -> range:
        """The places of the intervals that lie wholly within a shift."""
        return range(bisect_left(self.starts, start), bisect_right(self.ends, start + length))

    def _is_open_through(self, start: float, length: float) -> bool:
        first, last = bisect_right(self.starts, start) - 1, bisect_left(self.ends, start + length)
        if (
            last >= len(self.ends)
            or self.ends[first] <= start
            or self.starts[last] >= start + length
        ):
            return False
        return all(
            self.starts[at + 1] - self.ends[at] <= _LONGEST_BREAK for at in range(first, last)
        )

    def candidates(self, shifts: Sequence[Shift]) -> Iterator[tuple[Shift, float]]:
        """Each shift with each start. One runs past closing only where none fits the open hours."""
        reached: set[int] = set()
        free = [shift for shift in shifts if shift.start is None]
        for shift in shifts:
            if shift.start is not None:
                starts = [day + shift.start for day in range(0, self.period, DAY)]
            else:
                edges = ((self.starts[at], self.ends[at] - shift.length) for at in self.middle)
                every = sorted({edge % self.period for pair in edges for edge in pair})
                starts = [start for start in every if self._is_open_through(start, shift.length)]
            for start in starts:
                reached.update(self.rows[at] for at in self.covered(start, shift.length))
                yield shift, start
        for shift in free:
            end = -math.inf
            for at in self.middle:
                if self.rows[at] not in reached and self.ends[at] > end:
                    end = self.starts[at] + shift.length
                    yield shift, self.starts[at]


def _on_the_circle(forecast: Forecast, shifts: Sequence[Shift]) -> tuple[list[float], int]:
    """Each interval's start from the first midnight, and the length of the circle."""
    clocks, days = calendar.clocks(forecast.timetable), calendar.day_numbers(forecast.timetable)
    if clocks is None and any(shift.start is not None for shift in shifts):
        raise InputError("`shifts` needs a forecast with times of day. Use `shift` for lengths.")
    first, count = min(days), max(days) - min(days) + 1
    period = DAY if count == 1 else math.ceil(count / 7) * 7 * DAY
    if clocks is None:
        return list(forecast.timetable.starts), period + DAY
    return [(day - first) * DAY + clock for day, clock in zip(days, clocks, strict=True)], period


def _cheapest(
    costs: list[float], covers: list[list[int]], needed: Sequence[int]
) -> tuple[list[int], float, bool]:
    """How many of each shift, the least that any roster could cost, and whether this is that."""
    import numpy as np
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import csc_array

    rows = np.concatenate(covers)
    edges = np.cumsum([0, *map(len, covers)])
    matrix = csc_array((np.ones(len(rows)), rows, edges), shape=(len(needed), len(covers)))
    scale = max(costs)  # The solver's tolerances are absolute.
    found = milp(
        np.array(costs) / scale,
        constraints=LinearConstraint(matrix, lb=np.array(needed, float)),
        integrality=np.ones(len(costs), int),
        options={"mip_rel_gap": 0, "time_limit": SEARCH.most},
    )
    if found.x is None:
        raise SEARCH.error("No roster was found. Split the forecast, or allow fewer shifts.")
    return [round(count) for count in found.x], (found.mip_dual_bound or 0) * scale, found.success


def cover(forecast: Forecast, needed: Sequence[int], shifts: Sequence[Shift]) -> Roster:
    """The cheapest numbers of shifts that give each interval of each queue its people."""
    (times, period), lengths = _on_the_circle(forecast, shifts), forecast.timetable.lengths
    size = sum(
        shift.length / min(lengths) * (len(times) if shift.start is None else period / DAY)
        for shift in shifts
    )
    COVERAGE.check(size, "Split the forecast, or lengthen `interval`.")
    people, worked, bound, is_proved = [0] * len(needed), [], 0.0, True
    for rows in rows_by_queue(forecast.queues, len(needed)):
        circle, places = (
            _Circle(rows, times, lengths, period),
            {row: at for at, row in enumerate(rows)},
        )
        options = {
            each: covered
            for each in circle.candidates(shifts)
            if (
                covered := [
                    *dict.fromkeys(
                        circle.rows[at] for at in circle.covered(each[1], each[0].length)
                    )
                ]
            )
        }
        reached = {row for covered in options.values() for row in covered}
        if missed := [row for row in rows if needed[row] and row not in reached]:
            more = f" or {len(missed) - 1:,} other intervals" * (len(missed) > 1)
            raise NoAnswerError(
                f"No shift covers {forecast.describe(missed[0])}{more}. Add a shift that covers "
                "the whole interval."
            )
        if not any(needed[row] for row in rows):
            continue
        covers = [[places[row] for row in covered] for covered in options.values()]
        costs = [shift.cost for shift, _ in options]
        counts, least, is_best = _cheapest(costs, covers, [needed[row] for row in rows])
        bound, is_proved = bound + least, is_proved and is_best
        chosen = sorted(zip(options.items(), counts, strict=True), key=lambda each: each[0][0][1])
        for ((shift, start), covered), count in chosen:
            for row in covered:
                people[row] += count
            if count:
                midnight = times[covered[0]] // DAY * DAY
                early = (times[covered[0]] - start) % period
                worked.append(
                    Worked(shift, times[covered[0]] - early - midnight, count, covered[0])
                )
    worked.sort(key=lambda each: times[each.row] // DAY)
    return Roster(worked, people, bound, is_proved)

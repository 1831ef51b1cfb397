"""Times on a twelve-hour clock with no AM or PM: 11:30, 12:00, 12:30, 1:00."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from qcalc.core.errors import quote
from qcalc.files.cells.times_of_day import DAY, HOUR
from qcalc.files.tables.table import Column

_NOON = 12 * HOUR
_LONGEST_LUNCH = 4 * HOUR
_EARLIEST_OPENING = 5 * HOUR
_HALF_OF_DAY = re.compile(r"(?i)\d ?[ap]\.?m?\b")


def with_afternoons(
    time: Column, seconds: list[int], queues: Sequence[Sequence[int]], dated: bool
) -> list[int]:
    """The times, with those that follow noon in the file's order moved into the afternoon."""
    if not all(HOUR <= second % DAY < _NOON + HOUR for second in seconds):
        return seconds
    if any(map(_HALF_OF_DAY.search, time.sample)):
        return seconds
    days = defaultdict(list)
    for queue, rows in enumerate(queues):
        for row in rows:
            days[queue, seconds[row] // DAY].append(row)
    moved, mornings_only = list(seconds), []
    for rows in days.values():
        steps = (seconds[later] - seconds[row] for row, later in pairwise(rows))
        noons = [at for at, step in enumerate(steps, 1) if 0 < step + _NOON <= _LONGEST_LUNCH]
        if not noons:
            mornings_only.append(rows)
            continue
        afternoon = rows[noons[0] :]
        for row in afternoon:
            moved[row] += _NOON
        in_order = all(moved[row] <= moved[later] for row, later in pairwise(rows))
        repeats = not dated and len({seconds[row] for row in rows}) < len(rows)
        if repeats or not in_order or seconds[rows[0]] % DAY < _EARLIEST_OPENING:
            raise time.error(
                afternoon[0],
                f"{quote(time.cells[afternoon[0]])} could be AM or PM. Add AM or PM to each time, "
                "or use the 24-hour clock.",
            )
    if moved == seconds:
        return seconds
    for rows in mornings_only:  # A day that starts at 1:00 starts in the afternoon too.
        if seconds[rows[0]] % DAY < _EARLIEST_OPENING:
            for row in rows:
                moved[row] += _NOON
    time.table.note("The times have no AM or PM, so the times that follow noon were taken as PM.")
    return moved

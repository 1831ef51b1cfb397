"""When the intervals of a forecast are, across closed hours, midnight and clock changes."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise
from operator import sub
from statistics import mode

from qcalc.core.errors import InputError, quote
from qcalc.core.figures import counted, figure
from qcalc.core.limits import Limit
from qcalc.files.cells.dates import EPOCH
from qcalc.files.cells.times_of_day import DAY, HOUR, range_length
from qcalc.files.cells.timestamps import Timestamps, read_timestamps
from qcalc.files.forecasts.afternoons import with_afternoons
from qcalc.files.tables.table import Column, lines_named
from qcalc.planning.staffing.calendar import clock_text
from qcalc.planning.staffing.forecast import REPEAT_SHIFT, IntervalTimes, rows_by_queue

ROWS = Limit("rows in a forecast", 500_000)

MAX_GAP = 3 * HOUR
"""A longer step is a closure, which need not last a whole number of intervals."""
_BARE_RANGE = re.compile(r"^(\d\d?)\.?([0-5]\d) ?[-–] ?(\d\d?)\.?([0-5]\d)$")
_HOUR_RANGE = re.compile(r"^(\d\d?) ?[-–] ?(\d\d?)$")
_DECIMAL_HOUR = re.compile(r"\d\d?(?:[.,](?:00?|25|50?|75))?")
_GIVE_INTERVAL = "Give its length, such as `interval=30min`."


def minutes(seconds: float) -> str:
    return f"{figure(seconds / 60)} min"


def numbered_timetable(
    labels: Sequence[str], queues: Sequence[str] | None, lengths: Sequence[float]
) -> IntervalTimes:
    """Intervals that have no times: the rows of each queue follow one another."""
    starts = [0.0] * len(labels)
    for rows in rows_by_queue(queues, len(labels)):
        for row, following in pairwise(rows):
            starts[following] = starts[row] + lengths[row]
    return IntervalTimes(starts, lengths, labels)


def read_timetable(
    time: Column,
    date: Column | None,
    end: Column | None,
    queues: Sequence[str] | None,
    interval: float | None,
    lengths: list[float] | None,
) -> IntervalTimes:
    """The timetable from a column of starts. Lengths are inferred unless they are given."""
    time = _with_colons(time)
    cells = time.cells
    if all(len(cell) < 3 and cell.isdigit() for cell in cells):
        if interval is None and not lengths and time.heading.time is None:
            raise InputError(
                f"The column {quote(time.name)} holds numbers such as {quote(cells[0])}, which do "
                f"not say how long an interval is. {_GIVE_INTERVAL}"
            )
        if interval is not None:
            lengths = [interval] * len(cells)
        if lengths:
            return numbered_timetable([f"{time.name} {cell}" for cell in cells], queues, lengths)
    elapsed = time.heading.time in ("s", "min") and date is None and cells[0].isdigit()
    stamps = read_timestamps(time, date, calendar=not elapsed)
    if None in stamps.seconds:
        raise time.error(stamps.seconds.index(None), "the time is missing. Fill it in.")
    seconds = [round(second or 0) for second in stamps.seconds]
    groups = rows_by_queue(queues, len(seconds))
    if stamps.on_clock and stamps.offsets is None:
        seconds = with_afternoons(time, seconds, groups, stamps.dated)
    starts: list[float] = list(seconds)
    for rows in groups:
        if len(set(map(seconds.__getitem__, rows))) < len(rows):
            _separate_repeats(time, stamps, seconds, rows, starts)
    lengths = lengths or _stated_lengths(stamps, end)
    if lengths is None:
        lengths = [_length(time, stamps, seconds, groups, interval)] * len(seconds)
    elif interval is not None and (stated := next((x for x in lengths if interval % x), None)):
        raise InputError(
            f"`interval` is {minutes(interval)}, but {time.table.name} has intervals of "
            f"{minutes(stated)}. Leave `interval` out, or give a multiple of that."
        )
    else:
        _refuse_overlaps(time, starts, lengths, groups)
    return named_timetable(stamps, seconds, starts, lengths)


def _with_colons(time: Column) -> Column:
    """Rewrite times that would pass for numbers or dates elsewhere: 0800-0830, 8-9 and 8.5."""
    in_hours = re.match(r"(?i)hour|hr|stunde|hora|heure", time.name)
    first = time.cells[0]
    if _BARE_RANGE.fullmatch(first):
        return time.rewritten([_BARE_RANGE.sub(r"\1:\2-\3:\4", cell) for cell in time.cells])
    if in_hours and _HOUR_RANGE.fullmatch(first):
        return time.rewritten([_HOUR_RANGE.sub(r"\1:00-\2:00", cell) for cell in time.cells])
    if in_hours and all(map(_DECIMAL_HOUR.fullmatch, time.cells)):
        hours = (float(cell.replace(",", ".")) for cell in time.cells)
        return time.rewritten([f"{hour // 1:.0f}:{hour % 1 * 60:02.0f}" for hour in hours])
    return time


def _separate_repeats(
    time: Column, stamps: Timestamps, seconds: list[int], rows: Sequence[int], starts: list[float]
) -> None:
    """Give a distinct start to each row whose time recurs: on a new day, or at a clock change."""
    seen: set[float] = set()
    repeated: dict[float, list[int]] = defaultdict(list)
    day, previous = 0, -1
    for row in rows:
        second = seconds[row]
        # Clocks go back in the small hours, or at midnight.
        at_night = (second + HOUR) % DAY < 5 * HOUR and stamps.offsets is None
        if not stamps.dated and second < previous:
            if not (at_night and previous - second < HOUR):
                day += 1
            if previous // HOUR == 12 and second // HOUR == 1:
                raise time.error(row, "the days cannot be told apart. Add AM and PM, or dates.")
        previous, start = second, second + day * DAY
        if start in seen:
            again = repeated[(start + HOUR) // DAY]
            again.append(row)
            start += REPEAT_SHIFT
            if start in seen or not at_night or abs(second - seconds[again[0]]) >= HOUR:
                raise time.error(
                    row,
                    f"{quote(time.cells[row])} appears twice. If the rows are of different queues "
                    "or days, name that column with `queue_column` or `date_column`.",
                )
        seen.add(start)
        starts[row] = start
    if day:
        time.table.note(
            "There are no dates, so a new day begins wherever the times start again. If another "
            "queue begins there instead, name the column of queues with `queue_column`."
        )
    if lines := [time.table.lines[row] for again in repeated.values() for row in again]:
        time.table.note(f"Took {lines_named(lines)} as the hour that repeats when clocks go back.")


def _stated_lengths(stamps: Timestamps, end: Column | None) -> list[float] | None:
    lengths = stamps.lengths
    if lengths is None and end is not None:
        ends = read_timestamps(end, calendar=True)
        if (ends.offsets is None) == (stamps.offsets is None):
            lengths = [
                None if start is None or stop is None else range_length(start, stop)
                for start, stop in zip(stamps.seconds, ends.seconds, strict=True)
            ]
    if lengths is None or not all(lengths):
        return None
    usual = mode(lengths) or 0
    # Across a clock change, 01:30-01:00 and 01:30-03:00 are both half an hour.
    return [
        usual if not length or _spans_a_change(start or 0, length - usual) else length
        for start, length in zip(stamps.seconds, lengths, strict=True)
    ]


def _spans_a_change(start: float, excess: float) -> bool:
    return excess in (HOUR, DAY - HOUR) and start % DAY < 3 * HOUR


def _refuse_overlaps(
    time: Column, starts: list[float], lengths: list[float], groups: list[Sequence[int]]
) -> None:
    for rows in groups:
        for row, following in pairwise(sorted(rows, key=starts.__getitem__)):
            if starts[row] + lengths[row] > starts[following]:
                raise time.error(
                    following,
                    f"{quote(time.cells[following])} overlaps the interval on line "
                    f"{time.table.lines[row]}. Correct it, or remove any row of subtotals.",
                )


def _in_order(seconds: list[int], rows: Sequence[int]) -> list[int]:
    # A dict keeps the file's order, which is usually sorted already; a set would shuffle it.
    return sorted(dict.fromkeys(map(seconds.__getitem__, rows)))


def _steps(seconds: list[int], rows: Sequence[int], circular: bool) -> Counter[int]:
    times = _in_order(seconds, rows)
    steps = Counter(map(sub, times[1:], times))
    if circular and len(times) > 1 and 0 < (across := times[0] + DAY - times[-1]) < max(steps):
        steps[across] += 1
        steps -= Counter([max(steps)])  # The longest step is then the closed daytime.
    return steps


def _repeated_steps(seconds: list[int], rows: Sequence[int]) -> list[int]:
    """The steps that occur twice in a row, and so are interval lengths and not gaps."""
    steps = (later - time for time, later in pairwise(_in_order(seconds, rows)))
    return sorted({step for step, following in pairwise(steps) if step == following <= 2 * MAX_GAP})


def _length(
    time: Column,
    stamps: Timestamps,
    seconds: list[int],
    groups: list[Sequence[int]],
    given: float | None,
) -> float:
    """The interval length: `given`, or the shortest step between starts if the rest are gaps."""
    each = [_steps(seconds, rows, stamps.on_clock and not stamps.dated) for rows in groups]
    steps = sum(each, Counter())
    name = time.table.name
    if given is not None:
        if steps and (usual := steps.most_common(1)[0][0]) < given:
            if given % usual or min(steps) < usual:
                raise InputError(
                    f"`interval` is {minutes(given)}, but the rows of {name} are "
                    f"{minutes(min(steps))} apart. Leave `interval` out, or give a multiple of "
                    "that."
                )
            return float(usual)  # The rows are regrouped later.
        if steps and min(steps) > given:
            time.table.note(
                f"The rows are at least {minutes(min(steps))} apart, but each was taken to last "
                f"{minutes(given)}, as `interval` says."
            )
        return given
    if not steps:
        raise InputError(f"A single time does not show how long an interval is. {_GIVE_INTERVAL}")
    length = min(steps)
    open_steps = Counter({step: n for step, n in steps.items() if step <= max(MAX_GAP, length)})
    uneven = [step for step, count in open_steps.items() if step % length or count > steps[length]]
    uneven += [min(own) for own in each if own.total() > 3 and min(own) != length]
    if len(steps) > 1:
        uneven += [
            step for rows in groups for step in _repeated_steps(seconds, rows) if step > length
        ]
    if uneven:
        raise InputError(
            f"Some rows of {name} are {minutes(length)} apart and others {minutes(uneven[0])}, so "
            f"the interval is unclear. {_GIVE_INTERVAL} The gaps then count as closed time. For "
            "mixed lengths, write ranges such as 08:00-08:30, or add a column 'Interval Length'."
        )
    if gaps := open_steps.total() - steps[length]:
        time.table.note(f"Took {counted(gaps, 'short gap')} between the rows as closed time.")
    return float(length)


def named_timetable(
    stamps: Timestamps, seconds: list[int], starts: list[float], lengths: list[float]
) -> IntervalTimes:
    """A timetable whose intervals and days are named by the local clock."""
    local = seconds
    if stamps.offsets is not None:
        local = [
            second + int(offset) for second, offset in zip(seconds, stamps.offsets, strict=True)
        ]
    clocks = {second: clock_text(second) for second in {second % DAY for second in local}}
    if stamps.dated:
        numbers = [second // DAY for second in local]
        names = {number: _day_name(stamps, number) for number in set(numbers)}
    else:
        numbers = [int(start % REPEAT_SHIFT) // DAY for start in starts]
        names = {number: f"day {number + 1}" for number in set(numbers)}
        if len(names) == 1:
            return IntervalTimes(starts, lengths, [clocks[second % DAY] for second in local])
    days = [names[number] for number in numbers]
    labels = [f"{day} {clocks[second % DAY]}" for day, second in zip(days, local, strict=True)]
    return IntervalTimes(starts, lengths, labels, days)


def _day_name(stamps: Timestamps, number: int) -> str:
    if number in stamps.day_names:
        return stamps.day_names[number]
    try:
        return (EPOCH + timedelta(number)).isoformat()
    except OverflowError:
        return f"day {number}"

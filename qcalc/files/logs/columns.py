"""Which columns of a log could hold the durations, the arrival times, the ends and the dates."""

import re
from itertools import pairwise

from qcalc.files.cells.numbers import shows_time_unit
from qcalc.files.cells.timestamps import time_kind
from qcalc.files.logs.server_times import holds_server_times
from qcalc.files.tables import vocabulary
from qcalc.files.tables.headers import is_value
from qcalc.files.tables.headings import words
from qcalc.files.tables.roles import likeliest
from qcalc.files.tables.table import Column, Table, name_key
from qcalc.files.tables.vocabulary import word_set

_DURATION_WORDS = word_set(
    "took elapsed service ser svc holding processing runtime exec execution"
).union(
    vocabulary.DURATION,
    vocabulary.HANDLE_TIME,
    vocabulary.RESPONSE,
    vocabulary.TALK,
    vocabulary.CONVERSATION,
)
WAIT_WORDS = vocabulary.QUEUEING | vocabulary.RINGING | vocabulary.HOLD | {"delay", "patience"}
_GAP_WORDS = word_set("interarrival interarrivals iat gap gaps")
_ARRIVAL_WORDS = word_set(
    "arrival arrivals arrived arrive entry entered received submitted enqueued ankunft"
)
_STAMP_WORDS = word_set("timestamp ts stamp datetime epoch created at when clock").union(
    _ARRIVAL_WORDS, vocabulary.START
)
_VAGUE_WORDS = vocabulary.TIME | word_set("t msec offset")
_START_WORDS = vocabulary.START | word_set("began begun answer answered")
_FINISH_WORDS = vocabulary.END | word_set(
    "exit completed completion done departure departed closed hangup"
)
_END_WORDS = _FINISH_WORDS | {"answer", "answered"}
_LABEL_WORDS = word_set("id no nr number index row seq count code status type name level rate")
_NEVER_DURATIONS = word_set("bytes byte size port count pid kb mb requestlength contentlength")
_VOLUME_WORDS = vocabulary.CONTACTS | {"offered", "count"}
_FEW, _FEWEST_SPREAD, _UNEVEN = 6, 30, 0.15
_IDS = [[thing, "id"] for thing in ("request", "call", "job", "task", "order", "session", "trace")]
_EPOCH = re.compile(r"[1-3]\d{9}(?:\d{3}){0,3}(?:[.,]\d*)?")
_STATISTIC = re.compile(
    r"(?i)\b(?:avg|average|mean|median|percentile|quantile|p ?(?:50|75|9\d+)|\d\dth)\b|\b\d\d ?%"
)
_RATE = re.compile(r"(?i)\b(?:[rqt]ps|rpm|throughput|rate ?\()")
_RATE_OF_REQUESTS = re.compile(r"(?i)(?<![a-z])[rqt]ps(?![a-z])")
_MANY, _OF_A_COUNT = word_set("requests reqs transactions"), word_set("total num of completed")
_STATUS = re.compile(r"20[0146]|30[124]|4(?:0[0134]|29|99)|50[0234]")
_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?")


def holds_gaps(column: Column) -> bool:
    """Whether a column is named as the times between arrivals."""
    return column.mentions(_GAP_WORDS)


def _all_match(pattern: re.Pattern[str], column: Column) -> bool:
    cells = column.sample
    return bool(cells) and all(map(pattern.fullmatch, cells))


def _steps(column: Column) -> set[float]:
    """The differences between neighbours in a column of plain numbers."""
    if not _all_match(_NUMBER, column):
        return set()
    values = [float(cell.replace(",", ".")) for cell in column.sample]
    return {later - value for value, later in pairwise(values)}


def _rises(column: Column) -> bool:
    """Whether a column's numbers never decrease, in steps other than a row count's 0 or 1."""
    steps = _steps(column)
    return len(column.sample) >= 5 and min(steps, default=-1) >= 0 and not steps <= {0, 1}


def _is_a_timeline(column: Column) -> bool:
    """Whether numbers rise evenly from about 0, as arrival times do and sorted durations do not."""
    cells = column.cells
    if len(cells) < _FEWEST_SPREAD or not _rises(column):
        return False
    tenths = [cells[(len(cells) - 1) * tenth // 10] for tenth in range(11)]
    if not all(map(_NUMBER.fullmatch, tenths)):
        return False
    values = [float(cell.replace(",", ".")) for cell in tenths]
    last = values[-1]
    return all(abs(value - last * n / 10) < _UNEVEN * last for n, value in enumerate(values))


def volume_column(table: Table) -> Column | None:
    """A column named as a count of arrivals, which a log of single arrivals would not have."""
    named = (column for column in table.columns if _VOLUME_WORDS.issuperset(words(column.name)))
    return next((column for column in named if words(column.name) and _steps(column)), None)


def per_run_column(table: Table) -> Column | None:
    """A column of requests or of their rate, which shows that each row stands for many."""
    for column in table.columns:
        parts = set(words(column.heading.name if column.heading.period else column.name))
        is_count = bool(parts & _MANY) and parts <= _MANY | _OF_A_COUNT
        is_many = is_count and set(column.sample) != {"1"} and not is_row_number(column)
        if (is_many or _RATE_OF_REQUESTS.search(column.name)) and is_timelike(column):
            return column
    return None


def rate_column(table: Table) -> Column | None:
    """A column named as a rate of arrivals, such as "requests per second"."""
    named = (each for each in table.columns if each.heading.period or _RATE.search(each.name))
    return next((column for column in named if is_timelike(column)), None)


def is_statistic(column: Column) -> bool:
    """Whether a column is named as an average or a percentile of many durations."""
    return bool(_STATISTIC.search(" ".join(words(column.name))))


def has_ids(table: Table) -> bool:
    """Whether the rows have identifiers, as single requests do and totals do not."""
    return any(words(name) == ["id"] or words(name)[-2:] in _IDS for name in table.names)


def is_row_number(column: Column) -> bool:
    """Whether a column numbers the rows 1, 2, 3. A short column of counts may do so by chance."""
    return _steps(column) == {1} and (len(column.sample) > _FEW or column.name.lower() == "n")


def _is_named_duration(column: Column) -> bool:
    named = column.mentions(_DURATION_WORDS)
    return named and not column.mentions(_STAMP_WORDS | _END_WORDS | _LABEL_WORDS)


def holds_timestamps(column: Column) -> bool:
    """Whether a column holds points in time. 4:30 and 0:04:30 may be either; the name decides."""
    if holds_server_times(column):
        return True
    kind = time_kind(column)
    if kind != "clock times":
        return kind is not None or _all_match(_EPOCH, column)
    if column.mentions(_STAMP_WORDS | _END_WORDS):
        return True
    if column.mentions(_DURATION_WORDS | WAIT_WORDS | _GAP_WORDS):
        return False
    if column.index and time_kind(column.table.columns[column.index - 1]) == "dates":
        return True
    if _all_match(re.compile(r"\d*:\d\d(?:[.,]\d+)?"), column):
        padded = [cell.zfill(5) for cell in column.sample]
        return padded == sorted(padded) or bool(date_candidates(column.table, column))
    return not _all_match(re.compile(r"0?0:\d\d:\d\d(?:[.,]\d+)?"), column) or _is_sorted(column)


def _holds_times(column: Column) -> bool:
    return holds_timestamps(column) and time_kind(column) != "dates"


def _is_sorted(column: Column) -> bool:
    cells = column.sample
    return len(cells) >= 5 and cells == sorted(cells)


def _is_formatted(column: Column) -> bool:
    return holds_server_times(column) or bool(time_kind(column))


def _timestamps_named(table: Table, names: frozenset[str]) -> list[Column]:
    named = [column for column in table.columns if column.mentions(names)]
    others = _LABEL_WORDS | _DURATION_WORDS - {"service", "ser", "svc", "processing", "exec"}
    return likeliest(
        list(filter(_holds_times, named)),
        [
            column
            for column in named
            if is_timelike(column) and not column.mentions(others)
            if 2 * len(set(column.sample)) > len(column.sample)  # Not a flag or an exit status.
        ],
    )


def start_candidates(table: Table) -> list[Column]:
    """The columns that could hold the time at which each service began."""
    found = _timestamps_named(table, _START_WORDS)
    return likeliest([each for each in found if each.mentions({"answer", "answered"})], found)


def end_candidates(table: Table) -> list[Column]:
    """The columns that could hold the time at which each service ended."""
    found = _timestamps_named(table, _FINISH_WORDS)
    return likeliest([column for column in found if not column.mentions(WAIT_WORDS)], found)


def arrival_candidates(table: Table, durations: Column | None) -> list[Column]:
    """The likeliest columns for the arrival times, going by their names and contents."""
    columns = [
        column
        for column in table.columns
        if not (durations and column.index == durations.index)
        and not column.mentions(_END_WORDS | _LABEL_WORDS)
    ]
    clocks = list(filter(_holds_times, columns))
    if table.has_header:  # Telephone numbers are as long as Unix times.
        telling = _STAMP_WORDS | _VAGUE_WORDS | vocabulary.DATE
        clocks = [column for column in clocks if _is_formatted(column) or column.mentions(telling)]
    numbers = [column for column in columns if is_timelike(column)]
    named = [column for column in numbers if column.mentions(_STAMP_WORDS | _GAP_WORDS)]
    return likeliest(
        [column for column in clocks if column.mentions(_ARRIVAL_WORDS)],
        [column for column in clocks if not column.mentions(_DURATION_WORDS)],
        clocks,
        [column for column in named if column.mentions(_ARRIVAL_WORDS) and not holds_gaps(column)],
        [column for column in named if not column.mentions(_DURATION_WORDS)],
        [
            column
            for column in numbers
            if _rises(column) and not _is_named_duration(column)
            if (column.mentions(_VAGUE_WORDS) if table.has_header else len(table.names) > 1)
        ],
        [column for column in numbers if not table.has_header and _is_a_timeline(column)],
    )


def is_timelike(column: Column) -> bool:
    """Whether a column's cells could be lengths of time."""
    cells = column.sample
    written = sum(is_value(cell) or shows_time_unit(cell) for cell in cells)
    return 2 * written > len(cells) and not holds_timestamps(column)


def duration_candidates(table: Table, arrivals: Column | None) -> list[Column]:
    """The likeliest columns for the durations, going by their names and contents."""
    columns = [
        column
        for column in table.columns
        if not (arrivals and column.index == arrivals.index) and is_timelike(column)
        if not column.mentions(_NEVER_DURATIONS) or column.heading.time
    ]
    named = [column for column in columns if _is_named_duration(column)]
    others = _STAMP_WORDS | _END_WORDS | _LABEL_WORDS | vocabulary.DATE | _GAP_WORDS | WAIT_WORDS
    rest = [column for column in columns if not column.mentions(others)]
    rest = [column for column in rest if _steps(column) != {1} or len(table.names) == 1]
    rest = [column for column in rest if not _holds_statuses(column)]
    waits = [column for column in named if column.mentions(WAIT_WORDS)]
    named = [column for column in named if column not in waits]
    has_wait = any(column.mentions(WAIT_WORDS) and is_a_time(column) for column in columns)
    return likeliest(
        list(filter(is_a_sum, table.columns)),
        [column for column in named if not column.mentions(vocabulary.RESPONSE)],
        named,
        [column for column in rest if _states_time(column)],
        [column for column in rest if column.mentions({"length"})] if has_wait else [],
        (rest or waits) if waits else [],
        rest if arrivals is None or not table.has_header else [],
        columns if len(table.names) == 1 else [],
    )


def _holds_statuses(column: Column) -> bool:
    cells = column.sample
    return len(cells) > _FEW and "200" in cells and _all_match(_STATUS, column)


def is_a_sum(column: Column) -> bool:
    """Whether a column is named as the sum of others, as in talk+hold."""
    names = [name_key(name) for name in column.name.split("+")]
    return len(names) > 1 and set(names) <= set(map(name_key, column.table.names))


def is_a_time(column: Column) -> bool:
    """Whether a column holds lengths of time. One named only "Queue" is more likely an id."""
    is_plain = words(column.name) in (["ring"], ["ringing"], ["wait"], ["hold"], ["wrap"], ["acw"])
    is_timed = column.heading.time or column.mentions(vocabulary.TIME | vocabulary.DURATION)
    return bool(is_plain or is_timed or column.mentions(vocabulary.WRAP)) and is_timelike(column)


def _states_time(column: Column) -> bool:
    if column.heading.time or column.mentions({"time"}):
        return True
    return bool(column.sample) and all(map(shows_time_unit, column.sample))


def date_candidates(table: Table, clocks: Column) -> list[Column]:
    """The columns that could hold the dates that go with a column of clock times."""
    columns = [column for column in table.columns if column.index != clocks.index]
    dates = [column for column in columns if time_kind(column) == "dates"]
    compact = [column for column in columns if _all_match(re.compile(r"\d{5,6}|\d{8}"), column)]
    found = likeliest(
        [column for column in dates if re.search(r"\d", "".join(column.sample))],
        [column for column in compact if column.mentions(vocabulary.DATE)],
        [column for column in compact if not table.has_header and len(set(column.sample)) < 20],
        dates,
    )
    return [column for column in found if not column.mentions(_END_WORDS)] or found


def is_plainly_service(column: Column) -> bool:
    """Whether a column is named or written as a duration, and is not named as a wait."""
    return (_is_named_duration(column) or _states_time(column)) and not column.mentions(WAIT_WORDS)

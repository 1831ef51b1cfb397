"""Trunk holding times from a log of calls: each call once, from its first ring to its end."""

import re

import numpy as np

from qcalc.core.errors import InputError, listing, quote
from qcalc.core.figures import counted
from qcalc.core.kinds import FileName
from qcalc.files.cells.times_of_day import DAY
from qcalc.files.logs import columns
from qcalc.files.logs.conditions import Selection
from qcalc.files.logs.formats import asterisk, cisco, freeswitch
from qcalc.files.logs.handling import handling_parts
from qcalc.files.logs.legs import group_legs
from qcalc.files.logs.reader import read_log
from qcalc.files.logs.request import LogRequest
from qcalc.files.logs.source import open_source
from qcalc.files.tables import vocabulary
from qcalc.files.tables.grid import SIZE
from qcalc.files.tables.table import Table, name_key
from qcalc.files.tables.vocabulary import any_word
from qcalc.files.text import read_bytes
from qcalc.fitting.log import Log
from qcalc.planning.trunks.logged import Calls

_WHOLE_CALL = re.compile(f"(?:total)?(?:call)?(?:length|{any_word(vocabulary.DURATION)})")
_TALK = vocabulary.TALK | vocabulary.CONVERSATION | {"ser", "service"}
_BEFORE_OR_BETWEEN = vocabulary.RINGING | vocabulary.QUEUEING | vocabulary.HOLD
_CALL_ID = re.compile("(?:linked|call|session|conversation|interaction|uc)id")
_BETWEEN_LEGS = 60
"""Seconds. After a longer gap the same id is another call, since some switches reuse ids."""


def _plain_table(file: FileName, request: LogRequest) -> Table | None:
    """The file's table, or None for another format. A switch's format has its holding times."""
    if request.names_a_format and request.input_format != "table":
        return None
    with open_source(file, request, lambda share: None) as source:
        is_known = any(each.FORMAT.recognises(source) for each in (asterisk, cisco, freeswitch))
        if is_known and not request.input_format:
            return None
        return Selection(request.conditions).of(source.table)


def _whole_calls(file: FileName, table: Table, request: LogRequest) -> Log:
    """The log with whole holding times: ringing, queueing and hold are added to a talk time."""
    whole = [each for each in table.columns if _WHOLE_CALL.fullmatch(name_key(each.heading.name))]
    if len(whole) == 1:
        return read_log(file, request._replace(duration_column=whole[0].name))
    talk = next((column.name for column in handling_parts(table)), None)  # Wrap holds no trunk.
    log = read_log(file, request._replace(duration_column=talk))
    if log.durations is None or log.stamps is None:
        return log
    if not log.column and (ends := request.end_column or columns.end_candidates(table)[0].name):
        stamps = read_log(
            file, request._replace(duration_column="none", arrival_column=ends, end_column=None)
        ).stamps
        assert stamps is not None
        held = stamps.times - log.stamps.times
        note = f"A trunk is held from the arrival to {quote(ends)}."
        return log._replace(
            responses=held % DAY if stamps.calendar else held, notes=[*log.notes, note]
        )
    waits = (column for column in table.columns if column.mentions(_BEFORE_OR_BETWEEN))
    others = [column.name for column in waits if columns.is_a_time(column)]
    if not others or not table.column(log.column, "`duration_column`").mentions(_TALK):
        return log
    total = read_log(file, request._replace(duration_column="+".join([log.column, *others])))
    note = f"A trunk is also held for {listing(map(quote, others))}."
    return log._replace(responses=total.durations, notes=[*log.notes, note])


def read_holding_times(name: str, request: LogRequest) -> Log:
    """The calls that held a trunk, with their holding times as the durations."""
    file, request = FileName(name, read_bytes(name, SIZE)), request._replace(keep_zeros=True)
    table = _plain_table(file, request)
    guessed = table is not None and not request.duration_column
    log = _whole_calls(file, table, request) if table and guessed else read_log(file, request)
    held = log.durations if log.responses is None or request.duration_column else log.responses
    if held is None or log.stamps is None:
        raise InputError(
            "The busy hour needs the start and the length of each call. Name their columns with "
            "`arrival_column` and `duration_column`."
        )
    rows = np.flatnonzero((held > 0) & ~np.isnan(log.stamps.times))
    if not len(rows):
        raise InputError("No call in the log has both a start and a length. Check the columns.")
    starts, log = log.stamps.times[rows], log._replace(durations=held, responses=None).select(rows)
    ids = (
        [each for each in table.columns if _CALL_ID.fullmatch(name_key(each.name))] if table else []
    )
    if not ids:
        return log
    names, ends = (ids[0].cells[row] for row in rows), starts + held[rows]
    calls = group_legs(
        ({name: _BETWEEN_LEGS} if name else {} for name in names), starts.tolist(), ends.tolist()
    )
    if len(calls) == len(rows):
        return log
    firsts = np.array([legs[0] for legs in calls])
    joined = f"{counted(len(rows), 'leg')} into {counted(len(calls), 'call')}"
    note = f"Joined {joined} by {quote(ids[0].name)}."
    durations = np.array([ends[legs].max() for legs in calls]) - starts[firsts]
    return log.select(firsts)._replace(durations=durations, notes=[*log.notes, note])


def calls_of(log: Log) -> Calls:
    """The calls of a log from `read_holding_times`."""
    stamps = log.stamps
    assert stamps is not None
    assert log.durations is not None

    def label(time: float) -> str:
        pattern = "%Y-%m-%d %H:%M" if stamps.calendar == "dates" else "%H:%M"
        return stamps.local(time).strftime(pattern) if stamps.calendar else f"{time:g} s"

    local = stamps.times if stamps.offsets is None else stamps.times + stamps.offsets
    return Calls(stamps.times, local, log.durations, bool(stamps.calendar), label)

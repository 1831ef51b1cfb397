"""The options for sizing trunks from a log of calls."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qcalc.core import kinds, measures
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.options import logs, tables

if TYPE_CHECKING:
    from qcalc.files.logs.request import LogRequest
    from qcalc.planning.trunks.logged import LoggedTraffic, Sizer

FILE = Option(
    measures.FILE,
    kinds.FILE,
    "A log with a row for each call, such as Asterisk's Master.csv. Use it instead of a load.",
    positional=True,
)
_BUSY_HOUR = Option(
    measures.text("busy_hour", "Busy hour"),
    kinds.Choice("worst", "time-consistent"),
    "How to choose the busy hour of a log. worst is the single busiest hour (the default). "
    "time-consistent is the time of day with the highest mean load.",
    column_needs="busy_hour",
)
_BY = Option(
    measures.text("by", "By"),
    kinds.Repeated(tables.COLUMN),
    "A column of the log that names the trunk group. Each group is sized separately.",
    column_needs="by",
)
OPTIONS = (_BUSY_HOUR, _BY, *logs.OPTIONS)


def _read(file: str, request: LogRequest) -> tuple[dict[str, LoggedTraffic], list[str], list[str]]:
    """The traffic of each group, the notes and the warnings."""
    from qcalc.files.logs.holding_times import calls_of, read_holding_times
    from qcalc.planning.trunks.logged import traffic_by_group

    log = read_holding_times(file, request)
    groups = {name: calls_of(log.select(rows)) for name, rows in log.by_group() if len(rows)}
    return traffic_by_group(calls_of(log), groups), [*log.notes], [*log.warnings]


def size_log(given: Given, size: Sizer, trunks: int | None) -> Result:
    """The sizing for the busy hour of the log, or of each group in it."""
    from qcalc.planning.trunks import logged

    given.units.see_real("the log")
    if trunks is not None:
        given.refuse(
            _BY, because="`trunks` applies to one trunk group. Choose the group with `where`"
        )
    request = logs.request(given)._replace(by=given.get(_BY) or ())
    traffic, notes, warnings = given[FILE].read_once(_read, request)
    kind = given.get(_BUSY_HOUR) or logged.WORST
    sized = {name: logged.size_group(each, kind, size, trunks) for name, each in traffic.items()}
    result = logged.gathered(sized) if _BY in given else sized[""]
    return result.replace(notes=[*notes, *result.notes], warnings=[*warnings, *result.warnings])

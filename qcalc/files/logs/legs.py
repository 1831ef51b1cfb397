"""Joining the legs of one call: each agent that rang, each transfer, each bridged side."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from qcalc.core.figures import counted
from qcalc.files.cells.numbers import read_durations
from qcalc.files.cells.timestamps import read_timestamps
from qcalc.files.logs import parts
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.grid import ROWS, Row
from qcalc.files.tables.table import Table

Links = Mapping[str, float]
"""The ids that link a leg to others, each with the seconds that it stays valid after the leg ends.

A unique id never expires; the name of a channel is soon reused for another call.
"""


def group_legs(
    links: Iterable[Links], starts: Sequence[float], ends: Sequence[float]
) -> list[list[int]]:
    """The legs of each call, the earliest first, by union-find (Galler and Fischer, 1964)."""
    each, parents = list(links), list(range(len(starts)))

    def root(leg: int) -> int:
        while parents[leg] != leg:
            parents[leg] = parents[parents[leg]]
            leg = parents[leg]
        return leg

    order = sorted(range(len(starts)), key=lambda leg: (starts[leg], -ends[leg]))
    latest: dict[str, int] = {}
    for leg in order:
        for name, life in each[leg].items():
            earlier = latest.setdefault(name, leg)
            if starts[leg] <= ends[earlier] + life:
                parents[root(leg)] = root(earlier)
            if ends[leg] >= ends[earlier]:
                latest[name] = leg
    calls = defaultdict(list)
    for leg in order:
        calls[root(leg)].append(leg)
    return list(calls.values())


class Records(NamedTuple):
    """How to read a switch's call detail records. `duration` includes ringing; `billsec` does not.

    `start` and `outcome` name columns, and `times` those two. A joined call has the outcome of its
    answered leg.
    """

    start: str
    outcome: str
    links: Callable[[Table], Iterable[Links]]
    answered: Callable[[str], bool] = lambda outcome: True
    times: tuple[str, str] = ("duration", "billsec")


def _concatenated(source: LogFile, tables: Sequence[Table]) -> Table:
    ROWS.check(sum(len(table.rows) for table in tables), f"Split {source.name}.")
    if len(tables) == 1:
        return tables[0]
    rows = [row for table in tables for row in table.rows]
    lines = [line for table in tables for line in table.lines]
    return parts.part(source, tables[0].names, rows, lines)


def join_legs(source: LogFile, tables: Iterable[Table], records: Records) -> Table:
    """A row for each call: its first leg, lasting from the first ring or answer to the last end."""
    table = _concatenated(source, list(tables))
    if not table.rows:
        return table
    start, duration, billsec = (
        table.column(name, "`input_format`") for name in (records.start, *records.times)
    )
    seconds = read_timestamps(start).seconds
    if None in seconds:
        raise start.error(seconds.index(None), "the start is missing. Remove the row.")
    starts = [second or 0.0 for second in seconds]
    held, talked = (
        [time or 0.0 for time in read_durations(each, "s").values] for each in (duration, billsec)
    )
    ends = [second + time for second, time in zip(starts, held, strict=True)]
    outcomes = parts.cells(table, records.outcome)

    def joined(legs: list[int]) -> Row:
        answered = [leg for leg in legs if talked[leg] and records.answered(outcomes[leg])]
        cells = list(table.rows[legs[0]])
        cells[duration.index] = f"{max(ends[leg] for leg in legs) - starts[legs[0]]:.0f}"
        answer = min((ends[leg] - talked[leg] for leg in answered), default=0)
        cells[billsec.index] = f"{max((ends[leg] for leg in answered), default=0) - answer:.0f}"
        if answered and records.outcome in table.names:
            cells[table.names.index(records.outcome)] = outcomes[answered[0]]
        return tuple(cells)

    calls = group_legs(records.links(table), starts, ends)
    if len(calls) == len(starts):
        return table
    source.notes.append(f"Joined {counted(len(starts), 'leg')} into {counted(len(calls), 'call')}.")
    rows = [joined(legs) if len(legs) > 1 else table.rows[legs[0]] for legs in calls]
    return parts.part(source, table.names, rows, [table.lines[legs[0]] for legs in calls])

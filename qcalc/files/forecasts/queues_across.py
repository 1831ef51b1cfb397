"""A table with columns for each channel or skill, turned into one with a row for each queue."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, listing, quote
from qcalc.files.cells.numbers import shows_time_unit
from qcalc.files.forecasts.columns import (
    holds_counts,
    names_agents,
    names_handle_time,
    names_volume,
)
from qcalc.files.forecasts.request import ForecastRequest
from qcalc.files.forecasts.volumes import read_counts
from qcalc.files.tables.grid import Row
from qcalc.files.tables.headers import is_value
from qcalc.files.tables.headings import words
from qcalc.files.tables.table import Column, Table, name_key
from qcalc.files.tables.vocabulary import word_set

_CALLS, _AHT = "Calls", "AHT"
_CHANNELS = word_set("voice phone chat webchat email mail ticket sms whatsapp social messaging")
_TOTALS = word_set("total all sum grand")
# With one of these words, a column is a part or another view of the same calls.
_NO_QUEUE = _TOTALS | word_set(
    "call calls contact contacts interactions volume vol number num no nr n of count qty per hour "
    "interval offered received incoming inbound presented queued acd forecast forecasted fcst "
    "expected predicted projected planned actual actuals answered handled accepted completed "
    "abandoned abandon abandons aban aband abn lost missed blocked busy transferred transfer "
    "transfers outbound out in held waiting short long repeat new unique last previous prior year "
    "week ly avg average mean max min peak upper lower high low % pct percent rate ratio share "
    "time duration length id type within sl sla level target queue agent agents variance diff "
    "adjusted aht handle talk hold wrap acw asa wait patience shrinkage occupancy concurrency "
    "staff staffing fte hours cost revenue error"
)
_WORD = re.compile(r"(?:[^\W_](?!(?<=[a-z])[A-Z]))*[^\W_]")
_MOST_WORDS = 8

_Queues = dict[str, dict[str, Column]]
"""For each queue, its columns by what they hold."""


def _key(name: str) -> str:
    return name_key(name).removesuffix("s")


def _cuts(name: str) -> list[tuple[str, str]]:
    """Each way to read a name as a queue and the rest, with the shortest queue first."""
    cuts = [word.start() for word in _WORD.finditer(name)][1:_MOST_WORDS]
    pairs = [(name[:at], name[at:]) for at in cuts] + [(name[at:], name[:at]) for at in cuts[::-1]]
    return [(queue.strip(" _-–:.()[]/"), rest.strip(" _-–:.([/")) for queue, rest in pairs]


def queue_of_volume(column: Column) -> str | None:
    """The queue whose calls a column counts, as in "Sales Calls", "Volume - Chat" or "Emails"."""
    if _key(column.name) in _CHANNELS:
        return column.name if holds_counts(column) else None
    for queue, rest in _cuts(column.name):
        is_volume = names_volume(rest) and name_key(rest) not in ("call", "contact")
        if is_volume and _NO_QUEUE.isdisjoint(words(queue)) and holds_counts(column):
            return queue if any(map(str.isalpha, queue)) else None
    return None


def _queue_of_handle_time(column: Column) -> str | None:
    named = (queue for queue, rest in _cuts(column.name) if names_handle_time(rest))
    return next((queue for queue in named if _NO_QUEUE.isdisjoint(words(queue))), None)


def adds_up_averages(columns: Collection[Column]) -> bool:
    """Whether some columns are the handle times of different queues."""
    return len(set(filter(None, map(_queue_of_handle_time, columns)))) > 1


def _adds_up(total: Column, parts: list[Column]) -> bool:
    pairs = zip(read_counts([total]), read_counts(parts), strict=True)
    return all(abs((whole or 0) - (each or 0)) <= len(parts) / 2 for whole, each in pairs)


def _volumes(table: Table) -> tuple[dict[Column, str], list[Column]]:
    """The queue of each column of calls, and any total over them. None if they are not queues."""
    timed = {_key(queue) for queue in map(_queue_of_handle_time, table.columns) if queue}
    named = {each: queue_of_volume(each) for each in table.columns}
    named |= {each: each.name for each in table.columns if _key(each.name) in timed}
    found = {column: queue for column, queue in named.items() if queue}
    plain = [each for each in table.columns if names_volume(each.name) and each not in found]
    if not (found and plain):
        return found, []
    if len(plain) == 1 and len(found) > 1 and _adds_up(plain[0], list(found)):
        are_channels = all(_key(queue) in _CHANNELS for queue in found.values())
        return (found, plain) if are_channels or plain[0].mentions(_TOTALS) else ({}, [])
    written = _CHANNELS - {"voice", "phone"}
    is_voice = len(plain) == 1 and plain[0].mentions({"calls"}) and not plain[0].mentions(_TOTALS)
    if is_voice and all(_key(queue) in written for queue in found.values()):
        return {plain[0]: _CALLS, **found}, []
    return {}, []


def _by_queue(table: Table, volumes: dict[Column, str]) -> _Queues:
    names = {_key(queue): queue for queue in reversed(volumes.values())}
    queues: _Queues = defaultdict(dict)
    for column in (*volumes, *(each for each in table.columns if each not in volumes)):
        cuts = [(volumes[column], _CALLS)] if column in volumes else _cuts(column.name)
        for queue, rest in (cut for cut in cuts if _key(cut[0]) in names):
            if column not in volumes and _key(queue) == "call" and not names_handle_time(rest):
                break  # "Call Date" is every queue's.
            kind = _AHT if names_handle_time(rest) else rest
            if (other := queues[names[_key(queue)]].setdefault(kind, column)) is not column:
                raise InputError(
                    f"In {table.name}, {quote(other.name)} and {quote(column.name)} belong to the "
                    "same queue. Remove one column, or staff a single column with `calls_column`."
                )
            break
    return queues


def _cells(column: Column | None, count: int, usual_unit: str | None) -> list[str]:
    """A column's cells. With a `usual_unit`, each bare time gets its heading's unit or that one."""
    if column is None:
        return [""] * count
    unit = usual_unit and (column.heading.time or usual_unit)
    is_bare = (is_value(cell) and not shows_time_unit(cell) for cell in column.cells)
    return [
        cell + unit if unit and bare else cell
        for cell, bare in zip(column.cells, is_bare, strict=True)
    ]


def _calls_heading(table: Table, volumes: Collection[Column]) -> str:
    first, *others = (column.heading for column in volumes)
    if any((each.period, each.scale) != (first.period, first.scale) for each in others):
        raise InputError(
            f"The queues of {table.name} have different units. Give each as a count of calls."
        )
    if first.scale != 1:
        raise InputError(
            f"The queues of {table.name} are scaled, such as in thousands. Give each as a count of "
            "calls."
        )
    return f"{_CALLS} per {first.period / 60} min" if first.period else _CALLS


def unpivot_queues(table: Table, request: ForecastRequest, warnings: list[str]) -> Table:
    """The same forecast with the queues one below another, if they stand side by side."""
    volumes, totals = _volumes(table)
    if len(set(map(_key, volumes.values()))) < 2:
        return table
    queues = _by_queue(table, volumes)
    own = {column for columns in queues.values() for column in columns.values()}
    others = [column for column in table.columns if column not in (*own, *totals)]
    kinds = list(dict.fromkeys(kind for columns in queues.values() for kind in columns))
    # A shared column of the same kind serves the queues that have none of their own.
    shared = {_AHT if names_handle_time(each.name) else each.name: each for each in others}
    others = [column for kind, column in shared.items() if kind not in kinds]
    is_one_team = any(
        {*map(_key, pool.split("+"))} >= {*map(_key, queues)} for pool in request.pools
    )
    rosters = [column for column in others if names_agents(column.name)]
    if rosters and not is_one_team:
        others = [column for column in others if column not in rosters]
        warnings.append(
            f"{quote(rosters[0].name)} does not belong to a single queue, so it was not assessed. "
            f"Give each queue its own column, or staff one team with `pool={'+'.join(queues)}`."
        )
    count, blocks = len(table.rows), []
    times = filter(None, (columns.get(_AHT, shared.get(_AHT)) for columns in queues.values()))
    units = {_AHT: request.aht_unit or "s"} if any(each.heading.time for each in times) else {}
    for place, (queue, columns) in enumerate(queues.items()):
        kept = [["0"] * count if place and each in rosters else each.cells for each in others]
        cells = (
            _cells(columns.get(kind, shared.get(kind)), count, units.get(kind)) for kind in kinds
        )
        blocks.append(list(zip(*kept, [queue] * count, *cells, strict=True)))
    rows: list[Row] = [row for same_time in zip(*blocks, strict=True) for row in same_time]
    left = f", and left out their total, {quote(totals[0].name)}" if totals else ""
    table.note(f"Took each of {listing(quote(each.name) for each in volumes)} as a queue{left}.")
    title = "Channel" if "queue" in map(name_key, table.names) else "Queue"
    names = [*(each.name for each in others), title, _calls_heading(table, volumes), *kinds[1:]]
    lines = [line for line in table.lines for _ in queues]

    def names_in_file(row: Row) -> list[str]:
        sources = shared | queues[row[len(others)]]
        own_names = (sources[kind].name if kind in sources else kind for kind in kinds)
        return [*names[: len(others) + 1], *own_names]

    return replace(
        table, names=names, rows=rows, lines=lines, selected_from=None, names_in_file=names_in_file
    )


def unused_volumes(unused: Collection[Column], has_channels: bool) -> list[str]:
    """A warning for columns that look like the calls of other queues, and were not staffed."""

    def could_count(column: Column) -> bool:
        is_counted = bool(column.sample) and all(map(str.isdecimal, column.sample))
        return has_channels and is_counted and _NO_QUEUE.isdisjoint(words(column.name))

    names = [quote(each.name) for each in unused if queue_of_volume(each) or could_count(each)]
    text = (
        f"Did not staff {listing(names[:5])}. To staff every column as a queue, name each like "
        "'Sales Calls'. To staff a sum, give `calls_column=A+B`."
    )
    return [Caveat(text)] if names else []

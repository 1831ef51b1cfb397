"""Reading a traffic curve from Prometheus's JSON, a table or a log."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, abridged, quote
from qcalc.core.kinds import MAGNITUDE, FileName
from qcalc.files.logs.conditions import Selection
from qcalc.files.logs.parts import part
from qcalc.files.logs.reader import contents_of, read_log
from qcalc.files.logs.request import LogRequest
from qcalc.files.logs.source import LogFile, Progress, open_source
from qcalc.files.tables.grid import SIZE
from qcalc.files.tables.table import Table
from qcalc.files.text import display_name, read_bytes
from qcalc.files.traffic import curve, prometheus, table
from qcalc.files.traffic.series import Kind, Series, kind_in_a_table
from qcalc.files.traffic.window import Window
from qcalc.fitting.log import Stamps
from qcalc.planning.services.traffic import Clock, Traffic

_READ_AS = {
    "rate": "rates",
    "count": "the requests in each step",
    "counter": "a running total, and used its increase in each step",
}


class TrafficRequest(NamedTuple):
    """The user's options for reading traffic: what its values are, and the part to take."""

    log: LogRequest = LogRequest()
    kind: Kind | None = None
    start: str | None = None
    stop: str | None = None


def _chosen(every: list[Series], source: LogFile, conditions: Sequence[str]) -> list[Series]:
    """The series whose labels meet the conditions."""
    every = [each for each in every if len(each.values)]
    if not every:
        raise InputError(f"{source.name} has no values. Check the query and its time range.")
    names = list(dict.fromkeys(name for each in every for name in each.labels)) or ["series"]
    rows = [tuple(each.labels.get(name, "") for name in names) for each in every]
    selection = Selection(conditions)
    kept = selection.of(part(source, names, rows, range(len(rows))))
    source.notes += selection.outcomes(source.name, "series")
    return [every[place] for place in kept.lines]


def _window(
    steps: curve.Curve, stamps: Stamps, start: float, request: TrafficRequest, file: str
) -> Traffic:
    offset = 0.0 if stamps.offsets is None else stamps.offsets[np.nanargmin(stamps.times)]
    clock = Clock(start + float(offset), stamps.calendar)
    window = Window(steps, clock, float(offset), request.log.hints, file)
    return window.traffic(request.start, request.stop)


def _of_series(
    every: list[Series], kind: Kind, stamps: Stamps, source: LogFile, request: TrafficRequest
) -> Traffic:
    for each in every:
        if each.values.min() < 0:
            raise InputError(f"In {source.name}, {quote(each.name)} is negative. Correct it.")
        if each.values.max() > 10.0**MAGNITUDE.most:
            raise MAGNITUDE.error(f"Check {quote(each.name)} in {source.name}.")
    start = min(each.times[0] for each in every)
    steps = curve.added_up(every, kind, Clock(start, stamps.calendar), source.name)
    traffic = _window(steps, stamps, start, request, source.name)
    names = abridged([quote(each.name) for each in every], 4)
    note = f"Read {'the sum of ' * (len(every) > 1)}{names} as {_READ_AS[kind]}."
    if kind == "counter" and not (request.kind or every[0].meaning):
        note = Caveat(
            f"{note} This is a guess, because the values rise. Confirm it with "
            "`traffic_is=counter`."
        )
    notes = [*source.notes, note, *traffic.notes]
    return traffic._replace(notes=notes, warnings=[*source.warnings, *traffic.warnings])


def _of_prometheus(source: LogFile, request: TrafficRequest) -> Traffic:
    every = _chosen(prometheus.read(source), source, request.log.conditions)
    every = every if request.kind else prometheus.with_meanings(every)
    meaning = every[0].meaning
    if len({each.meaning for each in every}) > 1:
        raise InputError(
            f"{source.name} has different kinds of metrics. Choose with `where=__name__=NAME`."
        )
    is_counter = meaning and meaning.kind == "counter"
    kind = request.kind or ("counter" if is_counter else kind_in_a_table(every, source.name))
    if kind == "rate" and not (request.kind or "__name__" in every[0].labels):
        source.notes.append("The query is taken to be rate(). For increase(), see `traffic_is`.")
    source.notes.append("Times are in UTC.")
    return _of_series(every, kind, Stamps(every[0].times, "dates"), source, request)


def _of_table(found: table.Layout, source: LogFile, request: TrafficRequest) -> Traffic:
    every, stamps = table.read(found, request.log)
    every = _chosen(every, source, request.log.conditions)
    if "series" not in Selection(request.log.conditions).columns:
        every = table.only_traffic(every, found.time.table)
    kind = request.kind or kind_in_a_table(every, source.name)
    return _of_series(every, kind, stamps, source, request)


def _of_log(name: str, request: TrafficRequest, progress: Progress) -> Traffic:
    log, file = read_log(name, request.log, progress), display_name(name)
    if request.kind:
        raise InputError(f"`traffic_is` cannot be used here: {file} has a row for each request.")
    if log.stamps is None or not log.in_seconds or np.nanmax(log.stamps.elapsed()) <= 0:
        raise InputError(
            f"{file} has no arrival times with a unit, so it cannot be read as traffic. Name their "
            "column with `arrival_column`, and give `unit` for bare numbers."
        )
    arrivals = log.stamps.elapsed()
    arrivals = arrivals[~np.isnan(arrivals)]
    gaps = np.unique(np.diff(np.sort(arrivals)))
    if len(arrivals) > 2 and len(gaps) == 1 and gaps[0] > 1 and not request.log.names_a_format:
        raise InputError(
            f"The rows of {file} are equally spaced in time, but no column name looks like "
            "traffic. Export the request rate. To count each row as one request, give "
            "`input_format=table`."
        )
    steps = curve.counted(arrivals, log.stamps.tick())
    traffic = _window(steps, log.stamps, float(np.nanmin(log.stamps.times)), request, file)
    notes = [*log.notes, f"Counted the {len(arrivals):,} requests in {file}.", *traffic.notes]
    warnings = [*log.warnings, *traffic.warnings]
    if curve.is_bursty(arrivals, steps):
        warnings.append(
            Caveat(
                f"The requests in {file} come in bursts shorter than a step, which the counts per "
                "step hide. Replay them too, with `qcalc simulate G/G/c --trace`."
            )
        )
    return traffic._replace(notes=notes, warnings=warnings)


def _joined(parts: Sequence[Table]) -> Table:
    """The parts of a file as one table. Each has the columns of the last, or the first few."""
    names = parts[-1].names
    rows = [(*row, *[""] * (len(names) - len(row))) for each in parts for row in each.rows]
    return replace(parts[-1], rows=rows, lines=[line for each in parts for line in each.lines])


def read_traffic(name: str, request: TrafficRequest, progress: Progress) -> Traffic:
    """The traffic in a file, with notes on how it was read and a caveat for any gap."""
    if name == "-":  # A log is opened twice.
        name = FileName(name, read_bytes(name, SIZE))
    needs_durations = False
    if not request.log.names_a_format and "*" not in name:
        with open_source(name, request.log._replace(duration_column="none"), progress) as source:
            if prometheus.recognises(source):
                return _of_prometheus(source, request)
            if (exported := table.of_cloudwatch(source)) and (
                found := table.layout(exported, request.log)
            ):
                return _of_table(found, source, request)
            contents = contents_of(source)
            parts, needs_durations = iter(contents.parts), contents.sparse
            first = next(parts, None) if contents.sparse or not contents.description else None
            if first and table.layout(first, request.log):
                whole = _joined([first, *parts]) if contents.sparse else first
                source.check_unreadable(len(whole.rows))
                if found := table.layout(whole, request.log):
                    return _of_table(found, source, request)
    if not (needs_durations or request.log.duration_column):  # There they tell requests apart.
        request = request._replace(log=request.log._replace(duration_column="none"))
    return _of_log(name, request, progress)

"""The rows of one file of a log, gathered into arrays as its tables are read."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress

import numpy as np

from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, listing, quote
from qcalc.core.limits import Limit
from qcalc.distributions.atoms import Floats
from qcalc.files.logs import columns, dashboards, parts, times
from qcalc.files.logs.conditions import Selection, find_column
from qcalc.files.logs.format import Contents
from qcalc.files.logs.request import LogRequest
from qcalc.files.logs.roles import LogColumns, choose, sequence_column
from qcalc.files.logs.source import LogFile
from qcalc.files.tables import vocabulary
from qcalc.files.tables.table import Column, Table
from qcalc.fitting.log import Groups, Log, Stamps

GROUPS = Limit("groups that a log is divided into", 1000)
UNSELECTED = -1
"""The group of a row that the conditions leave out, but which kept a worker busy."""


def group_names(table: Table, by: tuple[str, ...]) -> list[str]:
    cells = [find_column(table, name, "`by`").cells for name in by]
    for place in (place for place, name in enumerate(by) if name.lower() == "endpoint"):
        paths = {cell: parts.folded(cell.partition("?")[0]) for cell in set(cells[place])}
        cells[place] = [paths[cell] for cell in cells[place]]
    return [" / ".join(cell or "(blank)" for cell in row) for row in zip(*cells, strict=True)]


class LogBuilder:
    """Builds the Log of one file, a table at a time.

    `groups` maps each group's name to its index, and is shared between files. `left_out` has the
    lines that gave no duration or no arrival, keyed by what a note calls them.
    """

    def __init__(
        self, source: LogFile, contents: Contents, request: LogRequest, groups: dict[str, int]
    ) -> None:
        self._source, self._contents, self._request = source, contents, request
        self._groups = groups
        self._roles: LogColumns | None = None
        self._arrays: dict[str, list[np.ndarray]] = defaultdict(list)
        self._stamps: Stamps | None = None
        self._stamps_in_seconds = self._are_gaps = False
        self._unit: str | None = None
        self._unit_is_implied = False
        self._failed = self._tested = 0
        self._durations_from = self._arrivals_from = ""
        self.left_out: dict[str, list[int]] = defaultdict(list)

    def add(self, table: Table, selected: Table) -> None:
        """Add a table's selected rows. With `servers`, add all rows: each kept a worker busy."""
        is_first, request = self._roles is None, self._request
        table = table if request.servers else selected
        if not table.rows:
            return
        roles = self._roles = self._roles or choose(table, request, self._contents.known)
        if self._contents.sparse and roles.duration:
            table = self._only_requests(table, _column(table, roles.duration))
        chosen = np.full(len(table.rows), True)
        if len(selected.rows) < len(table.rows) or request.servers:
            chosen = np.isin(table.lines, selected.lines)
        if table.rows:
            self._add_durations(table, roles, chosen)
            self._add_stamps(table, roles, is_first)
            self._note_columns(table)
            self._add_groups(table, chosen)
            self._count_failures(selected)

    def _note_columns(self, table: Table) -> None:
        durations, arrivals = self._durations_from, self._arrivals_from
        if durations and arrivals:
            table.note(f"Durations are from {durations}, and arrivals from {arrivals}.")
        elif durations or arrivals:
            table.note(
                f"{'Durations' if durations else 'Arrivals'} are from {durations or arrivals}."
            )

    def _count_failures(self, table: Table) -> None:
        if condition := self._contents.known.succeeded:
            with suppress(InputError):  # The tool was told to leave that column out.
                self._failed += len(table.rows) - len(Selection([condition]).of(table).rows)
                self._tested += len(table.rows)

    def _only_requests(self, table: Table, durations: Column) -> Table:
        if all(durations.cells):
            return table
        pairs = zip(table.lines, durations.cells, strict=True)
        self.left_out[f"record{{s}} with no {durations.called}"] += [n for n, c in pairs if not c]
        return table.select(row for row, cell in enumerate(durations.cells) if cell)

    def _leave_out(self, what: str, table: Table, rows: np.ndarray) -> None:
        if rows.any():
            self.left_out[what] += np.asarray(table.lines)[rows].tolist()

    def _times(self, column: Column) -> tuple[Floats, str | None]:
        implied = column.heading.time or self._contents.known.unit
        durations, unit = times.read_times(column, self._request.unit or implied)
        self._unit_is_implied = unit == implied or columns.is_a_sum(column)
        return durations, unit

    def _add_durations(self, table: Table, roles: LogColumns, chosen: np.ndarray) -> None:
        request = self._request
        if roles.response and roles.response != roles.duration:
            self._arrays["responses"].append(self._times(_column(table, roles.response))[0])
        if roles.duration:
            column = _column(table, roles.duration)
            durations, unit = self._times(column)
            self._unit = self._unit or unit
            self._describe(column)
            if request.durations_only and np.any(negative := (durations < 0) & chosen):
                raise column.error(
                    row := int(np.argmax(negative)),
                    f"{quote(column.cells[row])} is negative, but a duration cannot be. To leave "
                    f"such rows out, add `where={column.name}>=0` to it.",
                )
        elif roles.start and roles.end:
            start, end = _column(table, roles.start), _column(table, roles.end)
            durations, timed = times.between(start, end, request)
            self._unit, self._unit_is_implied = "s" if timed else None, True
            if self._contents.known.arrival and 2 * np.count_nonzero(durations) < len(durations):
                raise InputError(
                    f"The times in {table.name} are too coarse: most requests end when they start. "
                    "Export finer times, or name a column of durations with `duration_column`."
                )
            table.note(f"Durations run from {start.called} to {end.called}.")
            self._leave_out("row{s} that end before they start", table, (durations < 0) & chosen)
            chosen = chosen & ~(durations < 0)
            durations[durations < 0] = np.nan
        else:
            return
        self._arrays["durations"].append(durations)
        self._leave_out("missing duration{s}", table, np.isnan(durations) & chosen)
        self._leave_out("negative duration{s}", table, (durations < 0) & chosen)
        if not (request.keep_zeros or request.durations_only or self._contents.known.counts_zeros):
            self._leave_out("zero duration{s}", table, (durations == 0) & chosen)

    def _describe(self, column: Column) -> None:
        if column.name == self._contents.known.duration and not self._request.unit:
            return
        if not self._request.durations_only:  # A distribution shows its column among the inputs.
            unit = "" if columns.is_a_sum(column) else f", {times.in_unit(self._unit)}"
            self._durations_from = column.called + unit
        if columns.is_a_sum(column):
            return
        is_guess = (
            not self._request.duration_column and column.name != self._contents.known.duration
        )
        if column.mentions(columns.WAIT_WORDS) and not self._request.duration_column:
            self._source.warnings.append(
                Caveat(
                    f"{column.called} looks like a waiting time, not a service time, but no other "
                    "column holds durations. Name the right column with `duration_column`."
                )
            )
        elif is_guess and len(column.table.names) > 1 and not columns.is_plainly_service(column):
            column.table.note(
                Caveat(
                    f"Nothing in {self._source.name} says that {column.called} holds the "
                    "durations, so that is a guess. Name the column with `duration_column`."
                )
            )
        elif column.mentions(vocabulary.RESPONSE) and not self._request.servers:
            column.table.note("If the durations include queueing, they overstate the service time.")

    def _add_stamps(self, table: Table, roles: LogColumns, is_first: bool) -> None:
        request, known = self._request, self._contents.known
        name = roles.arrival or (roles.end if not roles.start else None)
        if name is None:
            if (
                is_first
                and request.durations_only
                and not (request.duration_column or known.duration)
            ):
                self._refuse_a_dashboard(table)
            if request.durations_only:
                self._add_sequence(table)
            return
        column = _column(table, name)
        unit = known.unit if name == known.arrival else None
        stamps, self._stamps_in_seconds, origin = times.read_stamps(column, request, unit)
        self._stamps, self._are_gaps = self._stamps or stamps, columns.holds_gaps(column)
        self._arrays["times"].append(stamps.times)
        zeros = np.broadcast_to(0.0, len(stamps.times))
        self._arrays["offsets"].append(zeros if stamps.offsets is None else stamps.offsets)
        if name not in (known.arrival, known.end):
            less = "" if roles.arrival else ", minus the durations"
            self._arrivals_from = origin + less
            if is_first and request.arrival_column is None:
                dashboards.refuse_intervals(table, stamps, bool(request.duration_column))
                self._source.warnings += filter(None, [dashboards.series_warning(table, stamps)])
        if np.isnan(stamps.times).any():
            blank = np.array([not cell for cell in column.cells])
            self._leave_out("row{s} with no time, from the arrivals", table, blank)
        could_be_sorted = not stamps.calendar and not table.has_header
        timed = roles.duration or roles.start or request.duration_column or known.duration
        if (len(table.names) > 1 or could_be_sorted) and not timed:
            table.note("No durations were read. Name their column with `duration_column`.")

    def _add_sequence(self, table: Table) -> None:
        """Note when each row happened. Where that is not plain, the file's order stands."""
        found = np.full(len(table.rows), np.nan)
        with suppress(InputError):
            column = sequence_column(table, self._request, self._contents.known)
            stamps = column and times.read_stamps(column, self._request)[0]
            if stamps and stamps.calendar == "dates":
                found = stamps.times
        self._arrays["sequence"].append(found)

    def _refuse_a_dashboard(self, table: Table) -> None:
        """Refuse counts or rates by interval, even where no arrival times are needed."""
        for column in columns.arrival_candidates(table, None)[:1]:
            try:
                stamps = times.read_stamps(column, self._request)[0]
            except InputError:
                return
            dashboards.refuse_intervals(table, stamps, False)

    def _add_groups(self, table: Table, chosen: np.ndarray) -> None:
        request, places = self._request, np.zeros(len(chosen), dtype=np.int16)
        if request.by:
            names = np.array(group_names(table, request.by), dtype=object)[chosen].tolist()
            for name in dict.fromkeys(names):
                self._groups.setdefault(name, len(self._groups))
            GROUPS.check(
                len(self._groups),
                f"Group by a column with fewer values than {listing(map(quote, request.by))}, or "
                "choose rows with `where`.",
            )
            places[chosen] = list(map(self._groups.__getitem__, names))
        places[~chosen] = UNSELECTED
        self._arrays["places"].append(places)

    def _joined(self, name: str) -> np.ndarray | None:
        arrays = self._arrays.pop(name, None)
        return np.concatenate(arrays) if arrays else None

    def _arrivals(self, roles: LogColumns, responses: Floats | None) -> Stamps | None:
        seconds, offsets, note = self._joined("times"), self._joined("offsets"), self._source.notes
        if seconds is None or self._stamps is None:
            return None
        stamps = Stamps(seconds, self._stamps.calendar)
        stamps = stamps if self._stamps.offsets is None else stamps._replace(offsets=offsets)
        if self._are_gaps:
            return Stamps(np.where(np.isnan(seconds), np.nan, np.nancumsum(seconds)))
        if stamps.calendar == "clock" and stamps.offsets is None:
            unwrapped = times.across_midnight(seconds)
            how = "taken as one day" if unwrapped is None else "taken to continue past midnight"
            note.append(f"The arrival times have no dates, so they were {how}.")
            stamps = stamps if unwrapped is None else stamps._replace(times=unwrapped)
        if roles.arrival or responses is None:
            return stamps
        # Subtract whole ticks, so that arrivals seem no more precise than the log's clock.
        back, tick = np.nan_to_num(responses).clip(0), stamps.tick() if stamps.calendar else 0
        return stamps._replace(times=stamps.times - (np.rint(back / tick) * tick if tick else back))

    def log(self) -> Log | None:
        roles, request, places = self._roles, self._request, self._joined("places")
        if roles is None or places is None:
            return None
        remedy = f"Leave them out with `where={self._contents.known.succeeded}`."
        parts.warn_of_failures(self._source, self._failed, self._tested, remedy)
        durations, responses = self._joined("durations"), self._joined("responses")
        stamps = self._arrivals(roles, durations if responses is None else responses)
        if stamps is None and (request.date_column or request.arrival_unit) and not roles.start:
            given = "`date_column`" if request.date_column else "`arrival_unit`"
            raise InputError(
                f"{given} needs arrival times. Name their column with `arrival_column`."
            )
        if stamps and roles.duration and bool(self._unit) != self._stamps_in_seconds:
            bare = roles.arrival or roles.end if self._unit else roles.duration
            key = "arrival_unit" if self._unit else "unit"
            self._source.warnings.append(
                Caveat(
                    f"Took the numbers in {quote(bare)} to be seconds, since they state no unit. "
                    f"Give the unit, such as `{key}=s` or `{key}=ms`."
                )
            )
        in_seconds = bool(self._unit) or self._stamps_in_seconds
        implied = self._unit_is_implied and self._unit and not request.unit
        unit = None if implied else request.unit or self._unit or ("s" if in_seconds else None)
        is_known = roles.duration == self._contents.known.duration
        log = Log(durations, stamps, in_seconds, "" if is_known else roles.duration or "", unit)
        counts_zeros = self._contents.known.counts_zeros
        sequence = self._joined("sequence")
        if sequence is not None and not np.isnan(sequence).any():
            log = log._replace(sequence=sequence)
        return log._replace(
            responses=responses, groups=Groups([], places), counts_zeros=counts_zeros
        )


def _column(table: Table, name: str) -> Column:
    return table.columns[table.names.index(name)]

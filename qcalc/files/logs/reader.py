"""A log of requests or calls, in one file or several, and in any of the formats."""

import glob
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import cast

import numpy as np

from qcalc.core.errors import InputError, listing, quote
from qcalc.core.figures import counted
from qcalc.core.limits import Limit
from qcalc.files.logs import formats, lines
from qcalc.files.logs.conditions import Selection
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.handling import with_total
from qcalc.files.logs.request import LogRequest
from qcalc.files.logs.rows import GROUPS, UNSELECTED, LogBuilder, group_names
from qcalc.files.logs.source import LogFile, Progress, open_source
from qcalc.files.logs.trace_files import TraceFiles
from qcalc.files.tables.table import Table, lines_named
from qcalc.files.text import display_name
from qcalc.fitting.in_progress import with_service_times
from qcalc.fitting.log import Groups, Log, Stamps
from qcalc.fitting.summary import Summarised, Summary, SummaryError, merged

FILES = Limit("files in one log", 100_000)

_UNREADABLE = "unreadable line{s}"
_ONLY_FOR_ROWS = (
    *("duration_column", "arrival_column", "end_column", "date_column"),
    *("arrival_unit", "servers"),
)


def _format(name: str) -> Format:
    declared: Format = import_module(f"{formats.__name__}.{name.replace('-', '_')}").FORMAT
    return declared


def contents_of(source: LogFile) -> Contents:
    """A file's contents, in the user's format or else the one that recognises it."""
    request = source.request
    if source.hints.sheet is not None and not source.is_workbook:
        raise InputError(f"`sheet` cannot be used here: {source.name} is not a workbook.")
    if sum(map(bool, (request.input_format, request.log_format, request.pattern))) > 1:
        raise InputError("Give only one of `input_format`, `log_format` and `pattern`.")
    if request.log_format:
        return lines.by_format(source, request.log_format)
    if request.pattern:
        return lines.by_pattern(source, request.pattern)
    if request.input_format:
        return _format(request.input_format).read(source)
    declared = sorted(map(_format, formats.NAMES), key=lambda each: each.precedence)
    return next(each for each in declared if each.recognises(source)).read(source)


def _files(names: Sequence[str]) -> list[str]:
    """The names, with each pattern such as access.log* replaced by the files that it matches."""
    files: list[str] = []
    for name in names:
        is_pattern = "*" in name and not glob.glob(glob.escape(name))  # noqa: PTH207
        files += sorted(glob.glob(name)) or [name] if is_pattern else [name]  # noqa: PTH207
    FILES.check(len(files), "Join some of the files.")
    seen: set[object] = set()
    for name in files:
        if (same := getattr(name, "content", None) or Path(name).absolute()) in seen:
            raise InputError(f"{quote(name)} is given twice. Give each file once.")
        seen.add(same)
    return files


def _joined(arrays: Sequence[np.ndarray]) -> np.ndarray:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


class _MergedLog:
    """Collects the rows or summaries of several files, with their notes and warnings."""

    def __init__(self, request: LogRequest, names: Sequence[str]) -> None:
        self._request, self._several = request, len(names) > 1
        self._called = f"the {len(names)} files" if self._several else display_name(names[0])
        self._selection = Selection(request.conditions)
        self._descriptions: dict[str, list[str]] = defaultdict(list)
        self._left_out: dict[str, dict[str, list[int]]] = defaultdict(dict)
        self._notes: list[str] = []
        self._warnings: list[str] = []
        self._rows = 0
        self._groups: dict[str, int] = {}
        self._logs: dict[str, Log] = {}
        self._summaries: dict[str | None, list[Summary]] = defaultdict(list)

    def add(self, source: LogFile, contents: Contents) -> None:
        """Read one file."""
        rows, count = LogBuilder(source, contents, self._request, self._groups), 0
        for part in contents.parts:
            count += len(part.rows)
            table = part if contents.summarise else with_total(part, self._request, contents.known)
            selected = self._selection.of(table)
            if not contents.summarise:
                rows.add(table, selected)
            elif selected.rows:
                self._add_summary(contents, selected)
        source.check_unreadable(count)
        if not count and not self._several:
            kind = contents.description.partition(":")[0] or "a table"
            raise InputError(f"{source.name}, read as {kind}, holds no requests. Check the file.")
        if log := rows.log():
            self._logs[source.name] = log
        self._rows += count
        self._descriptions[contents.description].append(source.name)
        self._notes += source.notes
        self._warnings += source.warnings
        for what, numbers in {_UNREADABLE: source.unreadable, **rows.left_out}.items():
            if numbers:
                self._left_out[what][source.name] = numbers

    def _add_summary(self, contents: Contents, table: Table) -> None:
        request = self._request
        for name in _ONLY_FOR_ROWS:
            if getattr(request, name) not in (None, "none"):
                raise InputError(
                    f"`{name}` cannot be used here: {table.name} is a summary, "
                    "without a row for each request. If it is not, give `input_format=table`."
                )
        groups: dict[str | None, list[int]] = defaultdict(list)
        for row, name in enumerate(group_names(table, request.by)):
            groups[name].append(row)
        GROUPS.check(len(groups), "Choose rows with `where`.")
        assert contents.summarise
        with _as_input_error(table.name):
            self._summaries[None].append(contents.summarise(table, request.unit))
        for group, rows in groups.items():
            # A label of another metric, or an endpoint with no requests, makes no group.
            with suppress(InputError):
                summary = contents.summarise(table.select(rows), request.unit)
                self._summaries[group].append(summary)

    def _lines_left_out(self, what: str) -> str:
        files = self._left_out[what]
        (name, numbers), total = next(iter(files.items())), sum(map(len, files.values()))
        where = f"{lines_named(numbers)} of {name}" if self._several else lines_named(numbers)
        if len(files) > 1:
            where += f", and others in {counted(len(files) - 1, 'more file')}"
        return f"Left out {total:,} {what.replace('{s}', 's' if total > 1 else '')}: {where}."

    def _notes_and_warnings(self) -> tuple[list[str], list[str]]:
        notes = [
            f"Read {listing(names) if len(names) < 4 else f'{len(names):,} files'} as {kind}."
            for kind, names in self._descriptions.items()
            if kind
        ]
        notes += [*self._selection.outcomes(self._called), *self._notes]
        warnings = list(self._warnings)
        for what in self._left_out:
            (warnings if what == _UNREADABLE else notes).append(self._lines_left_out(what))
        return list(dict.fromkeys(notes)), list(dict.fromkeys(warnings))

    def result(self) -> Log | Summarised:
        if not self._rows:
            raise InputError(f"None of {self._called} holds a request. Check the paths.")
        notes, warnings = self._notes_and_warnings()
        if self._summaries and self._logs:
            raise InputError(
                "A summary cannot be joined to a log of single requests. Give only one kind of "
                "file."
            )
        if self._summaries:
            with _as_input_error(self._called):
                whole = merged(self._summaries.pop(None))
                whole.distribution()
                groups = {str(name): merged(each) for name, each in self._summaries.items()}
            return Summarised(whole, groups, notes, warnings)
        if not self._logs:
            raise InputError(f"No record of {self._called} has a duration. Check the columns.")
        log = _concatenated(self._logs, list(self._groups) or [""])
        log = log._replace(notes=notes, warnings=warnings, rows=self._rows)
        self._logs.clear()
        if self._request.servers and log.groups:
            log = with_service_times(log, self._request.servers)
            log = log.select(log.groups.places != UNSELECTED) if log.groups else log
        return log if self._request.by else log._replace(groups=None)


@contextmanager
def _as_input_error(name: str) -> Iterator[None]:
    try:
        yield
    except SummaryError as error:
        raise InputError(f"Cannot use {name} as a summary: {error}. Check the figures.") from None


def _describe(log: Log) -> str:
    durations = "no durations" if log.durations is None else "durations"
    kinds = {"dates": "dated times", "clock": "times of day", None: "elapsed times"}
    stamps = kinds[log.stamps.calendar] if log.stamps else "no arrival times"
    zone = " with a zone" if log.stamps and log.stamps.offsets is not None else ""
    return f"{durations} and {stamps}{zone}{'' if log.in_seconds else ', without a unit'}"


def _concatenated(logs: dict[str, Log], groups: list[str]) -> Log:
    """The files' logs joined in order. They must have the same kinds of durations and times."""
    (name, first), parts = next(iter(logs.items())), list(logs.values())
    for other, log in logs.items():
        if _describe(log) != _describe(first):
            raise InputError(
                f"{name} has {_describe(first)}, but {other} has {_describe(log)}. Read the files "
                "separately."
            )
    durations = [log.durations for log in parts if log.durations is not None]
    responses = [log.durations if log.responses is None else log.responses for log in parts]
    stamps = [log.stamps for log in parts if log.stamps]
    offsets = [each.offsets for each in stamps if each.offsets is not None]
    log = first._replace(
        durations=_joined(durations) if durations else None,
        groups=Groups(groups, _joined([log.groups.places for log in parts if log.groups])),
    )
    sequences = [log.sequence for log in parts if log.sequence is not None]
    log = log._replace(sequence=_joined(sequences) if len(sequences) == len(parts) else None)
    if any(log.responses is not None for log in parts):
        log = log._replace(responses=_joined([each for each in responses if each is not None]))
    if stamps:
        times = _joined([each.times for each in stamps])
        log = log._replace(
            stamps=Stamps(times, stamps[0].calendar, _joined(offsets) if offsets else None)
        )
    return log


def _of_rows(source: LogFile, contents: Contents, request: LogRequest) -> Log:
    merging = _MergedLog(request, [source.name])
    merging.add(source, contents)
    return cast(Log, merging.result())


def read_log_or_summary(
    names: Sequence[str], request: LogRequest, progress: Progress
) -> Log | Summarised:
    """The rows of some files, or their summary. The notes say what was used and left out."""
    files = _files(names)
    merging, traced, kinds = _MergedLog(request, files), TraceFiles(), set()
    seen: dict[object, int] = {}

    def report(done: int, share: float) -> None:
        progress((done + share) / len(files))

    for done, name in enumerate(files):
        with open_source(name, request, partial(report, done)) as source:
            if len(files) > 1 and not source.is_workbook and not source.sample:
                continue  # Log rotation leaves empty files.
            contents = contents_of(source)
            for mark in filter(None, (source.fingerprint, contents.origin)):
                if (other := seen.setdefault(mark, done)) != done:
                    raise InputError(
                        f"{display_name(files[other])} and {source.name} hold the same requests, "
                        "which would count twice. Give only the later file."
                    )
            kinds.add(contents.spans is None)
            (merging if contents.spans is None else traced).add(source, contents)
    if len(kinds) > 1:
        raise InputError(
            "Traces cannot be joined to another kind of log. Give only one kind of file."
        )
    return traced.log(request, _of_rows) if kinds == {False} else merging.result()


def read_log(
    names: str | Sequence[str], request: LogRequest, progress: Progress = lambda share: None
) -> Log:
    """The durations and arrival times in some files, which must have a row for each arrival."""
    names = [names] if isinstance(names, str) else names
    log = read_log_or_summary(names, request, progress)
    if isinstance(log, Summarised):
        name = display_name(names[0])
        raise InputError(
            f"{name} is a summary, with no arrival times. Give a log with a row for each arrival, "
            "or draw from the summary with `service=empirical:FILE`."
        )
    return log

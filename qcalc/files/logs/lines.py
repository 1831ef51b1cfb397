"""Logs with a request on each line, read by a server's format string or by a regular expression."""

import re
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from statistics import median

from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, quote
from qcalc.core.figures import counted
from qcalc.core.limits import Limit
from qcalc.files.logs import directives, parts
from qcalc.files.logs.directives import Field
from qcalc.files.logs.format import Contents, KnownColumns
from qcalc.files.logs.keys import Keys
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.headings import read_heading
from qcalc.files.tables.table import Table, lines_named

LENGTH = Limit("characters in a log format or a pattern", 5000)
MATCHING = Limit("seconds that a format or a pattern may take on a megabyte of log", 5)

PLAINLY_MICROSECONDS = 5000
"""With a median this high, milliseconds would be seconds, and few requests have so many bytes."""
_STAMPS = ("start", "end")
_GROUP = re.compile(r"\(\?P<(\w+)>")


def _pattern_of(field: Field, before: str, after: str) -> str:
    """What a field may hold, given the characters on each side of it."""
    if field.name == "request" and after != '"':
        return r"(?P<method>\S++) (?P<endpoint>[^ ?]*+)\S*+ HTTP/[\d.]++"
    if before == after == '"' and not (field.role or field.name in ("request", "status")):
        return parts.QUOTED
    if field.pattern and not (field.pattern == directives.LIST and after == ","):
        return field.pattern
    if after == ":":  # An IPv6 address, before its port.
        return r"[^ \n]*"
    return rf"[^{re.escape(after)}\n]*+"


class LineFormat:
    """A format string. `roles` gives a role to fields that are no server's own variables.

    `other` matches the lines that are not requests, and `prefix` whatever comes before the format.
    """

    def __init__(
        self, what: str, text: str, *, other: str = "", prefix: str = "", **roles: Field
    ) -> None:
        self._what, self._text, self._roles = what, text, roles
        self._other, self._prefix = other, prefix

    @cached_property
    def _pieces(self) -> list[str | Field]:
        return [
            piece if isinstance(piece, str) else self._roles.get(piece.name, piece)
            for piece in directives.parse(self._text)
        ]

    def _best(self, is_stamp: bool) -> Field | None:
        fields = (each for each in self._pieces if isinstance(each, Field) and each.role)
        fitting = (each for each in fields if (each.role in _STAMPS) == is_stamp)
        return min(fitting, key=lambda field: field.rank, default=None)

    def _pattern(self, in_full: bool) -> re.Pattern[str]:
        """Unless `in_full`, only the stamp and the duration are captured, which is quicker."""
        used = list(filter(None, map(self._best, (True, False))))
        pattern, taken = self._prefix, {field.name for field in used}

        def unique(group: re.Match[str]) -> str:
            is_wanted = in_full and group[1] not in taken
            taken.add(group[1])
            return group[0] if is_wanted else "(?:"

        for place, piece in enumerate(self._pieces):
            if isinstance(piece, str):
                spaced = re.split(r"\s{2,}|\n", piece.replace("%%", "%"))
                pattern += r"[ \t]++".join(map(re.escape, spaced))
                continue
            before = self._pieces[place - 1] if place else ""
            after = next((each for each in self._pieces[place:] if isinstance(each, str)), " ")
            value = _pattern_of(piece, before[-1:] if isinstance(before, str) else "", after[0])
            if piece in used and piece.role not in _STAMPS:  # A balancer writes -1 for no time.
                used.remove(piece)
                pattern += f"(?:-1|(?P<{piece.name}>{value}))"
            elif piece in used:
                used.remove(piece)
                pattern += f"(?P<{piece.name}>{value})"
            else:
                name = piece.name.replace("duration_", "also_")  # `duration` must name only one.
                pattern += _GROUP.sub(unique, f"(?P<{name}>{value})")
        return re.compile(rf"{pattern}(?!\S)", re.ASCII)

    def recognises(self, source: LogFile) -> bool:
        return parts.looks_like(source, self._pattern(False))

    def sampled(self, source: LogFile) -> list[re.Match[str]]:
        """The first lines that fit."""
        return list(filter(None, map(self._pattern(False).match, source.sample)))

    def read(self, source: LogFile) -> Contents:
        stamp, duration = self._best(True), self._best(False)
        keys = Keys(
            duration.name if duration else "none",
            duration.role if duration else None,
            **{stamp.role: stamp.name} if stamp else {},
            endpoint="path",
        )
        in_full = source.request.names_columns or not (stamp and duration)
        other = re.compile(self._other) if self._other else None
        tables = parts.matched(source, self._pattern(in_full), other)
        return keys.contents(self._what, tables, standard=in_full)

    def check(self, source: LogFile) -> None:
        """Refuse a user's format that does not fit the file, or that leaves the unit open."""
        duration, found = self._best(False), self.sampled(source)
        if not (duration or self._best(True)):
            raise InputError(
                "`log_format` has neither a time nor a duration. Add these fields to the server's "
                "log format."
            )
        if source.sample and not found:
            raise InputError(
                f"No line of {source.name} fits `log_format`. The first is "
                f"{quote(source.sample[0])}. Paste the format that wrote this file."
            )
        texts = [each[duration.name] for each in found] if duration else []
        values = [int(text) for text in texts if text.isdecimal() and len(text) < 30]
        if not (duration and values) or source.request.unit or source.request.duration_column:
            return
        is_apache = re.search(r"%[<>]s|%O|%\(", self._text)
        if (
            re.search("%D(?![A-Z])", self._text)
            and not is_apache
            and median(values) < PLAINLY_MICROSECONDS
        ):
            raise InputError(
                "%D is in milliseconds up to Tomcat 9, and in microseconds in Apache and from "
                "Tomcat 10. Give `unit=ms` or `unit=us`."
            )
        if duration.role == "s" and len(values) == len(texts) and median(values) < 10:
            source.warnings.append(
                Caveat(
                    f"{source.name} has times rounded down to whole seconds. Log milliseconds or "
                    "microseconds."
                )
            )


@contextmanager
def _time_limit(option: str) -> Iterator[None]:
    """Stop a user's pattern that backtracks without end. Only a signal can interrupt a match."""
    if not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
        yield
        return

    def stop(number: int, frame: object) -> None:
        raise MATCHING.error(f"Simplify {option}: it can match a line in too many ways.")

    before = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, MATCHING.most)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def _in_time(tables: Iterator[Table], option: str) -> Iterator[Table]:
    while True:
        with _time_limit(option):
            table = next(tables, None)
        if table is None:
            return
        yield table


def by_format(source: LogFile, text: str) -> Contents:
    """A log in the user's format."""
    LENGTH.check(len(text))
    declared = LineFormat("lines in the given format", text)
    with _time_limit("`log_format`"):
        declared.check(source)
    contents = declared.read(source)
    return contents._replace(parts=_in_time(iter(contents.parts), "`log_format`"))


def _searched(source: LogFile, pattern: re.Pattern[str]) -> Iterator[Table]:
    names, others, count = list(pattern.groupindex), list[int](), 0
    for numbers, text in source.blocks():
        rows, kept = [], []
        for number, line in zip(numbers, text.split("\n"), strict=True):
            if found := pattern.search(line):
                rows.append(tuple(found[name] or "" for name in names))
                kept.append(number)
            elif line.strip():
                others.append(number)
        count += len(rows)
        yield parts.part(source, names, rows, kept)
    if not count and source.sample:
        raise InputError(
            f"No line of {source.name} matches `pattern`. The first is {quote(source.sample[0])}."
        )
    if others:
        left = f"{counted(len(others), 'line')} of {source.name} that `pattern` does not match"
        source.warnings.append(f"Left out {left}: {lines_named(others)}.")


def by_pattern(source: LogFile, text: str) -> Contents:
    """The lines that match the user's regular expression, with a column for each named group."""
    LENGTH.check(len(text))
    try:
        pattern = re.compile(re.sub(r"(?<!\\)\(\?<(?=\w)", "(?P<", text))
    except (re.error, RecursionError, OverflowError) as error:
        raise InputError(f"`pattern` is not a regular expression: {error}.") from None
    names = list(pattern.groupindex)
    if not names:
        raise InputError(r"`pattern` needs a named group, such as took (?P<duration_ms>\d+).")
    duration = next((name for name in names if read_heading(name).name == "duration"), None)
    start, end = ("time" if "time" in names else None), ("end" if "end" in names else None)
    if start and end and duration:
        end = None
    known = KnownColumns(duration, start, end)
    tables = _in_time(_searched(source, pattern), "`pattern`")
    return Contents("the lines that match `pattern`", tables, known)

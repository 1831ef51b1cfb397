"""The interface of a log format. Each file in formats/ declares one, as `FORMAT`."""

from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import NamedTuple, Protocol

from qcalc.files.logs.source import LogFile
from qcalc.files.tables.table import Table
from qcalc.fitting.spans import Span
from qcalc.fitting.summary import Summary


class KnownColumns(NamedTuple):
    """The names of the columns that a format defines. The user's choices override them.

    A column left as None is guessed, and "none" says that there is no such column. A format that
    logs the end of each request gives `end` in place of `arrival`. `response` is the time from
    arrival to end, if that is more than `duration`. `unit` is that of every bare duration. With
    both `arrival` and `end` and no `duration`, the durations run from one to the other.
    """

    duration: str | None = None
    arrival: str | None = None
    end: str | None = None
    response: str | None = None
    unit: str | None = None
    counts_zeros: bool = True
    """Whether a duration of 0 is a request too quick for the clock, and not a call never served."""
    succeeded: str = ""
    """In a load test, the condition that leaves out the requests that failed."""


class Contents(NamedTuple):
    """A log file's contents: a sequence of tables of some thousands of rows each.

    Where it can, a format gives them the columns `time`, `duration_UNIT`, `status`, `method` and
    `endpoint`. `description` completes "Read FILE as", and is empty for a plain table. A summary
    is one table; `summarise` makes a Summary of some of its rows, given any unit from the user.
    """

    description: str
    parts: Iterable[Table]
    known: KnownColumns = KnownColumns()
    summarise: Callable[[Table, str | None], Summary] | None = None
    sparse: bool = False
    """Whether a row with no duration at all is some other message, and not a request."""
    spans: Iterable[Span] | None = None
    """In place of `parts`, for traces. One trace may be spread over several files."""
    origin: str = ""
    """What two files share if one repeats the other, as two scrapes of one process do."""


class Precedence(IntEnum):
    """The order in which formats are tried: those that accept more files come later."""

    TOOL = 0
    COMBINED = 1
    RECORDS = 2
    TABLE = 3
    LAST = 4


class Layout(Protocol):
    """One way in which a format is written."""

    @property
    def recognises(self) -> Callable[[LogFile], bool]: ...

    @property
    def read(self) -> Callable[[LogFile], Contents]: ...


class Format(NamedTuple):
    """A log format: how to recognise a file of it, and how to read one.

    `recognises` may use the file's `head` and `sample`, and from Precedence.TABLE on its `table`.
    """

    recognises: Callable[[LogFile], bool]
    read: Callable[[LogFile], Contents]
    precedence: Precedence = Precedence.TOOL


def any_of(*formats: Layout) -> Format:
    """A format that has several layouts. If none is recognised, the first is tried."""

    def read(source: LogFile) -> Contents:
        return next((each for each in formats if each.recognises(source)), formats[0]).read(source)

    return Format(lambda source: any(each.recognises(source) for each in formats), read)

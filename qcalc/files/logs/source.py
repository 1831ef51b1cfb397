"""One file of a log, unpacked if it is gzip, and read a block at a time to save memory."""

import gzip
import hashlib
import io
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import islice
from operator import itemgetter
from typing import BinaryIO, cast

from qcalc.core.errors import InputError, quote
from qcalc.core.figures import counted
from qcalc.core.limits import Limit
from qcalc.files.logs import containers
from qcalc.files.logs.request import LogRequest
from qcalc.files.tables.grid import SIZE as TABLE_SIZE
from qcalc.files.tables.grid import RawRows
from qcalc.files.tables.reader import WORKBOOK_SIGNATURES, grid_of
from qcalc.files.tables.table import Table, lines_named, table_of
from qcalc.files.text import decode, display_name, open_bytes

SIZE = Limit("bytes in one file of a log, once it is unpacked", 20_000_000_000)
LINES = Limit("lines in one file of a log", 50_000_000)
LINE = Limit("bytes in one line of a log", 4_000_000)

BLOCK = 1_000_000
_HEAD = 200_000
_SAMPLED_LINES = 200
_BINARY_GATLING = re.compile(rb"(?s)\0{4}.3\.\d\d\.\d")  # The run's record, with the version.
_GZIP = b"\x1f\x8b"
_FEW_UNREADABLE, _SHARE_UNREADABLE = 5, 0.05
_MOST_UNREADABLE = 10_000  # Reading stops past this many, if they are most lines so far.

Progress = Callable[[float], None]


class _ProgressStream:
    """A stream that peeks at its first bytes, and reports the fraction read so far."""

    def __init__(self, stream: BinaryIO, progress: Progress) -> None:
        self._stream, self._progress, self._done, self._size = stream, progress, 0, 0
        self.first = stream.read(len(_GZIP))
        with suppress(OSError):
            self._size = os.fstat(stream.fileno()).st_size

    def read(self, size: int) -> bytes:
        unread = self.first[self._done :][:size]
        data = unread + self._stream.read(size - len(unread))
        self._done += len(data)
        if self._size:
            self._progress(min(1.0, self._done / self._size))
        return data


class LogFile:
    """An open file. Formats are recognised by `head`; then `lines`, `text` or `table` reads it.

    `notes` and `warnings` are for the user, and `unreadable` has the numbers of skipped lines.
    """

    def __init__(self, name: str, read: Callable[[int], bytes], request: LogRequest) -> None:
        self.name, self.hints, self.request = display_name(name), request.hints, request
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.unreadable: list[int] = []
        self._read, self._lines, self._example = read, 0, ""
        self._first = read(BLOCK)
        self.is_workbook = self._first.startswith(WORKBOOK_SIGNATURES)
        if _BINARY_GATLING.match(self._first):
            raise InputError(
                f"{self.name} is Gatling's log, which has been binary since 3.13. Give the "
                "percentiles of its report, as in `service=percentiles:p50=20ms,p99=300ms`."
            )
        if not self.is_workbook and b"\0" in self._first[:100]:  # UTF-16 cannot be cut at b"\n".
            self._first = decode(self._whole(), name, self.hints.encoding).text.encode()
            self.hints = self.hints._replace(encoding=None)
        self._unwrap: Callable[[str], str] | None = None
        if not (self.is_workbook or request.pattern):
            lines = self._first[:_HEAD].decode(errors="replace").lstrip("\ufeff").splitlines()
            self._unwrap = containers.unwrapper(list(filter(None, lines))[:_SAMPLED_LINES])

    @property
    def fingerprint(self) -> bytes:
        """The same for two files that begin with the same megabyte, once they are unpacked."""
        return hashlib.sha256(self._first).digest()

    @cached_property
    def head(self) -> str:
        """The text at the start; empty if the file is not text."""
        if self.is_workbook:
            return ""
        return self._decoded(self._first[: self._first.find(b"\n", _HEAD) + 1 or None])

    @cached_property
    def sample(self) -> list[str]:
        """The first lines that are not blank."""
        lines = (line.rstrip("\n") for line in io.StringIO(self.head) if not line.isspace())
        return list(islice(lines, _SAMPLED_LINES))

    def _decoded(self, data: bytes) -> str:
        if data.isascii() and b"\0" not in data and b"\r" not in data and b"\x1a" not in data:
            text = data.decode()
        else:  # A crash, or rotation by truncating, leaves runs of zeros in a log.
            text = decode(data.replace(b"\0", b""), self.name, self.hints.encoding).text
        return self._unwrap(text) if self._unwrap else text

    def _whole(self, limit: Limit = TABLE_SIZE) -> bytes:
        blocks, size = [self._first], len(self._first)
        while blocks[-1]:
            blocks.append(self._read(BLOCK))
            limit.check(size := size + len(blocks[-1]), f"Split or trim {self.name}.")
        return b"".join(blocks)

    def text(self, limit: Limit = TABLE_SIZE) -> str:
        """All of the text, for a format that cannot be read by lines."""
        return self._decoded(self._whole(limit))

    @cached_property
    def grid(self) -> RawRows:
        """Every row of the whole file, titles and totals too."""
        return grid_of(self._whole(), self.name, self.hints)

    @cached_property
    def table(self) -> Table:
        return self.table_with(None)

    def table_with(self, expected: Callable[[str], bool] | None) -> Table:
        """The file as a table. If `expected` is given, it recognises the names in the header."""
        header = True if expected else None
        table = table_of(self.grid, self.hints, header=header, expected=expected)
        self.notes += table.notes
        table.notes = self.notes
        return table

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is not empty, with its number."""
        for numbers, text in self.blocks():
            yield from filter(itemgetter(1), zip(numbers, text.split("\n"), strict=True))

    def blocks(self) -> Iterator[tuple[range, str]]:
        """Blocks of whole lines, each as its line numbers and its text without the last newline."""
        data, size = self._first, len(self._first)
        while data:
            more = self._read(BLOCK)
            size += len(more)
            SIZE.check(size, f"Split {self.name}.")
            cut = (data.rfind(b"\n") + 1 or data.rfind(b"\r") + 1) if more else len(data)
            LINE.check(len(data) - cut, f"Check that {self.name} is a log.")
            if cut:
                text = self._decoded(data[:cut]).removesuffix("\n")
                numbers = range(self._lines + 1, self._lines + 2 + text.count("\n"))
                self._lines += len(numbers)
                LINES.check(self._lines, f"Split {self.name}.")
                yield numbers, text
            data = data[cut:] + more

    def skip(self, number: int, line: str) -> None:
        """Record a line that cannot be read. Blank lines and comments do not count."""
        if line.strip() and not line.startswith("#"):
            self.unreadable.append(number)
            self._example = self._example or line
            if len(self.unreadable) > max(_MOST_UNREADABLE, number / 2):
                raise self._too_many_unreadable()

    def check_unreadable(self, rows: int) -> None:
        """Raise an error if too many lines were skipped, compared with the `rows` read."""
        count = len(self.unreadable)
        if count > rows or count > max(_FEW_UNREADABLE, _SHARE_UNREADABLE * (count + rows)):
            raise self._too_many_unreadable()

    def _too_many_unreadable(self) -> InputError:
        return InputError(
            f"Could not read {counted(len(self.unreadable), 'line')} of {self.name}, which is too "
            f"many to leave out: {lines_named(self.unreadable)}. The first is "
            f"{quote(self._example)}. Remove them, or give the right format with `log_format`, "
            "`pattern` or `input_format`."
        )


@contextmanager
def open_source(name: str, request: LogRequest, progress: Progress) -> Iterator[LogFile]:
    """Open a file, or standard input for `-`. `progress` is called with the fraction read."""
    with open_bytes(name) as stream:
        tracked = _ProgressStream(stream, progress)
        read = tracked.read
        if tracked.first == _GZIP:
            read = gzip.GzipFile(fileobj=cast(BinaryIO, tracked), mode="rb").read
        try:
            yield LogFile(name, read, request)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise InputError(
                f"{display_name(name)} is a damaged or unfinished gzip file. Copy it again."
            ) from None

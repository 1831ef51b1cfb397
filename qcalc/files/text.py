"""Opening a user's file: within a size limit, and in whatever encoding it was saved."""

import codecs
import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from qcalc.core.errors import InputError, quote
from qcalc.core.kinds import FileName
from qcalc.core.limits import Limit
from qcalc.files.examples import path_to_read

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (*(f"cp{page}" for page in range(1250, 1257)), "cp932", "gb18030", "cp949", "cp950")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})""")
_SAMPLE = 16_384

opened: set[Path] = set()
"""Every file read so far, so that no output is ever written over one."""


def display_name(name: str) -> str:
    return "standard input" if name == "-" else name


@contextmanager
def open_bytes(name: str) -> Iterator[BinaryIO]:
    """Open a file on disk or in memory, or standard input for `-`."""
    if isinstance(name, FileName) and name.content is not None:
        yield io.BytesIO(name.content)
        return
    if name == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("Nothing is piped to standard input. Pipe a file in, or name one.")
    try:
        if name == "-":
            yield sys.stdin.buffer
        else:
            path = path_to_read(name)
            with path.open("rb") as file:
                opened.add(path.resolve())
                yield file
    except (OSError, UnicodeEncodeError) as error:
        reason = getattr(error, "strerror", None) or "Not a usable name"
        raise InputError(f"Cannot read {quote(name)}: {reason.lower()}. Check the path.") from None


def read_bytes(name: str, limit: Limit) -> bytes:
    """The whole of a file. Reading stops at the limit, so endless input ends."""
    with open_bytes(name) as file:
        data = file.read(limit.most + 1)
    limit.check(len(data), f"Split or trim {display_name(name)}.")
    return data


class Decoded(NamedTuple):
    """Text with Unix line ends. `guess` names the encoding if it had to be guessed."""

    text: str
    guess: str | None = None


def decode(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Text from bytes, by the byte-order mark, else the given or declared encoding, or a guess."""
    marked = next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    stated = marked or encoding or _wide_encoding(data) or _declared_encoding(data, name)
    guess = None
    try:
        text = data.decode(stated or "utf-8")
    except UnicodeError:
        if stated:
            raise InputError(
                f"{display_name(name)} is not valid {stated}. Save it as UTF-8."
            ) from None
        guess = _code_page(data)
        text = data.decode(guess, "replace")
    # Old Windows programs end a file with Ctrl-Z, and joined files keep their BOMs.
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    sample = text[:_SAMPLE]
    if "\0" in text or len(_CONTROLS.findall(sample)) > 2 + len(sample) // 20:
        raise InputError(f"{display_name(name)} is not a text file. Check the path, or unpack it.")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), guess)


def _wide_encoding(data: bytes) -> str | None:
    """Detect UTF-16 with no byte-order mark, by the zero byte in each ASCII character."""
    sample = data[:_SAMPLE].rstrip(b"\0")
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= len(sample) // 8 or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _declared_encoding(data: bytes, name: str) -> str | None:
    """The encoding that XML declares. "UTF-8" is ignored: an editor that re-encodes keeps it."""
    declared = _XML_ENCODING.match(data)
    if declared is None or declared[1].lower().startswith(b"utf") or data.isascii():
        return None
    encoding = declared[1].decode()
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"{display_name(name)} declares the unknown encoding {encoding}. Save it as UTF-8."
        ) from None
    return encoding


def _code_page(data: bytes) -> str:
    """Guess the code page. Western text has few high bytes in a row; other scripts, long runs."""
    sample = b"\n".join(line for line in data[: 64 * _SAMPLE].splitlines() if not line.isascii())
    if not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample[:_SAMPLE], cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else "cp1252"


def read_text(name: str, limit: Limit) -> str:
    """The text of a file, or of standard input for `-`, where no option can give the encoding."""
    text, guess = decode(read_bytes(name, limit), name)
    if guess not in (None, "cp1252"):
        raise InputError(f"{display_name(name)} is not UTF-8 or UTF-16. Save it as UTF-8.")
    return text

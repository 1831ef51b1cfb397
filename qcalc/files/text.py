"""Opening a user's file: within a size limit, and in whatever encoding it was saved."""

import codecs
import sys
from pathlib import Path

from qcalc.core.errors import InputError, quote
from qcalc.core.limits import Limit

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

opened: set[Path] = set()
"""Every file read so far, so that no output is ever written over one."""


def display_name(name: str) -> str:
    """What messages call a file."""
    return "standard input" if name == "-" else name


def read_bytes(name: str, limit: Limit) -> bytes:
    """A file, or standard input for `-`. Reading stops at the limit, so endless input ends."""
    try:
        if name == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("Nothing is piped to standard input. Pipe a file in, or name one.")
            data = sys.stdin.buffer.read(limit.most + 1)
        else:
            with Path(name).open("rb") as file:
                data = file.read(limit.most + 1)
            opened.add(Path(name).resolve())
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "Not a usable name"
        raise InputError(f"Cannot read {quote(name)}: {reason.lower()}. Check the path.") from None
    limit.check(len(data), f"Split or trim {display_name(name)}.")
    return data


def decode(data: bytes, name: str) -> str:
    """Text from bytes, with Unix line ends."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(
            f"{display_name(name)} is not UTF-8 or UTF-16. Save it as UTF-8."
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(name: str, limit: Limit) -> str:
    """The text of a file, or of standard input for `-`."""
    return decode(read_bytes(name, limit), name)

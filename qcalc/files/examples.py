"""qcalc's own copy of examples/, so that the examples in the help work in any folder."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from os.path import isfile, lexists
from pathlib import Path

from qcalc.core.errors import QcalcWarning

_PACKAGE = Path(__file__).parent.parent
# The wheel has the folder inside the package, and a checkout has it beside the package.
_FOLDERS = (_PACKAGE / "examples", _PACKAGE.parent / "examples")

_notes: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def own_copy(name: str) -> Path | None:
    """qcalc's copy of examples/NAME, if it has one and nothing here has that path."""
    path = Path(name)
    if path.parent != Path("examples") or lexists(name):
        return None
    return next(filter(isfile, (folder / path.name for folder in _FOLDERS)), None)


def path_to_read(name: str) -> Path:
    """Where to read a named file. The user is told if that is qcalc's own copy."""
    if (own := own_copy(name)) is None:
        return Path(name)
    note = f"There is no {name} in this folder, so qcalc read its own copy, {own}."
    if (notes := _notes.get()) is None:
        warnings.warn(note, QcalcWarning, stacklevel=1)
    elif note not in notes:
        notes.append(note)
    return own


@contextmanager
def noting(tell: Callable[[str], None]) -> Iterator[None]:
    """Tell of each copy read, when the block ends. Outside a block, each is a Python warning."""
    notes: list[str] = []
    token = _notes.set(notes)
    try:
        yield
    finally:
        _notes.reset(token)
        for note in notes:
            tell(note)

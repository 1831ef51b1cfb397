"""Converting Python values to the text and files that options parse, so both mean the same."""

import csv
import io
import json
import math
import os
import re
from collections.abc import Iterable, Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any, Protocol, SupportsFloat, TypeAlias

from qcalc.api import frozen
from qcalc.core.errors import InputError
from qcalc.core.kinds import FileName
from qcalc.core.limits import Limit

ITEMS = Limit("values or rows in one argument of a Python call", 5_000_000)
DEPTH = Limit("levels of nesting in an argument of a Python call", 20)

Amount: TypeAlias = str | SupportsFloat | timedelta
"""Text with a unit, such as "30ms", a bare number, or a length of time."""
Several: TypeAlias = Amount | Iterable[Any]
"""One value, or any collection of them."""
File: TypeAlias = str | os.PathLike[str] | Iterable[Any]
"""A path, or the content: a mapping for a model, and records or a DataFrame for a table."""
Sweep: TypeAlias = str | Mapping[str, Several] | Iterable[str]
"""The values of each input that is varied."""


class _Frozen(Protocol):
    @property
    def rvs(self) -> Any: ...


Times: TypeAlias = Several | _Frozen
"""A distribution: its notation, the times that were observed, or a frozen one of SciPy's."""


def items_of(values: Iterable[Any]) -> list[Any]:
    items = list(islice(values, ITEMS.most + 1))
    ITEMS.check(len(items))
    return items


def is_collection(value: object) -> bool:
    has_no_axes = getattr(value, "ndim", None) == 0
    return isinstance(value, Iterable) and not (isinstance(value, str | bytes) or has_no_axes)


def _scalar(value: Any) -> object:
    kind = getattr(getattr(value, "dtype", None), "kind", None)  # NumPy's, without importing it.
    if isinstance(value, timedelta):
        nanoseconds = value // timedelta(microseconds=1) * 1000 + getattr(value, "nanoseconds", 0)
        return f"{Decimal(nanoseconds).scaleb(-9).normalize():f}s"
    if kind == "m":
        return f"{float(value / type(value)(1, 's'))!r}s"
    if kind in ("b", "i", "u"):
        return value.item()
    if kind == "f":
        return float(str(value))  # Via its text, so that float32 0.1 stays 0.1.
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    # A Fraction from a program is a bare number like any other, so it too is read as text.
    return str(value) if kind or isinstance(value, Fraction | Decimal) else value


def as_written(value: object, depth: int = 0) -> Any:
    """A value as a plan would hold it.

    >>> as_written({"within": timedelta(milliseconds=1500), "loads": range(2)})
    {'within': '1.5s', 'loads': [0, 1]}
    """
    DEPTH.check(depth)
    if isinstance(value, Mapping):
        given = ((key, item) for key, item in value.items() if item is not None)
        return {str(key): as_written(item, depth + 1) for key, item in given}
    if is_collection(value):
        return [as_written(item, depth + 1) for item in items_of(value)]  # type: ignore[arg-type]
    is_plain = type(value) in (int, float, str)  # The usual case, in a long sweep.
    return frozen.notation(value) if not is_plain and frozen.is_scipy(value) else _scalar(value)


def _cell(value: Any) -> str:
    if value is None or str(value) in ("NaT", "<NA>"):
        return ""
    written = _scalar(value) if not is_collection(value) else ";".join(map(_cell, value))
    if isinstance(written, float):
        # Add a fourth decimal, so that the point in 1.125 is not read as a thousands separator.
        return "" if math.isnan(written) else re.sub(r"\.\d{3}$", r"\g<0>0", repr(written))
    return str(written)


def _rows(table: Any, keyword: str) -> list[Iterable[Any]]:
    """The header, if it has one, and the rows."""
    if hasattr(table, "reset_index") and (table.index.name or table.index.dtype.kind not in "iu"):
        table = table.reset_index()  # An index of times or names is a column like any other.
    if hasattr(table, "itertuples"):
        return [table.columns, *table.itertuples(index=False)]
    if isinstance(table, Mapping) or hasattr(table, "columns"):
        columns = {name: items_of(table[name]) for name in getattr(table, "columns", table)}
        if len(set(map(len, columns.values()))) > 1:
            raise InputError(f"The columns of `{keyword}` differ in length. Give each every row.")
        return [columns, *zip(*columns.values(), strict=True)]
    rows = [row._asdict() if hasattr(row, "_asdict") else row for row in items_of(table)]
    if all(isinstance(row, Mapping) for row in rows):
        names = list(dict.fromkeys(name for row in rows for name in row))
        return [names, *([row.get(name) for name in names] for row in rows)]
    if any(isinstance(row, Mapping) for row in rows):
        raise InputError(f"Only some rows of `{keyword}` are mappings. Make them all alike.")
    header = [[table.name]] if isinstance(getattr(table, "name", None), str) else []
    return [*header, *(row if is_collection(row) else [row] for row in rows)]


def _is_document(value: object) -> bool:
    """Whether a value is a model or a plan, and not a table given as a mapping of columns."""
    return isinstance(value, Mapping) and not all(
        is_collection(column)
        and not isinstance(column, Mapping)
        and not (isinstance(column, list | tuple) and any(isinstance(x, Mapping) for x in column))
        for column in value.values()
    )


def as_file(value: Any, keyword: str) -> object:
    """A path, several paths, or an in-memory file with the value's content."""
    several = isinstance(value, list | tuple) and value
    if not is_collection(value) or (several and all(map(_is_path, value))):
        return as_written(value)
    if isinstance(value, io.IOBase):
        content = value.read()
        return FileName("the stream", content.encode() if isinstance(content, str) else content)
    if _is_document(value):
        return FileName("the mapping", json.dumps(as_written(value), default=str).encode())
    text = io.StringIO()
    csv.writer(text).writerows([*map(_cell, row)] for row in _rows(value, keyword))
    return FileName("the table", text.getvalue().encode())


def _is_path(value: object) -> bool:
    """Whether a list item is a path. Text that looks like a quantity, such as "30ms", is not."""
    is_cell = isinstance(value, str) and re.fullmatch(r"[\d:.]+ ?[a-zµ]{0,3}", value)
    return isinstance(value, os.PathLike | str) and not is_cell


def as_sweep(axes: object) -> object:
    """The axes as INPUT=VALUES. Values are joined by semicolons, as distributions hold commas."""
    written = as_written(axes)
    if not isinstance(written, dict):
        return written
    return [
        f"{name}={';'.join(map(str, values)) if isinstance(values, list) else values}"
        for name, values in written.items()
    ]

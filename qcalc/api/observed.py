"""A list, an array or a Series of times, as an empirical distribution's rows."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qcalc.api import values
from qcalc.core import kinds, measures
from qcalc.core.errors import InputError
from qcalc.core.measures import Dimension, Measure
from qcalc.core.units import Units
from qcalc.distributions.atoms import Floats
from qcalc.options.empirical import ObservedTimes

_FEWEST_RISING = 8  # Fewer times between arrivals may be in order by chance.


def _one_by_one(items: list[Any], where: str) -> tuple[Floats, bool]:
    units, times = Units(), []
    for item in items:
        if item is None or str(item) in ("nan", "NaT", "<NA>"):
            times.append(np.nan)
            continue
        text = str(values.as_written(item))
        quantity = kinds.read_quantity(text, Dimension.TIME, where)
        units.see(quantity, Dimension.TIME, where, text)
        times.append(float(kinds.TIME.accept(quantity.value, where, text)))
    return np.array(times), not units.unitless


def _numbers(collection: Any, where: str) -> tuple[Floats, bool]:
    """The times with NaN for a blank, and whether they came with a unit."""
    if isinstance(collection, Mapping) or getattr(collection, "ndim", 1) != 1:
        raise InputError(f"{where} takes one column of times. Pick the column.")
    if not hasattr(collection, "dtype"):
        items = values.items_of(collection)
        if not all(type(item) in (int, float, np.float64) for item in items):
            return _one_by_one(items, where)
        collection = items
    array = np.asarray(collection)
    values.ITEMS.check(len(array))
    if array.dtype.kind == "M" or getattr(getattr(collection, "dtype", None), "tz", None):
        raise InputError(f"{where} takes lengths of time, not dates. Give their differences.")
    if array.dtype.kind not in "iufm":
        return _one_by_one(array.tolist(), where)
    has_unit = array.dtype.kind == "m"
    if has_unit and np.datetime_data(array.dtype)[0] in ("generic", "Y", "M"):
        raise InputError(f"{where} has no fixed unit of time. Convert it to timedelta64[s].")
    if array.dtype.kind == "f" and array.itemsize < 8:
        array = array.astype(str)  # Via its text, so that float32 0.1 stays 0.1.
    times = array / np.timedelta64(1, "s") if has_unit else array.astype(float)
    if np.ma.is_masked(collection):
        times[collection.mask] = np.nan
    return times, has_unit


def observed(collection: Any, keyword: Measure, unit: str) -> ObservedTimes:
    """The times, checked. Plain numbers are in the `unit`, which is seconds or empty."""
    where = f"`{keyword}`"
    rows, has_unit = _numbers(collection, where)
    times = rows[~np.isnan(rows)]
    if (bad := times[(times < 0) | np.isinf(times)]).size:
        raise InputError(
            f"{where} holds {bad[0]:g}, which is not a length of time. Remove such values."
        )
    if not times.any():
        raise InputError(f"{where} has no time above zero. Give the times that were observed.")
    kinds.POSITIVE_TIME.read(float(times.max()), Units(), where)  # Within the limit on magnitude.
    is_rising = times[0] < times[-1] and (np.diff(times) >= 0).all()
    if keyword == measures.ARRIVALS and len(times) >= _FEWEST_RISING and is_rising:
        raise InputError(
            f"{where} takes the times between arrivals, but these only rise, as clock times do. "
            "Give numpy.diff(times), or shuffle them if they are already the times between."
        )
    return ObservedTimes.of(str(keyword), times, len(rows) - len(times), has_unit or bool(unit))

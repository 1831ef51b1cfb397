"""Parsing and writing `empirical:FILE#COLUMN,key=value,...`, whose keys say how to read it."""

import re
from collections.abc import Callable, Sequence
from copy import copy
from fractions import Fraction
from functools import cache, partial
from os.path import isfile
from typing import Any, Self

import numpy as np

from qcalc.core import kinds, measures
from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, quote
from qcalc.core.figures import counted
from qcalc.core.measures import Dimension, Values
from qcalc.core.options import Given, Option, Uncertainty
from qcalc.core.quantities import Quantity
from qcalc.core.spelling import Spelling
from qcalc.core.units import Units
from qcalc.distributions.atoms import Floats
from qcalc.distributions.base import Distribution
from qcalc.distributions.empirical import Empirical
from qcalc.distributions.specification import BuiltForm, Specification
from qcalc.files.logs.reader import read_log_or_summary
from qcalc.files.logs.request import LogRequest
from qcalc.fitting import measures as names
from qcalc.fitting import spells
from qcalc.fitting.log import Log
from qcalc.fitting.short_log import ShortLog
from qcalc.fitting.summary import Summarised
from qcalc.options import logs, tables
from qcalc.report.progress import progress

_FILE = Option(measures.FILE, kinds.Repeated(kinds.FILE))
_ORDER = Option(measures.text("order", "Order"), kinds.Choice("random"))
_OPTIONS = (*logs.OPTIONS, *tables.OPTIONS, logs.SERVERS, _FILE, _ORDER)
_KEYS = {str(key.measure): key for key in _OPTIONS if key is not logs.DURATION_COLUMN}
_KEY = re.compile(rf",\s*({'|'.join(_KEYS).replace('_', '[-_]')})=")
_COLUMN = measures.text("column", "Column")
_SIGNIFICANCE, _BURSTY_CV = 0.05, 1.2

_Rate = Callable[[], tuple[Fraction, str] | None]


class ObservedTimes(kinds.FileName):
    """Times from a Python call. Like any file in memory, they reach their reader as they are."""

    name: str
    times: Floats
    blanks: int
    in_seconds: bool

    @classmethod
    def of(cls, name: str, times: Floats, blanks: int, in_seconds: bool) -> Self:
        made = cls(f"empirical:{name}")
        made.name, made.times, made.blanks, made.in_seconds = name, times, blanks, in_seconds
        return made


class _EmpiricalForm(BuiltForm):
    """The distribution of a log or a summary, with where it came from."""

    def __init__(
        self, distribution: Distribution, source: Values, rate: _Rate, sample: ShortLog | None
    ) -> None:
        super().__init__(distribution)
        self._source, self._rate, self._sample = source, rate, sample
        if sample:
            sample.form = partial(_EmpiricalForm, source=source, rate=rate, sample=None)

    def logged_rate(self) -> tuple[Fraction, str] | None:
        return self._rate()

    def adjusted(self, path: str, value: Any) -> Self:
        twin = super().adjusted(path, value)
        if self._sample:
            twin._sample = copy(self._sample)
            twin._sample.mean = value
        return twin

    def uncertainties(self) -> list[Uncertainty]:
        return [*filter(None, [self._sample]), *super().uncertainties()]

    def echo(self) -> Values:
        return {measures.FAMILY: Empirical.family, **self._source, **super().echo()}


def notation(files: Sequence[str], request: LogRequest, log: Log | None, with_zeros: bool) -> str:
    """The `empirical:` text for the usable durations in the files. `log` is None for a summary."""
    conditions, column = list(request.conditions), log.column if log else ""
    # With `servers` the logged times include waits, so a condition cannot select service times.
    times = log.durations if log and column and not request.servers else None
    if times is not None and np.any(times < 0 if with_zeros else times <= 0):
        conditions.append(f"{column}{'>=' if with_zeros else '>'}0")
    stated = request._replace(unit=log.unit if log else request.unit)._asdict()
    if not request.servers and (column or not log):
        stated |= dict.fromkeys(("arrival_column", "end_column", "date_column", "arrival_unit"))
    keys = [("file", name) for name in files[1:]]
    keys += [
        (key, text) for key, text in (stated | request.hints._asdict()).items() if key in _KEYS
    ]
    keys += [("where", condition) for condition in conditions]
    written = "".join(f",{key}={text}" for key, text in keys if text)
    return f"empirical:{files[0]}{f'#{column}' if column else ''}{written}"


def _parse(text: str, units: Units, where: str) -> tuple[list[str], LogRequest, bool]:
    """The files, how to read them, and whether to keep their order."""
    source, *pairs = _KEY.split(text.partition(":")[2])
    values: dict[Option[Any], object] = {}
    for name, key in _KEYS.items():
        written = zip(pairs[::2], pairs[1::2], strict=True)
        texts = [text for word, text in written if word.replace("-", "_") == name]
        if len(texts) > 1 and not key.kind.repeatable:
            raise InputError(f"{where} gives {name} twice. Give it once.")
        if texts:
            raw = texts if key.kind.repeatable else texts[0]
            values[key] = key.kind.read(raw, units, f"{where} {name}")
    # Either the file or the column may have a # in its name.
    splits = [(source[: mark.start()], source[mark.end() :]) for mark in re.finditer("#", source)]
    splits = [*splits[:10], (source, "")]
    existing = (split for split in splits if isfile(units.folder / split[0]))  # noqa: PTH113
    name, column = next(existing, splits[0])
    if not name.strip():
        raise InputError(f"{where} names no file. Write it like empirical:log.csv#took.")
    given = Given(values, units)
    request = logs.request(given)._replace(
        duration_column=column.strip() or None, servers=given.get(logs.SERVERS), durations_only=True
    )
    return [name.strip(), *map(str, given.get(_FILE) or ())], request, _ORDER not in given


def _as_key(name: str, example: str) -> str:
    """Spell an input as a key of `empirical:FILE`. Other inputs are left for the command."""
    if name == logs.DURATION_COLUMN.measure:
        return f"empirical:FILE#{example or 'COLUMN'}"
    if name in _KEYS:
        return f",{name}={example}"
    return f"`{name}={example}`" if example else f"`{name}`"


def _of_rows(log: Log, name: str, keeps_order: bool, where: str) -> tuple[Distribution, int]:
    """The distribution of a log's durations, with a note on their order, and their number."""
    times = log.durations_in_order()
    times = np.empty(0) if times is None else times[~np.isnan(times)]
    if not times.any():
        raise InputError(f"{where}: the log has no duration above zero. Check the column.")
    remedy = "add ,order=random after the file's name"
    return _of_times(times, name, keeps_order, remedy), len(times)


def _of_times(times: Floats, name: str, keeps_order: bool, remedy: str) -> Distribution:
    order = spells.order_to_keep(times) if keeps_order else None
    if order and spells.is_sorted(times):
        distribution = Empirical(times)
        distribution.notes = (f"{quote(name)} is sorted by duration, so any spells are lost.",)
        return distribution
    distribution = Empirical(times, order)
    if order:
        distribution.notes = (
            f"The times in {quote(name)} come in spells, so their order matters. To take them as "
            f"independent, {remedy}.",
        )
    return distribution


def _in_memory(observed: ObservedTimes, units: Units, where: str) -> Specification:
    if observed.in_seconds:
        units.see_real(f"{where}, in seconds,")
    rows = len(observed.times)
    distribution = _of_times(observed.times, observed.name, True, "shuffle them")
    source: Values = {names.COUNT: rows}
    if observed.blanks:
        source[names.LEFT_OUT] = observed.blanks
        note = f"Left out {counted(observed.blanks, 'missing value')} of {where}."
        distribution.notes = (note, *distribution.notes)
    sample = ShortLog(observed.name, rows, distribution)
    return _EmpiricalForm(distribution, source, _no_rate, sample)


def _no_rate() -> None:
    """Times alone say nothing of the arrival rate."""


def _logged_rate(files: list[str], request: LogRequest) -> tuple[Fraction, str] | None:
    """The rate that `fit` would suggest: the mean, or the peak if the rate varies."""
    from qcalc.fitting.arrivals import Arrivals
    from qcalc.fitting.suggestion import suggested_arrivals

    with Spelling(_as_key), progress("Reading") as report:
        log = read_log_or_summary(files, request._replace(durations_only=False), report)
    if isinstance(log, Summarised) or not log.stamps or not np.nanmax(log.stamps.elapsed()) > 0:
        return None
    arrivals = Arrivals(log.stamps, log.in_seconds)
    rate, cv, _ = suggested_arrivals(arrivals, _SIGNIFICANCE)
    which = "mean rate" if rate == arrivals.rate else "peak rate, since it varies"
    note = f"The arrival rate is the log's {which}."
    if cv and cv > _BURSTY_CV:
        remedy = f"Give `arrival_rate` and `arrival_cv={cv:.3g}`, or replay it with simulate."
        return Fraction(rate), Caveat(f"{note} Its arrivals come in bursts. {remedy}")
    return Fraction(rate), note


def read_empirical(text: str, units: Units, where: str) -> Specification:
    """The durations in a log. Blanks are left out, zeros count, and negatives are refused."""
    if isinstance(text, ObservedTimes):
        return _in_memory(text, units, where)
    (name, *others), request, keeps_order = _parse(text, units, where)
    spelling, files = Spelling(_as_key), [kinds.FILE.read(name, units, where), *others]
    with spelling, progress("Reading") as report:
        read = read_log_or_summary(files, request, report)
    source: Values = {measures.FILE: name}
    if isinstance(read, Summarised):
        distribution, rows = read.whole.distribution(), read.whole.size
        source[names.COUNT], in_seconds = rows, read.whole.in_seconds
    else:
        (distribution, rows), in_seconds = _of_rows(read, name, keeps_order, where), read.in_seconds
        source |= {_COLUMN: read.column} if read.column else {}
        source[names.COUNT] = rows
        source |= {names.LEFT_OUT: read.rows - rows} if read.rows > rows else {}
    if in_seconds:
        units.see_real(f"{where} {text}")
    else:  # The error for mixed units appends a unit to this text, which gives a valid remedy.
        units.see(Quantity(Fraction(1)), Dimension.TIME, where, f"{text},unit=")
    distribution.notes = (*map(spelling.of, [*read.notes, *read.warnings]), *distribution.notes)
    rate: _Rate = cache(lambda: None if name == "-" else _logged_rate(files, request))
    sample = ShortLog(name, rows, distribution) if rows else None
    return _EmpiricalForm(distribution, source, rate, sample)

"""One series in time, and how its values become arrival rates."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from qcalc.core.errors import InputError, quote
from qcalc.core.figures import figure
from qcalc.distributions.atoms import Floats
from qcalc.files.tables import vocabulary
from qcalc.files.tables.headings import read_heading, words
from qcalc.files.tables.vocabulary import word_set
from qcalc.planning.services.traffic import Clock

Kind = Literal["rate", "count", "counter"]

_COUNTS = vocabulary.CONTACTS | word_set("count sum offered hits invocations messages increase")
_COUNTER = re.compile(r"(?i)(?:total|cumulative|counter|seconds count)\b")
_RATE = re.compile(r"(?i)\b(?:i?rate|throughput|reqps|ops)(?![a-z])")
_FEWEST_RISES, _FEWEST_RISES_OF_COUNTS = 5, 8
_RESETS_A_STEP = 0.1
_AFTER_A_RESET = 3  # A counter that starts again holds at most this many of its largest rises.


class Meaning(NamedTuple):
    """What the values of a series are. A rate is per `period` seconds."""

    kind: Kind
    period: Fraction = Fraction(1)


class Series(NamedTuple):
    """Values in order of time, with none missing. `meaning` is what the file says that they are.

    `stamped` has the times of the missing values too.
    """

    name: str
    labels: Mapping[str, str]
    times: Floats
    values: Floats
    meaning: Meaning | None
    stamped: Floats

    @classmethod
    def of(
        cls,
        name: str,
        labels: Mapping[str, str],
        times: Floats,
        values: Floats,
        meaning: Meaning | None,
    ) -> "Series":
        """A series from values in any order, with NaN for a missing one."""
        order = np.argsort(times, kind="stable")
        kept = order[~np.isnan(values[order])]
        return cls(name, labels, times[kept], values[kept], meaning, times[order])


def without_labels(name: str) -> str:
    """A query without its {label="value"} parts, which say nothing about the metric."""
    return re.sub(r"\{.*?\}", "", name)


def meaning_of(name: str) -> Meaning | None:
    """What the name of a column or a metric says about its values.

    >>> [meaning_of(name).kind for name in ("req/min", "RequestCount", "http_requests_total")]
    ['rate', 'count', 'counter']
    >>> meaning_of("sum(increase(http_requests_total[5m]))").period, meaning_of("value")
    (Fraction(300, 1), None)
    """
    query = without_labels(name)
    if period := read_heading(query).period:
        return Meaning("rate", period)
    if _RATE.search(query.replace("_", " ")):
        return Meaning("rate")
    parts = words(re.sub(r"\bsum ?(?:\(|by)", "", query))
    if _COUNTER.search(" ".join(parts)) and "increase" not in parts:
        return Meaning("counter")
    return Meaning("count") if _COUNTS.intersection(parts) else None


def _false_resets(values: Floats) -> np.ndarray:
    """The places where a counter falls, but not to about zero."""
    changes = np.diff(values)
    return np.flatnonzero((changes < 0) & (values[1:] > _AFTER_A_RESET * changes.max(initial=0)))


def only_rises(every: Sequence[Series], fewest: int = 1) -> bool:
    """Whether series look like counters: whole numbers that rise, apart from a few resets."""
    changes = np.concatenate([np.diff(each.values) for each in every])
    rises, falls = np.count_nonzero(changes > 0), np.count_nonzero(changes < 0)
    return bool(
        rises >= fewest * len(every)
        and falls <= max(len(every), _RESETS_A_STEP * len(changes))
        and all(_is_whole(each) and not len(_false_resets(each.values)) for each in every)
    )


def _is_whole(series: Series) -> bool:
    return not np.any(series.values % 1)


def _drops_to_nothing(series: Series) -> bool:
    """Whether every fall is of at least half, as a reset's is and a wave's is not."""
    before, after = series.values[:-1], series.values[1:]
    return bool(np.all((after >= before) | (2 * after <= before)))


def looks_like_counters(every: Sequence[Series]) -> bool:
    """Whether the values alone show that series are counters."""
    return only_rises(every, _FEWEST_RISES) and all(map(_drops_to_nothing, every))


def kind_in_a_table(every: Sequence[Series], file: str) -> Kind:
    """What the header and the cells say together, or else an error that asks."""
    first = every[0]
    named = first.meaning and first.meaning.kind
    if named == "rate":
        return named
    if named == "counter" and only_rises(every) and all(map(_drops_to_nothing, every)):
        return named
    if named is None and looks_like_counters(every):
        return "counter"
    # "Total requests" can be a count. A metric's name over a wave is the legend of some query.
    is_count = named == "count" or (named == "counter" and "_" not in first.name)
    could_be_counters = only_rises(every, _FEWEST_RISES_OF_COUNTS)
    if is_count and all(map(_is_whole, every)) and not could_be_counters:
        return "count"
    raise InputError(
        f"{file} does not say whether {quote(first.name)} holds rates or counts. Give "
        "`traffic_is=rate` for requests per second, `traffic_is=count` for requests in each step, "
        "or `traffic_is=counter` for a running total."
    )


def increases(series: Series, clock: Clock, file: str) -> Floats:
    """A counter's rise from each sample to the next. After a reset, it has risen from zero."""
    for place in _false_resets(series.values)[:1]:
        before, after = map(figure, series.values[place : place + 2])
        raise InputError(
            f"In {file}, the counter {quote(series.name)} falls from {before} to {after} at "
            f"{clock.label(series.times[place + 1] - clock.start)}, which is not a reset to zero. "
            "Export each counter by itself, or the sum of their rates."
        )
    changes = np.diff(series.values)
    return np.where(changes < 0, series.values[1:], changes)

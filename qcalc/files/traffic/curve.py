"""A curve of rates at equal steps: from several series, or from the arrivals in a log."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcalc.core.errors import InputError, quote
from qcalc.core.limits import Limit
from qcalc.distributions.atoms import Floats
from qcalc.files.traffic.series import Kind, Series, increases
from qcalc.planning.services.traffic import Clock

STEPS = Limit("steps in a traffic curve", 1_000_000)

_JITTER = 0.1  # As a share of a step.
# A log's step is the shortest of these that holds enough requests to show a rate and not noise.
_LOG_STEPS, _ENOUGH_A_STEP, _FEWEST_STEPS = (60, 300, 900, 3600), 100, 4
_PARTS_OF_A_STEP, _BURST = 12, 0.2  # The second is a standard deviation, as a share of the rate.
_BUSY_BESIDE_A_GAP = 20  # Requests in a step, after which an empty step is no accident.


class Curve(NamedTuple):
    """The rate in each step, with any gaps filled by a straight line. The last ends at `duration`.

    `known` is false where no series has a value, and `whole` where any one has a gap. `partial`
    has the name, first step and end of each series that does not run from start to end.
    """

    rates: Floats
    step: Fraction
    duration: Fraction
    known: np.ndarray
    whole: np.ndarray
    partial: Sequence[tuple[str, int, int]] = ()


def runs_of(flags: np.ndarray) -> list[tuple[int, int]]:
    """The start and the end of each run of true flags.

    >>> runs_of(np.array([True, False, True, True]))
    [(0, 1), (2, 4)]
    """
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _step(every: Sequence[Series], clock: Clock, file: str) -> Fraction:
    for each in every:
        for place in np.flatnonzero(np.diff(each.stamped) == 0)[:1]:
            raise InputError(
                f"{file} has two values of {quote(each.name)} for "
                f"{clock.label(each.stamped[place] - clock.start)}. Give each series a label or a "
                "column of its own. If the clocks went back, export the times in UTC."
            )
    gaps = np.concatenate([np.diff(each.stamped) for each in every])
    if not len(gaps):
        raise InputError(f"{file} has only one time, so it has no step. Give a longer series.")
    usual = float(np.median(gaps[gaps <= gaps.min() * (1 + 2 * _JITTER)]))
    steps = gaps / usual
    if np.any(abs(steps - steps.round()) > _JITTER) or np.median(steps) > _FEWEST_STEPS:
        raise InputError(
            f"The times in {file} are not at equal steps: some are {usual:g} s apart, and others "
            f"{gaps[np.argmax(abs(steps - steps.round()) + steps / steps.max())]:g} s. Export the "
            "series with a fixed step. To count each row as one request, give `input_format=table`."
        )
    return Fraction(round(usual)) if usual > 5 else Fraction(f"{usual:.3g}")


def _filled(places: np.ndarray, rates: Floats) -> Floats:
    """The rates from the first place to the last, with a straight line over each gap."""
    return np.interp(np.arange(places[0], places[-1] + 1), places, rates)


def added_up(every: Sequence[Series], kind: Kind, clock: Clock, file: str) -> Curve:
    """The sum of some series, from `clock.start`."""
    step = _step(every, clock, file)
    seconds = float(step)
    size = (max(each.times[-1] for each in every) - clock.start) / seconds
    STEPS.check(size, "Export a shorter period, or use a longer step.")
    parts = []
    for each in every:
        strides = np.diff(each.times, prepend=clock.start) / seconds
        places = strides.round().cumsum().astype(int)
        if kind == "counter":  # What it rose by across a gap is spread evenly.
            lengths = np.diff(places)
            rates = np.repeat(increases(each, clock, file) / lengths / seconds, lengths)
            known = np.repeat(lengths == 1, lengths)
        else:
            period = each.meaning.period if each.meaning and each.meaning.kind == "rate" else 1
            rates = _filled(places, each.values) / float(step if kind == "count" else period)
            known = np.isin(np.arange(places[0], places[-1] + 1), places)
        parts.append((each.name, slice(places[0], places[0] + len(rates)), rates, known))
    count = max(span.stop for _, span, _, _ in parts)
    total, (covered, known, broken) = np.zeros(count), np.zeros((3, count), bool)
    for _, span, rates, own in parts:
        total[span] += rates
        covered[span] = True
        known[span] |= own
        broken[span] |= ~own
    total = np.interp(np.arange(count), np.flatnonzero(covered), total[covered])
    partial = [(name, at.start, at.stop) for name, at, rates, _ in parts if len(rates) < count]
    return Curve(total, step, count * step, known, known & ~broken, partial)


def is_bursty(arrivals: Floats, curve: Curve) -> bool:
    """Whether the rate varies much within the steps, beyond the chance of Poisson arrivals."""
    length = float(curve.step) / _PARTS_OF_A_STEP
    parts = int(curve.duration / Fraction(length))
    counts = np.bincount((arrivals // length).astype(int), minlength=parts)[:parts]
    usable = np.repeat(curve.known, _PARTS_OF_A_STEP)[:parts]
    means = np.repeat(curve.rates * length, _PARTS_OF_A_STEP)[:parts][usable]
    variance = float(np.square(counts[usable] - means).sum())
    by_chance = float(means.sum())
    return len(means) > _PARTS_OF_A_STEP and variance > 2 * by_chance + _BURST**2 * (means @ means)


def counted(arrivals: Floats, tick: float) -> Curve:
    """The rates of arrivals, given as times since the first. `tick` is the clock's resolution."""
    span = float(arrivals.max()) + max(tick, float(arrivals.max()) / len(arrivals))
    usable = [step for step in _LOG_STEPS if _FEWEST_STEPS * step <= span] or [_LOG_STEPS[0]]
    full = (step for step in usable if len(arrivals) * step / span >= _ENOUGH_A_STEP)
    step = next(full, usable[-1])
    STEPS.check(span / step, "Choose rows with `where`.")
    count = math.ceil(span / step)
    counts = np.bincount((arrivals // step).astype(int), minlength=count).astype(float)
    lengths = np.minimum(step, span - step * np.arange(count))
    rates = counts / lengths
    if count > 1 and 2 * lengths[-1] < step:  # A sliver of a step would give a wild rate.
        rates[-2:] = counts[-2:].sum() / lengths[-2:].sum()
    known = np.full(count, True)
    for first, end in runs_of(rates == 0):
        # The steps on each side of a gap are only partly in it, so look one further.
        sides = counts[max(first - 2, 0) : first], counts[end : end + 2]
        known[first:end] = min(side.max(initial=0) for side in sides) < _BUSY_BESIDE_A_GAP
    rates = _filled(np.flatnonzero(known), rates[known])
    return Curve(rates, Fraction(step), Fraction(span), known, known)

"""Erlang B (Erlang, 1917): trunks with no queue, where a call that finds them all busy is lost."""

import math
from fractions import Fraction
from functools import lru_cache

from qcalc.core import limits, measures
from qcalc.core.comparison import at_most
from qcalc.core.errors import InputError, NoAnswerError, UnstableError
from qcalc.core.extras import NO_EXTRAS, Extras
from qcalc.core.figures import counted
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.models.loss.exact import with_exact_values
from qcalc.numerics import poisson
from qcalc.numerics.search import first_integer, last_at_most_zero, tidy, where_share_reaches

RETRY = Measure("retry", "Blocked calls that retry", "r", Dimension.FRACTION)
LOAD_WITH_RETRIES = Measure("load_with_retries", "Load with retries", "A'", Dimension.LOAD)

NO_RETRY = Fraction(0)


class _Load(float):
    """A float that knows the fraction it was rounded from. A Fraction is much slower."""

    __slots__ = ("ratio",)
    ratio: tuple[int, int]

    def as_integer_ratio(self) -> tuple[int, int]:
        return self.ratio


def lost_and_carried(load: float | Fraction, trunks: int) -> tuple[float, float]:
    """B and 1 − B, each to full precision, where B = (A^c / c!) / Σ A^k / k! for k from 0 to c."""
    return _shares(load.as_integer_ratio(), trunks)[:2]


@lru_cache(maxsize=8)  # One answer asks for the same few several times.
def _shares(ratio: tuple[int, int], trunks: int) -> tuple[float, float, float]:
    """B, 1 − B and, with more trunks than erlangs, the Poisson probability of c."""
    top, bottom = ratio
    if not top:
        return 0.0, 1.0, 0.0
    load = _Load(top / bottom)
    load.ratio = ratio
    if trunks * bottom <= top:
        odds = poisson.odds_below(trunks, load)
        return 1 / (1 + odds), odds / (1 + odds), 0.0
    full = poisson.probability(trunks, load)
    lost = full / (1 - full * poisson.odds_above(trunks, load)) if full > 1e-25 else full
    return lost, 1 - lost, full


def blocking(load: float | Fraction, trunks: int) -> float:
    """The Erlang B formula.

    >>> round(blocking(12, 20), 12)
    0.00979563942
    """
    return _shares(load.as_integer_ratio(), trunks)[0]


def load_with_retries(fresh: Fraction, trunks: int, retry: Fraction) -> Fraction:
    """The load A that solves A = fresh + retry·A·B(A): first attempts and repeated ones."""
    if not retry or not fresh:
        return fresh
    if retry == 1 and fresh >= trunks:
        raise UnstableError(
            f"Unstable: every blocked call retries, so {counted(fresh, 'erlang')} on "
            f"{counted(trunks, 'trunk')} pile up without end. Give more trunks than erlangs.",
            float(fresh / max(trunks, 1)),
        )
    first, repeat, leave = float(fresh), float(retry), float(1 - retry)

    def residual(load: float) -> float:
        return load * (leave + repeat * lost_and_carried(load, trunks)[1]) - first

    return max(fresh, Fraction(last_at_most_zero(residual, first)))


def load_that_carries(carried: Fraction, trunks: int) -> Fraction:
    """The offered load A that gives a carried load: A·(1 − B(A)) = carried.

    >>> float(load_that_carries(Fraction(4, 5), 2))
    1.0
    """
    if carried >= trunks and carried:
        raise InputError(
            f"{counted(trunks, 'trunk')} cannot carry {counted(carried, 'erlang')}: each takes one "
            "call at a time. Check `carried_load` and `trunks`."
        )
    if not carried:
        return carried
    wanted = float(carried)
    offered = last_at_most_zero(
        lambda load: load * lost_and_carried(load, trunks)[1] - wanted, wanted
    )
    return Fraction(repr(tidy(offered)))


def fewest_trunks(load: Fraction, target: Fraction, retry: Fraction = NO_RETRY) -> int:
    """The fewest trunks that block at most the target.

    >>> fewest_trunks(Fraction(1), Fraction(1, 5))
    2
    """
    # Exactly at the target the load with retries is known, so no fixed point is needed.
    offered, most = load / (1 - retry * target) if retry else load, float(target)
    guess = _fewest_at_whole_load(round(float(offered)), most)
    return first_integer(lambda trunks: at_most(blocking(offered, trunks), most), guess)


@lru_cache(maxsize=1024)
def _fewest_at_whole_load(load: int, target: float) -> int:
    """A close guess, which the rows of a sweep share."""
    return first_integer(
        lambda trunks: at_most(blocking(load, trunks), target),
        guess=load * (1 - target) + math.sqrt(load),
        stride=math.sqrt(load) / 2,
    )


def most_load(trunks: int, target: Fraction, retry: Fraction = NO_RETRY) -> Fraction:
    """The load of first attempts at which the trunks block exactly the target."""
    if not trunks:
        raise NoAnswerError("Zero trunks block every call, whatever the load. Give at least one.")
    offered = where_share_reaches(target, lambda load: lost_and_carried(load, trunks), trunks)
    limits.LOAD.check(offered / 100, "Lower the blocking target.")
    return Fraction(repr(tidy(offered))) * (1 - retry * target)


class BusyTrunks:
    """The distribution of the number of busy trunks: Poisson, truncated at c."""

    def __init__(self, load: Fraction, trunks: int) -> None:
        self.load, self.trunks = load, trunks
        self.lost, self.admitted, self._full = _shares(load.as_integer_ratio(), trunks)

    def probability(self, busy: int) -> float:
        load, trunks = self.load, self.trunks
        if busy >= trunks:
            return float(busy == trunks and (not trunks or self.lost))
        if trunks * load.denominator > load.numerator:
            # B is the Poisson probability of c over the same total, which saves summing it again.
            total = self._full / self.lost if self.lost > 1e-25 else 1
            return poisson.probability(busy, load) / total
        # Measured from the full state, since in overload every Poisson term underflows.
        shape = poisson.log_probability(busy, trunks) - poisson.log_probability(trunks, trunks)
        full_load = trunks * load.denominator
        tilt = (busy - trunks) * math.log1p((load.numerator - full_load) / full_load)
        return self.lost * math.exp(shape + tilt)

    def at_least(self, busy: int) -> float:
        load, trunks = self.load, self.trunks
        if not busy or busy > trunks:
            return float(not busy)
        if trunks > load:
            within, beyond = poisson.split(trunks, load)
            return (poisson.split(busy - 1, load)[1] - beyond) / within
        if busy == trunks:
            return self.lost
        return 1 - self.probability(busy) * poisson.odds_below(busy, load)


def mgcc(
    load: Fraction,
    service_time: Fraction,
    trunks: int,
    retry: Fraction = NO_RETRY,
    extras: Extras = NO_EXTRAS,
) -> tuple[Values, BusyTrunks]:
    """M/G/c/c. With retries, `load` is that of first attempts and `blocking` is per attempt.

    >>> round(mgcc(Fraction(12), Fraction(180), 15)[0]["carried_load"], 6)
    10.971249
    """
    offered = load_with_retries(load, trunks, retry)
    busy = BusyTrunks(offered, trunks)
    carried, service = min(float(offered) * busy.admitted, float(trunks)), float(service_time)
    values: Values = {
        measures.BLOCKING: busy.lost,
        measures.TRUNKS: trunks,
        measures.LOAD: float(load),
    }
    if retry:
        values[LOAD_WITH_RETRIES] = float(offered)
    values |= {
        measures.CARRIED_LOAD: carried,
        measures.UTILIZATION: carried / trunks if trunks else None,
        measures.THROUGHPUT: carried / service,
        measures.MEAN_IN_SYSTEM: carried,
        measures.MEAN_RESPONSE: service,
        measures.P_EMPTY: busy.probability(0),
        **extras.state_values(busy.probability, busy.at_least),
    }
    if extras.exact and not retry:
        values = with_exact_values(values, lambda _: load, service_time, trunks, extras)
    return values, busy

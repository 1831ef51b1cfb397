"""Fitting a family by maximum likelihood, to exact values or to values rounded by a clock.

A rounded value t stands for any time within half a tick of it, so its likelihood is the chance of
that cell. Zeros are the cell below half a tick, unless there are too many for that: then they mark
things that did not happen, and the family is fitted to the rest.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from qcalc.distributions.base import Floats
from qcalc.planning.fitting.families import Family, search
from qcalc.planning.fitting.sample import Sample

TOSS_UP = 4
"""Families within this much of the least AIC are not told apart by the data."""

_MOST_CELLS = 400
_CLEAR_GAIN = 4.5  # In log-likelihood, for one more parameter: three standard deviations.
_FEW_ZEROS = 0.02  # A log may have dropped its zeros; so few change no answer much.


class Fit(NamedTuple):
    """A family with its parameters. It describes the recorded times above `floor`.

    `estimated` counts the parameters, with the share of zeros if that is one of its own.
    """

    family: Family
    parameters: Floats
    log_likelihood: float
    estimated: int
    floor: float = 0.0

    @property
    def aic(self) -> float:
        """Akaike's information criterion, 2k − 2 ln L."""
        return 2 * self.estimated - 2 * self.log_likelihood

    def chances(self, edges: Floats) -> Floats:
        """The chance of each cell: up to the first edge, between edges, and past the last."""
        with np.errstate(all="ignore"):
            below, above = self.family.tails(np.append(self.floor, edges), self.parameters)
            cells = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
            return np.maximum(np.nan_to_num(np.append(cells, above[-1]) / above[0]), 0)


def cell_counts(sample: Sample, edges: Floats, floor: float) -> Floats:
    """The durations in each of the cells that `Fit.chances` describes."""
    counts = np.diff(sample.count_up_to(edges), prepend=0, append=sample.size)
    counts[0] += sample.zeros if sample.is_coarse and not floor else 0
    return counts


def _fit_cells(start: Fit, sample: Sample, edges: Floats) -> Fit:
    counts = cell_counts(sample, edges, start.floor)

    def cost(parameters: Floats) -> float:
        chances = start._replace(parameters=parameters).chances(edges)
        return -float(counts @ np.log(np.maximum(chances, 1e-300)))

    parameters = search(cost, start.parameters, start.family.steps(sample) / 10)
    return start._replace(parameters=parameters, log_likelihood=-cost(parameters))


def _fit_rounded(start: Fit, sample: Sample) -> Fit:
    ticks = np.rint(sample.landmarks(_MOST_CELLS) / sample.tick)
    edges = np.unique(np.r_[0.5, ticks - 0.5, ticks + 0.5]) * sample.tick
    whole = _fit_cells(start, sample, edges)
    total = sample.size + sample.zeros
    if not sample.zeros and total * whole.chances(edges)[0] < 1:
        return whole
    rest = _fit_cells(start._replace(floor=edges[0], estimated=start.estimated + 1), sample, edges)
    counts = np.array([sample.zeros, sample.size])
    log_likelihood = rest.log_likelihood + float(special.xlogy(counts, counts / total).sum())
    hidden = rest._replace(floor=0.0).chances(edges)[0]
    plausible = hidden < max(sample.zeros / total, _FEW_ZEROS)
    if plausible and log_likelihood > whole.log_likelihood + _CLEAR_GAIN:
        return rest._replace(log_likelihood=log_likelihood)
    return whole


def fit(family: Family, sample: Sample) -> Fit:
    """The member of a family under which a sample, of two values or more, is likeliest.

    >>> from qcalc.planning.fitting.families import Exponential
    >>> sample = Sample(np.array([1.0001, 2.0, 2.9999]))
    >>> round(fit(Exponential(), sample).log_likelihood, 6)  # −n (1 + ln 2)
    -5.079442
    """
    with np.errstate(all="ignore"):
        parameters = family.estimate(sample)
        if sample.is_coarse:
            return _fit_rounded(Fit(family, parameters, math.nan, family.parameters), sample)
        density = sample.average(family.log_density(sample.values, parameters))
    log_likelihood = sample.size * (density - math.log(sample.mean))
    return Fit(family, parameters, log_likelihood, family.parameters)


def simplest_of_best(fits: Sequence[Fit]) -> Fit:
    """The simplest fit among those that AIC cannot tell from its first choice.

    AIC alone would pass over a true exponential about one time in four, for a family that holds it.
    """
    least = min(each.aic for each in fits)
    close = (each for each in fits if each.aic <= least + TOSS_UP)
    return min(close, key=lambda each: (each.family.complexity, each.aic))

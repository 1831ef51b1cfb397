"""The universal scalability law (Gunther, 1993), fitted to measured throughput by least squares.

    X(N) = X₁·N / (1 + σ(N − 1) + κN(N − 1))

It is fitted as N/X = a + b(N − 1) + cN(N − 1), with a = 1/X₁, b = σa and c = κa, in which it is
nearly linear. An interval is a profile-likelihood one: the range of a figure over all the curves
whose sum of squares is within the factor 1 + t²/(n − 3) of the least. Unlike a standard error, it
respects the bounds at 0 and can be unbounded. It assumes independent errors. A few points cannot
show whether errors are constant or grow with the throughput, so it spans the intervals of both.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, nnls
from scipy.special import stdtrit

from qcalc.core.errors import InputError
from qcalc.core.limits import Limit
from qcalc.distributions.atoms import Floats

LEVELS = Limit("different concurrencies in a load test", 5_000)

_TERMS = ((0,), (0, 1), (0, 2), (0, 1, 2))
"""The terms that may be above zero. Trying each set finds a σ or κ of exactly 0."""
_LEAST_A = 1e-12
_FLOOR = np.array([_LEAST_A, 0, 0])
_ROUNDING = 1e-12
_DIRECTIONS = 2000
_FARTHEST = 1000.0
_BISECTIONS = 16


class UslCurves(NamedTuple):
    """The law for one or many sets of parameters, with one array element for each set."""

    single_throughput: Floats
    contention: Floats
    coherency: Floats

    def throughput(self, concurrency: float | Floats) -> Floats:
        others = concurrency - 1
        slowdown = 1 + self.contention * others + self.coherency * concurrency * others
        return self.single_throughput * concurrency / slowdown

    @property
    def peak_concurrency(self) -> Floats:
        """√((1 − σ)/κ), and at least 1. With no κ, the throughput rises without end."""
        with np.errstate(divide="ignore", invalid="ignore"):
            peak = np.sqrt((1 - self.contention) / self.coherency)
        return np.where(self.contention < 1, np.maximum(peak, 1.0), 1.0)

    @property
    def max_throughput(self) -> Floats:
        """The throughput at the peak, or with no peak its limit X₁/σ."""
        peak = self.peak_concurrency
        with np.errstate(divide="ignore", invalid="ignore"):
            limit = self.single_throughput / self.contention
            return np.where(np.isinf(peak), limit, self.throughput(peak))


class _LeastSquares:
    """A weighted least-squares fit. Points at one concurrency must have the same weight."""

    def __init__(self, concurrency: Floats, throughput: Floats, weights: Floats) -> None:
        # Repeats are pooled, and everything is scaled to about 1.
        levels, place = np.unique(concurrency, return_inverse=True)
        self._scale, self._count = float(throughput.max()), len(throughput)
        scaled, weights = throughput / self._scale, weights / weights.max()
        self._means = np.bincount(place, scaled) / np.bincount(place)
        self._weights = np.sqrt(np.bincount(place, weights**2))
        self._within = float(np.sum((weights * (scaled - self._means[place])) ** 2))
        terms = np.column_stack([1 / levels, 1 - 1 / levels, levels - 1])
        self._sizes = terms.max(axis=0)
        self._terms = terms / self._sizes
        self._point = self._least_squares()
        self.best = self._curves(self._point)

    def _residuals(self, points: Floats) -> Floats:
        return np.asarray(self._weights * (1 / (points @ self._terms.T) - self._means))

    def _jacobian(self, point: Floats) -> Floats:
        return np.asarray(-(self._weights / (self._terms @ point) ** 2)[:, None] * self._terms)

    def _squares(self, points: Floats) -> Floats:
        return np.asarray(self._within + np.sum(self._residuals(points) ** 2, axis=-1))

    def _curves(self, points: Floats) -> UslCurves:
        a, b, c = (points / self._sizes).T
        return UslCurves(self._scale / a, b / a, c / a)

    def _least_squares(self) -> Floats:
        """The best of the fits with each set of terms. Ties go to the simplest."""
        points = [self._fit_terms(list(terms)) for terms in _TERMS]
        least = min(float(self._squares(point)) for point in points)
        bound = least * (1 + 1e-9) + self._count * _ROUNDING**2
        return next(point for point in points if self._squares(point) <= bound)

    def _fit_terms(self, terms: list[int]) -> Floats:
        basis, floor = np.eye(3)[terms], _FLOOR[terms]

        def residuals(free: Floats) -> Floats:
            return self._residuals(free @ basis)

        def jacobian(free: Floats) -> Floats:
            return self._jacobian(free @ basis)[:, terms]

        # An error in 1/X, times X², is nearly the error in X: a linear problem gives the start.
        weights = self._weights * self._means
        linear, _ = nnls(self._terms[:, terms] * (weights * self._means)[:, None], weights)
        # One wild point can mislead that start, so a flat curve is a second.
        fits = [
            least_squares(
                residuals,
                np.maximum(start, floor),
                jacobian,
                bounds=(floor, np.inf),
                x_scale="jac",
                ftol=1e-15,
                xtol=1e-15,
                gtol=1e-15,
            )
            for start in (linear, np.ones(len(terms)))
        ]
        return np.asarray(min(fits, key=lambda fit: fit.cost).x @ basis)

    def boundary(self, level: float) -> UslCurves:
        """Curves that cover the boundary of the confidence region.

        They are found by bisection along rays that are spread evenly over the ellipsoid that a
        linear model would give.
        """
        least, freedom = float(self._squares(self._point)), self._count - 3
        tolerance = least * float(stdtrit(freedom, (1 + level) / 2)) ** 2 / freedom
        _, lengths, axes = np.linalg.svd(self._jacobian(self._point), full_matrices=False)
        rays = math.sqrt(tolerance) * (_sphere(_DIRECTIONS) / np.maximum(lengths, _ROUNDING)) @ axes

        def reached(distances: Floats) -> Floats:
            return np.asarray(np.maximum(self._point + distances[:, None] * rays, _FLOOR))

        near, far = np.full(_DIRECTIONS, 1 / _FARTHEST), np.full(_DIRECTIONS, _FARTHEST)
        for _ in range(_BISECTIONS):
            middle = np.sqrt(near * far)
            inside = self._squares(reached(middle)) <= least + tolerance
            near, far = np.where(inside, middle, near), np.where(inside, far, middle)
        return self._curves(reached(near))


def _sphere(count: int) -> Floats:
    """Evenly spread unit vectors: the Fibonacci lattice."""
    heights = 1 - (2 * np.arange(count) + 1) / count
    angles, radii = np.arange(count) * math.pi * (3 - math.sqrt(5)), np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])


class UslFit:
    """A fit at concurrencies of 1 or more: the `best` curve, and its residual sum of `squares`."""

    def __init__(self, concurrency: Sequence[float], throughput: Sequence[float]) -> None:
        LEVELS.check(len(set(concurrency)), "Round the concurrency, or average the rows.")
        if len(set(concurrency)) < 3:
            raise InputError(
                "The law has three parameters, so it needs three different concurrencies, and six "
                "or more for a reliable fit. Test at more concurrencies."
            )
        self.concurrency, self.throughput = np.array(concurrency), np.array(throughput)
        self.freedom = len(throughput) - 3
        self._ols = _LeastSquares(self.concurrency, self.throughput, np.ones(len(throughput)))
        self.best = self._ols.best
        self._fitted = self.best.throughput(self.concurrency)
        self.squares = float(np.sum((self.throughput - self._fitted) ** 2))
        self._plausible: dict[float, UslCurves] = {}

    @property
    def r_squared(self) -> float | None:
        """The share of the throughput's variance that the curve explains."""
        total = float(np.sum((self.throughput - self.throughput.mean()) ** 2))
        return max(0.0, 1 - self.squares / total) if np.ptp(self.throughput) else None

    def plausible(self, level: float) -> UslCurves:
        """A set of curves over which each figure's range is its confidence interval."""
        if level not in self._plausible:
            relative = _LeastSquares(self.concurrency, self.throughput, 1 / self._fitted)
            parts = zip(self.best, self._ols.boundary(level), relative.boundary(level), strict=True)
            self._plausible[level] = UslCurves(*map(np.hstack, parts))
        return self._plausible[level]


@lru_cache(maxsize=1)
def fit_of(concurrency: tuple[float, ...], throughput: tuple[float, ...]) -> UslFit:
    """The fit to some points. The answers of a sweep or a solve share it."""
    return UslFit(concurrency, throughput)

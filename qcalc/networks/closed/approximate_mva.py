"""The equations of approximate mean value analysis at one population, solved by Newton's method.

An arrival finds the mean queue less its own share (Bard, 1979; Schweitzer, 1979), plus a
correction. Plain iteration would take about one round per job where two bottlenecks nearly tie.
"""

from typing import NamedTuple

import numpy as np

from qcalc.core.errors import NoAnswerError
from qcalc.networks.closed.multiserver_correction import Array, CorrectionCurves

_MOST_STEPS = 1000
_TOLERANCE = 2e-14
_NOISE = 1e-11
_LARGEST_ERROR = 1e-6
_SMALLEST_SHARE = 1e-280


class MvaIterate(NamedTuple):
    """One iterate, by station and class.

    `shares` are of a job's cycle time, `found` is the queue on arrival, and `slope` is the
    derivative of `stretch` in `found`.
    """

    shares: Array
    found: Array
    stretch: Array
    slope: Array


class FixedPointEquations(NamedTuple):
    """The equations stretch = `base` + `scale` × `curves.above_least`, by station and class."""

    demands: Array
    delays: Array
    curves: CorrectionCurves
    base: Array
    scale: Array

    def step(self, populations: Array, corrections: Array, shares: Array) -> MvaIterate:
        """One round of plain iteration."""
        found = np.maximum((shares @ populations)[:, None] - shares + corrections, 0.0)
        above, slope = self.curves.above_least(found)
        stretch = self.base + self.scale * above
        residences = self.demands * stretch
        cycles = self.delays + residences.sum(axis=0)
        return MvaIterate(residences / cycles, found, stretch, self.scale * slope * (found > 0))

    def solve(self, populations: Array, corrections: Array, shares: Array) -> MvaIterate:
        """The fixed point, starting from these shares."""
        size = np.inf
        for _ in range(_MOST_STEPS):
            shares = shares.clip(_SMALLEST_SHARE, 1.0)
            point = self.step(populations, corrections, shares)
            errors = np.log(np.maximum(point.shares, _SMALLEST_SHARE) / shares)
            before, size = size, np.abs(errors).max()
            if size < _TOLERANCE or before / 2 < size < _NOISE:
                break
            change = _newton(point, shares * populations, shares, errors)
            shares = shares * np.exp(change / max(1.0, np.abs(change).max()))
        if not size < _LARGEST_ERROR:
            raise NoAnswerError(
                "The approximation does not converge on this network. Try `method=exact`, or "
                "qcalc simulate."
            )
        return point


def _newton(point: MvaIterate, present: Array, own: Array, errors: Array) -> Array:
    """The Newton step in the logarithms of the shares, damped in proportion to the errors.

    Stations are coupled only through each class's cycle time, which leaves one unknown per class.
    """
    gain = point.slope / point.stretch
    relief = gain * own
    pivot = 1 + np.abs(errors).max() + relief
    pull = present / pivot
    slack = 1 - (pull * gain).sum(axis=1)
    slack = np.where(np.abs(slack) < 1e-15, 1e-15, slack)
    drive = (pull * errors).sum(axis=1) / slack
    push = (point.shares * gain * (1 - relief / pivot)).T
    eased = point.shares * relief / pivot
    system = np.diag(1 - eased.sum(axis=0)) + push @ (pull / slack[:, None])
    try:
        cycles = np.linalg.solve(system, push @ drive - (eased * errors).sum(axis=0))
    except np.linalg.LinAlgError:
        return errors / 2
    queues = drive - pull @ cycles / slack
    return np.asarray((errors + gain * queues[:, None] - cycles) / pivot)

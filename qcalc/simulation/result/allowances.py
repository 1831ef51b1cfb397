"""Widening confidence intervals for errors that the variance between batches cannot show."""

import math
from functools import partial
from typing import Any, cast

from qcalc.core import measures
from qcalc.core.measures import Dimension, Measure
from qcalc.networks.measures import MEAN_RESIDENCE
from qcalc.simulation.result import cautions, trees
from qcalc.simulation.run.experiment import Batches, Experiment
from qcalc.simulation.statistics.intervals import Estimate
from qcalc.simulation.statistics.rare_events import RareEventAllowance
from qcalc.simulation.statistics.sample import Tree

_MEAN_TIMES = (measures.MEAN_WAIT, measures.MEAN_RESPONSE)
_MEAN_NUMBERS = (measures.MEAN_IN_QUEUE, measures.MEAN_IN_SYSTEM)
_MEANS_OF_WAITING = (
    *_MEAN_TIMES,
    *_MEAN_NUMBERS,
    MEAN_RESIDENCE,
    measures.MEAN_WAIT_IF_DELAYED,
    measures.VARIANCE_IN_SYSTEM,
)
# A short run that met no long queue has a low mean and a low variance. Without this factor, up to
# one such run in twelve passes a limit when the true value is 25% over it.
_WHEN_SHORT = 3


def _sensitivity_to_wait(measure: Measure, row: Tree) -> float:
    """How much a measure in a row grows for each unit of time that its mean wait does."""

    def value(name: Measure) -> float:
        estimate = row.get(name)
        return (estimate.value if isinstance(estimate, Estimate) else None) or 0.0

    if measure in _MEAN_NUMBERS:
        return value(measures.THROUGHPUT) or value(measures.CARRIED_LOAD)
    if measure == MEAN_RESIDENCE:
        return value(measures.VISITS)
    if measure == measures.MEAN_WAIT_IF_DELAYED:
        return 1 / (value(measures.P_WAIT) or 1)
    return float(measure in _MEAN_TIMES)


def with_allowances(tree: Tree, experiment: Experiment, batches: Batches) -> Tree:
    """The estimates, with intervals that allow for drift, a short run and rare long times."""
    if experiment.is_exact and not batches.sums.unfinished:
        return tree
    no_finite_wait = cautions.has_no_finite_wait(experiment)

    def widen(
        row: Tree, allowance: RareEventAllowance, measure: Measure, estimate: Estimate
    ) -> Estimate:
        if batches.drifting:
            return Estimate(estimate.value)
        if estimate.high is None or estimate == Estimate.certain(estimate.high):
            return estimate
        most = 1.0 if measure.dimension is Dimension.FRACTION else math.inf
        if not (allowance.bounds and batches.allowance.bounds):
            return estimate._replace(low=0.0, high=most)
        low, high, value = estimate.low or 0.0, estimate.high, estimate.value
        if batches.short and value is not None and math.isfinite(value):
            high = max(high, min(most, value + _WHEN_SHORT * (high - value)))
            estimate = estimate._replace(low=max(0.0, value - _WHEN_SHORT * (value - low)))
        cut_short = batches.sums.unfinished and measure.dimension is Dimension.TIME
        heavy = (no_finite_wait or not allowance.mean_bounds) and measure in _MEANS_OF_WAITING
        if cut_short or heavy:
            return estimate._replace(high=math.inf)
        return estimate._replace(high=high + allowance.wait * _sensitivity_to_wait(measure, row))

    def each_of(row: Any, allowance: RareEventAllowance) -> Tree:
        return cast(Tree, trees.mapped(row, partial(widen, row, allowance)))

    whole = each_of(tree, batches.allowance)
    if measures.STATIONS in tree:
        whole[measures.STATIONS] = {
            name: each_of(row, batches.allowance_at.get(name, RareEventAllowance()))
            for name, row in cast(Tree, tree[measures.STATIONS]).items()
        }
    return whole

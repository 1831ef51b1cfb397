"""When a simulation has run long enough for its question.

This is a sequential procedure with a relative-width rule (Chow and Robbins, 1965): an interval
narrows with the square root of the run length. Budgets count visits, not seconds, so that the same
input gives the same output on any machine.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from qcalc.core import measures, paths
from qcalc.core.errors import InputError, QcalcError, quote
from qcalc.core.figures import percentage
from qcalc.core.measures import Dimension
from qcalc.core.options import Aim
from qcalc.core.requirements import INDIFFERENCE, SAFE_LEAD, lead
from qcalc.core.result import Result
from qcalc.core.units import Units
from qcalc.core.verdicts import Verdict
from qcalc.simulation import measures as names
from qcalc.simulation.result import cautions
from qcalc.simulation.run.designs import BatchMeans
from qcalc.simulation.run.experiment import Experiment
from qcalc.simulation.statistics.intervals import Estimate

USUAL_PRECISION = Fraction(3, 100)
_LOOSE = "is not pinned down"

_LEAST_GROWTH, _MOST_GROWTH, _MARGIN = 1.25, 10, 1.1
_GROWTH_IN_DOUBT = 3
# About two seconds of work for each kernel.
_QUICK_FIFO_VISITS, _QUICK_VISITS = 3 * 10**7, 10**7
_TRIALS_A_RUN = 3  # The trial runs of a solve are shorter still.
# Below these, a figure that no requirement doubts is not worth pinning down.
_NEGLIGIBLE_SHARE, _NEGLIGIBLE_PART_OF_RESPONSE = 1e-4, 0.01


class _Width(NamedTuple):
    """An interval's relative half-width, and whether the estimate itself is negligible."""

    share: float
    path: str
    negligible: bool = False


def _width(result: Result, found: paths.Found) -> _Width | None:
    """The width of an estimate; None for any other value."""
    ends = next(iter(result.search(f"{measures.CONFIDENCE}.{found.path}")), None)
    if ends is None or paths.is_branch(found.value):
        return None
    estimate = Estimate(found.value, **ends.value)
    response = result.values.get(measures.MEAN_RESPONSE)
    negligible = _NEGLIGIBLE_SHARE if found.measure.dimension is Dimension.FRACTION else 0.0
    if found.measure.dimension is Dimension.TIME and isinstance(response, float):
        negligible = _NEGLIGIBLE_PART_OF_RESPONSE * response
    is_negligible = estimate.high is not None and estimate.high < negligible
    return _Width(estimate.precision, found.path, is_negligible)


def _widths(result: Result, wanted: Sequence[str]) -> list[_Width]:
    """The widths of the estimates at these paths. An invalid path is reported later."""
    found = []
    for path in wanted:
        with suppress(QcalcError):
            found += result.search(path)
    return [width for each in found if (width := _width(result, each))]


def _named_widths(result: Result, wanted: Sequence[str]) -> Iterator[_Width]:
    """The widths for `precision_of`, each path of which must be an estimate."""
    for found in (found for path in wanted for found in result.find(path)):
        if found.value is not None and (
            paths.is_branch(found.value) or not result.is_approximate(found.path)
        ):
            raise InputError(
                f"`precision_of` needs one estimate, and {quote(found.path)} is not one. "
                "Name a measure such as mean_wait or response_p99."
            )
        yield _width(result, found) or _Width(math.inf, found.path)


def _usual_targets(result: Result, lone: bool) -> list[str]:
    wanted = [measures.BLOCKING, measures.ABANDONMENT, measures.MEAN_RESPONSE]
    wanted += [measures.MEAN_WAIT] if lone else []
    wanted += [measures.MEAN_IN_SYSTEM] if measures.MEAN_RESPONSE not in result.values else []
    return [name for name in wanted if name in result.values]


def _verdicts(result: Result, aim: Aim) -> list[Verdict]:
    """The verdicts on the run so far. An invalid requirement is reported later."""
    result, verdicts = result.replace(inputs={**result.inputs, **aim.inputs}), []
    if aim.prices:
        with suppress(QcalcError):
            result = aim.prices.added_to(result)
    for requirement in aim.requirements:
        with suppress(QcalcError):
            verdicts.append(requirement.judge(result, Units()))
    return verdicts


def _is_clear(verdict: Verdict) -> bool:
    """Whether the limit is so far from the interval that a longer run would not cross it."""
    if verdict.interval is None:
        return not verdict.undecided
    low, high = verdict.interval
    gap = max(low - verdict.limit, verdict.limit - high)
    return gap > (low / 2 if high == math.inf else (high - low) / 2)


class StoppingRule:
    """Decides how far to extend a run. `explicit` says that the user set the precision."""

    def __init__(
        self, experiment: Experiment, aim: Aim, headline: Sequence[str] | None, explicit: bool
    ) -> None:
        self.experiment, self.aim = experiment, aim
        self.headline, self.explicit = headline, explicit
        self.precision = float(experiment.settings.precision or 0)

    def _targets(self, result: Result) -> tuple[list[_Width], list[_Width]]:
        """The widths that the question names, and those that are only in the headline."""
        settings, aim, headline = self.experiment.settings, self.aim, self.headline
        if not self.precision:
            return [], []
        if settings.precision_of:
            return list(_named_widths(result, settings.precision_of)), []
        if headline is None:
            lone = self.experiment.arrays.scenario.lone
            return _widths(result, _usual_targets(result, lone)), []
        # A search favours a lucky trial. Only a longer run, as the headline needs, undoes that.
        return _widths(result, aim.paths), _widths(result, () if aim.searching else headline)

    def _quick_size(self) -> float:
        """The size, in customers or replications, of a run that takes a couple of seconds."""
        experiment = self.experiment
        visits = _QUICK_FIFO_VISITS if experiment.arrays.is_plain_fifo else _QUICK_VISITS
        visits //= _TRIALS_A_RUN if self.aim.searching else 1
        stops = experiment.timetable.stop_cost if experiment.timetable else 0
        return visits / experiment.sizing.events / max(self._customers(1) + stops, 1)

    def _size_for(self, widths: Sequence[_Width]) -> float:
        """The size at which all these should be narrow enough; 0 if they are."""
        widest = max(
            (each.share for each in widths if self.explicit or not each.negligible), default=0
        )
        if widest <= self.precision:
            return 0
        return self.experiment.design.size * _MARGIN * (widest / self.precision) ** 2

    def _customers(self, size: float) -> float:
        design = self.experiment.design
        return size if isinstance(design, BatchMeans) else size * design.customers_each

    def _size_to_sample_the_tail(self) -> float:
        """The size at which enough long times are drawn to bound every mean; it may be infinite."""
        experiment, size = self.experiment, float(self.experiment.design.size)
        while True:
            allowance, _ = experiment.unseen.allowances(self._customers(size))
            if allowance.bounds and allowance.mean_bounds:
                return math.inf if cautions.has_no_finite_wait(experiment) else size
            if size >= experiment.most:
                return math.inf
            size = min(2 * size, experiment.most)

    def _has_told_enough(
        self, result: Result, verdicts: Sequence[Verdict], too_short: bool
    ) -> bool:
        """Whether a run that is part of a search can stop early."""
        aim, experiment = self.aim, self.experiment
        leads = [lead(result, each) for each in verdicts if not each.holds]
        if not aim.searching:
            is_past_a_trial = experiment.design.size >= self._quick_size() / _TRIALS_A_RUN
            return aim.solving and is_past_a_trial and min(leads, default=1) <= INDIFFERENCE
        if aim.rough and leads and experiment.warmup.settled and min(leads) > SAFE_LEAD:
            return True
        if aim.solving and not experiment.warmup.settled and min(leads, default=0) < 0:
            return True  # It fails while its queues are still growing.
        clear = [verdict.holds for verdict in verdicts if _is_clear(verdict)]
        is_enough = aim.solving or not too_short  # A solve confirms its answer with a full run.
        return not all(clear) or (len(clear) == len(aim.requirements) and is_enough)

    def next_size(self, result: Result, too_short: bool) -> float:
        """The size to extend the run to. A size that is already reached means stop."""
        size, most, aim = self.experiment.design.size, self.experiment.most, self.aim
        if not (
            self.explicit or self.experiment.unseen.allowances(self._customers(most))[0].bounds
        ):
            return 0  # No run that is allowed would draw enough of the rare work.
        verdicts = _verdicts(result, aim)
        named, shown = self._targets(result)
        quick = most if self.explicit else self._quick_size()
        if not self.explicit and self._has_told_enough(result, verdicts, too_short):
            return 0
        # What the question names may take longer than usual, if that will pin it down.
        needed = self._size_for(named)
        reachable = needed <= most and not aim.searching
        sizes = [needed if reachable else min(needed, quick), min(self._size_for(shown), quick)]
        if self.precision and too_short:
            sizes.append(min(2 * size, quick if aim.searching or not verdicts else most))
        for verdict in (verdict for verdict in verdicts if verdict.undecided):
            needed = 0 if verdict.is_bounded else self._size_to_sample_the_tail()
            if size < needed < math.inf:
                sizes.append(needed)
            elif needed <= size and not aim.searching:
                sizes.append(_GROWTH_IN_DOUBT * size)
        if max(sizes) <= size:
            return 0
        return min(max(*sizes, _LEAST_GROWTH * size), _MOST_GROWTH * size, most)

    def with_shortfall(self, result: Result) -> Result:
        """A result that says how far the run got, if it stopped short of its precision."""
        named, shown = self._targets(result)
        wide = [each for each in (*named, *shown) if each.share > self.precision]
        if not wide:
            return result
        serious = [each for each in wide if self.explicit or not each.negligible]
        reached, path, _ = max(serious or wide)
        digits = 3 if reached < 1.05 * self.precision else 2  # Enough to tell the two apart.
        state = f"is within {percentage(reached, digits)}" if reached < math.inf else _LOOSE
        if not serious:
            note = f"{path} {state}, since it is too small to be worth a longer run."
            return result.replace(notes=[*result.notes, note])
        design = self.experiment.design
        unit = names.CUSTOMERS if isinstance(design, BatchMeans) else names.REPLICATIONS
        when = "at the cap of" if design.size >= self.experiment.most else "after"
        other = ", or name another measure with `precision_of`" if self.headline is None else ""
        warning = (
            f"The precision of {percentage(self.precision)} was not reached: {when} "
            f"{design.size:,} {unit}, {path} {state}. Raise `{unit}`{other}."
        )
        return result.replace(warnings=[*result.warnings, warning])

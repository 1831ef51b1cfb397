"""What durations show: their moments, the families ranked against them, and their independence."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcalc.core import measures
from qcalc.core.measures import Values
from qcalc.distributions.atoms import Floats
from qcalc.distributions.gamma import Gamma
from qcalc.fitting import mean_interval
from qcalc.fitting import measures as names
from qcalc.fitting.families import FAMILIES
from qcalc.fitting.goodness import Goodness, goodness
from qcalc.fitting.independence import independence, thinned
from qcalc.fitting.likelihood import Fit, fit, simplest_of_best
from qcalc.fitting.sample import DurationSample
from qcalc.fitting.spells import is_sorted, order_to_keep
from qcalc.fitting.writing import written_time

FEWEST_FITTED = 5
_CONSTANT_CV = 1e-9  # A smaller coefficient of variation is noise in the last digits.
_MOST_DISCRETE_VALUES = 8
_LEAST_REPEATS = 10


class Candidate(NamedTuple):
    fit: Fit
    goodness: Goodness


class BestFit(NamedTuple):
    """The family that describes the durations best. `notation` is None if its mean is infinite."""

    family: str | None
    notation: str | None
    fits: bool | None
    mean: float
    cv: float
    candidate: Candidate | None = None


class Durations:
    """The analysis of durations in order of arrival, of which at least one is above zero.

    The moments and percentiles are of `counted`: those above zero, and the zeros if `counts_zeros`.
    `cv` has the n − 1 correction, and `raw_cv` does not.
    """

    def __init__(self, recorded: Floats, in_seconds: bool, counts_zeros: bool = False) -> None:
        self.counted = recorded[recorded >= 0 if counts_zeros else recorded > 0]
        self.in_seconds = in_seconds
        self.negatives = int(np.count_nonzero(recorded < 0))
        zeros = int(np.count_nonzero(recorded == 0))
        self.sample = sample = DurationSample(recorded[recorded > 0], zeros)
        self.is_constant = sample.cv < _CONSTANT_CV
        self.size, self.counts_zeros = len(self.counted), counts_zeros and sample.zeros > 0
        self.zeros_left_out = 0 if counts_zeros else sample.zeros
        self.mean, self.raw_cv = self.moments(self.counts_zeros)
        self.cv = self.raw_cv * math.sqrt(self.size / (self.size - 1)) if self.size > 1 else None
        self.independence = independence(self.counted)
        fitted = FAMILIES if sample.size >= FEWEST_FITTED and not self.is_constant else ()
        fits = sorted((fit(family, sample) for family in fitted), key=lambda each: each.aic)
        self.candidates = [Candidate(each, goodness(each, sample)) for each in fits]

    @cached_property
    def has_spells(self) -> bool:
        return not is_sorted(self.counted) and bool(order_to_keep(thinned(self.counted)))

    def moments(self, with_zeros: bool) -> tuple[float, float]:
        """The mean, and the cv without the correction for a small sample."""
        sample = self.sample
        cv = sample.cv if len(sample.values) > 1 else 0.0
        if not (with_zeros and sample.zeros):
            return sample.mean, cv
        share = sample.size / (sample.size + sample.zeros)
        return share * sample.mean, math.sqrt((1 + cv**2) / share - 1)

    def written(self, time: float) -> str:
        """Format a time that is in units of the mean, with enough digits to show the spread."""
        digits = 4 + (0 if self.is_constant else max(0, int(-math.log10(self.sample.cv))))
        return written_time(time * self.sample.mean, self.in_seconds, digits)

    def _describe(self, candidate: Candidate, significance: float) -> BestFit:
        fitted, name = candidate.fit.distribution, candidate.fit.family.name
        mean = candidate.fit.mean * self.sample.mean
        notation = f"{name}:{fitted.arguments(self.written)}" if mean < 1e30 else None
        fits = candidate.goodness.passes(significance)
        return BestFit(name, notation, fits, mean, fitted.cv, candidate)

    def choice(self, significance: float) -> BestFit:
        """The simplest of the likeliest families, or the values themselves if they are few."""
        sample = self.sample
        plain = BestFit(None, None, None, sample.mean, sample.cv)
        if self.is_constant and sample.size > 1:
            notation = f"deterministic:mean={self.written(1)}"
            return plain._replace(family="deterministic", notation=notation, fits=True)
        if not self.candidates:
            return plain
        best = simplest_of_best([candidate.fit for candidate in self.candidates])
        found = next(candidate for candidate in self.candidates if candidate.fit is best)
        few = len(sample.values) <= min(_MOST_DISCRETE_VALUES, sample.size / _LEAST_REPEATS)
        if few and not found.goodness.passes(significance):
            pairs = zip(sample.counts, sample.values, strict=True)
            atoms = [f"{Fraction(int(n), sample.size)}@{self.written(time)}" for n, time in pairs]
            notation = f"discrete:{','.join(atoms)}"
            return plain._replace(family="discrete", notation=notation, fits=True)
        return self._describe(found, significance)

    def zeros_are_times(self, choice: BestFit) -> bool:
        """Whether there are zeros, and the fit takes them for times too short for the clock."""
        rounded = self.sample.zeros > 0 and self.sample.is_coarse
        return rounded and choice.candidate is not None and not choice.candidate.fit.floor

    def erlang_stages(self, choice: BestFit) -> int | None:
        """The integer within two standard errors of the fitted gamma shape, if it is unique."""
        if choice.family != Gamma.family or not choice.fits:
            return None
        shape = choice.cv**-2
        error = 2 * shape * math.sqrt(2 / self.sample.size)
        return round(shape) if shape > 1.5 and abs(shape - round(shape)) < error < 0.5 else None

    def _row(self, candidate: Candidate, significance: float) -> Values:
        described = self._describe(candidate, significance)
        return {
            names.DISTRIBUTION: described.notation,
            measures.MEAN: described.mean,
            measures.CV.renamed("cv", "cv"): described.cv,
            names.PARAMETERS: candidate.fit.estimated,
            names.LOG_LIKELIHOOD: candidate.fit.log_likelihood,
            names.AIC: candidate.fit.aic,
            names.DELTA_AIC: candidate.fit.aic - self.candidates[0].fit.aic,
            **candidate.goodness.values(significance),
        }

    def half_width(self, significance: float) -> float | None:
        """The mean's confidence half-width, by batch means if dependence makes that wider."""
        if self.cv is None:
            return None
        half = mean_interval.half_width(self.cv * self.mean, self.size, significance)
        if self.independence.passes(significance) is False:
            return max(half, mean_interval.batch_half_width(self.counted, significance))
        return half

    def values(self, significance: float, percents: Sequence[Fraction]) -> Values:
        """The `service` group of a result."""
        sample, choice = self.sample, self.choice(significance)
        levels = np.percentile(self.counted, [float(percent) for percent in percents]).tolist()
        return {
            names.COUNT: self.size,
            measures.MEAN: self.mean,
            **mean_interval.ends(self.mean, self.half_width(significance)),
            measures.CV: self.cv,
            measures.STDDEV: self.cv and self.cv * self.mean,
            measures.SECOND_MOMENT: (1 + self.raw_cv**2) * self.mean**2,
            names.MINIMUM: float(self.counted.min()),
            **dict(zip((measures.percentile("", each) for each in percents), levels, strict=True)),
            names.MAXIMUM: float(self.counted.max()),
            names.ZEROS: self.zeros_left_out,
            names.NEGATIVES: self.negatives,
            names.RESOLUTION: sample.resolution or None,
            names.BEST: choice.family,
            names.DISTRIBUTION: choice.notation,
            names.FITS: choice.fits,
            names.ERLANG_K: self.erlang_stages(choice),
            **self.independence.values(significance),
            names.CANDIDATES: {
                each.fit.family.name: self._row(each, significance) for each in self.candidates
            },
        }

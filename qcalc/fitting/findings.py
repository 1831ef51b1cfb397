"""A log's analysis as a result: the figures, what they mean, and the command that follows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcalc.core import measures
from qcalc.core.chart import Chart
from qcalc.core.errors import InputError
from qcalc.core.measures import Values
from qcalc.core.result import Result, Words
from qcalc.distributions.base import Distribution
from qcalc.fitting import charts, groups, suggestion
from qcalc.fitting import findings_words as words
from qcalc.fitting import measures as names
from qcalc.fitting.arrivals import HOUR, Arrivals
from qcalc.fitting.durations import Durations
from qcalc.fitting.in_progress import in_progress
from qcalc.fitting.log import Log
from qcalc.fitting.spikes import spikes
from qcalc.fitting.working import working

_P_VALUES = (
    *(names.KS_P, names.CHI_SQUARED_P, names.AUTOCORRELATION_P, names.RUNS_P),
    *(names.POISSON_P, names.STEADY_P, names.CHANCE_P),
)
_INDEPENDENCE = (names.INDEPENDENT, names.AUTOCORRELATION_P, names.RUNS_P)
_OF_CANDIDATES = (measures.MEAN, measures.CV, names.CHI_SQUARED, names.DEGREES)
_HIDDEN = (
    *(measures.STDDEV, measures.SECOND_MOMENT, names.DISTRIBUTION, names.ERLANG_K),
    *(names.COMMAND, names.FLEET, names.REPLAY, names.PARAMETERS, names.LOG_LIKELIHOOD, names.AIC),
    *(names.PEAK_COUNT, names.PEAK_TO_MEAN, names.AUTOCORRELATION, names.PEAK_START),
    *("arrivals.resolution", "arrivals.peaks.*.window", *groups.HIDDEN),
    *(f"service.candidates.*.{key}" for key in _OF_CANDIDATES),
)
_LONGEST_REQUEST = 120  # Seconds. Longer services are more likely calls, which have no balancer.


class FitSettings(NamedTuple):
    """The options that a sweep can vary without reading the log again."""

    significance: Fraction
    occupancy: Fraction
    percents: Sequence[Fraction]
    peak_window: Fraction | None
    against: Distribution | None


@dataclass
class _Findings:
    """Accumulates the parts of a result."""

    settings: FitSettings
    notes: list[str]
    warnings: list[str]
    values: Values = field(default_factory=lambda: {names.SERVICE: None, measures.ARRIVALS: None})
    headline: list[str] = field(default_factory=list)
    charts: dict[str, Callable[[], Chart]] = field(default_factory=dict)
    key: list[str] = field(default_factory=list)
    has_spike: bool = False

    @property
    def level(self) -> float:
        return float(self.settings.significance)

    def add_durations(
        self, durations: Durations, empirical: suggestion.Notation | None, with_arrivals: bool
    ) -> suggestion.SuggestedService:
        choice, level = durations.choice(self.level), self.level
        fit = choice.candidate.fit if choice.candidate else None
        self.values[names.SERVICE] = durations.values(level, self.settings.percents)
        self.headline += words.duration_headline(durations, choice, level)
        self.notes += words.duration_notes(durations, choice, level)
        self.warnings += words.duration_warnings(durations, choice, level, with_arrivals)
        self.charts["service"] = lambda: charts.histogram(durations.sample, fit)
        self.charts["tail"] = lambda: charts.tail(durations.sample, fit)
        self.key += ["service.mean", "service.cv", "service.p99", "service.best"]
        return suggestion.suggested_service(durations, choice, empirical)

    def add_arrivals(self, arrivals: Arrivals) -> suggestion.SuggestedArrivals:
        traffic = suggestion.suggested_arrivals(arrivals, self.level)
        found = spikes(arrivals, traffic.rate, self.level)
        peaks = {name: spike.values() for name, spike in found.items()}
        self.values[measures.ARRIVALS] = arrivals.values(self.level) | {names.PEAKS: peaks}
        self.has_spike = any(spike.beyond_chance for spike in found.values())
        self.headline += words.arrival_headline(arrivals, self.level)
        self.notes += words.arrival_notes(arrivals)
        self.warnings += [*words.arrival_warnings(arrivals), *words.spike_warnings(found)]
        self.charts["arrivals"] = lambda: charts.arrival_rates(arrivals)
        self.key = [*self.key[:3], "arrivals.rate"]
        return traffic

    def add_tests(self, distribution: Distribution, observed: np.ndarray, what: str) -> None:
        from qcalc.fitting.against import against  # SciPy's statistics are slow to import.

        tests, rounded = against(distribution, observed)
        self.values[names.AGAINST] = tests.values(self.level)
        verdict = "are consistent with" if tests.passes(self.level) else "do not fit"
        self.headline.insert(0, f"The {what} {verdict} the stated distribution.")
        if rounded:
            self.notes.append(
                "The tests of the stated distribution allow for the clock's resolution."
            )
        self.key = ["against.ks_p", "against.chi_squared_p", "against.fits"]


class LogAnalysis:
    """The analysis of a log that does not depend on the settings; a sweep computes it once."""

    def __init__(
        self, log: Log, origin: suggestion.LogSource, progress: Callable[[float], None]
    ) -> None:
        self.log, self.origin = log, origin
        self.durations: Durations | None = None
        self.arrivals: Arrivals | None = None
        self._lacking: list[str] = []
        self.in_progress = in_progress(log)
        progress(0.2)
        if (recorded := log.durations_in_order()) is not None:
            if np.any(recorded > 0):
                self.durations = Durations(recorded, log.in_seconds, log.counts_zeros)
            else:
                self._lacking.append("No duration is above zero, so there is nothing to fit.")
        del recorded
        progress(0.4)
        if log.stamps is not None:
            if np.any(log.stamps.elapsed() > 0):
                self.arrivals = Arrivals(log.stamps, log.in_seconds)
            else:
                self._lacking.append("An arrival rate needs at least two different arrival times.")
        if self.durations is None and self.arrivals is None:
            raise InputError(f"{' '.join(self._lacking)} Check the columns and any `where`.")
        self.groups = groups.groups_of(log.visits or log, lambda share: progress(0.6 + 0.4 * share))

    def _arrivals_for(self, window: Fraction | None) -> Arrivals | None:
        if not window:
            return self.arrivals
        if not self.arrivals:
            raise InputError(
                "`peak_window` needs arrival times. Name their column with `arrival_column`."
            )
        return self.arrivals.with_window(float(window))

    def result(self, settings: FitSettings) -> Result:
        """The findings at a significance level, with servers sized for an occupancy."""
        log, durations = self.log, self.durations
        arrivals = self._arrivals_for(settings.peak_window)
        found = _Findings(settings, list(log.notes), [*log.warnings, *self._lacking])
        empirical = self.origin.notation()
        approximate: list[str] = [*_P_VALUES]
        service = found.add_durations(durations, empirical, bool(arrivals)) if durations else None
        traffic = found.add_arrivals(arrivals) if arrivals else None
        if settings.against and durations and log.durations is not None:
            found.add_tests(settings.against, log.durations[log.durations >= 0], "durations")
        elif settings.against and arrivals:
            found.add_tests(settings.against, arrivals.gaps(), "times between arrivals")
        if self.in_progress and arrivals:
            found.values[names.IN_PROGRESS] = self.in_progress.values()
            found.warnings += words.in_progress_warnings(self.in_progress)
            if self.in_progress.is_estimate:
                approximate += ["in_progress.peak", "in_progress.slowdown"]
        if self.groups:
            found.values[names.GROUPS] = {
                name: group.values(
                    arrivals, found.level, settings.percents, self.origin.notation(name)
                )
                for name, group in self.groups.items()
            }
        model = suggestion.suggest(service, traffic, settings.occupancy, log.in_seconds)
        if found.has_spike and service:
            replay = suggestion.replay(self.origin, service, bool(log.servers), log.in_seconds)
            model.values[names.REPLAY] = replay
        values = found.values | {names.SUGGESTION: model.values}
        is_service = bool(service and log.in_seconds and service.mean < _LONGEST_REQUEST)
        return Result(
            "Maximum likelihood, with tests of fit",
            values,
            Words(
                "Fit of a log",
                headline=found.headline,
                key=[*found.key, *(["suggestion.servers"] if service and traffic else [])],
                working=lambda final: working(final, durations, arrivals),
                charts=found.charts,
                records=names.GROUPS if self.groups else None,
                hidden=[
                    *_HIDDEN,
                    *_uninformative(values),
                    *([] if service and traffic else [names.SUGGESTION]),
                ],
                details=[name for name in values if name not in (names.GROUPS, names.AGAINST)],
                footer=list(_commands(model.values, is_service)),
            ),
            approximate=approximate,
            warnings=found.warnings,
            notes=[*found.notes, *model.notes],
        )


def _commands(model: Values, is_service: bool) -> Iterator[str]:
    """The lines to paste. The model of one shared queue comes last."""
    others = {
        "To replay the log, with its spikes:": model.get(names.REPLAY),
        "For replicas behind a balancer:": is_service and model.get(names.FLEET),
    }
    for purpose, command in others.items():
        if command:
            yield from (f"# {purpose}", str(command))
    if any(others.values()):
        yield "# For servers that share a queue:"
    yield str(model[names.COMMAND])


def _uninformative(values: Values) -> Iterator[str]:
    """The paths of empty or redundant values, which the table hides."""
    for name, group in values.items():
        if not isinstance(group, dict):
            yield name
            continue
        if group.get(names.BUSY_HOUR) and group[names.PEAK_WINDOW] == HOUR:
            yield f"{name}.{names.PEAK_WINDOW}"
        if group.get(names.STEADY) is False:  # A changing rate alone makes the gaps dependent.
            yield from (f"{name}.{key}" for key in _INDEPENDENCE)
        for key, value in group.items():
            if value in (None, {}) or (key in (names.ZEROS, names.NEGATIVES) and not value):
                yield f"{name}.{key}"

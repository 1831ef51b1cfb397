"""What the analysis of a log means, in sentences."""

from collections.abc import Iterator, Mapping

import numpy as np

from qcalc.core.errors import listing
from qcalc.core.figures import counted, figure
from qcalc.fitting.arrivals import MOSTLY_TIED, Arrivals
from qcalc.fitting.durations import FEWEST_FITTED, BestFit, Durations
from qcalc.fitting.in_progress import InProgress
from qcalc.fitting.independence import FEWEST_TESTED
from qcalc.fitting.likelihood import AIC_TIE, NEAREST
from qcalc.fitting.spikes import Spike

_SMALL_SAMPLE = 50
_LARGE_SAMPLE = 5000
_STRAY_GAP = 0.9  # Of the whole log.


def duration_headline(durations: Durations, choice: BestFit, level: float) -> Iterator[str]:
    which = " above zero" if durations.zeros_left_out or durations.negatives else ""
    yield f"The mean of {{service.count:duration}}{which} is {{service.mean}}."
    closest = f"{{service.candidates.{choice.family}.ks_distance}}"
    if choice.family is None:
        yield f"A fit needs at least {FEWEST_FITTED}."
    elif choice.fits and choice.notation:
        yield "They fit {service.distribution}."
    elif choice.fits:
        yield "They fit a {service.best} whose mean is infinite."
    elif choice.fits is None:
        yield "The best family is {service.best}, but there are too few values to test it."
    elif any(each.goodness.passes(level) for each in durations.candidates):
        yield "The best family is {service.best}, but the tests reject it."
    else:
        yield f"No family fits: the best, {{service.best}}, is off by up to {closest}."


def duration_notes(durations: Durations, choice: BestFit, level: float) -> Iterator[str]:
    if durations.counts_zeros:
        zeros = counted(durations.sample.zeros, "duration")
        yield (
            f"The count and mean include {zeros} of 0. If those are failures, leave them out with "
            "`where`."
        )
    if choice.candidate is None:
        return
    size, first = durations.sample.size, durations.candidates[0].fit.family.name
    if first != choice.family:
        yield f"Chose {choice.family} over {first}: it is simpler, and its AIC is within {AIC_TIE}."
    tests = choice.candidate.goodness
    if choice.fits and min(tests.ks_p or 1, tests.chi_squared_p or 1) < level:
        yield "The fit is marginal: one p-value is just below the significance level."
    if (rounding := choice.candidate.fit.rounding) != NEAREST and choice.fits:
        yield f"The durations look rounded {rounding.direction}, and the fit allows for that."
    if stages := durations.erlang_stages(choice):
        yield f"The shape is close to {stages}, so erlang:k={stages} would also work."
    if size < _SMALL_SAMPLE:
        yield f"With only {size} durations, the tests seldom reject even a wrong family."
    if size >= _LARGE_SAMPLE and not choice.fits:
        yield "With so many durations, even a tiny misfit fails. See the KS distance."


def duration_warnings(
    durations: Durations, choice: BestFit, level: float, with_arrivals: bool
) -> Iterator[str]:
    sample = durations.sample
    if durations.zeros_left_out + durations.negatives:
        counts = {"zero": durations.zeros_left_out, "negative": durations.negatives}
        unusable = listing(counted(n, f"{kind} duration") for kind, n in counts.items() if n)
        warning = f"The count, mean and cv leave out {unusable}."
        if durations.zeros_are_times(choice):
            warning += " The fit takes the zeros as times too short for the clock."
        elif with_arrivals:
            warning += " Their rows still count as arrivals; `where` can drop them."
        yield warning
    if choice.fits and choice.cv == np.inf:
        yield (
            "The fitted tail is so heavy that its variance is infinite. A longer log will hold "
            "longer durations, and waits may be far worse than this log suggests."
        )
    if sample.size >= 10 and not durations.is_constant and np.all(np.diff(durations.counted) >= 0):
        yield "The durations never decrease. If they are arrival times, give `arrival_column`."
    elif durations.independence.passes(level) is False:
        yield (
            "The durations do not look independent of each other, so the p-values are too low "
            "and a queueing model may understate the waits."
        )


def arrival_headline(arrivals: Arrivals, level: float) -> Iterator[str]:
    poisson, steady = arrivals.verdicts(level)
    if poisson is None or steady is None:
        yield "Arrivals come at {arrivals.rate}, and are too few to test."
    elif steady:
        looks = "look Poisson and steady" if poisson else "look steady but not Poisson"
        yield f"Arrivals {looks}, at {{arrivals.rate}}."
    else:
        looks = "look Poisson but not steady" if poisson else "are neither Poisson nor steady"
        yield f"Arrivals {looks}: {{arrivals.rate}} on average, {{arrivals.peak_rate}} at the peak."
        if not arrivals.window_is_stated:
            yield "The busy hour begins {arrivals.busy_hour}."
    if arrivals.window_is_stated:
        yield "The busiest {arrivals.peak_window} has {arrivals.peak_count:arrival}."


def arrival_notes(arrivals: Arrivals) -> Iterator[str]:
    if arrivals.closures:
        yield (
            f"The mean rate includes {counted(arrivals.closures, 'pause')} of over an hour, which "
            "the tests of the arrivals leave out."
        )
    if arrivals.tied_share > MOSTLY_TIED:
        yield (
            "Most arrivals share a timestamp, so the log cannot show bursts shorter than its "
            "clock's resolution."
        )


def arrival_warnings(arrivals: Arrivals) -> Iterator[str]:
    longest_gap = np.diff(arrivals.times).max()
    if arrivals.size >= FEWEST_TESTED and longest_gap > _STRAY_GAP * arrivals.span:
        yield (
            "One gap between arrivals takes up nearly the whole log, so the mean rate says little. "
            "If a time such as 0 or 1970-01-01 stands for a missing time, leave it out with "
            "`where`."
        )


def spike_warnings(spikes: Mapping[str, Spike]) -> Iterator[str]:
    """A warning for the significant spike with the highest z-score, if there is one."""
    if found := {name: spike for name, spike in spikes.items() if spike.beyond_chance}:
        name, spike = max(found.items(), key=lambda pair: pair[1].z_score)
        yield (
            f"The busiest {name} has {figure(spike.arrivals / spike.expected, 2)} times the rate "
            "in the suggested model, which is too high to be chance. To size for such spikes, "
            f"replay the log with `qcalc simulate --trace`, or set `peak_window` to {name}."
        )


def in_progress_warnings(in_progress: InProgress) -> Iterator[str]:
    """A warning if the durations look like response times, not service times."""
    if in_progress.rises and in_progress.slowdown:
        yield (
            f"Durations are {figure(in_progress.slowdown, 2)} times as long when many requests are "
            "in progress. So they include waiting, and a model that takes them as service times is "
            "too pessimistic. Give `servers`, the number of workers, to subtract the waits."
        )

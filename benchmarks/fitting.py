"""Fitting a log

The statistical tests run at the 5% level on 1,000 or 2,000 samples of a known model, so they should
reject about 5%. A sample has 50 to 2,000 values, exact or rounded. Durations come from each of the
eight families, and arrivals are Poisson. A rate meets its target if it is within three standard
errors, plus one percentage point.
"""

import math
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from benchmarks.harness import QCALC, Figure, across, race, share
from qcalc.core.units import Units
from qcalc.distributions.notation import read_distribution
from qcalc.fitting.arrivals import Arrivals
from qcalc.fitting.families import FAMILIES
from qcalc.fitting.goodness import goodness
from qcalc.fitting.independence import independence
from qcalc.fitting.likelihood import fit, simplest_of_best
from qcalc.fitting.log import Stamps
from qcalc.fitting.sample import DurationSample

ROWS = 1_000_000
LEVEL = 0.05
TRUTHS = {
    "exponential": "mean=10",
    "gamma": "mean=10,cv=0.45",
    "lognormal": "mean=10,cv=1.3",
    "weibull": "mean=10,cv=1.5",
    "uniform": "low=4,high=16",
    "pareto": "mean=10,shape=2.5",
    "hyperexponential": "90%@5,10%@55",
    "hypoexponential": "1.5,8.5",
}
SETTINGS = {"50 exact": (50, False), "2,000 exact": (2000, False), "2,000 rounded": (2000, True)}


def draw(family: str, size: int, rounded: bool, generator: np.random.Generator) -> DurationSample:
    truth = read_distribution(f"{family}:{TRUTHS[family]}", Units(), "").build()
    times = truth.sample(generator, size)
    times = np.rint(times) if rounded else times
    return DurationSample(times[times > 0], int(np.count_nonzero(times == 0)))


def rejections(what: str, tests: Mapping[str, Sequence[float | None]]) -> Figure:
    """The range of the rejection rates of several tests, from each test's p-values."""
    rates, cases = [], {}
    for name, p_values in tests.items():
        found = [p for p in p_values if p is not None]
        rates.append(sum(p < LEVEL for p in found) / len(found))
        allowed = 0.01 + 3 * math.sqrt(LEVEL * (1 - LEVEL) / len(found))
        cases[name] = abs(rates[-1] - LEVEL) <= allowed
    return across(f"Rejected by {what}", f"{min(rates):.1%} to {max(rates):.1%}", "about 5%", cases)


def speed(generator: np.random.Generator) -> Iterator[Figure]:
    gaps = generator.exponential(50, ROWS)
    stamps = np.datetime64("2026-03-09T08:00:00.000") + gaps.cumsum().astype("timedelta64[ms]")
    rows = zip(stamps.astype(str).tolist(), generator.lognormal(3, 1, ROWS).tolist(), strict=True)
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        body = "".join(f"{stamp}Z,200,{took:.3f}\n" for stamp, took in rows)
        log.write_text("timestamp,status,duration_ms\n" + body)
        [run] = race([*QCALC, "fit", str(log)], rounds=2)
    what = "`fit` on a million CSV rows"
    yield Figure(what, f"{run.seconds:.1f} s", "under 10 s", run.seconds < 10)


def duration_tests(generator: np.random.Generator) -> Iterator[Figure]:
    tests = {}
    for setting, (size, rounded) in SETTINGS.items():
        samples = [
            (family, draw(family.name, size, rounded, generator))
            for family in FAMILIES
            for _ in range(125)
        ]
        found = [goodness(fit(family, sample), sample) for family, sample in samples]
        tests[f"Kolmogorov-Smirnov, {setting}"] = [each.ks_p for each in found]
        tests[f"chi-squared, {setting}"] = [each.chi_squared_p for each in found]
    yield rejections("the Kolmogorov-Smirnov and chi-squared tests", tests)
    series = [independence(np.rint(generator.lognormal(2, 1, 500))) for _ in range(2000)]
    tests = {
        "runs": [each.runs_p for each in series],
        "autocorrelation": [each.autocorrelation_p for each in series],
    }
    yield rejections("the runs and autocorrelation tests", tests)


def arrival_tests(generator: np.random.Generator) -> Iterator[Figure]:
    tests = {}
    for setting, (size, rounded) in SETTINGS.items():
        logs = (generator.exponential(0.5, size).cumsum() + 1e3 * math.pi for _ in range(1000))
        found = [Arrivals(Stamps(np.floor(log) if rounded else log), True) for log in logs]
        tests[f"steady rate, {setting}"] = [a.steady_p(a.verdicts(LEVEL)[0]) for a in found]
        tests[f"Poisson, {setting}"] = [a.poisson_p for a in found]
    yield rejections("the Poisson and steady-rate tests", tests)


def recovery(generator: np.random.Generator) -> Iterator[Figure]:
    hits = {
        setting: [
            simplest_of_best([fit(family, sample) for family in FAMILIES]).family.name == name
            for name in TRUTHS
            for sample in (draw(name, 5000, setting == "rounded", generator) for _ in range(10))
        ]
        for setting in ("exact", "rounded")
    }
    yield across(
        "The true family is chosen from 5,000 durations",
        share(min(hits.values(), key=sum)),
        "at least 90%",
        {setting: bool(np.mean(each) >= 0.9) for setting, each in hits.items()},
    )


def measure() -> Iterator[Figure]:
    for part in (speed, duration_tests, arrival_tests, recovery):
        yield from part(np.random.default_rng(1))

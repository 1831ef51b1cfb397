"""Staffing plans on the day

Twelve days are staffed with and without `--carry-over`. Each plan is then simulated 10,000 times,
with exponential handle times. An interval *misses* if its simulated service level is more than one
percentage point below the target. The *error* is the largest gap between a stated and a simulated
service level.

The basic day has two peaks, 40 intervals of 15 minutes, 7-minute calls and a target of 80% in 20 s.
The others vary the size (8 to 300 agents), shape, patience, handle time and target. On the
*erratic* day, handle times jump between 4 and 10 minutes, which carry-over only approximates.
"""

import math
import random
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numba import njit

import qcalc
from benchmarks.harness import QCALC, Figure, across, race
from tests.planning.staffing.simulated_day import simulate_days

_DAYS = 10_000
_TARGET = 0.8
_NOISE = 0.01  # About three standard errors of a simulated service level.
_BASIC = "Two peaks"
_ERRATIC = "Two peaks, calls of 4 to 10 min"


class Day(NamedTuple):
    """A forecast, with its times in seconds."""

    calls: Sequence[float]
    handle_times: Sequence[float] = (420,) * 40
    length: int = 900
    within: int = 20
    patience: float = math.inf


def _two_peaks(scale: float, count: int = 40) -> list[int]:
    def calls(hour: float) -> float:
        morning, afternoon = (hour - 2.4) / 0.95, (hour - 6.9) / 1.1
        return 18 + 105 * math.exp(-(morning**2)) + 78 * math.exp(-(afternoon**2))

    return [round(scale * calls((index + 0.5) * 10 / count)) for index in range(count)]


def _days() -> dict[str, Day]:
    draw = random.Random(1).randint
    return {
        _BASIC: Day(_two_peaks(1)),
        "Two peaks, 300 agents": Day(_two_peaks(5)),
        "Two peaks, 8 agents": Day(_two_peaks(0.1)),
        "Two peaks, 2 min of patience": Day(_two_peaks(1), patience=120),
        _ERRATIC: Day(_two_peaks(2), [draw(240, 600) for _ in range(40)]),
        "Two peaks, calls of 6 to 8 min": Day(_two_peaks(2), [draw(360, 480) for _ in range(40)]),
        "Two peaks, half hours, 3 min calls": Day(_two_peaks(2, 20), [180] * 20, 1800),
        "Level": Day([60] * 40),
        "A burst to six times the calls": Day([30] * 16 + [180] * 2 + [30] * 22),
        "Calls of 20 min": Day(_two_peaks(0.5), [1200] * 40),
        "Email, hourly, 80% in 4 h": Day([200] + [20] * 7, [300] * 8, 3600, 14_400),
        "Email with two peaks, 80% in 1 h": Day(_two_peaks(1), within=3600),
    }


def _write(path: Path, day: Day) -> str:
    rows = (
        f"{index * day.length // 3600:02}:{index * day.length // 60 % 60:02},{calls},{time}\n"
        for index, (calls, time) in enumerate(zip(day.calls, day.handle_times, strict=True))
    )
    path.write_text("time,calls,aht\n" + "".join(rows))
    return str(path)


class Outcome(NamedTuple):
    """How a plan fared on the simulated days."""

    hours: float
    missed: int
    worst_level: float
    error: float
    warned: bool


def _on_the_day(simulate: Any, day: Day, file: str, carry_over: bool) -> Outcome:
    plan = qcalc.ask(
        "staff",
        file=file,
        service_level=_TARGET,
        within=f"{day.within}s",
        patience=f"{day.patience}s" if day.patience < math.inf else None,
        carry_over=carry_over,
    )
    arrays = (np.array(values, float) for values in (day.calls, day.handle_times))
    agents = np.array(plan["intervals.*.servers"])
    levels = simulate(*arrays, agents, day.length, day.within, float(day.patience), _DAYS)[0]
    return Outcome(
        plan.server_hours,
        int((levels < _TARGET - _NOISE).sum()),
        levels.min(),
        np.abs(levels - plan["intervals.*.service_level"]).max(),
        any("`carry_over`" in warning for warning in plan.warnings),
    )


def _figures(alone: dict[str, Outcome], carried: dict[str, Outcome]) -> Iterator[Figure]:
    basic = alone[_BASIC]
    yield Figure(
        "Without carry-over: the basic day",
        f"{basic.missed} intervals miss; the worst reaches {basic.worst_level:.0%}",
    )
    warned = [each.warned for each in alone.values() if each.missed]
    yield Figure(
        "Without carry-over: days with a miss",
        f"{len(warned)} of {len(alone)}; qcalc warns on {sum(warned)}",
    )
    usual = {name: each for name, each in carried.items() if name != _ERRATIC}
    missed = sum(each.missed for each in usual.values())
    error = max(each.error for each in usual.values())
    yield across(
        "With carry-over: all but the erratic day",
        f"{missed} intervals miss; error {100 * error:.1f} points",
        "no miss; at most 2 points",
        {name: not each.missed and each.error <= 0.02 for name, each in usual.items()},
    )
    erratic = carried[_ERRATIC]
    yield Figure(
        "With carry-over: the erratic day",
        f"{erratic.missed} intervals miss; error {100 * erratic.error:.1f} points",
    )
    more = [carried[name].hours / alone[name].hours - 1 for name in alone]
    yield Figure("With carry-over: change in agent hours", f"{min(more):+.1%} to {max(more):+.1%}")


def _week(path: Path) -> str:
    """Round the clock, with each day's calls between half and all of those for 300 agents."""
    rows = (
        f"2026-03-{2 + day:02} {index // 4:02}:{index % 4 * 15:02},{300 + calls},420\n"
        for day in range(7)
        for index, calls in enumerate(_two_peaks(2.6, 96))
    )
    path.write_text("time,calls,aht\n" + "".join(rows))
    return str(path)


def measure() -> Iterator[Figure]:
    """Both plans on each day, and the time for a week."""
    simulate, alone, carried = njit(simulate_days), {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for name, day in _days().items():
            file = _write(Path(folder, "day.csv"), day)
            alone[name] = _on_the_day(simulate, day, file, carry_over=False)
            carried[name] = _on_the_day(simulate, day, file, carry_over=True)
        yield from _figures(alone, carried)
        week = _week(Path(folder, "week.csv"))
        target = ["--service-level", "80%", "--within", "20s", "--carry-over"]
        (run,) = race([*QCALC, "staff", week, *target, "--get", "peak_servers"], rounds=1)
    yield Figure(
        f"With carry-over: a week of up to {run.output.strip()} agents",
        f"{run.seconds:.1f} s",
        "at most 10 s",
        run.seconds <= 10,
    )

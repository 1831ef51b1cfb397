"""What every benchmark shares. A benchmark is a module here with a docstring and `measure()`.

The docstring's first line is the heading of its section in docs/evidence.md, and the rest is the
method. `measure()` yields Figures. The top of that page states what holds for every section.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import fmean, quantiles
from typing import NamedTuple

QCALC = [str(Path(sys.executable).with_name("qcalc"))]
PYTHON = [sys.executable]

# An installed program runs from compiled bytecode and buffers its output. Both sides of a race do.
_SLOWING = ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED")
ENVIRONMENT = {
    **{name: value for name, value in os.environ.items() if name not in _SLOWING},
    "PYTHONPYCACHEPREFIX": str(Path(tempfile.gettempdir(), "qcalc-benchmark-bytecode")),
}


class Figure(NamedTuple):
    """One measurement, as text, with its target if it has one."""

    what: str
    measured: str
    target: str = ""
    holds: bool = True


def share(outcomes: Sequence[float]) -> str:
    """How many of some outcomes are true, as text."""
    return f"{sum(outcomes):.0f} of {len(outcomes)} ({sum(outcomes) / len(outcomes):.1%})"


def across(what: str, measured: str, target: str, cases: Mapping[str, bool]) -> Figure:
    """One figure for several cases, which must all meet the target. It names any that do not."""
    if missed := [name for name, holds in cases.items() if not holds]:
        measured += f"; missed by: {'; '.join(missed)}"
    return Figure(what, measured, target, not missed)


def against_prediction(
    name: str, predicted: Mapping[str, float], responses: Sequence[float], aim: float
) -> Iterator[Figure]:
    """A predicted mean and p99 against real response times. `aim` is the largest relative miss."""
    for what, expected, seen in (
        ("mean", predicted["mean_response"], fmean(responses)),
        ("p99", predicted["response_p99"], quantiles(responses, n=100)[-1]),
    ):
        miss = expected / seen - 1
        yield Figure(
            f"{name}: {what}",
            f"{1000 * seen:.1f} ms; prediction {miss:+.1%}",
            f"within {aim:.0%}",
            abs(miss) <= aim,
        )


class Run(NamedTuple):
    """The best wall-clock time of a whole process, and what it printed."""

    seconds: float
    output: str


def run_once(command: Sequence[str]) -> Run:
    """Time one whole process, which must succeed."""
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT, check=False)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} gave exit {done.returncode}: {done.stderr[-500:]}")
    return Run(seconds, done.stdout)


def race(*commands: Sequence[str], rounds: int = 3) -> list[Run]:
    """The best run of each command, taken in turns after one round that warms every cache."""
    runs = [[run_once(command) for command in commands] for _ in range(rounds + 1)]
    return [min(each) for each in zip(*runs[1:], strict=True)]

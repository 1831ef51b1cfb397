"""Reading an access log

`fit` reads and fits an nginx access log. The baseline is a Python program that only matches each
line against a regular expression. Times are CPU times, and memory is the peak resident size.
"""

import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks.harness import ENVIRONMENT, PYTHON, QCALC, Figure

MILLION = 1_000_000
RATE = 300
BARE_PASS = Path(__file__).with_name("peers") / "bare_regex.py"


def write_log(path: Path, millions: int) -> None:
    generator, now = np.random.default_rng(0), 0.0
    with path.open("w") as file:
        for _ in range(millions):
            times = now + generator.exponential(1 / RATE, MILLION).cumsum()
            now, seconds = times[-1], times.astype(int).tolist()
            stamps = {
                second: f"{datetime(2026, 3, 9) + timedelta(seconds=second):%d/%b/%Y:%H:%M:%S}"
                for second in set(seconds)
            }
            took = generator.lognormal(-3.7, 1, MILLION).tolist()
            items = generator.integers(1, 50_000, MILLION).tolist()
            file.writelines(
                f'192.0.2.{item % 250} - - [{stamps[second]} +0000] "GET /item/{item} HTTP/1.1" '
                f'200 {item} "-" "Mozilla/5.0 (X11; Linux x86_64)" {duration:.3f}\n'
                for second, item, duration in zip(seconds, items, took, strict=True)
            )


def usage(command: Sequence[str]) -> tuple[float, float]:
    """The CPU seconds and the peak gigabytes of a process, which must succeed."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=ENVIRONMENT)
    _, process.returncode, used = os.wait4(process.pid, 0)
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} failed")
    return used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e9


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "access.log")
        write_log(log, 1)
        commands = [*QCALC, "fit", str(log)], [*PYTHON, str(BARE_PASS), str(log)]
        rounds = [[usage(command)[0] for command in commands] for _ in range(4)]
        fit, bare = map(min, zip(*rounds, strict=True))
        times = f"{fit:.1f} s, {fit / bare:.1f} times the baseline"
        yield Figure("A million lines", times, "at most 4 times", fit <= 4 * bare)
        write_log(log, 10)
        seconds, memory = usage(commands[0])
        used = f"{seconds:.0f} s, {memory:.2f} GB"
        yield Figure("Ten million lines", used, "under 2 GB", memory < 2)

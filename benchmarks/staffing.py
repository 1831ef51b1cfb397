"""Staffing a year

`staff` plans 35,040 random intervals of 20 to 1,500 calls, for 80% in 20 s with 30% shrinkage, from
CSV to CSV. It is compared with a loop over pyworkforce's `ErlangC.required_positions`.
"""

import csv
import io
import random
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import PYTHON, QCALC, Figure, race

_YEAR = 35_040
_PEER = Path(__file__).with_name("peers") / "pyworkforce_staff.py"
_OPTIONS = ["--service-level", "80%", "--within", "20s", "--shrinkage", "30%", "--format", "csv"]


def write_forecast(path: Path, rows: int) -> str:
    """Write the same random forecast every time, and return its name."""
    draw, start = random.Random(1).randint, datetime(2026, 1, 1)
    lines = (
        f"{start + timedelta(minutes=15 * row):%Y-%m-%d %H:%M},{draw(20, 1500)},{draw(180, 420)}\n"
        for row in range(rows)
    )
    path.write_text("time,calls,aht\n" + "".join(lines))
    return str(path)


def _agents(output: str) -> list[str]:
    return [row["servers"] for row in csv.DictReader(io.StringIO(output))]


def measure() -> Iterator[Figure]:
    """The race, the agreement, and how the time grows."""
    with tempfile.TemporaryDirectory() as folder:
        year = write_forecast(Path(folder, "year.csv"), _YEAR)
        decade = write_forecast(Path(folder, "decade.csv"), 10 * _YEAR)
        ours, peer, longer, patient = race(
            [*QCALC, "staff", year, *_OPTIONS],
            [*PYTHON, str(_PEER), year],
            [*QCALC, "staff", decade, *_OPTIONS],
            [*QCALC, "staff", year, *_OPTIONS, "--patience", "2min"],
            rounds=2,
        )
    speedup, growth = peer.seconds / ours.seconds, longer.seconds / ours.seconds
    pairs = zip(_agents(ours.output), _agents(peer.output), strict=True)
    differing = sum(mine != theirs for mine, theirs in pairs)
    yield Figure(
        f"Speed against pyworkforce {version('pyworkforce')}",
        f"{speedup:.1f} times ({ours.seconds:.2f} s)",
        "at least 10",
        speedup >= 10,
    )
    yield Figure("Intervals whose agents differ", f"{differing:,}", "none", not differing)
    yield Figure("Time for ten years", f"{growth:.1f} times", "at most 12", growth <= 12)
    yield Figure("A year with `--patience 2min`", f"{patient.seconds:.2f} s")

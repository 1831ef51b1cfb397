"""Large sparse Markov chains

Six chains have about 100,000 states each: two lines, a grid, a cube and two random graphs. They are
reversible, so their steady states are known exactly. Each is timed once, from a CSV file to CSV
output. The error covers every probability above 1e-250.
"""

import csv
import io
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import ENVIRONMENT, QCALC, Figure, across, run_once
from qcalc.numerics.chains.arrays import Matrix
from tests.chain_shapes import (
    coupled_graphs,
    graph_with_a_long_grid,
    lattice,
    random_graph,
    worst_error,
)

_CHAINS = {
    "Birth-death line, falling to 1e-32000": lambda: lattice((100_000,), lambda x: -0.75 * x),
    "Line with two peaks, and 1e-16000 between": lambda: lattice(
        (100_001,), lambda x: 0.75 * abs(x - 50_000)
    ),
    "Grid of 316 × 316": lambda: lattice((316, 316), lambda x, y: -0.1 * x - 0.02 * y),
    "Cube of 46 × 46 × 46": lambda: lattice((46, 46, 46), lambda x, y, z: -0.1 * (x + y + z)),
    "Random graph": lambda: random_graph(100_000),
    "Two random graphs coupled at 1e-14": lambda: coupled_graphs(100_000, 1e-14),
}
_MOST_SECONDS, _MOST_ERROR = 20, 1e-9
_MOST_SECONDS_TO_REFUSE = 10


def _write(path: Path, rates: Matrix) -> None:
    edges = rates.tocoo()
    lines = zip(edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True)
    path.write_text("from,to,rate\n" + "".join(f"{a},{b},{rate}\n" for a, b, rate in lines))


def _refusal(path: Path) -> Figure:
    _write(path, graph_with_a_long_grid(100_000)[0])
    start = time.perf_counter()
    command = [*QCALC, "markov", str(path)]
    done = subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT, check=False)
    seconds, refused = time.perf_counter() - start, "mixes too slowly" in done.stderr
    return Figure(
        "A chain that does not converge",
        f"{seconds:.1f} s, {'refused' if refused else f'exit {done.returncode}'}",
        f"refused in {_MOST_SECONDS_TO_REFUSE} s",
        refused and seconds <= _MOST_SECONDS_TO_REFUSE,
    )


def _solved(path: Path, rates: Matrix, exact: Any) -> tuple[float, float]:
    """The time and the worst error. A negative probability counts as an infinite error."""
    _write(path, rates)
    seconds, output = run_once([*QCALC, "markov", str(path), "--format", "csv"])
    found = np.array([float(row["probability"]) for row in csv.DictReader(io.StringIO(output))])
    return seconds, worst_error(found, exact) if found.min() >= 0 else np.inf


def measure() -> Iterator[Figure]:
    """The times and the worst error, and the time to refuse a chain."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "chain.csv")
        runs = {name: _solved(path, *build()) for name, build in _CHAINS.items()}
        times, errors = zip(*runs.values(), strict=True)
        yield across(
            "Time",
            f"{min(times):.1f} to {max(times):.1f} s",
            f"at most {_MOST_SECONDS} s",
            {name: seconds <= _MOST_SECONDS for name, (seconds, _) in runs.items()},
        )
        yield across(
            "Worst error",
            f"{max(errors):.0e}",
            f"{_MOST_ERROR:g}",
            {name: error <= _MOST_ERROR for name, (_, error) in runs.items()},
        )
        yield _refusal(path)

"""Simulation against SimPy and Ciw

Speeds are customers a second, with qcalc's kernels already compiled. qcalc uses every core, and
also estimates percentiles and intervals. SimPy and Ciw use one core and find one mean. M/M/10 runs
30 million customers at 80% busy. The network, `examples/three-tier.toml`, runs 3 million.
"""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import PYTHON, QCALC, Figure, race, run_once

_PEERS = Path(__file__).parent / "peers"
_NETWORK = str(Path(__file__).parent.parent / "examples" / "three-tier.toml")
_QUEUE = ["M/M/10", "--lambda", "8", "--mu", "1"]


def _ours(model: list[str], customers: int, measure: str) -> list[str]:
    return [*QCALC, "simulate", *model, "--customers", str(customers), "--get", measure]


def _race(
    what: str, ours: list[str], customers: int, peer: str, script: str, theirs: int, target: int
) -> Iterator[Figure]:
    own, other = race(ours, [*PYTHON, str(_PEERS / script), str(theirs)], rounds=2)
    speed, their_speed = customers / own.seconds, theirs / other.seconds
    gap = abs(float(own.output) / float(other.output) - 1)
    yield Figure(
        f"{what} against {peer}",
        f"{speed / their_speed:.0f} times ({speed / 1e6:.1f} million/s); means within {gap:.1%}",
        f"at least {target}; within 15%",
        speed >= target * their_speed and gap < 0.15,
    )


def measure() -> Iterator[Figure]:
    queue, network = (
        _ours(_QUEUE, 30_000_000, "mean_wait"),
        _ours([_NETWORK], 3 * 10**6, "mean_response"),
    )
    yield from _race("M/M/10", queue, 30_000_000, "SimPy", "simpy_queue.py", 400_000, 50)
    yield from _race("The network", network, 3_000_000, "Ciw", "ciw_network.py", 50_000, 30)
    if hasattr(os, "sched_setaffinity"):
        allowed = os.sched_getaffinity(0)
        os.sched_setaffinity(0, {min(allowed)})
        try:
            alone = run_once(queue)
        finally:
            os.sched_setaffinity(0, allowed)
        yield Figure("M/M/10 on one core", f"{30 / alone.seconds:.1f} million/s")
    with tempfile.TemporaryDirectory() as empty:
        short = ["env", f"NUMBA_CACHE_DIR={empty}", *_ours([_NETWORK], 1000, "mean_response")]
        cold, warm = run_once(short), run_once(short)
    times = f"{warm.seconds:.1f} s; {cold.seconds:.1f} s when it first compiles"
    yield Figure("The network, 1,000 customers", times)

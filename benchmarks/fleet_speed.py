"""A fleet against SimPy

`fleet` runs 30 million requests, and is compared with SimPy as in [the section
above](#simulation-against-simpy-and-ciw). Each replica has 4 workers with exponential service, and
is 80% busy.
"""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import PYTHON, QCALC, Figure, race

_SIMPY = str(Path(__file__).parent / "peers" / "simpy_fleet.py")
_OURS, _THEIRS = 30_000_000, 300_000


def _fleet(replicas: int, balancer: str) -> list[str]:
    model = f"--lambda {replicas * 4 * 4 // 5} --mu 1 --replicas {replicas} --workers 4"
    run = f"--balancer {balancer} --customers {_OURS} --get mean_response"
    return [*QCALC, "fleet", *model.split(), *run.split()]


def measure() -> Iterator[Figure]:
    own, other = race(_fleet(50, "two-choices"), [*PYTHON, _SIMPY, str(_THEIRS)], rounds=2)
    speed, their_speed = _OURS / own.seconds, _THEIRS / other.seconds
    gap = abs(float(own.output) / float(other.output) - 1)
    yield Figure(
        "50 replicas, `two-choices`, against SimPy",
        f"{speed / their_speed:.0f} times ({speed / 1e6:.1f} million/s); means within {gap:.1%}",
        "at least 70; within 2%",
        speed >= 70 * their_speed and gap < 0.02,
    )
    small, large = race(*(_fleet(size, "least-connections") for size in (50, 1000)), rounds=1)
    yield Figure(
        "Time for 1,000 replicas against 50, `least-connections`",
        f"{large.seconds / small.seconds:.2f} times",
        "at most 3",
        large.seconds <= 3 * small.seconds,
    )

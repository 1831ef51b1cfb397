"""An autoscaled day against a fixed fleet.

The day is examples/traffic.csv, scaled up, on replicas of 4 workers under least connections. The
fixed fleet runs for 24 hours at the day's mean rate, 60% busy. Both make 4 replications. The time
is the CPU time of the whole process, and the memory is its peak resident size. The intervals are
tried on the hour around the day's sharp rise, against a run of 2,000 replications.
"""

from collections.abc import Iterator
from pathlib import Path

import qcalc
from benchmarks.harness import QCALC, Figure, share
from benchmarks.logs import usage

_DAY = Path(__file__).resolve().parent.parent / "examples" / "traffic.csv"
_MEAN_RATE, _SEEDS = 4.6385, 200
_SHARED = "--workers 4 --balancer least-connections --replications 4 --deadline 500ms --json"


def _cost(command: str, factor: int) -> tuple[float, float]:
    service = f"--service-time {10 / factor}s"
    return min(usage([*QCALC, *f"{command} {service} {_SHARED}".split()]) for _ in range(2))


def _speed() -> Iterator[Figure]:
    memory = []
    for factor in (10, 100):
        rate = _MEAN_RATE * factor
        day = f"autoscale {_DAY} --growth {100 * (factor - 1)}% --target 60% --startup 90s"
        own, used = _cost(day, factor)
        fixed, _ = _cost(f"fleet --arrival-rate {rate}/s --replicas 19 --duration 24h", factor)
        memory.append(used)
        yield Figure(
            f"A day of {rate * 86400 / 1e6:.0f} million requests",
            f"{own:.1f} s against {fixed:.1f} s: {own / fixed:.2f} times",
            "at most 2 times",
            own <= 2 * fixed,
        )
    yield Figure(
        "Memory for those two days",
        f"{memory[0]:.2f} GB and {memory[1]:.2f} GB",
        "at most 1.5 times",
        memory[1] <= 1.5 * memory[0],
    )


def _coverage() -> Iterator[Figure]:
    hour = {"from_": "07:30", "to": "08:30", "service_time": "1s", "workers": 2, "deadline": "8s"}
    hour |= {"target": "60%", "startup": "90s"}
    truth = qcalc.autoscale(_DAY, **hour, replications=2000, seed=0)
    for replications in (4, 10):
        runs = [
            qcalc.autoscale(_DAY, **hour, replications=replications, seed=seed)
            for seed in range(1, _SEEDS + 1)
        ]
        for name in ("on_time", "replica_hours"):
            ends = (run[f"confidence.{name}"] for run in runs)
            covered = [each["low"] <= truth[name] <= each["high"] for each in ends]
            what = f"95% intervals of {name} that hold the truth, with {replications} replications"
            yield Figure(what, share(covered))
        limit = 1 - (1 - truth["on_time"]) / 1.25
        passed = [run["confidence.on_time.low"] >= limit for run in runs]
        yield Figure(
            "Of those runs, gates that passed when 25% more were late than the limit allowed",
            share(passed),
            "at most 2.5%",
            sum(passed) <= 0.025 * _SEEDS,
        )


def measure() -> Iterator[Figure]:
    yield from _speed()
    yield from _coverage()

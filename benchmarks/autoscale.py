"""An autoscaled day against a fixed fleet

The day is `examples/traffic.csv`, scaled up to 4 and 40 million requests, with 4 replications. The
fixed fleet serves as many requests at 60% busy. Coverage is measured with 200 seeds on the hour
around the day's sharp rise, against a run of 2,000 replications. A gate should fail when 25% more
requests are late than its limit allows.
"""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import qcalc
from benchmarks.harness import QCALC, Figure
from benchmarks.logs import usage
from qcalc.core.errors import listing

_DAY = Path(__file__).resolve().parent.parent / "examples" / "traffic.csv"
_MEAN_RATE, _SEEDS = 4.6385, 200
_SHARED = "--workers 4 --balancer least-connections --replications 4 --deadline 500ms --json"


def _cost(command: str, factor: int) -> tuple[float, float]:
    service = f"--service-time {10 / factor}s"
    return min(usage([*QCALC, *f"{command} {service} {_SHARED}".split()]) for _ in range(2))


def _speed() -> Iterator[Figure]:
    ratios, memory = [], []
    for factor in (10, 100):
        rate = _MEAN_RATE * factor
        day = f"autoscale {_DAY} --growth {100 * (factor - 1)}% --target 60% --startup 90s"
        own, used = _cost(day, factor)
        fixed, _ = _cost(f"fleet --arrival-rate {rate}/s --replicas 19 --duration 24h", factor)
        ratios.append(own / fixed)
        memory.append(used)
    yield Figure(
        "CPU time against the fixed fleet",
        f"up to {max(ratios):.2f} times ({own:.0f} s for 40 million)",
        "at most 2",
        max(ratios) <= 2,
    )
    yield Figure(
        "Peak memory, 40 million against 4 million",
        f"{memory[1] / memory[0]:.1f} times ({memory[1]:.2f} GB)",
        "at most 1.5",
        memory[1] <= 1.5 * memory[0],
    )


def _coverage() -> Iterator[Figure]:
    hour = {"from_": "07:30", "to": "08:30", "service_time": "1s", "workers": 2, "deadline": "8s"}
    hour |= {"target": "60%", "startup": "90s"}
    truth = qcalc.autoscale(_DAY, **hour, replications=2000, seed=0)
    limit = 1 - (1 - truth["on_time"]) / 1.25
    covered, passed = defaultdict(list), []
    for replications in (4, 10):
        runs = [
            qcalc.autoscale(_DAY, **hour, replications=replications, seed=seed)
            for seed in range(1, _SEEDS + 1)
        ]
        for name in ("on_time", "replica_hours"):
            ends = (run[f"confidence.{name}"] for run in runs)
            covered[name].append(fmean(each["low"] <= truth[name] <= each["high"] for each in ends))
        passed.append(fmean(run["confidence.on_time.low"] >= limit for run in runs))
    for name, shares in covered.items():
        what = f"Coverage of `{name}`, 4 and 10 replications"
        yield Figure(what, listing(f"{each:.1%}" for each in shares))
    yield Figure(
        "Gates that wrongly pass, 4 and 10 replications",
        listing(f"{each:.1%}" for each in passed),
        "at most 2.5%",
        max(passed) <= 0.025,
    )


def measure() -> Iterator[Figure]:
    yield from _speed()
    yield from _coverage()

"""Verdicts on models where a rare class or route holds much of the work."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

import qcalc
from benchmarks.harness import Figure, share

_Case = tuple[dict[str, Any], float]


def _rare_class(random: Random, rate: float) -> _Case:
    """Two classes with exponential times at one server, and the true mean response."""
    common, rare = random.uniform(0.2, 0.6), random.uniform(0.05, 0.3)
    times = {"common": common, "rare": rare / rate}
    model = {
        "classes": {"common": {"arrival_rate": 1}, "rare": {"arrival_rate": rate}},
        "stations": {"server": {"service_time": times}},
    }
    wait = (common**2 + rare**2 / rate) / (1 - common - rare)
    return model, wait + (common + rare) / (1 + rate)


def _rare_route(random: Random, chance: float) -> _Case:
    busy = random.uniform(0.2, 0.6)
    first = {"arrival_rate": 1, "service_time": busy, "routes": {"slow": chance}}
    model = {"stations": {"first": first, "slow": {"service_time": 0.5 / chance}}}
    return model, busy / (1 - busy) + 1


def measure() -> Iterator[Figure]:
    random, under, over = Random(1), [], []
    for seed, make in enumerate([_rare_class] * 20 + [_rare_route] * 10):
        model, truth = make(random, float(f"{10 ** random.uniform(-7, -3):.3g}"))
        limits = [f"mean_response < {truth * each}" for each in (0.8, 2)]
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "model.json")
            file.write_text(json.dumps(model))
            result = qcalc.ask(
                "network", file=str(file), method="simulate", require=limits, seed=seed
            )
        under.append(result.outcome.verdicts[0].holds)
        over.append(result.outcome.verdicts[1].holds)
    yield Figure("Rare work: tight limits that pass", share(under), "none", not any(under))
    yield Figure("Rare work: limits of twice the true value that pass", share(over))

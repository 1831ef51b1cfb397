"""Verdicts that rest on a log: one in spells, or a short one."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import qcalc
from benchmarks.harness import Figure, share
from benchmarks.peers.line_simulator import Time, draw, replayed_p99
from benchmarks.peers.workloads import Workload, mean_of
from qcalc.core.errors import listing

_ROWS, _REPLAYS = 50_000, 100
_LENGTHS, _LOGS = (50, 200, 1500, 5000, 20_000), 60
_SERVICES: list[Time] = [
    ("lognormal", 1, 5),
    ("lognormal", 1, 15),
    ("hyperexponential", 0.01, 1, 20),
]


def _passes(command: str, key: str, times: Any, truth: float, **options: Any) -> list[bool]:
    """Whether limits of 0.8 and 2 times the true p99 pass, when the times come from a log."""
    limits = [f"response_p99 < {truth * each}" for each in (0.8, 2)]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "log.csv")
        np.savetxt(file, times, "%.6g", header="duration", comments="")
        try:
            result = qcalc.ask(command, **{key: f"empirical:{file}"}, require=limits, **options)
        except qcalc.UnstableError:
            return [False, False]
    return [verdict.holds for verdict in result.outcome.verdicts]


def _spells(random: np.random.Generator, factor: float) -> Any:
    """Times with a mean of 1. In spells, about a tenth of them are multiplied by a factor."""
    length = 20 * 25 ** random.random()
    lengths = random.geometric([1 / (9 * length), 1 / length], (_ROWS, 2)).ravel()[: _ROWS // 10]
    scales = np.repeat(np.resize([1, factor], len(lengths)), lengths)[:_ROWS]
    times = scales * random.lognormal(0, 0.6, _ROWS)
    return times / times.mean()


def in_spells() -> Iterator[Figure]:
    random, outcomes, shuffled = np.random.default_rng(1), [], []
    for number in range(24):
        servers, busy = int(random.choice([1, 4, 16])), random.uniform(0.4, 0.7)
        plain, mean = random.standard_exponential(_ROWS * _REPLAYS), busy * servers
        options: dict[str, Any] = {"kendall": f"G/G/{servers}"}
        if number % 2:
            key, log = "service", _spells(random, random.uniform(3, 10)) * mean
            truth = replayed_p99(plain, np.tile(log, _REPLAYS), servers)
            options["arrivals"] = "exponential:mean=1"
        else:
            key, log = "arrivals", _spells(random, 1 / random.uniform(3, 10))
            truth = replayed_p99(np.tile(log, _REPLAYS), plain * mean, servers)
            options["service"] = f"exponential:mean={mean}"
        outcomes.append(_passes("queue", key, log, truth, **options))
        shuffled.append(_passes("queue", key, random.permutation(log), truth, **options)[0])
    under, over = zip(*outcomes, strict=True)
    yield Figure("Spells: tight limits that pass", share(under), "none", not any(under))
    yield Figure("Spells: tight limits that pass if the log is shuffled", share(shuffled))
    yield Figure("Spells: limits of twice the true value that pass", share(over), "all", all(over))


def _pass_rates(random: np.random.Generator, service: Time, rows: int) -> Any:
    """How often the tight limit and the loose limit pass, on logs of one service."""
    rate = 0.6 / mean_of(service)
    truth = Workload("log", ("exponential", 1 / rate), [(1, service)]).truth().response_p99
    logs = (draw(random, service, rows) for _ in range(_LOGS))
    outcomes = [
        _passes("mg1", "service", log, truth, arrival_rate=rate, strict=True) for log in logs
    ]
    return np.mean(outcomes, axis=0)


def short() -> Iterator[Figure]:
    random, under, over = np.random.default_rng(2), [], []
    for rows in _LENGTHS:
        wrong, right = zip(*(_pass_rates(random, each, rows) for each in _SERVICES), strict=True)
        under.append(max(wrong))
        over.append(min(right))
    yield Figure(
        "Short logs: tight limits that pass",
        listing(f"{each:.0%}" for each in under),
        "at most 15%",
        max(under) <= 0.15,
    )
    yield Figure(
        "Short logs: limits of twice the true value that pass",
        listing(f"{each:.0%}" for each in over),
        f"at least 75% at {_LENGTHS[-1]:,} rows",
        over[-1] >= 0.75,
    )

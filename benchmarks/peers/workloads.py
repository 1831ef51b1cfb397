"""Seeded workloads of the sort that real services have, and the truth about each."""

import hashlib
import json
import math
import tempfile
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import qcalc
from benchmarks.peers.line_simulator import Time, Truth, truth

KINDS = {"rare slow requests": 75, "lognormal": 65, "hyperexponential": 30, "networks": 30}
_CACHE = Path(tempfile.gettempdir(), "qcalc-benchmark-truths")
_MOST_JOBS, _MOST_JOBS_IN_A_NETWORK = 10**8, 4 * 10**7


def mean_of(time: Time) -> float:
    family, *figures = time
    if family == "lognormal":
        return float(figures[0] * math.exp((math.log(figures[1] / figures[0]) / 2.32635) ** 2 / 2))
    if family == "exponential":
        return float(figures[0])
    return float((1 - figures[0]) * figures[1] + figures[0] * figures[2])


def written(time: Time) -> str:
    """A time as qcalc reads it."""
    family, *figures = time
    if family == "lognormal":
        return "lognormal:p50={},p99={}".format(*figures)
    if family == "exponential":
        return f"exponential:mean={figures[0]}"
    return f"{family}:{1 - figures[0]:.6f}@{figures[1]},{figures[0]:.6f}@{figures[2]}"


class Workload(NamedTuple):
    """Gaps between arrivals, and the servers and service time of each station in a line."""

    kind: str
    gaps: Time
    stations: list[tuple[int, Time]]

    def ask(self, **options: Any) -> qcalc.Result:
        """The answer of `queue`, or of `network` for more than one station."""
        if len(self.stations) == 1:
            ((servers, service),) = self.stations
            usual = {"kendall": f"G/G/{servers}", "arrivals": written(self.gaps)}
            return qcalc.ask("queue", **usual, **{"service": written(service), **options})
        stations = {
            f"s{place}": {"servers": servers, "service": written(service)}
            | ({"routes": {f"s{place + 1}": 1}} if place + 1 < len(self.stations) else {})
            for place, (servers, service) in enumerate(self.stations)
        }
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "model.json")
            file.write_text(json.dumps({"arrivals": written(self.gaps), "stations": stations}))
            return qcalc.ask("network", file=str(file), **options)

    def truth(self) -> Truth:
        """Exact for phase-type times, and otherwise from a long run, which is kept on disk."""
        file = _CACHE / hashlib.sha256(repr(self).encode()).hexdigest()
        if not file.exists():
            if self.kind == "hyperexponential":
                exact = self.ask(method="exact")
                found = Truth(exact.mean_response, exact.mean_wait, exact.response_p99, 0.0)
            else:
                most = _MOST_JOBS if len(self.stations) == 1 else _MOST_JOBS_IN_A_NETWORK
                found = truth(self.gaps, self.stations, int(file.name[:8], 16), most)
            _CACHE.mkdir(exist_ok=True)
            file.write_text(json.dumps(found))
        return Truth(*json.loads(file.read_text()))


def _between(random: Random, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def _service(random: Random, kind: str, mean: float) -> Time:
    def rounded(shape: Time, times: slice) -> Time:
        scaled = (float(f"{each * mean / mean_of(shape):.5g}") for each in shape[times])
        return (*shape[: times.start], *scaled)

    if kind == "lognormal":
        return rounded(("lognormal", 1, _between(random, 5, 50)), slice(1, None))
    family = "hyperexponential" if kind == "hyperexponential" else "discrete"
    share, slow = round(_between(random, 0.0005, 0.02), 6), _between(random, 20, 300)
    return rounded((family, share, 1, slow), slice(2, None))


def _workload(kind: str, number: int) -> Workload:
    random = Random(f"{kind} {number}")
    gaps: Time = ("exponential", 1)
    if random.random() < 1 / 3:  # Bursts, with a cv of 1.5 to 3.
        scv = random.uniform(1.5, 3) ** 2
        share = round((1 - math.sqrt((scv - 1) / (scv + 1))) / 2, 6)
        gaps = ("hyperexponential", share, round(0.5 / (1 - share), 5), round(0.5 / share, 5))
    stations = []
    for _ in range(random.choice([2, 2, 3]) if kind == "networks" else 1):
        servers = random.choice([2, 3, 4, 6, 8, 16, 32, 64])
        shape = random.choice(["rare slow requests", "lognormal"]) if kind == "networks" else kind
        stations.append((servers, _service(random, shape, servers * random.uniform(0.5, 0.9))))
    return Workload(kind, gaps, stations)


def workloads() -> list[Workload]:
    """All 200."""
    return [_workload(kind, number) for kind, count in KINDS.items() for number in range(count)]

"""Solving networks

The closed networks have 10 stations and are solved exactly. The comparison is with line-solver's
`pfqn_mva`, including its import. In the open network, each station routes to three random stations.
"""

import json
import math
import random
import tempfile
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import PYTHON, QCALC, Figure, race

_PEER = Path(__file__).with_name("peers") / "line_mva.py"


def _closed(populations: list[int], servers: int) -> dict[str, object]:
    draw = random.Random(1).uniform
    classes = {
        f"c{n}": {"population": count, "think_time": 20} for n, count in enumerate(populations)
    }
    stations = {
        f"s{place}": {
            "discipline": "ps",
            "servers": servers,
            "demand": {name: round(servers * draw(0.05, 0.5), 3) for name in classes},
        }
        for place in range(10)
    }
    return {"classes": classes, "stations": stations}


def _open(size: int) -> dict[str, object]:
    sample = random.Random(1).sample
    stations = {
        f"s{place}": {
            "arrival_rate": "1/s",
            "service_time": "5ms",
            "routes": {f"s{target}": 0.3 for target in sample(range(size), 3)},
        }
        for place in range(size)
    }
    return {"stations": stations}


def measure() -> Iterator[Figure]:
    """The race, the agreement, and large networks."""
    with tempfile.TemporaryDirectory() as folder:

        def written(name: str, model: dict[str, object]) -> str:
            Path(folder, name).write_text(json.dumps(model))
            return str(Path(folder, name))

        raced = written("raced.json", _closed([40, 40, 40], 1))
        ours, peer, pooled, large = race(
            [*QCALC, "network", raced, "--method", "exact", "--get", "classes.*.throughput"],
            [*PYTHON, str(_PEER), raced],
            [
                *QCALC,
                "network",
                written("pooled.json", _closed([10_000], 512)),
                "--method",
                "exact",
            ],
            [*QCALC, "network", written("large.json", _open(10_000)), "--json"],
            rounds=2,
        )
    answers = ([float(word) for word in run.output.split()[-3:]] for run in (ours, peer))
    agree = all(math.isclose(*pair) for pair in zip(*answers, strict=True))
    ratio = peer.seconds / ours.seconds
    yield Figure(
        f"3 classes of 40 users: speed against line-solver {version('line-solver')}",
        f"{ratio:.1f} times ({ours.seconds:.2f} s)",
        "at least 10",
        ratio >= 10,
    )
    yield Figure("The throughputs agree to 1e-9", "yes" if agree else "no", "yes", agree)
    yield Figure("10,000 users, 512 servers a station", f"{pooled.seconds:.2f} s")
    yield Figure("Open, 10,000 stations", f"{large.seconds:.2f} s", "under 5 s", large.seconds < 5)

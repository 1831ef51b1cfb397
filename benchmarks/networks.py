"""Solving networks

Each time is that of the whole process, reading a JSON model, and the best of two after a warm-up.
The closed network has 3 classes of 40 users on 10 single-server stations, solved exactly; the peer
is `pfqn_mva` of line-solver, with its import. In the open networks each station routes to three
others chosen at random, and the whole result is printed as JSON.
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
        ours, peer, pooled, smaller, larger = race(
            [*QCALC, "network", raced, "--method", "exact", "--get", "classes.*.throughput"],
            [*PYTHON, str(_PEER), raced],
            [
                *QCALC,
                "network",
                written("pooled.json", _closed([10_000], 512)),
                "--method",
                "exact",
            ],
            [*QCALC, "network", written("smaller.json", _open(1000)), "--json"],
            [*QCALC, "network", written("larger.json", _open(10_000)), "--json"],
            rounds=2,
        )
    answers = ([float(word) for word in run.output.split()[-3:]] for run in (ours, peer))
    agree = all(math.isclose(*pair) for pair in zip(*answers, strict=True))
    ratio = peer.seconds / ours.seconds
    yield Figure("3 classes of 40 users, qcalc", f"{ours.seconds:.2f} s")
    yield Figure(f"The same, line-solver {version('line-solver')}", f"{peer.seconds:.2f} s")
    yield Figure("Times faster", f"{ratio:.1f}", "at least 10", ratio >= 10)
    yield Figure("The throughputs agree to 1e-9", "yes" if agree else "no", "yes", agree)
    yield Figure("10,000 users, 10 stations of 512 servers, exact", f"{pooled.seconds:.2f} s")
    yield Figure("Open, 1,000 stations", f"{smaller.seconds:.2f} s")
    yield Figure(
        "Open, 10,000 stations", f"{larger.seconds:.2f} s", "under 5 s", larger.seconds < 5
    )

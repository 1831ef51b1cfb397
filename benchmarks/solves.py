"""Simulated solves

Three solves of `fleet`, with `--service lognormal:p50=20ms,p99=300ms`, are timed against version
0.2.0 from the git history.

For the accuracy, M/M/c queues of 2 to 32 servers are solved with `--method simulate`, and the
exact formula gives the true `response_p99` at each answer. The limit is within 3% of the p99 at
70% to 95% busy, where a solve is hard to decide. It is at least 5% above the p99 of the service
time. Closer than that, a solve may need `--customers` to find any answer.
"""

import json
import math
import random
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import qcalc
from benchmarks.harness import PYTHON, QCALC, Figure, race, share

_RELEASE = "0f8b58f"
_FLEET = "fleet --service lognormal:p50=20ms,p99=300ms --json"
_SOLVES = {
    "Replicas, round robin in 3 zones": "--arrival-rate 400/s --balancer round-robin --zones 3 "
    "--lose-zones 1 --solve replicas --require response_p99<550ms",
    "Replicas, two choices": "--arrival-rate 2000/s --workers 4 --balancer two-choices "
    "--solve replicas --require response_p99<400ms",
    "Growth, two choices": "--arrival-rate 1000/s --workers 4 --replicas 20 "
    "--balancer two-choices --solve growth --require response_p99<400ms",
}
_QUEUES = 60


def _released(folder: str) -> list[str]:
    """The command that runs the earlier release, unpacked into a folder."""
    archive = ["git", "-C", str(Path(__file__).parent.parent), "archive", _RELEASE, "qcalc"]
    files = subprocess.run(archive, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
    start = f"import sys; sys.path.insert(0, {folder!r}); from qcalc.cli.main import main; main()"
    return [*PYTHON, "-c", start]


def _speed() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        released = _released(folder)
        for what, options in _SOLVES.items():
            line = f"{_FLEET} {options}".split()
            now, then = race([*QCALC, *line], [*released, *line])
            ratio = then.seconds / now.seconds
            ours, theirs = (json.loads(run.output)["solved"].popitem()[1] for run in (now, then))
            figures = f"{ratio:.1f} times as fast ({now.seconds:.1f} s)"
            figures += f"; it finds {ours:.3g}, and 0.2.0 finds {theirs:.3g}"
            yield Figure(what, figures, "at least 2.5", ratio >= 2.5)


def _hard_case(draw: random.Random) -> tuple[int, float, float]:
    """Servers, an arrival rate, and a limit close to their p99."""
    while True:
        servers = draw.randint(2, 32)
        rate = round(servers * draw.uniform(0.7, 0.95), 3)
        p99 = qcalc.queue("M/M/c", servers=servers, arrival_rate=rate, mu=1).response_p99
        if (limit := p99 * draw.uniform(0.97, 1.03)) > 1.05 * math.log(100):
            return servers, rate, limit


def _accuracy() -> Iterator[Figure]:
    draw, wrong, extra, unused = random.Random(1), [], [], []
    for seed in range(1, _QUEUES + 1):
        servers, rate, limit = _hard_case(draw)
        asked = {"mu": 1, "require": f"response_p99 < {limit:.4f}"}
        for inputs in (
            {"arrival_rate": rate, "solve": "servers"},
            {"servers": servers, "solve": "arrival_rate"},
        ):
            name = inputs["solve"]
            exact = qcalc.queue("M/M/c", **asked, **inputs)[f"solved.{name}"]
            run = qcalc.queue("M/M/c", **asked, **inputs, method="simulate", seed=seed)
            found = run[f"solved.{name}"]
            wrong.append(found < exact if name == "servers" else found > exact)
            if name == "servers":
                extra.append(found - exact)
            else:
                unused.append(1 - found / exact)
    held = sum(wrong) <= 0.025 * len(wrong)
    yield Figure("Answers that truly miss the limit", share(wrong), "at most 2.5%", held)
    spare = f"{share([each > 0 for each in extra])}, by at most {max(extra):.0f}"
    yield Figure("Answers with more servers than are needed", spare)
    below = f"a median of {median(unused):.1%}, and at most {max(unused):.1%}"
    yield Figure("The arrival rate found, below the true one", below)


def measure() -> Iterator[Figure]:
    yield from _speed()
    yield from _accuracy()

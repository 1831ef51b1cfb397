"""A real service against its prediction

Sixteen worker processes run behind a local balancer. Each serves one request at a time, by sleeping
for a lognormal time with a mean of 20 ms. Poisson traffic keeps them 50% busy for 40 s. From that
log alone, `fleet` predicts the response times at 80% busy. That load then runs for 100 s. The
client times each response from when the request was due, and drops the first 5% of the run. The
table gives each measured time, and the error of its prediction.
"""

import json
import random
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import accumulate, islice
from pathlib import Path
from statistics import fmean

from benchmarks.harness import PYTHON, QCALC, Figure, against_prediction, run_once
from benchmarks.peers import sleeping_service

_REPLICAS = 16
_BALANCERS = ("round-robin", "least-connections")
_AIM = 0.15
_SECONDS_TO_END = 10


def _start(stack: ExitStack, *arguments: str) -> str:
    """Start a process that does not outlive the stack, and return its port."""
    command = [*PYTHON, sleeping_service.__file__, *arguments]
    process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    stack.callback(process.kill)
    stack.callback(process.wait, _SECONDS_TO_END)
    assert process.stdout is not None
    return process.stdout.readline().strip()


def _send(link: socket.socket, due: list[float]) -> None:
    for number, moment in enumerate(due):
        time.sleep(max(0, moment - time.perf_counter()))
        link.sendall(b"%d\n" % number)


def _load(balancer: str, rate: float, seconds: float) -> tuple[list[float], list[str]]:
    """Run the service. Returns the response times in order of arrival, and the workers' log."""
    name, count = f"{balancer} {seconds}", int(rate * seconds)
    luck = random.Random(name)
    with tempfile.TemporaryDirectory() as folder:
        logs = [Path(folder, f"{number}.log") for number in range(_REPLICAS)]
        with ExitStack() as stack:
            ports = [_start(stack, "worker", f"{name} {log.name}", str(log)) for log in logs]
            port = _start(stack, "balancer", balancer, *ports)
            sender = stack.enter_context(ThreadPoolExecutor(1))
            link = stack.enter_context(sleeping_service.connect(int(port)))
            answers = stack.enter_context(link.makefile("rb"))
            gaps = [luck.expovariate(rate) for _ in range(count - 1)]
            due = list(accumulate(gaps, initial=time.perf_counter() + 0.1))
            sender.submit(_send, link, due)
            answered = {int(line): time.perf_counter() for line in islice(answers, count)}
        lines = [line for log in logs for line in log.read_text("utf-8").split()]
    return [answered[number] - due[number] for number in range(count // 20, count)], lines


def _predict(balancer: str, rate: float, log: Path) -> dict[str, float]:
    options = f"--arrival-rate {rate:.2f}/s --replicas {_REPLICAS} --balancer {balancer} --json"
    command = [*QCALC, "fleet", "--service", f"empirical:{log}", *options.split()]
    found: dict[str, float] = json.loads(run_once(command).output)
    return found


def measure(seconds: float = 100) -> Iterator[Figure]:
    calm = 0.5 * _REPLICAS / sleeping_service.MEAN_SERVICE
    _, lines = _load(_BALANCERS[0], calm, 0.4 * seconds)
    mean = fmean(map(float, lines)) / 1000
    rate = 0.8 * _REPLICAS / mean
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "workers.csv")
        log.write_text("\n".join(["service_ms", *lines]), "utf-8")
        predictions = {balancer: _predict(balancer, rate, log) for balancer in _BALANCERS}
    for balancer, predicted in predictions.items():
        responses, _ = _load(balancer, rate, seconds)
        yield from against_prediction(f"`{balancer}`", predicted, responses, _AIM)

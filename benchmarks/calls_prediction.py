"""A real service that calls another, against its prediction from traces

Worker processes sleep for a mean of 6 ms, then call a backend once or twice. The backend has three
connections, and sleeps for a mean of 12 ms. `fit --model` reads 60 s of traces at 50 requests a
second. From that model, `network` predicts the response times at three times the load. That load
then runs for 400 s, timed as for [the service above](#a-real-service-against-its-prediction). A
busy system's p99 varies between runs, so the table also gives its range over 20 simulated runs.
"""

import asyncio
import json
import random
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import quantiles
from typing import Any

from benchmarks.harness import PYTHON, QCALC, Figure, against_prediction, run_once
from benchmarks.peers import calling_service

_CONNECTIONS, _DESIGNS = 3, (8, 4)
_LIGHT, _HEAVY = 50, 150
_LIMIT, _AIM = 0.15, 0.15


def _start(stack: ExitStack, *arguments: object) -> int:
    """Start a service that does not outlive the stack, and return its port."""
    command = [*PYTHON, calling_service.__file__, *map(str, arguments)]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    process = stack.enter_context(subprocess.Popen(command, text=True, **pipes))
    assert process.stdout is not None
    return int(process.stdout.readline())


async def _request(port: int, trace: str, due: float) -> float:
    reader, writer = await asyncio.open_connection(calling_service.LOOPBACK, port)
    writer.write(f"{trace},".encode())
    await reader.readexactly(1)
    writer.close()
    return time.perf_counter() - due


async def _send(port: int, rate: float, seconds: float) -> list[float]:
    luck, due, sent = random.Random(f"{rate} {seconds}"), time.perf_counter(), []
    for _ in range(int(rate * seconds)):
        due += luck.expovariate(rate)
        await asyncio.sleep(due - time.perf_counter())
        sent.append(asyncio.create_task(_request(port, luck.randbytes(16).hex(), due)))
    responses = await asyncio.gather(*sent)
    await asyncio.sleep(0.2)  # For the last spans to be written.
    return responses[len(responses) // 20 :]


def _load(workers: int, rate: float, seconds: float, folder: Path) -> list[float]:
    """Run the service, with its traces going to a new folder. Returns the response times."""
    folder.mkdir()
    with ExitStack() as stack:
        backend = _start(stack, "db", _CONNECTIONS, folder)
        return asyncio.run(_send(_start(stack, "api", workers, folder, backend), rate, seconds))


def _predict(model: Path, workers: int, run: str = "") -> dict[str, Any]:
    options = f"--set api.servers={workers} --set db.servers={_CONNECTIONS} --json {run}"
    command = [
        *QCALC,
        "simulate" if run else "network",
        str(model),
        "--arrival-rate",
        f"{_HEAVY}/s",
        *options.split(),
    ]
    found: dict[str, Any] = json.loads(run_once(command).output)
    return found


def _compared(workers: int, predicted: dict[str, Any], responses: list[float]) -> Iterator[Figure]:
    p99 = quantiles(responses, n=100)[-1]
    yield from against_prediction(f"{workers} workers", predicted, responses, _AIM)
    highest = predicted["confidence"]["response_p99"]["high"]
    said, found = ("holds" if each < _LIMIT else "fails" for each in (highest, p99))
    what = f"{workers} workers: `response_p99<{1000 * _LIMIT:.0f}ms`"
    yield Figure(what, found, "as predicted", said == found)


def measure(seconds: float = 400) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        traces, model = Path(name, "traces"), Path(name, "model.toml")
        _load(_DESIGNS[0], _LIGHT, 0.15 * seconds, traces)
        run_once([*QCALC, "fit", *map(str, sorted(traces.iterdir())), "--model", str(model)])
        for workers in _DESIGNS:
            predicted = _predict(model, workers)
            responses = _load(workers, _HEAVY, seconds, Path(name, str(workers)))
            yield from _compared(workers, predicted, responses)
            runs = (f"--duration {seconds}s --replications 1 --seed {seed}" for seed in range(20))
            tails = [1000 * _predict(model, workers, run)["response_p99"] for run in runs]
            spread = f"{min(tails):.0f} to {max(tails):.0f} ms"
            yield Figure(f"{workers} workers: simulated p99", spread)

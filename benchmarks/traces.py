"""Reading traces

`fit --model` reads OTLP JSON with five spans a request, writes a model, and simulates it. Times are
CPU times, and memory is the peak resident size.
"""

import json
import random
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from benchmarks.harness import QCALC, Figure
from benchmarks.logs import usage

_SERVER, _CLIENT = 2, 3
_MOST_GROWTH = 13


def _write(path: Path, spans: int) -> None:
    luck, now = random.Random(1), 1_772_442_000 * 10**9
    found: dict[str, list[str]] = {"api": [], "auth": [], "db": []}

    def add(service: str, kind: int, own: int, parent: int, start: int, end: int) -> None:
        span: dict[str, Any] = {"traceId": f"{now:032x}", "spanId": f"{own:016x}", "kind": kind}
        span |= {"parentSpanId": f"{parent:016x}" if parent else "", "name": "get"}
        span |= {"startTimeUnixNano": str(start), "endTimeUnixNano": str(end)}
        found[service].append(json.dumps(span))

    for _ in range(spans // 5):
        now += 1 + round(luck.expovariate(1e-7))
        own, *calls = (round(luck.lognormvariate(16, 0.7)) for _ in range(3))
        add("api", _SERVER, 1, 0, now, now + own + sum(calls))
        for number, service in enumerate(("auth", "db")):
            times = now + sum(calls[:number]), now + sum(calls[: number + 1])
            add("api", _CLIENT, 2 + number, 1, *times)
            add(service, _SERVER, 4 + number, 2 + number, *times)
    batch = '{"resource":{"attributes":[{"key":"service.name","value":{"stringValue":"%s"}}]},'
    batch += '"scopeSpans":[{"spans":[%s]}]}'
    batches = ",".join(batch % (service, ",".join(each)) for service, each in found.items())
    path.write_text(f'{{"resourceSpans":[{batches}]}}')


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        file, costs = Path(folder, "traces.json"), []
        fit = [*QCALC, "fit", str(file), "--model", str(Path(folder, "model.toml"))]
        for spans in (100, 100_000, 1_000_000):  # The first only fills the caches.
            with ProcessPoolExecutor(1) as writer:  # A child's peak memory starts at its parent's.
                writer.submit(_write, file, spans).result()
            costs.append(usage(fit))
    seconds, gigabytes = costs[-1]
    yield Figure("A million spans", f"{seconds:.1f} s, {gigabytes:.2f} GB")
    time, memory = (more / fewer for fewer, more in zip(*costs[1:], strict=True))
    yield Figure(
        "Compared with 100,000 spans",
        f"{time:.1f} times the time, {memory:.1f} times the memory",
        f"at most {_MOST_GROWTH}",
        max(time, memory) <= _MOST_GROWTH,
    )

"""A small real service: synchronous workers that share a listening socket, as gunicorn's do.

    calling_service.py NAME WORKERS FOLDER [BACKEND_PORT]

It prints its loopback port, and ends when its standard input closes. A request is a connection that
sends a trace id and a span id. Each worker writes its spans to the folder as OTLP JSON lines.
"""

import json
import math
import multiprocessing
import random
import socket
import sys
import time
from pathlib import Path
from typing import Any

LOOPBACK = "127.0.0.1"
_MEANS, _SIGMA = {"api": 0.006, "db": 0.012}, 0.7
_SECOND_CALL = 0.3
_SERVER, _CLIENT = 2, 3
_LONGEST_WAIT = 60


def _span(trace: str, own: str, parent: str, kind: int, start: int) -> dict[str, Any]:
    ids = {"traceId": trace, "spanId": own, "parentSpanId": parent, "name": "get", "kind": kind}
    return ids | {"startTimeUnixNano": str(start), "endTimeUnixNano": str(time.time_ns())}


def _call(port: int, trace: str, own: str, parent: str) -> dict[str, Any]:
    start = time.time_ns()
    with socket.create_connection((LOOPBACK, port), _LONGEST_WAIT) as link:
        link.sendall(f"{trace},{own}".encode())
        link.recv(1)
    return _span(trace, own, parent, _CLIENT, start)


def _work(server: socket.socket, name: str, log: Path, backend: int) -> None:
    luck = random.Random(str(log))
    resource = {"attributes": [{"key": "service.name", "value": {"stringValue": name}}]}
    with log.open("w", buffering=1) as lines:
        while link := server.accept()[0]:
            with link:
                start, own = time.time_ns(), luck.randbytes(8).hex()
                trace, parent = link.recv(100).decode().split(",")
                time.sleep(luck.lognormvariate(math.log(_MEANS[name]) - _SIGMA**2 / 2, _SIGMA))
                calls = 1 + (luck.random() < _SECOND_CALL) if backend else 0
                spans = [_call(backend, trace, luck.randbytes(8).hex(), own) for _ in range(calls)]
                spans.append(_span(trace, own, parent, _SERVER, start))
                link.sendall(b".")
            batch = {"resource": resource, "scopeSpans": [{"spans": spans}]}
            lines.write(json.dumps({"resourceSpans": [batch]}) + "\n")


def _serve(name: str, workers: str, folder: str, backend: str = "0") -> None:
    with socket.create_server((LOOPBACK, 0), backlog=4096) as server:
        for number in range(int(workers)):
            arguments = server, name, Path(folder, f"{name}-{number}.json"), int(backend)
            multiprocessing.Process(target=_work, args=arguments, daemon=True).start()
        print(server.getsockname()[1], flush=True)
        sys.stdin.read()


if __name__ == "__main__":
    _serve(*sys.argv[1:])

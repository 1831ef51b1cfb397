"""Error of the network approximations

Each figure is the largest error in any class's mean response, over random networks of four
stations. Product-form networks (300, with up to 3 classes, 3,000 jobs and 512 servers) are compared
with the exact solution. The other kinds (12 or 24 networks each) are compared with a simulation of
500,000 jobs, whose noise is about 1%. In open networks, the busiest station is 50% to 85% busy.
Each target is the error that verdicts quote.
"""

import json
import math
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import Any

import qcalc
from benchmarks.harness import Figure

Model = dict[str, Any]
_STATIONS = ["a", "b", "c", "d"]


def _shared(random: Random, classes: int, most: int, servers: list[int]) -> Model:
    populations = [random.randint(1, most) for _ in range(classes)]
    named = {
        f"c{place}": {"population": count, "think_time": count * random.choice([0, 0.3, 1, 3])}
        for place, count in enumerate(populations)
    }
    stations = {}
    for name in _STATIONS:
        count = random.choice(servers)
        times = {each: round(count * random.uniform(0.05, 2), 3) for each in named}
        stations[name] = {"discipline": "ps", "servers": count, "service_time": times}
    return {"classes": named, "stations": stations}


def _mixed(random: Random) -> Model:
    model = _shared(random, 2, 40, [1, 2, 8])
    model["classes"]["open"] = {"arrival_rate": 0.3}
    for station in model["stations"].values():
        station["service_time"]["open"] = round(station["servers"] * random.uniform(0.05, 2), 3)
    return model


def _listed(random: Random) -> Model:
    model = _shared(random, 2, 40, [1])
    for name in _STATIONS[:2]:
        power, times = random.uniform(-0.2, 0.9), model["stations"][name].pop("service_time")
        lists = {each: [time / n**power for n in range(1, 9)] for each, time in times.items()}
        model["stations"][name]["service_times"] = lists
    return model


def _first_come(random: Random, classes: int, cvs: list[float]) -> Model:
    model = _shared(random, classes, 12, [1, 1, 4])
    for each in model["classes"].values():
        each["path"] = random.sample(_STATIONS, 4)
    for station in model["stations"].values():
        cv, times = random.choice(cvs), station.pop("service_time")
        service = {name: f"gamma:mean={time},cv={cv}" for name, time in times.items()}
        station |= {"discipline": "fifo", "service": service}
    return model


def _open(random: Random, cvs: list[float]) -> Model:
    stations = {}
    for place, name in enumerate(_STATIONS):
        routes = {_STATIONS[(place + 1) % 4]: 0.6 if place < 3 else 0.2}
        routes.setdefault(random.choice(_STATIONS), 0.2)
        servers = random.choice([1, 1, 4])
        service = f"gamma:mean={servers * random.uniform(0.5, 1):.3f},cv={random.choice(cvs)}"
        stations[name] = {"servers": servers, "service": service, "routes": routes}
    model = {"arrival_rate": 0.001, "stations": stations}
    room = _ask("network", model, method="approximate").saturation_factor
    rate = 0.001 * room * random.uniform(0.5, 0.85)
    return {"arrivals": f"gamma:mean={1 / rate:.4f},cv={random.choice(cvs)}", "stations": stations}


def _packets(random: Random) -> Model:
    spans = [(0, 4), (0, 2), (1, 3), (2, 4)]
    rate = random.uniform(0.5, 0.85) / 3
    classes = {f"f{a}{b}": {"arrival_rate": rate, "path": _STATIONS[a:b]} for a, b in spans}
    links = {name: {"link_rate": 1 if name == "b" else random.choice([1, 2])} for name in _STATIONS}
    return {"packet_size": 1, "classes": classes, "stations": links}


def _ask(command: str, model: Model, **options: object) -> qcalc.Result:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.json").write_text(json.dumps(model))
        return qcalc.ask(command, file=str(Path(folder, "model.json")), **options)


def _worst(make: Callable[[Random], Model], simulated: bool) -> tuple[float, float]:
    """The worst error on one kind of network, and the error that a verdict quotes, in percent."""
    errors = []
    for seed in range(12 if simulated else 60):
        model = make(Random(seed))
        if simulated:
            truth = _ask("simulate", model, customers=500_000, seed=seed)
        else:
            truth = _ask("network", model, method="exact")
        estimate = _ask("network", model, method="approximate")
        path = "classes.*.mean_response"
        pairs = zip(estimate[path], truth[path], strict=True)
        errors.append(max(abs(found / expected - 1) for found, expected in pairs))
    quoted = re.search(r"at most ([\d.]+)%", estimate.measured_error)
    return round(100 * max(errors), 1), float(quoted[1]) if quoted else math.inf


def _errors(what: str, *kinds: Callable[[Random], Model], simulated: bool = True) -> Figure:
    errors, quoted = zip(*(_worst(make, simulated) for make in kinds), strict=True)
    target = f"at most {min(quoted)}%" if min(quoted) < math.inf else ""
    return Figure(what, f"{max(errors)}%", target, max(errors) <= min(quoted))


def measure() -> Iterator[Figure]:
    """One row for each approximation."""
    yield _errors(
        "Linearizer, product form",
        lambda random: _shared(random, 3, 20, [1]),
        lambda random: _shared(random, 2, 80, [1, 4, 32]),
        lambda random: _shared(random, 1, 3000, [1, 64, 512]),
        _mixed,
        _listed,
        simulated=False,
    )
    yield _errors(
        "Linearizer, `fifo` stations, cv 0.3 to 2",
        lambda random: _first_come(random, 2, [1]),
        lambda random: _first_come(random, 1, [0.3, 0.6, 1.5, 2]),
    )
    yield _errors(
        "Two-moment decomposition, cv 0.3 to 2",
        lambda random: _open(random, [0.3, 0.6, 1]),
        lambda random: _open(random, [1, 1.5, 2]),
    )
    yield _errors("Kleinrock's approximation, 4 links in series", _packets)

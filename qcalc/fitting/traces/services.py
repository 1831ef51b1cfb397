"""Each service of some traces as a station: its own time, its calls and its arrivals."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from qcalc.core.errors import InputError, abridged, quote
from qcalc.core.figures import counted, figure
from qcalc.core.limits import Limit
from qcalc.distributions.atoms import Floats
from qcalc.fitting.durations import Durations
from qcalc.fitting.in_progress import InProgress, in_progress
from qcalc.fitting.log import Log, Stamps
from qcalc.fitting.spans import Request, Visit
from qcalc.fitting.traces.call_patterns import CallPattern, TimedCall
from qcalc.fitting.writing import written_time
from qcalc.networks.model import Call
from qcalc.networks.routing.graphs import reachable

SERVICES = Limit("services in a model from traces", 1000)

_NANO = 1e-9
_LONGEST_NAME = 150
_FEW_REQUESTS = 1000
# The shares of the times at which a table of them is cut, finer toward the tail.
_CUTS = (0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 0.9999)
_MEAN_WITHIN, _CV_WITHIN = 0.02, 0.15


class TracedService(NamedTuple):
    """A station. `service` is a distribution in the notation, and None if it takes no time.

    `requests` and `background` are the rates of its arrivals that are not calls. `propagation` is
    the usual time by which a call to it outlasts its span.
    """

    service: str | None
    calls: Sequence[Sequence[Call]]
    visits: int
    peak: int
    requests: float
    background: float
    propagation: float


class TracedModel(NamedTuple):
    stations: dict[str, TracedService]
    warnings: list[str]


class _Seen:
    """What the traces show of one station."""

    def __init__(self) -> None:
        self.times: list[tuple[int, int, int]] = []
        self.gaps: list[int] = []
        self.pattern = CallPattern()
        self.requests = self.background = 0

    def log(self) -> Log:
        first = min(start for start, _, _ in self.times)
        rows = [(start - first, length, own) for start, length, own in self.times]
        starts, lengths, own = np.array(rows, float).T * _NANO
        return Log(own, Stamps(starts), True, responses=lengths)


def _as_table(times: Floats) -> str:
    """The times as a few values, each the mean of a band. That keeps the mean and the tail."""
    ordered = np.sort(times)
    bands = np.split(ordered, [round(cut * len(ordered)) for cut in _CUTS])
    atoms = [(len(band), written_time(band.mean(), True)) for band in bands if len(band)]
    if len({time for _, time in atoms}) == 1:
        return f"deterministic:mean={atoms[0][1]}"
    return "discrete:" + ",".join(f"{Fraction(size, len(ordered))}@{time}" for size, time in atoms)


def _notation(times: Floats, significance: float) -> str | None:
    """The best family, if it fits and has the mean and the cv of the times; else a table."""
    if not times.any():
        return None
    durations = Durations(times, True, counts_zeros=True)
    choice = durations.choice(significance)
    if choice.notation and choice.fits and times.all():
        spread = choice.cv / durations.raw_cv if durations.raw_cv > 1e-6 else 1
        if abs(choice.mean / durations.mean - 1) < _MEAN_WITHIN and abs(spread - 1) < _CV_WITHIN:
            return choice.notation
    return _as_table(times)


class _Stations:
    """Sorts visits into stations. A call that would close a cycle goes to a second station."""

    def __init__(self) -> None:
        self.seen: dict[str, _Seen] = defaultdict(_Seen)
        self.split: dict[str, None] = {}
        self._callees: dict[str, dict[str, str]] = defaultdict(dict)

    def _called(self, caller: str, service: str) -> str:
        callees = self._callees[caller]
        if service not in callees:
            graph = {name: each.values() for name, each in self._callees.items()}
            names = (f"{_name(service)} ({n})" if n > 1 else _name(service) for n in count(1))
            callees[service] = next(
                name for name in names if caller not in reachable([name], graph)
            )
            if callees[service] != _name(service):
                self.split[_name(service)] = None
        return callees[service]

    def add(self, top: Visit) -> _Seen:
        """Add a visit that is no call, and all that it leads to. Returns its station."""
        waiting = [(_name(top.service), top)]
        for name, visit in waiting:
            seen, calls = self.seen[name], []
            SERVICES.check(len(self.seen), "Choose fewer requests with `where`.")
            for start, end, callee, _ in visit.calls:
                calls.append(TimedCall(start, end, to := self._called(name, callee.service)))
                self.seen[to].gaps.append(max(0, end - start - callee.length))
                waiting.append((to, callee))
            seen.times.append((visit.start, visit.length, visit.own))
            seen.pattern.add(calls)
        return self.seen[_name(top.service)]


def _name(service: str) -> str:
    return service.encode(errors="replace").decode().strip()[:_LONGEST_NAME] or "unknown"


def _doubts(stations: _Stations, progress: dict[str, InProgress], requests: int) -> Iterator[str]:
    for name, found in progress.items():
        if found.rises and found.slowdown:
            yield (
                f"The times of {quote(name)} seem to include queueing: they are "
                f"{figure(found.slowdown, 2)} times as long when it is busy. The model will count "
                "that wait twice. Trace at a lighter load."
            )
    if stations.split:
        yield (
            f"The calls to {abridged([*map(quote, stations.split)], 3)} form a cycle, so the inner "
            "calls go to a station of their own. The model does not share the workers between them."
        )
    if requests < _FEW_REQUESTS:
        yield (
            f"The model is based on only {counted(requests, 'request')}, so it may miss slow "
            f"requests. Trace {_FEW_REQUESTS:,} or more."
        )


def traced_model(requests: Sequence[Request], significance: float) -> TracedModel:
    """The stations of the whole requests, at the rate of all of them."""
    whole, stations = [each for each in requests if each.whole], _Stations()
    if not whole:
        raise InputError("Every trace is broken, so there is no model. Export complete traces.")
    for request in whole:
        stations.add(request.root).requests += 1
        for visit in request.background:
            stations.add(visit).background += 1
    span = (requests[-1].root.start - requests[0].root.start) * _NANO
    each_rate = ((len(requests) - 1) / span if span else 1.0) / len(whole)
    logs = {name: seen.log() for name, seen in stations.seen.items()}
    progress = {name: found for name, log in logs.items() if (found := in_progress(log))}
    services = {
        name: TracedService(
            _notation(np.asarray(logs[name].durations), significance),
            seen.pattern.stages(),
            len(seen.times),
            progress[name].peak if name in progress else 1,
            seen.requests * each_rate,
            seen.background * each_rate,
            float(np.median(seen.gaps)) * _NANO if seen.gaps and not seen.requests else 0.0,
        )
        for name, seen in stations.seen.items()
    }
    warnings = list(_doubts(stations, progress, len(whole)))
    if not span:
        warnings.append(
            "The traces show no arrival rate, so the model has 1/s. Replace it with your rate."
        )
    return TracedModel(services, warnings)

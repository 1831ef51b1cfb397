"""What arithmetic says of a class's calls: how often each station is called, and for how long."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from graphlib import TopologicalSorter

from qcalc.networks.model import ONE, ZERO, Call, JobClass, Network


class CallGraph:
    """The calls of one class. They have no cycle."""

    def __init__(self, network: Network, jobs: JobClass) -> None:
        self._stations, self._services = network.stations, jobs.services
        callees = {
            name: [call.to for call in each.all_calls] for name, each in jobs.services.items()
        }
        self._callees_first = list(TopologicalSorter(callees).static_order())
        self.failing: set[str] = set()
        """The stations where a visit can fail."""
        self.least_stay: dict[str, Fraction] = {}
        """A lower bound on the mean time of a visit, calls included, with no waiting anywhere."""
        for name in self._callees_first:
            service = self._services[name]
            if self._sheds(name) or any(map(self._can_fail, service.all_calls)):
                self.failing.add(name)
            stages = self._sure_stages(name)
            in_calls = sum((max(map(self._least_time, stage)) for stage in stages), ZERO)
            self.least_stay[name] = (service.by_number or [service.mean])[-1] + in_calls

    def _sheds(self, name: str) -> bool:
        return bool(self._stations[name].capacity or self._services[name].patience)

    def _can_fail(self, call: Call) -> bool:
        return bool(call.client.timeout) or call.to in self.failing

    def _sure_stages(self, name: str) -> list[list[Call]]:
        """The stages that every job gets to: up to the first that can fail."""
        stages = []
        for stage in self._services[name].calls:
            stages.append(list(stage))
            if any(map(self._can_fail, stage)):
                break
        return stages

    def _least_time(self, call: Call) -> Fraction:
        if self._can_fail(call):
            return ZERO
        each = self.least_stay[call.to] + self._stations[call.to].propagation
        return call.chance * call.times * each

    def least_work(self, name: str) -> Fraction:
        """A lower bound on the mean time for which a visit takes up a server."""
        return self.least_stay[name] if self._stations[name].holds else self._services[name].mean

    def _spread(
        self,
        entering: Mapping[str, Fraction],
        calls: Callable[[str], list[Call]],
        times: Callable[[Call], Fraction],
    ) -> dict[str, Fraction]:
        found = dict(entering)
        for name in reversed(self._callees_first):
            for call in calls(name) if name in found else ():
                found[call.to] = found.get(call.to, ZERO) + found[name] * call.chance * times(call)
        return found

    def _all_calls(self, name: str) -> list[Call]:
        return self._services[name].all_calls

    def visits(self, entering: Mapping[str, Fraction]) -> dict[str, Fraction]:
        """The visits to each station if no call fails, given those that are not calls."""
        return self._spread(entering, self._all_calls, lambda call: call.times)

    def most_visits(self, entering: Mapping[str, Fraction]) -> dict[str, Fraction]:
        """The same, if every retry is used."""
        return self._spread(
            entering, self._all_calls, lambda call: call.times * (1 + call.client.retries)
        )

    def sure_visits(self, entering: Mapping[str, Fraction]) -> dict[str, Fraction]:
        """Those that are made and never cancelled, whatever fails."""

        def calls(name: str) -> list[Call]:
            stages = [] if self._sheds(name) else self._sure_stages(name)
            return [call for stage in stages for call in stage if not call.client.cancel]

        return self._spread(
            entering,
            calls,
            lambda call: min(call.times, ONE) if self._can_fail(call) else call.times,
        )

    def unthrottled(self, entering: Iterable[str]) -> set[str]:
        """The stations where any number can pile up, given those that jobs enter by themselves.

        A caller with few workers or little room limits its calls, unless it gives up on them.
        """
        found = set(entering)
        for name in reversed(self._callees_first):
            station = self._stations[name]
            is_limited = station.capacity or (station.servers and station.holds)
            for call in (call for call in self._all_calls(name) if not call.client.cancel):
                if call.client.timeout or (name in found and not is_limited):
                    found.add(call.to)
        return found

    def visitors(self, entering: Mapping[str, Fraction]) -> dict[str, Fraction]:
        """At most what share of the jobs reach each station at all, given the shares that enter."""
        found = self._spread(entering, self._all_calls, lambda call: min(call.times, ONE))
        return {name: min(share, ONE) for name, share in found.items()}

"""Whether one stall would start a retry storm in a network of calls."""

from collections.abc import Iterator

from qcalc.core.caveats import Caveat
from qcalc.core.errors import quote
from qcalc.core.measures import FAILURE
from qcalc.core.result import Result
from qcalc.networks.replicas import Client
from qcalc.simulation.model.arrays import ModelArrays
from qcalc.simulation.model.run_sizing import RunSizing
from qcalc.simulation.model.scenario import Scenario
from qcalc.simulation.run.stall import Stall, recovers

_REMEDY = "Add servers or a capacity there, or lower the retries."


def _retried(scenario: Scenario) -> dict[str, Client]:
    """The stations whose calls time out and are retried, each with its most patient caller."""
    services = (
        each for jobs in scenario.network.classes.values() for each in jobs.services.values()
    )
    calls = [call for service in services for call in service.all_calls]
    calls = [call for call in calls if call.client.timeout and call.client.retries]
    return {call.to: call.client for call in sorted(calls, key=lambda call: call.client.longest)}


def storm_warnings(scenario: Scenario, result: Result, seed: int) -> Iterator[str]:
    """A caveat for the first station from whose stall the network does not recover."""
    retried = _retried(scenario)
    if not retried or scenario.schedules():
        return
    sizing, work, visits = RunSizing(ModelArrays(scenario)), dict[str, float](), 0.0
    for rate, graph, entering in zip(sizing.rates, sizing.graphs, sizing.entering, strict=True):
        for name, count in graph.most_visits(entering).items():
            work[name] = work.get(name, 0) + rate * float(count * graph.least_work(name))
            visits += rate * float(count) / sizing.rate
    stations = scenario.network.stations
    # A solve needs to know which way is better, and this falls as the risk does.
    pressure = sum(load / servers for at, load in work.items() if (servers := stations[at].servers))
    for name, client in retried.items():
        stall = Stall(list(stations).index(name), client, sizing.rate, visits)
        recovered = recovers(scenario, stall, result[FAILURE] or 0, seed)
        if recovered is None and pressure >= 1:
            text = (
                f"One stall of {quote(name)} could start a retry storm. This is too large to try."
            )
        elif recovered is False:
            text = (
                f"One stall of {quote(name)} would start a retry storm. In a trial the network did "
                "not recover."
            )
        else:
            continue
        yield Caveat(f"{text} {_REMEDY}", pressure)
        return

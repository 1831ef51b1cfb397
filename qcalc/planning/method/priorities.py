"""The answer for classes of priority: the formula if one fits, and otherwise a simulation."""

from collections.abc import Mapping
from fractions import Fraction

from qcalc.core import measures
from qcalc.core.errors import NoAnswerError
from qcalc.core.extras import Extras
from qcalc.core.result import Result
from qcalc.distributions.exponential import Exponential
from qcalc.models.queues import priority_words
from qcalc.models.queues.priority import PriorityClass
from qcalc.models.queues.stability import require_stable
from qcalc.models.queues.station import KendallStation, NoFormulaError
from qcalc.planning.method.choice import Formula, RunRequest

_Classes = Mapping[str, PriorityClass]


def answer(
    classes: _Classes, preemptive: bool, servers: int, extras: Extras, request: RunRequest
) -> Result:
    """The waits of each class, which are listed from the highest priority down."""
    try:
        known = priority_words.priority(classes, preemptive, servers, extras)
    except NoFormulaError:
        known = None
    times = (each.service for each in classes.values())
    known, _, is_rough = Formula(known).allowing_for_order(times)
    if known and extras.deadline is None and not is_rough:
        return request.unsimulated(known)
    return _simulated(classes, preemptive, servers, extras, request, known)


def _simulated(
    classes: _Classes,
    preemptive: bool,
    servers: int,
    extras: Extras,
    request: RunRequest,
    known: Result | None,
) -> Result:
    from qcalc.planning.method.simulation import simulate
    from qcalc.simulation.model.single_station import SingleStation

    rate = sum((each.arrival_rate for each in classes.values()), Fraction())
    loads = {name: each.arrival_rate * each.service.mean for name, each in classes.items()}
    load = sum(loads.values(), Fraction())
    require_stable(load, servers)
    if not rate:
        raise NoAnswerError("No class has any arrivals, so there is nothing to simulate.")
    queue = KendallStation(Exponential(1 / rate), Exponential(load / rate), servers)
    described = SingleStation(queue, classes=classes, preemptive=preemptive)

    def with_loads(result: Result) -> Result:
        rows = {
            name: {
                **row,
                measures.UTILIZATION: float(loads[name] / servers),
                measures.LOAD: float(loads[name]),
            }
            for name, row in result[measures.CLASSES].items()
        }
        values = {**result.values, measures.LOAD: float(load), measures.CLASSES: rows}
        return result.replace(values=values).reworded(key=priority_words.key_waits(classes))

    scenario = described.scenario(priority_words.title(preemptive), timed=True)
    headline = ["classes.*.mean_wait", "classes.*.on_time"]
    return simulate(scenario, request, extras, headline=headline, known=known, present=with_loads)

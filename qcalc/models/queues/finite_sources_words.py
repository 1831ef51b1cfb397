"""The words for M/M/c/K/N: its assumptions and working."""

from qcalc.core import measures
from qcalc.core.extras import Extras
from qcalc.core.result import Result
from qcalc.core.working import Line
from qcalc.models.loss.engset_words import SOURCES_ASSUMPTION
from qcalc.models.markov.birth_death_working import FROM_THE_SUMS
from qcalc.models.queues import station_words as shared
from qcalc.models.queues.station_words import Derivation, station_result
from qcalc.models.queues.steady_state import SteadyState

SOURCE_LINES: tuple[Line, ...] = (
    *FROM_THE_SUMS,
    (
        measures.LOAD,
        "({population} − {mean_in_system}) × {arrival_rate} × {service_time}",
        "only idle sources arrive",
    ),
    (measures.BLOCKING, "", "P(K) with one source fewer, which is what an arrival sees"),
)


def finite_sources_result(state: SteadyState, population: int, extras: Extras) -> Result:
    title = "Machine repairman (M/M/c//N)"
    assumptions = [SOURCES_ASSUMPTION, shared.EXPONENTIAL_SERVERS]
    if state.most_present != population:
        title = "M/M/c/K/N queue"
        assumptions.append("A source that finds K present is turned away, and is idle again.")
    method = Derivation("birth-death balance", assumptions, SOURCE_LINES, summed=True)
    return station_result(title, method, state, extras)

"""Measured averages, as `little` and `laws` take them."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from qcalc.core import kinds, measures
from qcalc.core.measures import Measure
from qcalc.core.options import Given, Option
from qcalc.models.basics.deduction import Fact
from qcalc.models.basics.operational_laws import ARRIVALS, BUSY_TIME, COMPLETIONS
from qcalc.options.growth import GROWTH, growth_factor

IN_SYSTEM = Option(
    measures.MEAN_IN_SYSTEM.renamed("in_system"),
    kinds.NUMBER,
    "Mean number in the system.",
    aliases=(measures.MEAN_IN_SYSTEM,),
)
RESPONSE = Option(
    measures.MEAN_RESPONSE.renamed("response"),
    kinds.TIME,
    "Mean time from arriving to leaving.",
    aliases=(measures.MEAN_RESPONSE,),
)
_MEASURES = {IN_SYSTEM: measures.MEAN_IN_SYSTEM, RESPONSE: measures.MEAN_RESPONSE}
_FLOWS = {
    measures.ARRIVAL_RATE,
    measures.THROUGHPUT,
    measures.UTILIZATION,
    ARRIVALS,
    COMPLETIONS,
    BUSY_TIME,
}


def facts(given: Given, options: Iterable[Option[Any]]) -> dict[Measure, Fact]:
    """A `Fact` for each of the options that was given, keyed by its measure."""
    return {
        _MEASURES.get(option, option.measure): Fact(Fraction(given[option]), (option.flag,))
        for option in given.among(*options)
    }


def with_growth(known: dict[Measure, Fact], given: Given) -> dict[Measure, Fact]:
    """The facts after --growth. Each job needs the same work, so the busy time grows too."""
    if not given.get(GROWTH):
        return known
    if not known.keys() & _FLOWS:
        given.refuse(GROWTH, because="it needs a rate or a count of jobs to scale")
    return known | {
        name: Fact(fact.value * growth_factor(given), (*fact.sources, GROWTH.flag))
        for name, fact in known.items()
        if name in _FLOWS
    }

"""Options that describe the customers: their population, think time and patience."""

from qcalc.core import kinds, measures
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Option

SOURCE_COUNT = Limit("sources (the population) of a queue or trunk group", 10**12)

PATIENCE = Option(
    measures.PATIENCE,
    kinds.POSITIVE_TIME,
    "Mean time that a caller will wait before giving up.",
    planner_wants="least",
)
SOURCES = Option(
    Measure("sources", "Sources", "N", Dimension.COUNT),
    kinds.whole(1, SOURCE_COUNT),
    "Number of callers or extensions. Each has at most one call at a time.",
    aliases=("population",),
)
POPULATION = Option(
    measures.POPULATION,
    SOURCES.kind,
    "Number of sources, such as machines or users. `arrival_rate` is then the rate of one idle "
    "source.",
    aliases=("sources",),
)
THINK_TIME = Option(
    measures.THINK_TIME,
    kinds.POSITIVE_TIME,
    "Mean time that a source is idle between one visit and the next.",
    planner_wants="least",
)

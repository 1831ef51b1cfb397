"""What a number in a result means. One name means one thing in every command.

The measures that several commands share are declared here; a measure of one model is declared in
that model's file.
"""

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from fractions import Fraction
from functools import cache
from typing import Self, TypeAlias


class Dimension(Enum):
    """How a value is read, scaled and shown."""

    TIME = "time"
    TIME_SQUARED = "time squared"
    RATE = "rate"
    LOAD = "load"
    FRACTION = "fraction"
    COUNT = "count"
    NUMBER = "number"
    SIZE = "size"
    SPEED = "speed"
    TEXT = "text"  # also yes or no
    GROUP = "group"  # rows, or a group of other measures


TIME_POWERS = {Dimension.TIME: 1, Dimension.TIME_SQUARED: 2, Dimension.RATE: -1}


class Measure(str):
    """A name that knows its label, its symbol in formulas and its dimension.

    It is a string so that it can key a result and be found by its plain name. Any key of a
    result that is not a Measure is the user's own text: a station, a class, a column.
    """

    label: str
    symbol: str
    dimension: Dimension
    percentile_of = ""
    """For a percentile, the time that it is of: "wait" or "response"."""
    share_beyond: float | None = None
    """For a percentile, the share of the times that are longer."""

    def __new__(cls, name: str, label: str, symbol: str, dimension: Dimension) -> Self:
        self = super().__new__(cls, name)
        self.label = label
        self.symbol = symbol
        self.dimension = dimension
        return self

    def __reduce__(self) -> str | tuple[object, ...]:
        # A shared measure is pickled by its name here, since reports know it by identity.
        if globals().get(self.upper()) is self:
            return str(self).upper()
        return type(self), (str(self), self.label, self.symbol, self.dimension), self.__dict__

    def renamed(self, name: str, label: str | None = None) -> "Measure":
        """The same quantity under another name, such as its path in a model."""
        return Measure(name, label or self.label, self.symbol, self.dimension)


def group(name: str, label: str) -> Measure:
    """Declare rows (a list, or a mapping by name) or a group of other measures."""
    return Measure(name, label, "", Dimension.GROUP)


def text(name: str, label: str) -> Measure:
    """Declare a measure whose value is text, or yes or no."""
    return Measure(name, label, "", Dimension.TEXT)


def share_beyond(percent: Fraction) -> float:
    """The share of times above a percentile, rounded only once."""
    top, bottom = percent.as_integer_ratio()
    return (100 * bottom - top) / (100 * bottom)


@cache
def percentile(of: str, percent: Fraction) -> Measure:
    """The measure for a percentile of a time; `of` may be empty.

    >>> percentile("response", Fraction("99.9"))
    'response_p99_9'
    """
    figure = f"{float(percent):.12f}".rstrip("0").rstrip(".")
    name = f"{of}_p{figure.replace('.', '_')}".lstrip("_")
    label = f"{of.capitalize()} p{figure}".lstrip()
    symbol = {"wait": "Wq", "response": "W"}.get(of, "t")
    measure = Measure(name, label, f"{symbol}[{figure}%]", Dimension.TIME)
    measure.percentile_of, measure.share_beyond = of, share_beyond(percent)
    return measure


def percentiles_among(names: Iterable[str], of: str) -> list[Measure]:
    """The names that are percentiles of the "wait", or of the "response"."""
    return [name for name in names if isinstance(name, Measure) and name.percentile_of == of]


ARRIVAL_RATE = Measure("arrival_rate", "Arrival rate", "λ", Dimension.RATE)
SERVICE_TIME = Measure("service_time", "Service time", "S", Dimension.TIME)
SERVICE_RATE = Measure("service_rate", "Service rate", "μ", Dimension.RATE)
THINK_TIME = Measure("think_time", "Think time", "Z", Dimension.TIME)
PATIENCE = Measure("patience", "Patience", "τ", Dimension.TIME)
WITHIN = Measure("within", "Answered within", "t", Dimension.TIME)
DEADLINE = Measure("deadline", "Deadline", "D", Dimension.TIME)
AT_LEAST = Measure("at_least", "At least", "n", Dimension.COUNT)
LONGER_THAN = Measure("longer_than", "Longer than", "T", Dimension.TIME)
MORE_WAITING = Measure("more_waiting", "More waiting than", "m", Dimension.COUNT)
SERVERS = Measure("servers", "Servers", "c", Dimension.COUNT)
TRUNKS = Measure("trunks", "Trunks", "c", Dimension.COUNT)
CAPACITY = Measure("capacity", "Capacity", "K", Dimension.COUNT)
POPULATION = Measure("population", "Population", "N", Dimension.COUNT)
PACKET_SIZE = Measure("packet_size", "Packet size", "b", Dimension.SIZE)
LINK_RATE = Measure("link_rate", "Link rate", "R", Dimension.SPEED)
MAX_OCCUPANCY = Measure("max_occupancy", "Maximum occupancy", "ρmax", Dimension.FRACTION)
SEED = Measure("seed", "Seed", "", Dimension.COUNT)
ARRIVALS = group("arrivals", "Arrivals")
SERVICE = group("service", "Service")
VACATION = group("vacation", "Vacation")
CLASS = group("class", "Classes")
DISCIPLINE = text("discipline", "Discipline")
FILE = text("file", "File")
FROM = text("from", "From")
TO = text("to", "To")

MEAN = Measure("mean", "Mean", "m", Dimension.TIME)
CV = Measure("cv", "Coefficient of variation", "cv", Dimension.NUMBER)
SCV = Measure("scv", "Squared coefficient of variation", "cv²", Dimension.NUMBER)
STDDEV = Measure("stddev", "Standard deviation", "σ", Dimension.TIME)
SECOND_MOMENT = Measure("second_moment", "Second moment", "E[S²]", Dimension.TIME_SQUARED)
FAMILY = text("family", "Family")

LOAD = Measure("load", "Offered load", "A", Dimension.LOAD)
MAX_LOAD = Measure("max_load", "Maximum load", "Amax", Dimension.LOAD)
CARRIED_LOAD = Measure("carried_load", "Carried load", "Ac", Dimension.LOAD)
UTILIZATION = Measure("utilization", "Utilization", "ρ", Dimension.FRACTION)
THROUGHPUT = Measure("throughput", "Throughput", "X", Dimension.RATE)
MAX_THROUGHPUT = Measure("max_throughput", "Maximum throughput", "Xmax", Dimension.RATE)
BLOCKING = Measure("blocking", "Blocking", "B", Dimension.FRACTION)
ABANDONMENT = Measure("abandonment", "Abandonment", "Pa", Dimension.FRACTION)
FAILURE = Measure("failure", "Failure", "Pf", Dimension.FRACTION)
GOODPUT = Measure("goodput", "Goodput", "G", Dimension.RATE)
ON_TIME = Measure("on_time", "On time", "P(W≤D)", Dimension.FRACTION)
SERVICE_LEVEL = Measure("service_level", "Service level (wait)", "SL", Dimension.FRACTION)
SERVICE_LEVEL_ANSWERED = Measure(
    "service_level_answered", "Service level, of answered", "SLa", Dimension.FRACTION
)
SERVICE_LEVEL_EXCLUDING_SHORT = Measure(
    "service_level_excluding_short", "Service level, less short abandons", "SLs", Dimension.FRACTION
)
P_WAIT = Measure("p_wait", "Chance of waiting", "Pw", Dimension.FRACTION)
P_EMPTY = Measure("p_empty", "Time empty", "P0", Dimension.FRACTION)
ALL_BUSY = Measure("p_all_busy", "Time with every server busy", "Pb", Dimension.FRACTION)
P_AT_LEAST = Measure("p_at_least", "Chance of at least n", "P(≥n)", Dimension.FRACTION)
P_MORE_WAITING = Measure("p_more_waiting", "Chance of more waiting", "P(Nq>m)", Dimension.FRACTION)
P_WAIT_LONGER = Measure("p_wait_longer", "Chance of a longer wait", "P(Wq>T)", Dimension.FRACTION)
P_RESPONSE_LONGER = Measure(
    "p_response_longer", "Chance of a longer response", "P(W>T)", Dimension.FRACTION
)
MEAN_IN_SYSTEM = Measure("mean_in_system", "Mean in system", "L", Dimension.NUMBER)
MEAN_IN_QUEUE = Measure("mean_in_queue", "Mean in queue", "Lq", Dimension.NUMBER)
VARIANCE_IN_SYSTEM = Measure("variance_in_system", "Variance in system", "Var", Dimension.NUMBER)
MEAN_WAIT = Measure("mean_wait", "Mean wait", "Wq", Dimension.TIME)
MEAN_RESPONSE = Measure("mean_response", "Mean response", "W", Dimension.TIME)
MEAN_WAIT_IF_DELAYED = Measure("mean_wait_if_delayed", "Mean wait if delayed", "Wd", Dimension.TIME)
MEAN_WAIT_ANSWERED = Measure("mean_wait_answered", "Mean wait if answered", "Wa", Dimension.TIME)
MEAN_BUSY_PERIOD = Measure("mean_busy_period", "Mean busy period", "Tb", Dimension.TIME)
MEAN_SERVED_IN_BUSY_PERIOD = Measure(
    "mean_served_in_busy_period", "Jobs per busy period", "Nb", Dimension.NUMBER
)
MEAN_RESIDUAL = Measure("mean_residual", "Mean residual work", "R", Dimension.TIME)
VISITS = Measure("visits", "Visits", "V", Dimension.NUMBER)
GROWTH = Measure("growth", "Growth", "g", Dimension.FRACTION)
DEMAND = Measure("demand", "Demand", "D", Dimension.TIME)

STATES = group("states", "States")
STATE = Measure("state", "Number present", "n", Dimension.COUNT)
PROBABILITY = Measure("probability", "Probability", "P", Dimension.FRACTION)
STATIONS = group("stations", "Stations")
CLASSES = group("classes", "Classes")

# These two mirror the shape of the result they are in. Each leaf of CONFIDENCE is a mapping with
# the keys "low" and "high"; requirements and reports use it wherever it is present.
CONFIDENCE = group("confidence", "Confidence interval")
ANALYTIC = group("analytic", "Analytic")

HOLDS = text("holds", "Result")  # True or false, shown as pass or FAIL.
SOLVED = group("solved", "Solved")
INPUTS = group("inputs", "Given")


Value: TypeAlias = float | str | Mapping[str, "Value"] | Sequence["Value"] | None
Values: TypeAlias = dict[str, "Value"]

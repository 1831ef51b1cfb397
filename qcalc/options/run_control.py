"""The options that choose a method, and control a simulation."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.planning.method.choice import Method, RunRequest
from qcalc.report.progress import progress
from qcalc.simulation import measures as names
from qcalc.simulation.settings import Settings, Watcher

CUSTOMER_COUNT = Limit("customers or frames in one simulation", 10**10)

METHOD = Option(
    measures.text("method", "Method"),
    kinds.Choice(*Method),
    "How to compute the answer. auto (the default) uses an exact method if there is one, and "
    "otherwise simulates. approximate uses a fast formula. exact gives an error if there is no "
    "exact method.",
    echoed=False,
    label_like=True,
)
SEED = Option(
    measures.SEED,
    kinds.whole(0),
    "Random seed. The default is 1. The same seed gives the same output.",
    solvable=False,
)
CONFIDENCE_LEVEL = Option(
    names.CONFIDENCE_LEVEL,
    kinds.OPEN_FRACTION,
    "Confidence level of the intervals. The default is 95%.",
    solvable=False,
)
CUSTOMERS = Option(
    names.CUSTOMERS.renamed("customers", "Customers"),
    kinds.whole(1, CUSTOMER_COUNT),
    "Number of customers to simulate in each replication, after the warm-up. With `precision`, "
    "this is the maximum.",
    solvable=False,
)
DURATION = Option(
    names.DURATION,
    kinds.POSITIVE_TIME,
    "Simulate arrivals for this long, starting empty. Customers who are still present at the end "
    "are served. Overload is allowed.",
)
REPORT_EVERY = Option(
    Measure("report_every", "Report every", "", Dimension.TIME),
    kinds.POSITIVE_TIME,
    "Also report each period of this length. Needs `duration`, a schedule or a trace.",
    solvable=False,
)
REPLICATIONS = Option(
    names.REPLICATIONS,
    kinds.whole(1),
    "Number of independent runs. The confidence intervals then come from the runs instead of "
    "batch means. With `precision`, this is the maximum.",
    solvable=False,
)
WARMUP = Option(
    names.WARMUP,
    kinds.whole(0, CUSTOMER_COUNT),
    "Number of customers to discard at the start of each steady-state run. By default, the "
    "warm-up is detected.",
    solvable=False,
)
PRECISION = Option(
    names.PRECISION,
    kinds.OPEN_FRACTION,
    "Simulate until the estimates have this relative precision, such as 1%. It applies to the "
    "confidence intervals of the mean times and the losses.",
    solvable=False,
)
PRECISION_OF = Option(
    measures.text("precision_of", "Precision of"),
    kinds.Repeated(kinds.verbatim("MEASURE")),
    "Apply `precision` to this measure instead, such as response_p99. Repeatable.",
)
ANTITHETIC = Option(
    measures.text("antithetic", "Antithetic variates"),
    kinds.FLAG,
    "Use antithetic variates to reduce the variance. Each run is paired with a run that uses the "
    "opposite random numbers. Reports the variance saved.",
)
CONTROL_VARIATES = Option(
    measures.text("control_variates", "Control variates"),
    kinds.FLAG,
    "Use control variates to reduce the variance. They correct for sampled arrival and service "
    "times that were above or below their means. Reports the variance saved.",
)

OPTIONS = (
    CUSTOMERS,
    DURATION,
    REPORT_EVERY,
    PRECISION,
    PRECISION_OF,
    REPLICATIONS,
    WARMUP,
    SEED,
    CONFIDENCE_LEVEL,
    ANTITHETIC,
    CONTROL_VARIATES,
)
AUTO_RUN_OPTIONS = (SEED, PRECISION, CUSTOMERS, CONFIDENCE_LEVEL)
"""The options of a command that simulates only if it must, and chooses the run length itself."""
METHOD_OPTIONS = (METHOD, *AUTO_RUN_OPTIONS)

_CONFIDENCE_RANGE = (0.5, 0.999999)


def confidence_level(given: Given) -> float:
    """The confidence level, 95% by default. One outside the useful range is refused."""
    level = float(given.get(CONFIDENCE_LEVEL) or 0.95)
    if not _CONFIDENCE_RANGE[0] <= level <= _CONFIDENCE_RANGE[1]:
        raise InputError("`confidence_level` must be from 50% to 99.9999%. The usual level is 95%.")
    return level


def _announce_compiling() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        sys.stderr.write("Compiling the simulator for this kind of model, this time only.\n")


@contextmanager
def requested(given: Given) -> Iterator[RunRequest]:
    """The run request from the options. Inside the block, a terminal shows the progress."""
    method = Method(given.get(METHOD) or Method.AUTO)
    if method in (Method.EXACT, Method.APPROXIMATE):
        given.refuse(*AUTO_RUN_OPTIONS, because=f"`method={method}` does not simulate")
    if PRECISION not in given:
        given.refuse(PRECISION_OF, because="it needs `precision`")
    confidence_level(given)
    stated = {option.measure: given[option] for option in given.among(*OPTIONS)}
    with progress("Simulating") as report:
        watcher = Watcher(report, _announce_compiling)
        yield RunRequest(method, Settings(**stated), list(stated), given.aim, watcher)

"""How a run is controlled and watched. A command can import this without the simulator."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from qcalc.core.limits import Limit

PERIODS = Limit("periods in a simulation", 2_000)


class Settings(NamedTuple):
    """How long to run and how to estimate. What is None is chosen to suit the model."""

    seed: int = 1
    customers: int | None = None
    duration: Fraction | None = None
    report_every: Fraction | None = None
    replications: int | None = None
    warmup: int | None = None
    precision: Fraction | None = None
    precision_of: Sequence[str] = ()
    confidence_level: Fraction = Fraction(95, 100)
    antithetic: bool = False
    control_variates: bool = False
    is_trial: bool = False
    """Whether it is one of the many runs of a search, which cannot each afford a long warm-up."""


class Watcher(NamedTuple):
    """Callbacks for the share of the work that is done, and for the compiling of a kernel."""

    progress: Callable[[float], None] = lambda share: None
    compiling: Callable[[], None] = lambda: None

"""A frozen SciPy distribution in qcalc's notation. One that no family matches is refused."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from qcalc.core.errors import InputError, listing

_BY_MOMENTS = "mean={mean}{unit},scv={scv}"
_NOTATIONS = {
    "expon": "exponential:mean={scale}{unit}",
    "gamma": "gamma:shape={a},scale={scale}{unit}",
    "erlang": "erlang:k={a},mean={mean}{unit}",
    "lognorm": f"lognormal:{_BY_MOMENTS}",
    "weibull_min": f"weibull:{_BY_MOMENTS}",
    "pareto": "pareto:mean={mean}{unit},shape={b}",
    "uniform": "uniform:low={loc}{unit},high={high}{unit}",
    "norm": "normal:mean={loc}{unit},stddev={scale}{unit}",
    "binom": "binomial:n={n},p={p},step=1{unit}",
    "geom": "geometric:p={p},step=1{unit}",
}
_TAKE_LOC = ("uniform", "norm")
# In decimals, so that a load of exactly 1 is seen as such.
_EXACT: Mapping[str, Callable[[Mapping[str, Decimal]], dict[str, Decimal]]] = {
    "erlang": lambda given: {"mean": given["a"] * given["scale"]},
    "pareto": lambda given: {"mean": given["b"] * given["scale"] / (given["b"] - 1)},
    "uniform": lambda given: {"high": given["loc"] + given["scale"]},
}
_SAMPLE = "give a sample of it, such as its .rvs(100_000)"


def is_scipy(value: object) -> bool:
    """Whether a value comes from scipy.stats, found without importing that."""
    return any(kind.__module__.startswith("scipy.stats.") for kind in type(value).__mro__)


def _family(frozen: Any) -> str:
    from scipy import stats

    family = getattr(frozen, "dist", frozen)
    name = getattr(family, "name", None) or type(family).__name__
    # A user's own subclass may have any name.
    if name not in _NOTATIONS or type(family) is not type(getattr(stats, name)):
        raise InputError(
            f"qcalc has no family that matches SciPy's {name}. Use "
            f"{listing(_NOTATIONS, 'or')}, or {_SAMPLE}."
        )
    if family is frozen:
        raise InputError(f"SciPy's {name} has no parameters. Call it: scipy.stats.{name}(...).")
    return name


def _parameters(frozen: Any, name: str) -> dict[str, Decimal]:
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1} | dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    if any(
        getattr(value, "ndim", 0) or isinstance(value, list | tuple) for value in given.values()
    ):
        raise InputError(f"SciPy's {name} has an array as a parameter. Give one number for each.")
    try:
        exact = {key: Decimal(repr(float(value))) for key, value in given.items()}
        is_valid = all(map(math.isfinite, exact.values())) and not math.isnan(frozen.support()[0])
    except (TypeError, ValueError):
        is_valid = False
    if not is_valid:
        raise InputError(f"SciPy's {name} has a parameter that is not valid. Check each of them.")
    return exact


def notation(frozen: Any, unit: str = "s") -> str:
    """The same distribution as text, with its times in a `unit` that may be empty.

    >>> from scipy import stats
    >>> notation(stats.uniform(0.1, 0.2))
    'uniform:low=0.1s,high=0.3s'
    """
    import numpy as np

    name = _family(frozen)
    given = _parameters(frozen, name)
    if given["loc"] and name not in _TAKE_LOC:
        raise InputError(
            f"SciPy's {name} is shifted by loc={float(given['loc']):g}, and qcalc has no shifted "
            f"family. Leave loc at 0 (to fit, use floc=0), or {_SAMPLE}."
        )
    with np.errstate(all="ignore"):
        mean, variance = map(float, frozen.stats("mv"))
    by_moments = _BY_MOMENTS in _NOTATIONS[name]
    if not math.isfinite(mean) or (by_moments and not (mean and math.isfinite(variance))):
        raise InputError(f"SciPy's {name} has no finite mean or variance here. Check its shape.")
    moments = {"mean": repr(mean), "scv": repr(variance / mean / mean)} if by_moments else {}
    exact = _EXACT[name](given) if name in _EXACT else {}
    return _NOTATIONS[name].format(**given, **moments, **exact, unit=unit)

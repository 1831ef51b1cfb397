"""One result from a formula's and a simulation's: what is exact, and estimates of the rest."""

import math
from collections.abc import Mapping
from typing import Any

from qcalc.core import measures, paths
from qcalc.core.measures import Values
from qcalc.core.result import Result


def _merge(
    formula: Result, keep_exact: bool, path: str, known: Any, found: Any, ends: Any
) -> tuple[Any, Any]:
    """Merge the formula's values (`known`) with the estimates (`found`) and their `ends`."""
    if isinstance(known, list) and isinstance(found, list) and len(known) == len(found):
        rows = [
            _merge(formula, keep_exact, f"{path}.{place}", *each)
            for place, each in enumerate(
                zip(known, found, ends or [None] * len(found), strict=True)
            )
        ]
        intervals = [interval for _, interval in rows]
        return [row for row, _ in rows], intervals if any(intervals) else None
    if isinstance(known, Mapping) and isinstance(found, Mapping):
        values: dict[str, Any] = {}
        below: dict[str, Any] = {}
        for name in {**known, **found}:
            own = (ends or {}).get(name)
            if name in known and name in found:
                inner = f"{path}.{name}" if path else name
                values[name], own = _merge(
                    formula, keep_exact, inner, known[name], found[name], own
                )
            else:
                values[name] = known[name] if name in known else found[name]
            below |= {name: own} if own else {}
        return values, below or None
    exact = not formula.is_approximate(path) and (keep_exact or not ends)
    if exact:
        return known, None
    if keep_exact and ends and (ends["low"], ends["high"]) == (0, math.inf) and known is not None:
        return max(known, found or 0), ends  # The formula counts the work that the run missed.
    return found, ends


def merged(formula: Result, simulated: Result, keep_exact: bool = True) -> Result:
    """The simulated result, with every key of the formula's, in the formula's order.

    With `keep_exact`, a value that the formula has exactly stays so, and has no interval. An
    estimate with no bounds is raised to the formula's approximation.
    """
    found = dict(simulated.values)
    intervals = found.pop(measures.CONFIDENCE, None)
    values: Values
    values, intervals = _merge(formula, keep_exact, "", formula.values, found, intervals)
    estimates = {leaf.path.split(".")[-2] for leaf in paths.leaves(intervals or {})}
    inexact = [name for name in simulated.approximate if name in estimates or "." in name]
    inexact += [name for name in formula.approximate if name in values and name not in found]
    return simulated.replace(
        values={**values, measures.CONFIDENCE: intervals or {}},
        approximate=inexact,
        inputs={**simulated.inputs, **formula.inputs},
    ).reworded(key=formula.words.key, records=formula.words.records)

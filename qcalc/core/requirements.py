"""Requirements such as `response_p99 < 200ms`: reading them, and judging a result by them."""

import math
import re

from qcalc.core import measures, paths
from qcalc.core.comparison import ties
from qcalc.core.errors import InputError, quote
from qcalc.core.kinds import READERS, read_quantity
from qcalc.core.limits import Limit
from qcalc.core.measured_errors import MeasuredError
from qcalc.core.measures import Dimension
from qcalc.core.quantities import Quantity
from qcalc.core.result import Result
from qcalc.core.units import Units
from qcalc.core.verdicts import Verdict

LENGTH = Limit("characters in a requirement", 1000)
INDIFFERENCE = 0.02
"""A solve gives up on an undecided value with less `lead`: only a very long run could pass it."""
SAFE_LEAD = 0.1
"""With this `lead`, a rough trial passes however wide its interval. A full run then decides."""

_HAIR = 1e-6
_TRUTH = {"true": 1.0, "yes": 1.0, "1": 1.0, "false": 0.0, "no": 0.0, "0": 0.0}


class Requirement:
    """A path, a comparison and a quantity. The quantity is read once its dimension is known."""

    def __init__(self, text: str) -> None:
        LENGTH.check(len(text))
        plain = text.replace("≤", "<=").replace("≥", ">=")
        match = re.fullmatch(r"\s*(\S.*?)\s*(<=|>=|<|>)\s*([^<>=\s][^<>=]*?)\s*", plain)
        if match is None or match[1].endswith(("<", "=")):
            raise InputError(
                f"`require` cannot read {quote(text)}. Write a measure, one of < <= > >=, and a "
                "quantity, all in quotes: `require=response_p99 < 200ms`."
            )
        self.path, self.operator, self.limit_text = match.groups()
        self.text = f"{self.path} {self.operator} {self.limit_text}"
        self._quantities: dict[Dimension, Quantity] = {}

    def opposite(self) -> "Requirement":
        """The requirement that holds where this one fails."""
        operator = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}[self.operator]
        return Requirement(f"{self.path} {operator} {self.limit_text}")

    def judge(self, result: Result, units: Units | None = None) -> Verdict:
        """The verdict; where the path has a `*`, that of the row that fares worst.

        `units` are for a result that comes straight from a model, and has none of its own yet.
        """
        result = result.with_outcome(units=units) if units else result
        verdicts = [self._judge_one(result, found) for found in self.figures(result)]
        return min(verdicts, key=lambda verdict: (verdict.holds, slack(verdict)))

    def figures(self, result: Result) -> list[paths.Found]:
        """The values that are judged: one, or one for each row of a `*`."""
        found = result.find(self.path)
        if not (result.at_worst and self.operator.startswith("<")):
            return found
        return [at._replace(value=result[result.at_worst.get(at.path, at.path)]) for at in found]

    def is_met_by(self, value: float, limit: float) -> bool:
        if ties(value, limit):
            return self.operator.endswith("=")
        return value < limit if self.operator.startswith("<") else value > limit

    def _judge_one(self, result: Result, found: paths.Found) -> Verdict:
        limit = self._limit(result, found)
        upper = self.operator.startswith("<")
        ends = _interval(result, found.path)
        if ends is None:
            verdict = self._compared(found, limit)
            if upper and found.path in (*result.at_worst, *result.at_worst.values()):
                # The figure is a bound, which already allows for the approximation's error.
                return verdict._replace(judged_on=result.at_worst.get(found.path))
            return verdict._replace(approximation=_approximation(result, found.path, False))
        # An estimate meets a requirement only if its whole interval does.
        worse, better = (self._compared(end, limit) for end in (ends[::-1] if upper else ends))
        low, high = (end.value for end in ends)
        return worse._replace(
            interval=None if None in (low, high) else (low, high),
            undecided=not worse.holds and (better.holds or better.actual is None),
            approximation=_approximation(result, found.path, True),
        )

    def _compared(self, found: paths.Found, limit: float) -> Verdict:
        actual, margin, holds = found.value, None, False
        if actual is not None and not math.isnan(actual):
            margin = limit - actual if self.operator.startswith("<") else actual - limit
            holds = self.is_met_by(actual, limit)
        return Verdict(
            self.text, found.path, found.measure, self.operator, limit, actual, margin, holds
        )

    def _limit(self, result: Result, found: paths.Found) -> float:
        dimension, where = found.measure.dimension, f"`require` {self.path} {self.operator}"
        if isinstance(found.value, bool) and self.limit_text.lower() in _TRUTH:
            return _TRUTH[self.limit_text.lower()]
        if paths.is_branch(found.value):
            first = next(paths.leaves(found.value, found.measure, found.path), found)
            raise InputError(f"{quote(self.path)} holds many values. Name one, like {first.path}.")
        if dimension not in READERS or isinstance(found.value, str):
            raise InputError(f"{quote(self.path)} is not a number, so `require` cannot compare it.")
        if dimension not in self._quantities:
            self._quantities[dimension] = read_quantity(self.limit_text, dimension, where)
        quantity = self._quantities[dimension]
        result.outcome.units.see(quantity, dimension, where, self.limit_text)
        try:
            return float(quantity.value)
        except OverflowError:
            raise InputError(f"{where}: {quote(self.limit_text)} is too large.") from None


def _interval(result: Result, path: str) -> list[paths.Found] | None:
    """The low and the high end of an estimate."""
    if measures.CONFIDENCE not in result.values:
        return None
    ends = (f"{measures.CONFIDENCE}.{path}.{end}" for end in ("low", "high"))
    return [found for end in ends for found in result.search(end)] or None


def _approximation(result: Result, path: str, estimated: bool) -> MeasuredError | None:
    """The approximation behind a value and its measured error; None if the value is exact.

    An estimate's error is its interval, so it has one only if the model itself is approximate.
    """
    if not result.is_approximate(path) or path.startswith(f"{measures.CONFIDENCE}."):
        return None
    if estimated:
        return result.measured_error
    if measures.CONFIDENCE in result.values:
        return MeasuredError("a formula beside the simulation")
    return result.measured_error or MeasuredError(
        f"{result.method}, whose error has not been measured"
    )


def lead(result: Result, verdict: Verdict) -> float:
    """By what share of the limit an estimate itself meets it, whatever its interval."""
    estimate, limit = next((at.value for at in result.search(verdict.subject)), None), verdict.limit
    scale = min(limit, 1 - limit) if verdict.measure.dimension is Dimension.FRACTION else limit
    if not (isinstance(estimate, float) and scale):
        return 0.0
    return (limit - estimate if verdict.operator.startswith("<") else estimate - limit) / abs(scale)


def slack(verdict: Verdict) -> float:
    """A verdict's margin, or −∞ if it is undefined, so that verdicts can be ordered.

    One that fails only by a caveat lies just below zero, ahead of any whose figure fails.
    """
    if verdict.is_withheld:
        return -_HAIR * (abs(verdict.limit) or 1) * math.asinh(min(verdict.excess, 1e300))
    return -math.inf if verdict.margin is None else verdict.margin

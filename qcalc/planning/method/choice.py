"""Choosing between a formula and a simulation."""

import re
from collections.abc import Callable, Iterable, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from qcalc.core.errors import InputError, LimitError, QcalcError, UnstableError, listing
from qcalc.core.measures import CONFIDENCE, MEAN_IN_SYSTEM
from qcalc.core.options import NO_AIM, Aim
from qcalc.core.result import Result
from qcalc.models.queues.station import NoFormulaError
from qcalc.planning.independence import assuming_independence
from qcalc.simulation.settings import Settings, Watcher

if TYPE_CHECKING:
    from qcalc.distributions.base import Distribution


class Method(StrEnum):
    AUTO = "auto"
    EXACT = "exact"
    APPROXIMATE = "approximate"
    SIMULATE = "simulate"


class RunRequest(NamedTuple):
    """How the user wants the answer found. `stated` names the settings that the user gave."""

    method: Method = Method.AUTO
    settings: Settings = Settings()
    stated: Sequence[str] = ()
    aim: Aim = NO_AIM
    watcher: Watcher = Watcher()

    def unsimulated(self, result: Result) -> Result:
        """A formula's result, with a note if the user gave settings for a simulation."""
        if not self.stated:
            return result
        names = listing(f"`{name}`" for name in self.stated)
        note = f"An answer from a formula needs no simulation, so {names} had no effect on it."
        return result.replace(notes=[*result.notes, note])

    def with_trial_warnings(self, result: Result, trial: Callable[[], Iterable[str]]) -> Result:
        """The result with the warnings from further runs. A search makes those only if strict."""
        if result.outcome.exit_status or (self.aim.searching and not self.aim.strict):
            return result
        return result.replace(warnings=[*trial(), *result.warnings])


class Formula(NamedTuple):
    """The analytic result, if there is one.

    `lacking` is a sentence that names what was asked for and has no formula. The result is
    `replaceable` if it ignores something that the user gave, so that a simulation does better.
    """

    result: Result | None
    lacking: str = ""
    replaceable: bool = False

    def allowing_for_order(self, times: "Iterable[Distribution | None]") -> "Formula":
        """The same, but approximate if any of these is a log whose order matters."""
        if self.result is None or not any(each and each.order for each in times):
            return self
        result = assuming_independence(self.result)
        return self if result is self.result else self._replace(result=result, replaceable=True)


def without_formula(error: QcalcError, request: RunRequest) -> Formula:
    """What is left when the formulas fail. Only `method=simulate` can do without their answer."""
    if isinstance(error, NoFormulaError):
        return Formula(None, f"{error.reason}.")
    if request.method != Method.SIMULATE or isinstance(error, UnstableError):
        raise error
    return Formula(None, "No formula gives an answer at this size.")


def missing_percentiles(result: Result, aim: Aim) -> list[str]:
    """The percentiles of a time that the question names and a result does not have."""
    named = (path for path in aim.paths if re.search(r"(?:wait|response)[_-]p\d[\d._]*$", path))
    return [path for path in named if not result.search(path)]


def _answers_exactly(result: Result, aim: Aim) -> bool:
    """Whether everything that the question names is exact, as a utilization always is."""
    known = all(result.search(path) for path in aim.paths)
    return known and not result.approximate_among(aim.paths)


def choose(
    request: RunRequest, formula: Formula, headline: Sequence[str], simulated: Callable[[], Result]
) -> Result:
    """The answer by the requested method. For `exact`, the `headline` paths must be exact."""
    method, aim, (result, lacking, replaceable) = request.method, request.aim, formula
    if method == Method.SIMULATE or (method == Method.AUTO and (result is None or lacking)):
        return simulated()
    if result is None or lacking:
        raise InputError(f"{lacking} Leave out `method={method}`, and it is simulated.")
    if method == Method.EXACT and (inexact := result.approximate_among([*headline, *aim.paths])):
        remedy = "Leave out `method=exact`"
        remedy += ", and it is simulated." if replaceable else ", for an approximation."
        raise InputError(f"No exact method gives {listing(dict.fromkeys(inexact))} here. {remedy}")
    result = request.unsimulated(result)
    if (
        method != Method.AUTO
        or not replaceable
        or (aim.searching and _answers_exactly(result, aim))
    ):
        return result
    return _simulated_if_possible(result, aim, simulated)


def _simulated_if_possible(formula: Result, aim: Aim, simulated: Callable[[], Result]) -> Result:
    """The simulation or, if that fails and no requirement would rest on it, the approximation."""
    judged = aim.requirements and not _answers_exactly(formula, aim)
    try:
        result = simulated()
    except LimitError as error:
        if judged:
            raise LimitError(
                f"No exact method fits, and this is too large to simulate. {error} "
                "`method=approximate` gives the formula's estimate."
            ) from None
        warning = f"This is too large to simulate, so it is approximated. {error}"
    else:
        lows = result.search(f"{CONFIDENCE}.{MEAN_IN_SYSTEM}.low")
        if judged or all(low.value is not None for low in lows):
            return result
        warning = "A simulation did not reach the steady state, so this is approximated."
    return formula.replace(warnings=[*formula.warnings, warning])

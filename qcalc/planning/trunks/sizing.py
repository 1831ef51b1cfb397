"""Sizing a trunk group: the fewest trunks, the headroom they leave, and their neighbours."""

from collections.abc import Hashable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, Protocol, cast

from qcalc.core import measures
from qcalc.core.errors import NoAnswerError
from qcalc.core.extras import NO_EXTRAS, Extras
from qcalc.core.measures import Dimension, Measure, Value, Values
from qcalc.core.result import Result, scope_of
from qcalc.core.working import Step, Working, steps
from qcalc.models.loss import erlang_b, erlang_b_words

HEADROOM = Measure("headroom", "Headroom", "h", Dimension.FRACTION)
MODULE = Measure("module", "Trunks in a module", "m", Dimension.COUNT)
MODULES = Measure("modules", "Modules", "M", Dimension.COUNT)
INSTALLED_TRUNKS = Measure("installed_trunks", "Trunks installed", "c'", Dimension.COUNT)
INSTALLED_MAX_LOAD = Measure(
    "installed_max_load", "Maximum load, as installed", "Amax'", Dimension.LOAD
)
NEIGHBOURS = measures.group("neighbours", "One trunk fewer or more")
MEETS_TARGET = measures.text("meets_target", "Meets target")


class Grade(Hashable, Protocol):
    """A grade of service: a model of the trunk group, and a target on one of its measures."""

    @property
    def measure(self) -> Measure:
        """The measure that the target limits."""

    def fewest(self, load: Fraction) -> int:
        """The fewest trunks that meet the target."""

    def most_load(self, trunks: int) -> Fraction:
        """The most load at which the trunks meet the target; it may raise NoAnswerError."""

    def achieved(self, load: Fraction, trunks: int) -> Value:
        """The value of the measure; it may raise NoAnswerError."""

    def result(self, load: Fraction, service_time: Fraction, trunks: int) -> Result:
        """The model's own result; it may raise NoAnswerError."""


class LossSystem(NamedTuple):
    """Blocked calls are lost, or retry."""

    target: Fraction
    retry: Fraction = erlang_b.NO_RETRY
    extras: Extras = NO_EXTRAS
    measure: Measure = measures.BLOCKING

    def __hash__(self) -> int:
        return hash(self.target.as_integer_ratio())  # A Fraction's own hash is slow.

    def fewest(self, load: Fraction) -> int:
        return erlang_b.fewest_trunks(load, self.target, self.retry)

    def most_load(self, trunks: int) -> Fraction:
        return erlang_b.most_load(trunks, self.target, self.retry)

    def achieved(self, load: Fraction, trunks: int) -> Value:
        return erlang_b.blocking(erlang_b.load_with_retries(load, trunks, self.retry), trunks)

    def result(self, load: Fraction, service_time: Fraction, trunks: int) -> Result:
        return erlang_b_words.erlang_b(load, service_time, trunks, self.retry, self.extras)


def _most_load(grade: Grade, trunks: int) -> float | None:
    try:
        return float(grade.most_load(trunks)) if trunks else 0.0
    except NoAnswerError:
        return None


@lru_cache(maxsize=1024, typed=True)
def _most_loads(grade: Grade, *counts: int) -> list[float | None]:
    """Cached, since each is a search and the rows of a sweep share them."""
    return [_most_load(grade, trunks) for trunks in counts]


def _achieved(grade: Grade, load: Fraction, trunks: int) -> Value:
    try:
        return grade.achieved(load, trunks)
    except NoAnswerError:
        return None


def sized_values(
    load: Fraction, trunks: int, grade: Grade, model: Mapping[str, Value], module: int | None
) -> Values:
    """The model's values at the fewest trunks, with their headroom, modules and neighbours."""
    counts = range(max(0, trunks - 1), trunks + 2)
    most_loads = _most_loads(grade, *counts)
    most, offered = most_loads[-2], float(load)
    values: Values = {
        measures.TRUNKS: trunks,
        grade.measure: model[grade.measure],
        measures.LOAD: offered,
        measures.MAX_LOAD: most,
        HEADROOM: max(0.0, most / offered - 1) if offered and most is not None else None,
    }
    if module:
        modules = -(-trunks // module)
        values |= {MODULES: modules, INSTALLED_TRUNKS: modules * module}
        values[INSTALLED_MAX_LOAD] = _most_loads(grade, modules * module)[0]
    values |= model
    values[NEIGHBOURS] = [
        {
            measures.TRUNKS: count,
            grade.measure: _achieved(grade, load, count),
            measures.MAX_LOAD: most_load,
            MEETS_TARGET: count >= trunks,
        }
        for count, most_load in zip(counts, most_loads, strict=True)
    ]
    return values


def size_trunks(
    load: Fraction, service_time: Fraction, grade: Grade, module: int | None = None
) -> Result:
    """The fewest trunks that meet a grade of service, bought singly or in modules.

    >>> size_trunks(Fraction(12), Fraction(1), LossSystem(Fraction(1, 100))).trunks
    20
    """
    trunks = grade.fewest(load)
    model = grade.result(load, service_time, trunks)
    values = sized_values(load, trunks, grade, model.values, module)
    fewer = cast("list[Values]", values[NEIGHBOURS])[0] if trunks else None
    outcome = "wait" if grade.measure is measures.P_WAIT else "are blocked"
    shown = (measures.UTILIZATION, measures.MEAN_WAIT, erlang_b.LOAD_WITH_RETRIES)
    return model.replace(values=values).reworded(
        title=f"Trunk sizing by {model.words.title}",
        headline=(
            "{load:erlang} of traffic needs {trunks:trunk}.",
            f"{{{grade.measure}}} of calls {outcome}, for a target of {{inputs.{grade.measure}}}.",
            "That is {modules:module} of {module}.",
            "With all their trunks in use, the maximum load is {installed_max_load:erlang}."
            if module
            else "Traffic can grow {headroom} before another trunk is needed.",
        ),
        key=(measures.TRUNKS, MODULES, grade.measure, measures.MAX_LOAD, HEADROOM),
        details=[NEIGHBOURS],
        hidden=[
            name
            for name in model.values
            if name not in (measures.TRUNKS, measures.LOAD, grade.measure, *shown)
        ],
        working=lambda result: _working(result, model, grade, fewer),
    )


def _working(result: Result, model: Result, grade: Grade, fewer: Values | None) -> Working:
    inner = model.words.working(result)
    scope = scope_of(result)
    found: list[Step] = steps(scope, (measures.TRUNKS, "", "the fewest that meet the target"))
    found += inner.steps
    found += steps(
        scope,
        (measures.MAX_LOAD, "", "found by search: the target is met exactly there"),
        (HEADROOM, "{max_load} / {load} − 1"),
        (MODULES, "⌈{trunks} / {module}⌉"),
    )
    if fewer:
        found += steps(
            fewer, (grade.measure, "", "misses the target"), subject="With one trunk fewer"
        )
    return Working(inner.assumptions, found)

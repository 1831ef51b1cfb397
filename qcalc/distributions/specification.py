"""A distribution as it was written, with parameters that --set, --solve and --sweep can change."""

import math
from fractions import Fraction
from typing import Any, Self

from qcalc.core import measures
from qcalc.core.errors import InputError, LimitError
from qcalc.core.figures import percentage
from qcalc.core.measures import TIME_POWERS, Dimension, Value
from qcalc.core.options import Adjustable, Given, Option, Uncertainty
from qcalc.core.records import Record
from qcalc.core.units import Units
from qcalc.distributions.base import AssumedTail, Distribution
from qcalc.distributions.exponential import Hyperexponential
from qcalc.distributions.families import FAMILIES, MissingParameterError
from qcalc.distributions.hypoexponential import Hypoexponential
from qcalc.distributions.keys import MEAN, SPREADS, VARIATION, percentile_key
from qcalc.distributions.mixture import Mixture

_SHARE_ROUNDING = Fraction(1, 10**9)


class Specification(Record):
    """A distribution as it was written. It is built late, so a solve can supply a parameter."""

    def build(self) -> Distribution:
        """The distribution, in a form that can model a time."""
        raise NotImplementedError

    def as_written(self) -> Distribution:
        """The distribution as given, even if it cannot model a time."""
        return self.build()

    def logged_rate(self) -> tuple[Fraction, str] | None:
        """The arrival rate of the log that the times are from, with a note that says so."""
        return None

    def notes(self) -> list[str]:
        """What was assumed in building it."""
        return list(self.build().notes)


class BuiltForm(Specification):
    """A distribution that is already built. Its only parameter, `mean`, scales every time."""

    def __init__(self, distribution: Distribution) -> None:
        super().__init__((MEAN,), Given({MEAN: distribution.mean}, Units()))
        self._distribution = distribution

    def build(self) -> Distribution:
        return self._distribution

    def adjusted(self, path: str, value: Any) -> Self:
        twin = super().adjusted(path, value)
        twin._distribution = self._distribution.with_mean(value)
        return twin

    def uncertainties(self) -> list[Uncertainty]:
        return OpenTail.of(self._distribution)


class OpenTail(Uncertainty):
    """Percentiles say nothing of the times past the last of them."""

    def __init__(self, distribution: Distribution, tail: AssumedTail) -> None:
        self._distribution, self._tail = distribution, tail
        self.finest = 0.0 if tail.has_max else float(tail.share)
        self._remedy = f"Give {'' if tail.has_mean else 'the mean, '}a higher percentile, or a log."

    @classmethod
    def of(cls, distribution: Distribution) -> list[Uncertainty]:
        tail = distribution.assumed_tail
        return [cls(distribution, tail)] if tail else []

    def stressed(self, longer: bool) -> Adjustable | None:
        from qcalc.distributions.percentiles import with_slower_tail

        return BuiltForm(with_slower_tail(self._distribution)) if longer else None

    def too_fine(self, share: float) -> str:
        return f"It rests on times past {self._tail.name}, which are only assumed. {self._remedy}"

    def overturned(self, outcome: str, overshoot: float) -> str:
        return (
            f"The times past {self._tail.name} are only assumed. If some were far longer, "
            f"{outcome}. {self._remedy}"
        )


class _WrittenForm(Specification):
    """A specification in the notation. If `mean` is not a key, setting it scales every time."""

    def __init__(
        self, family: str, fields: tuple[Option[Any], ...], given: Given, where: str
    ) -> None:
        super().__init__(fields, given)
        self.family = family
        self.where = where
        self._written: Distribution | None = None
        self._built: Distribution | None = None

    def _make(self) -> Distribution:
        raise NotImplementedError

    def as_written(self) -> Distribution:
        self._written = self._written or self._make()
        return self._written

    def build(self) -> Distribution:
        written = self.as_written()
        try:
            self._built = self._built or written.as_time()
        except InputError as error:
            raise InputError(f"{self.where}: {error}.") from None
        return self._built

    def notes(self) -> list[str]:
        used = self._built or self._written
        return list(used.notes) if used else []

    def uncertainties(self) -> list[Uncertainty]:
        return OpenTail.of(self.build()) if self.family == "percentiles" else []

    def _with(self, values: dict[Option[Any], Any]) -> Self:
        return type(self)(self.family, self.fields, Given(values, self.given.units), self.where)

    def _implied_mean(self) -> Fraction | None:
        """The mean, when other keys already fix it."""
        try:
            return None if MEAN in self.given else self.build().mean
        except MissingParameterError:
            if MEAN in self.fields:
                return None
            raise

    def parameters(self) -> dict[str, Option[Any]]:
        return {"mean": MEAN} | super().parameters()

    def parameter(self, path: str) -> Option[Any] | None:
        takes_any = self.family in FAMILIES and FAMILIES[self.family].takes_percentiles
        return (percentile_key(path) if takes_any else None) or self.parameters().get(path)

    def current(self, path: str) -> object:
        key = self.parameter(path)
        return (key is MEAN and self._implied_mean()) or self.given.get(key or MEAN)

    def adjusted(self, path: str, value: Any) -> Self:
        key = self.parameter(path) or MEAN
        values: dict[Option[Any], Any] = dict(self.given.values)
        if key is MEAN and (mean := self._implied_mean()):
            powers = {key: TIME_POWERS.get(key.measure.dimension) for key in values}
            stretched = {key: values[key] * (value / mean) ** n for key, n in powers.items() if n}
            return self._with(values | stretched)
        if key in SPREADS:
            values = {key: old for key, old in values.items() if key not in SPREADS}
        return self._with(values | {key: value})

    def echo(self) -> dict[str, Value]:
        return {measures.FAMILY: self.family, **super().echo()}


class KeyedForm(_WrittenForm):
    """`family:key=value,…`."""

    def _make(self) -> Distribution:
        family = FAMILIES[self.family]
        try:
            return family.build(self.given)
        except LimitError as error:
            raise LimitError(f"{self.where}: {error}") from None
        except InputError as error:
            raise type(error)(
                f"{self.where} is not a valid {self.family} distribution: {error}. "
                f"Write it like {self.family}:{family.example}."
            ) from None


class ListedForm(_WrittenForm):
    """`family:SHARE@TIME,…` or `family:TIME,…`, whose keys are share_1, time_1 and so on."""

    def _keys(self, dimension: Dimension) -> list[Option[Fraction]]:
        return [key for key in self.fields if key.measure.dimension is dimension]

    def _shares(self) -> list[Fraction]:
        shares = [self.given[key] for key in self._keys(Dimension.FRACTION)]
        total = sum(shares, Fraction())
        if abs(total - 1) > _SHARE_ROUNDING:
            raise InputError(
                f"{self.where}: the shares add up to {percentage(float(total), 10)}. Make them add "
                "up to 100%; a third can be written 1/3."
            )
        return [share / total for share in shares]

    def _make(self) -> Distribution:
        times = [self.given[key] for key in self._keys(Dimension.TIME)]
        if self.family == "hypoexponential":
            return Hypoexponential(times)
        shares = self._shares()
        mean, square = (
            sum(share * time**power for share, time in zip(shares, times, strict=True))
            for power in (1, 2)
        )
        if not mean:
            raise InputError(f"{self.where} is always zero. Give a time above zero.")
        if square > (1 + VARIATION.most**2) * mean**2:
            raise VARIATION.error(f"Check the shares and times of {self.where}.")
        if self.family == "hyperexponential":
            return Hyperexponential(shares, times)
        from qcalc.distributions.discrete import Discrete

        return Discrete.exactly(shares, times)

    def adjusted(self, path: str, value: Any) -> Self:
        """When one share changes, the others make up the difference in proportion."""
        shares = self._keys(Dimension.FRACTION)
        if (key := self.parameter(path)) not in shares:
            return super().adjusted(path, value)
        others = {other: self.given[other] for other in shares if other is not key}
        total = sum(others.values())
        rest = {
            other: (1 - value) * (old / total if total else Fraction(1, len(others)))
            for other, old in others.items()
        }
        return self._with({**self.given.values, **rest, key: value})


class MixtureForm(ListedForm):
    """`mixture:SHARE@(DISTRIBUTION),…`, whose keys are share_1, part_1.mean and so on."""

    def _parts(self) -> dict[Option[Any], Specification]:
        return {
            key: self.given[key] for key in self.fields if key.measure.dimension is Dimension.GROUP
        }

    def _make(self) -> Distribution:
        pairs = zip(self._shares(), self._parts().values(), strict=True)
        made = _mixture([(share, part.build()) for share, part in pairs if share])
        if made.cv < math.inf:
            VARIATION.check(made.cv, f"Check the shares and times of {self.where}.")
        return made

    def current(self, path: str) -> object:
        return Record.current(self, path) if "." in path else super().current(path)

    def adjusted(self, path: str, value: Any) -> Self:
        if path.startswith("share_"):
            return super().adjusted(path, value)
        if path != "mean":
            return self._with(dict(Record.adjusted(self, path, value).given.values))
        factor = value / self.build().mean
        parts = self._parts().items()
        stretched = {key: part.adjusted(path, part.build().mean * factor) for key, part in parts}
        return self._with({**self.given.values, **stretched})


def _mixture(pairs: list[tuple[Fraction, Distribution]]) -> Distribution:
    """The mixture in the most specific family possible, which has the most exact formulas."""
    flat: list[tuple[Fraction, Distribution]] = []
    for share, part in pairs:
        if isinstance(part, Hyperexponential):
            flat += zip([share * each for each in part.shares], part.parts, strict=True)
        else:
            flat.append((share, part))
    shares, parts = zip(*flat, strict=True)
    if len(pairs) == 1:
        return pairs[0][1]
    if all(part.is_exponential for part in parts):
        return Hyperexponential(shares, [part.mean for part in parts])
    if all(part.is_deterministic for part in parts):
        from qcalc.distributions.discrete import Discrete

        return Discrete.exactly(shares, [part.mean for part in parts])
    return Mixture(shares, parts)

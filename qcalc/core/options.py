"""The inputs of a command: how each is declared, and the values a user gave them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, Self, TypeVar

from qcalc.core.errors import InputError
from qcalc.core.kinds import Kind
from qcalc.core.measures import Measure, Value
from qcalc.core.spelling import flag
from qcalc.core.units import Units

if TYPE_CHECKING:
    from qcalc.core.cost import Prices
    from qcalc.core.requirements import Requirement

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Option(Generic[T_co]):
    """An input, on the command line, in a plan, in a batch or inside a model.

    `planner_wants` is the end that a solve returns when requirements hold on an interval: the most
    of a load, the least of a resource. `default` is text, read as if the user had written it.
    `echoed` is false for an option that only shapes the report. `solvable` is false for one that
    only controls a run, such as the seed. `label_like` is true if its name is also a usual heading
    for a batch's own labels. An option with `column_needs` is newer than some batches, so a column
    gives it only if the command line has the option, or that other option or measure. Along one
    that `is_multimodal`, measures have several peaks or plateaus, so a solve searches further.
    """

    def __init__(
        self,
        measure: Measure,
        kind: Kind[T_co],
        help: str = "",
        *,
        aliases: tuple[str, ...] = (),
        default: str | None = None,
        planner_wants: Literal["most", "least"] = "most",
        positional: bool = False,
        echoed: bool = True,
        solvable: bool = True,
        label_like: bool = False,
        column_needs: str = "",
        is_multimodal: bool = False,
    ) -> None:
        self.measure = measure
        self.kind = kind
        self.help = help
        self.names = (str(measure), *aliases)
        self.default = default
        self.planner_wants = planner_wants
        self.positional = positional
        self.echoed = echoed
        self.solvable = solvable and echoed
        self.label_like = label_like
        self.column_needs = column_needs
        self.is_multimodal = is_multimodal

    def __str__(self) -> str:
        """How a message names the option."""
        return f"`{self.measure}`"

    @property
    def flags(self) -> list[str]:
        return [*map(flag, self.names)]

    @property
    def flag(self) -> str:
        """Its usual name on the command line."""
        return flag(self.measure.upper() if self.positional else self.measure)

    def read(self, raw: object, units: Units) -> T_co:
        return self.kind.read(raw, units, str(self))


class Uncertainty:
    """What an input leaves open about the real times, such as a short log does.

    `finest` is the smallest share of requests that the input says anything about. Of several of
    one kind, the one with the largest speaks for all.
    """

    finest: float

    def stressed(self, longer: bool) -> "Adjustable | None":
        """The input with times as long, or as short, as they could well be; None for no change."""
        raise NotImplementedError

    def too_fine(self, share: float) -> str:
        """The caveat for a requirement that turns on a smaller share of requests than `finest`."""
        raise NotImplementedError

    def overturned(self, outcome: str, overshoot: float) -> str:
        """The caveat for a requirement that fails under stress, with a clause for the `outcome`.

        The stress moved the figure by `overshoot` times its distance from the limit.
        """
        raise NotImplementedError


class Adjustable:
    """A value with inputs inside it, such as a distribution or a model file.

    --set, --solve and --sweep reach those inputs by path: `service.cv`, `db.servers`.
    """

    def parameters(self) -> Mapping[str, Option[Any]]:
        """The inputs inside, by path, whether or not they have a value yet."""
        raise NotImplementedError

    def parameter(self, path: str) -> Option[Any] | None:
        """The input at a path. Override this to accept other spellings, or for speed."""
        return self.parameters().get(path)

    def place(self, path: str) -> object:
        """A key that is equal for all spellings of one path."""
        return path

    def current(self, path: str) -> object:
        """The value at a path, or None. A solve starts from it when it is a number."""
        raise NotImplementedError

    def adjusted(self, path: str, value: object) -> Self:
        """A copy with one value, already read by that parameter's kind, changed."""
        raise NotImplementedError

    def echo(self) -> Value:
        """The value as the report's `inputs` shows it."""
        raise NotImplementedError

    def notes(self) -> Sequence[str]:
        """What a report should say of how the value was read."""
        return ()

    def parts(self) -> "Iterable[tuple[str, Option[Any], object]]":
        """The path, the option and the value of each input inside that may hold others."""
        return ()

    def uncertainties(self) -> Sequence[Uncertainty]:
        """What the value itself, apart from its parts, leaves open."""
        return ()


class Aim(NamedTuple):
    """What a question needs from a model, so that a simulation knows when to stop.

    `paths` are the measures that are required, printed or plotted.
    `searching` is true for the trial runs of a solve, and false for the answer that is reported.
    `fractions` asks for an `Exact` in place of each float that the model can give as a fraction.
    `percentiles` are those that the paths name. A requirement may be on one of the `inputs`, or on
    the cost at the `prices`. With `strict`, a requirement that has a caveat fails.
    `solving` is true for every run of a solve, and `announce` is told what each one tries.
    The trials of a `rough` one may be judged by their estimates. With `values_only`, the output
    shows no words and no inputs. `listed_percentiles` are those typed in --percentiles.
    """

    paths: tuple[str, ...] = ()
    requirements: "Sequence[Requirement]" = ()
    searching: bool = False
    fractions: bool = False
    percentiles: tuple[Fraction, ...] = ()
    inputs: Mapping[str, Value] = {}
    prices: "Prices | None" = None
    strict: bool = False
    solving: bool = False
    rough: bool = False
    announce: Callable[[str], None] | None = None
    values_only: bool = False
    listed_percentiles: tuple[Fraction, ...] = ()


NO_AIM = Aim()


class Given:
    """The values of a command's options, already read; `varied` are those that a question set."""

    def __init__(
        self,
        values: Mapping[Option[Any], object],
        units: Units,
        varied: frozenset[Option[Any]] = frozenset(),
        aim: Aim = NO_AIM,
    ) -> None:
        self.values = values
        self.units = units
        self.varied = varied
        self.aim = aim

    def changed(self, values: Mapping[Option[Any], object]) -> "Given":
        return Given({**self.values, **values}, self.units, self.varied, self.aim)

    def __contains__(self, option: Option[Any]) -> bool:
        return option in self.values

    def __getitem__(self, option: Option[T]) -> T:
        """The value of an option that the command cannot do without."""
        if option not in self.values:
            raise InputError(f"{option} is missing. {option.help}")
        return self.values[option]  # type: ignore[return-value]

    def get(self, option: Option[T]) -> T | None:
        return self.values.get(option)  # type: ignore[return-value]  # cast() costs a call.

    def among(self, *options: Option[Any]) -> list[Option[Any]]:
        return [option for option in options if option in self.values]

    def refuse(self, *options: Option[Any], because: str) -> None:
        """Refuse options that would otherwise be silently ignored."""
        for option in self.among(*options):
            raise InputError(f"{option} cannot be used here: {because}.")

"""A command with its inputs: the thing that every question is asked of."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from qcalc.core.command import Command
from qcalc.core.errors import InputError, LimitError, QcalcError, quote, suggestion
from qcalc.core.exact import Exact
from qcalc.core.extras import PERCENTILES, read_percentiles
from qcalc.core.kinds import Kind, Repeated
from qcalc.core.measures import Measure, Value, Values
from qcalc.core.options import NO_AIM, Adjustable, Aim, Given, Option
from qcalc.core.paths import Found, full_name
from qcalc.core.records import echo, notes_of
from qcalc.core.result import Result
from qcalc.core.spelling import FLAGS, Spelling
from qcalc.core.units import Units

if TYPE_CHECKING:
    from qcalc.core.cost import Prices

_LONGEST_PATH = 1000
_RECIPROCALS = (("arrival_rate", "interarrival_time"), ("service_time", "service_rate"))
_PERCENTILE = r"(?:^|[._-])p(\d+(?:[._]\d+)?)(?:\.low|\.high)?$"


class Variable(NamedTuple):
    """An input that a question changes: an option, or a `parameter` at a `path` inside one."""

    name: str
    option: Option[Any]
    parameter: Option[Any]
    path: str = ""

    @property
    def kind(self) -> Kind[Any]:
        kind = self.parameter.kind
        return kind.each if isinstance(kind, Repeated) and not self.path else kind

    @property
    def measure(self) -> Measure:
        """Its key among a result's inputs."""
        if not self.path:
            return self.option.measure
        plain = self.name in self.parameter.names
        return self.parameter.measure.renamed(self.name, None if plain else self.name)


def snake_case(name: str) -> str:
    """An option's name as plans and results spell it."""
    return re.sub(r"[-\s]+", "_", name.strip().lstrip("-")).lower()


def find_option(options: Iterable[Option[Any]], name: str) -> Option[Any] | None:
    """The option with a name or alias, however that is spelled."""
    wanted = snake_case(name)
    return next((option for option in options if wanted in option.names), None)


class Problem(NamedTuple):
    """A command with its inputs.

    `changed` holds values set inside other inputs, which the report would not otherwise echo.
    `priced` holds the inputs that have prices, by path.
    """

    command: Command
    given: Given
    changed: Mapping[str, Value] = {}
    aim: Aim = NO_AIM
    priced: Mapping[str, Variable] = {}
    spelling: Spelling = FLAGS

    @classmethod
    def read(
        cls, command: Command, written: Mapping[Option[Any], object], folder: Path = Path()
    ) -> "Problem":
        units = Units(folder)
        defaults = {option: option.default for option in command.options if option.default}
        values = {
            option: option.read(raw, units) for option, raw in (defaults | dict(written)).items()
        }
        listing = find_option(written, PERCENTILES.measure)
        aim = Aim(listed_percentiles=values[listing] if listing else ())
        return cls(command, Given(values, units), aim=aim)

    def with_own_units(self) -> "Problem":
        """A copy with units of its own, for one row of a batch."""
        given = Given(self.given.values, self.given.units.copy(), self.given.varied)
        return Problem(self.command, given, self.changed, self.aim, self.priced, self.spelling)

    def naming(self, paths: Iterable[str]) -> "Problem":
        """A copy that also computes every percentile that these paths name."""
        named, typed = set(self.aim.percentiles), [*filter(None, paths)]
        paths = [*map(full_name, typed)]
        for path in typed:
            if any(map(str.isdigit, path)) and (match := re.search(_PERCENTILE, path)):
                named.update(read_percentiles(match[1].replace("_", "."), self.given.units, path))
                paths.append(path)  # Some results have a p99 of their own.
        paths = tuple(dict.fromkeys([*self.aim.paths, *paths]))
        return self._replace(aim=self.aim._replace(paths=paths, percentiles=tuple(sorted(named))))

    def wanting_only(self, names: Sequence[str]) -> "Problem":
        """A copy for output that shows only values: those with these names, or else all.

        It skips the usual percentiles, if none of the names could hold any.
        """
        single = r"(?:mean|p|wait|response)_[\w.]+|utilization|throughput|blocking|servers|cost"
        given = self.given
        if (
            PERCENTILES in given
            and names
            and all(re.fullmatch(single, full_name(n)) for n in names)
        ):
            given = given.changed({PERCENTILES: ()})
        return self._replace(given=given, aim=self.aim._replace(values_only=True))

    def find_variable(self, name: str) -> Variable | None:
        """The input that a name or path addresses, if any."""
        if option := find_option(self.command.options, name):
            return Variable(snake_case(name), option, option)
        head, _, rest = name.partition(".")
        owner = find_option(self.command.options, head)
        places = [(owner, rest)] if owner else []
        places += [(option, name) for option in self.given.values]
        for option, path in places:
            holder = self.given.get(option)
            start, dot, last = path.rpartition(".")
            for spelling in dict.fromkeys([path, start + dot + snake_case(last)]):
                if isinstance(holder, Adjustable) and (parameter := holder.parameter(spelling)):
                    return Variable(name.removesuffix(path) + spelling, option, parameter, spelling)
        return None

    def variable(self, name: str, where: str) -> Variable:
        """The input that a name or path addresses."""
        if found := self.find_variable(name.strip()):
            return found
        known = [name for option in self.command.options for name in option.names]
        for option, value in self.given.values.items():
            if isinstance(value, Adjustable):
                prefix = "" if option.positional else f"{option.measure}."
                known += [prefix + path for path in list(value.parameters())[:2000]]
        hint = suggestion(snake_case(name), known)
        raise InputError(f"{where}: {self.command.name} has no input {quote(name)}. {hint}")

    def matching(self, pattern: str) -> list[Variable]:
        """The inputs that have a number, at the paths in which each `*` stands for one name."""
        if "*" not in pattern:
            return []
        start, dot, last = pattern.rpartition(".")
        glob = re.escape(start + dot + snake_case(last)).replace(r"\*", ".+")
        found: dict[object, Variable] = {}
        for holder in self.given.values.values():
            for path in holder.parameters() if isinstance(holder, Adjustable) else ():
                # A path may be given in full, with the table that holds its row.
                for name in (path, f"{pattern.partition('.')[0]}.{path}"):
                    variable = self.find_variable(name) if re.fullmatch(glob, name) else None
                    if variable and isinstance(self.current(variable), int | Fraction):
                        found.setdefault(self.place(variable), variable)
        return list(found.values())

    def variables(self, names: str, where: str) -> list[Variable]:
        """The inputs that a list of names and patterns addresses."""
        if whole := self.find_variable(names.strip()):
            return [whole]  # A station's name may hold a comma.
        found = []
        for name in names.split(","):
            found += self.matching(name.strip()) or [self.variable(name, where)]
        return found

    def refuse_repeats(self, variables: Sequence[Variable]) -> None:
        """Refuse to vary one input in two ways."""
        places = [self.place(variable) for variable in variables]
        for variable, place in zip(variables, places, strict=True):
            if places.count(place) > 1:
                raise InputError(
                    f"{variable.name} is varied twice. Sweep it once, or solve for it."
                )

    def place(self, variable: Variable) -> object:
        """A key that is equal for all spellings of one input."""
        holder = self.given.get(variable.option)
        return variable.option, holder.place(variable.path) if variable.path and holder else ""

    def is_multimodal_along(self, variable: Variable) -> bool:
        return self.command.is_multimodal or variable.parameter.is_multimodal

    def current(self, variable: Variable) -> object:
        """The value that an input has now, or None."""
        value = self.given.get(variable.option)
        if variable.path:
            return value.current(variable.path) if value else None
        return value[0] if value and isinstance(variable.option.kind, Repeated) else value

    def with_value(self, variable: Variable, value: object) -> "Problem":
        """A copy with one input changed to a value that its kind has read."""
        given, changed = self.given, self.changed
        if variable.path:
            changed = {**changed, variable.measure: echo(value)}
            value = given[variable.option].adjusted(variable.path, value)
        elif isinstance(variable.option.kind, Repeated):
            if len(given.get(variable.option) or ()) > 1:
                raise InputError(
                    f"{variable.option} is given several times. Vary only one of its values."
                )
            value = (value,)
        elif variable.option.kind.repeatable:
            value = variable.option.kind.varied(given.get(variable.option), value)
        option = variable.option
        updated = Given({**given.values, option: value}, given.units, given.varied | {option})
        return Problem(self.command, updated, changed, self.aim, self.priced, self.spelling)

    def assignment(self, text: str) -> tuple[str, str, str]:
        """PATH=VALUE in its three parts. Both a name and a value may hold an equals sign."""
        for sign in re.finditer("=", text[:_LONGEST_PATH]):
            if self.find_variable(text[: sign.start()].strip()):
                return text[: sign.start()], "=", text[sign.end() :]
        return text.partition("=")

    def freeing(self, name: str) -> "Problem":
        """A copy without any input that is the reciprocal of this one, and so would fix it."""
        option = find_option(self.command.options, name)
        others = next((pair for pair in _RECIPROCALS if option and option.measure in pair), ())
        given = self.given
        kept = {k: v for k, v in given.values.items() if k is option or k.measure not in others}
        return self._replace(given=Given(kept, given.units, given.varied, given.aim))

    def with_setting(self, setting: str) -> "Problem":
        """A copy changed by a --set of the form PATH=VALUE."""
        name, equals, text = self.assignment(setting)
        if not equals:
            raise InputError(f"`set` takes PATH=VALUE, such as db.servers=4, not {quote(setting)}.")
        variable = self.variable(name, "`set`")
        return self.with_value(variable, variable.kind.read(text, self.given.units, variable.name))

    def with_prices(self, texts: Sequence[str], time_unit: str | None) -> "Problem":
        """A copy with each PATH=PRICE. A `*` prices every row that has no price of its own."""
        from qcalc.core.cost import Price, Prices, read_price

        written = [read_price(text) for text in texts]
        priced = {path: found for path, _ in written if (found := self.find_variable(path))}
        taken, prices = [*map(self.place, priced.values())], []
        for each in written:
            rows = [] if each.path in priced else self.matching(each.path)
            free = {row.name: row for row in rows if self.place(row) not in taken}
            prices += [Price(name, each.price) for name in free] if rows else [each]
            priced |= free
        aim = self.aim._replace(prices=Prices(prices, time_unit or "s"))
        return self._replace(aim=aim, priced=priced).naming(price.path for price in prices)

    @property
    def prices(self) -> "Prices | None":
        """The aim's prices, with the values that the priced inputs have now."""
        inputs = {}
        for path, each in self.priced.items():
            value = self.current(each)
            inputs[path] = Found(each.name, each.measure, value and self.echoed(value))
        return self.aim.prices and self.aim.prices._replace(inputs=inputs)

    def searched_to(self, values: Iterable[float]) -> "Problem":
        """A copy for the values that a search found. It gives fractions only if they are round."""
        if all(value == int(value) or value == float(f"{value:.4g}") for value in values):
            return self
        return self._replace(aim=self.aim._replace(fractions=False))

    def echoed(self, value: object) -> Value:
        """An input's value as a result holds it."""
        return Exact(value) if self.aim.fractions and isinstance(value, Fraction) else echo(value)

    def answer(self, searching: bool = False) -> Result:
        """Run the model. A search asks for no more than it needs."""
        aim, values = self.aim, self.given.values
        if searching:
            aim = aim._replace(searching=True, fractions=False)
        read = self.echoed if self.aim.fractions else echo
        inputs: Values = {key.measure: read(value) for key, value in values.items() if key.echoed}
        inputs |= self.changed
        if aim.requirements or aim.prices:
            aim = aim._replace(inputs=inputs, prices=self.prices)
        if PERCENTILES in values and (searching or aim.percentiles):
            usual = () if searching else self.given[PERCENTILES]
            values = {**values, PERCENTILES: tuple(sorted({*usual, *aim.percentiles}))}
        try:
            result = self.command.run(Given(values, self.given.units, self.given.varied, aim))
        except OverflowError:
            raise LimitError("A figure is too large to compute. Check the inputs' units.") from None
        except QcalcError as error:
            self.spelling.applied_to(error)
            if error.figures:
                from qcalc.core.figures import Style

                error.message = Style(self.given.units).fill(error.message, error.figures)
            raise
        result = self._finished(result, inputs)
        return aim.prices.added_to(result, self.aim.fractions) if aim.prices else result

    def _finished(self, result: Result, inputs: Mapping[str, Value]) -> Result:
        """A model's result with its inputs and its units."""
        values = self.given.values
        warnings, notes = result.warnings, [*result.notes, *notes_of(values.values())]
        varied = PERCENTILES in self.given.varied
        listed = self.given[PERCENTILES] if varied else self.aim.listed_percentiles
        return result.replace(
            inputs={**inputs, **result.inputs, **inputs},
            warnings=[*map(self.spelling.of, warnings)] if warnings else [],
            notes=[*map(self.spelling.of, dict.fromkeys(notes))] if notes else [],
            outcome=result.outcome._replace(
                command=self.command.name,
                stated=[*inputs],
                units=self.given.units,
                paths=self.aim.paths,
                listed_percentiles=listed,
            ),
        )

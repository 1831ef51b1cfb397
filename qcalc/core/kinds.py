"""The kinds of value an option or a key in a file can hold, and how each is read."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, Generic, Self, TypeVar

from qcalc.core import quantities
from qcalc.core.errors import InputError, quote, suggestion
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension
from qcalc.core.units import Units

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
_Request = TypeVar("_Request")
_Read = TypeVar("_Read")
S = TypeVar("S", bound=str)
N = TypeVar("N", bound=int | Fraction)

# Far enough inside the range of a float that squares and products of inputs cannot leave it.
MAGNITUDE = Limit("as the power of ten of a time, rate, load or other amount, up or down", 30)
_LARGEST = 10**MAGNITUDE.most

READERS: dict[Dimension, Callable[[str], quantities.Quantity]] = {
    Dimension.TIME: quantities.read_time,
    Dimension.TIME_SQUARED: quantities.read_number,
    Dimension.RATE: quantities.read_rate,
    Dimension.LOAD: quantities.read_load,
    Dimension.FRACTION: quantities.read_fraction,
    Dimension.COUNT: quantities.read_number,
    Dimension.NUMBER: quantities.read_number,
    Dimension.SIZE: quantities.read_size,
    Dimension.SPEED: quantities.read_speed,
}


class FileName(str):
    """The name of a file. With `content`, the file is in memory and the name is only a label."""

    content: bytes | None
    _readings: dict[Any, Any]

    def __new__(cls, name: str, content: bytes | None = None) -> Self:
        file = super().__new__(cls, name)
        file.content, file._readings = content, {}
        return file

    def read_once(self, read: Callable[[Self, _Request], _Read], request: _Request) -> _Read:
        """Read the file, and cache the result for every value that a solve or a sweep tries."""
        if (read, request) not in self._readings:
            self._readings[read, request] = read(self, request)
        found: _Read = self._readings[read, request]
        return found


class Written(str, Generic[T_co]):
    """Text as the user wrote it, which reports echo, with its parsed `meaning`."""

    meaning: T_co

    def __new__(cls, text: str, meaning: T_co) -> Self:
        written = super().__new__(cls, text)
        written.meaning = meaning
        return written

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)  # A result needs only the text, and the meaning may be a closure.


class Kind(Generic[T_co]):
    """Turns what the user wrote into a value. `where` names the option or key, for messages."""

    metavar = "TEXT"
    choices: Sequence[str] = ()
    repeatable = False
    is_file = False

    def read(self, raw: object, units: Units, where: str) -> T_co:
        """Read text from the command line, or a number, text or truth value from a file."""
        if raw is None or isinstance(raw, list | tuple | dict):
            raise InputError(f"{where} takes one value, not {quote(raw)}.")
        return self.parse(raw if isinstance(raw, FileName) else str(raw).strip(), units, where)

    def parse(self, text: str, units: Units, where: str) -> T_co:
        raise NotImplementedError

    def varied(self, old: object, new: Any) -> Any:
        """The value after a sweep, a solve or a batch has set it."""
        return new


class Custom(Kind[T]):
    """A kind read by a function of the text, the units and `where`."""

    def __init__(
        self, metavar: str, reader: Callable[[str, Units, str], T], is_file: bool = False
    ) -> None:
        self.metavar, self.is_file = metavar, is_file
        self._reader = reader

    def parse(self, text: str, units: Units, where: str) -> T:
        return self._reader(text, units, where)


def verbatim(metavar: str) -> Kind[str]:
    """Text kept as written, for something else to read later."""
    return Custom(metavar, lambda text, units, where: text)


class CommaList(Custom[T]):
    """Items separated by commas; a plan may give them as an array."""

    def read(self, raw: object, units: Units, where: str) -> T:
        if isinstance(raw, list | tuple):
            raw = ",".join(map(str, raw))
        return super().read(raw, units, where)


class Numeric(Kind[N]):
    """An exact number in a range from zero up. Only these can be solved for or swept by range.

    A Fraction is taken as already understood, which is how a solve or a sweep supplies values.
    """

    def __init__(
        self,
        dimension: Dimension,
        convert: Callable[[Fraction], N],
        *,
        low: int = 0,
        high: int | None = None,
        excluded: tuple[int, ...] = (),
        limit: Limit | None = None,
    ) -> None:
        self.dimension = dimension
        self.metavar = "N" if dimension is Dimension.COUNT else dimension.name
        self.whole = dimension is Dimension.COUNT
        self.convert: Callable[[Fraction], N] = convert
        self.low = low
        self.high = high
        self.excluded = excluded
        self.limit = limit

    def read(self, raw: object, units: Units, where: str) -> N:
        if isinstance(raw, Fraction):
            return self.accept(raw, where)
        return super().read(raw, units, where)

    def parse(self, text: str, units: Units, where: str) -> N:
        quantity = read_quantity(text, self.dimension, where)
        value = self.accept(quantity.value, where, text)
        units.see(quantity, self.dimension, where, text)
        return value

    def accept(self, value: Fraction, where: str, text: str | None = None) -> N:
        """Check an exact value against the range."""
        # Whole-number comparisons, because Fraction's own would dominate a long sweep.
        top, bottom = value.as_integer_ratio()
        if self.whole and bottom != 1:
            raise InputError(f"{where} must be a whole number, not {text or float(value)}.")
        if (
            top < self.low * bottom
            or (self.high is not None and top > self.high * bottom)
            or (bottom == 1 and top in self.excluded)
        ):
            shown = text or f"{float(value):g}"
            raise InputError(f"{where} must be {self._range()}, not {shown}.")
        if self.limit and top > self.limit.most * bottom:
            raise self.limit.error(f"Lower {where}.")
        tiny = 0 < top * _LARGEST < bottom and self.dimension is not Dimension.FRACTION
        if tiny or top > _LARGEST * bottom:
            raise MAGNITUDE.error(f"Check {where} and its unit.")
        return self.convert(value)

    def _range(self) -> str:
        def shown(bound: int) -> str:
            return f"{bound:.0%}" if self.dimension is Dimension.FRACTION else f"{bound:,}"

        words = f"{'above' if self.low in self.excluded else 'at least'} {shown(self.low)}"
        if self.high is not None:
            words += f" and {'below' if self.high in self.excluded else 'at most'} "
            words += shown(self.high)
        return words


@lru_cache(maxsize=4096)
def _quantity(text: str, dimension: Dimension) -> quantities.Quantity:
    """Cached, because a large model or batch repeats a few values many times."""
    return READERS[dimension](text)


def read_quantity(text: str, dimension: Dimension, where: str) -> quantities.Quantity:
    """Read a quantity of any sign and size, naming `where` if it cannot be read."""
    try:
        return _quantity(text, dimension)
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None


def real(
    dimension: Dimension,
    *,
    low: int = 0,
    high: int | None = None,
    excluded: tuple[int, ...] = (),
    limit: Limit | None = None,
) -> Numeric[Fraction]:
    """An exact amount from `low` to `high`, apart from any ends listed in `excluded`."""
    return Numeric(
        dimension, lambda value: value, low=low, high=high, excluded=excluded, limit=limit
    )


def whole(low: int = 0, limit: Limit | None = None) -> Numeric[int]:
    return Numeric(Dimension.COUNT, int, low=low, limit=limit)


class Choice(Kind[S]):
    """One of a few words, in any letter case."""

    def __init__(self, *choices: S) -> None:
        self.choices = self._words = choices
        self.metavar = "|".join(choices)

    def parse(self, text: str, units: Units, where: str) -> S:
        if text.lower() not in self.choices:
            raise InputError(f"{where} cannot be {quote(text)}. {suggestion(text, self.choices)}")
        return self._words[self.choices.index(text.lower())]


class Flag(Kind[bool]):
    """Present or absent on the command line; true or false in a file."""

    def parse(self, text: str, units: Units, where: str) -> bool:
        if text.lower() not in ("true", "yes", "1", "false", "no", "0"):
            raise InputError(f"{where} must be true or false, not {quote(text)}.")
        return text.lower() in ("true", "yes", "1")


class Repeated(Kind[tuple[T, ...]]):
    """An option that may be given several times."""

    repeatable = True

    def __init__(self, each: Kind[T]) -> None:
        self.each = each
        self.metavar, self.is_file = each.metavar, each.is_file

    def read(self, raw: object, units: Units, where: str) -> tuple[T, ...]:
        items = raw if isinstance(raw, list | tuple) else [raw]
        return tuple(self.each.read(item, units, where) for item in items)


def _read_file_name(text: str, units: Units, where: str) -> FileName:
    if isinstance(text, FileName):
        return text
    if not text or "\0" in text:
        raise InputError(f"{where} needs the name of a file.")
    return FileName(text if text == "-" else str(units.folder / text))


TIME = real(Dimension.TIME)
POSITIVE_TIME = real(Dimension.TIME, excluded=(0,))
RATE = real(Dimension.RATE)
POSITIVE_RATE = real(Dimension.RATE, excluded=(0,))
NUMBER = real(Dimension.NUMBER)
POSITIVE_NUMBER = real(Dimension.NUMBER, excluded=(0,))
FRACTION = real(Dimension.FRACTION, high=1)
OPEN_FRACTION = real(Dimension.FRACTION, high=1, excluded=(0, 1))
SIZE = real(Dimension.SIZE, excluded=(0,))
SPEED = real(Dimension.SPEED, excluded=(0,))
TEXT = verbatim("TEXT")
FILE: Kind[FileName] = Custom("FILE", _read_file_name, is_file=True)
FLAG = Flag()

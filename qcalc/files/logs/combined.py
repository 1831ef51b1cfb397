"""The Common and Combined Log Formats, with further fields whose format the user did not give.

A field is taken as the time only where no other reading is plausible.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from statistics import median, mode
from typing import NamedTuple

from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, listing, quote
from qcalc.files.logs.directives import NUMBERS
from qcalc.files.logs.format import Contents, KnownColumns
from qcalc.files.logs.lines import PLAINLY_MICROSECONDS
from qcalc.files.logs.parts import QUOTED, REQUEST_LINE, looks_like, matched
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.headings import read_heading

_COMMON = (
    r'(?P<client>[^ "\n]++) [^\["\n]*+\[(?P<time>\d\d[^\]]{15,38}+)\] '
    rf'"{REQUEST_LINE}" (?P<status>\d\d\d) (?P<bytes>[-\d]++)'
)
_START = re.compile(_COMMON)
_ONLY_TIME = rf'[^\[]{{2,999}}+\[(?P<time>\d\d[^\]]{{15,38}}+)\] "{QUOTED}" \d\d\d [-\d]++'
# nginx writes a list, with commas and colons, where a request went to several upstream servers.
_BARE = r"[^\s,]*+(?:(?:, ?| : )[^\s,]++)*+"
_FIELD = re.compile(rf' +(?:([A-Za-z_]\w*)[=:](?!//))?(?:"({QUOTED})"|(\[[^\]]*\]|(?=\S){_BARE}))')
_DURATION_KEYS = (
    *("rt", "request_time", "reqtime", "duration", "took", "elapsed", "response_time", "D"),
    *("urt", "upstream_response_time"),
)
_DECIMALS = re.compile(r"\d{1,6}\.\d+(?:[, ].*)?")
_WITH_UNIT = re.compile(r"[\d.]+[mnuµ]?s")
_CLIENT_PORTS = range(32768, 65536)
_LONGEST_SECONDS, _ROUNDING = 30, 0.0025
_UNIX_TIME = re.compile(r"1\d{9}\.\d{3}")


class Field(NamedTuple):
    """A field that follows the response size, with its values in the sampled lines."""

    name: str
    key: str | None
    quoted: bool
    values: list[str]
    is_settled: bool = False

    @property
    def stem(self) -> str | None:
        """Its key, without any unit."""
        return self.key and read_heading(self.key).name

    def directive(self, is_duration: bool) -> str:
        """The field in Apache's notation."""
        text = "%{ms}T" if is_duration else f"%{{{self.name}}}e"
        return f" {self.key + '=' if self.key else ''}" + (f'"{text}"' if self.quoted else text)

    @property
    def called(self) -> str:
        return f"{self.key}=" if self.key else f"{self.name.replace('field', 'added field ')}"

    def fits(self, pattern: str | re.Pattern[str]) -> bool:
        """Whether most of its values fit a pattern."""
        fitting = sum(bool(re.fullmatch(pattern, value)) for value in self.values)
        return 2 * fitting > len(self.values)

    @property
    def is_decimal(self) -> bool:
        return self.fits(_DECIMALS)


def is_combined(source: LogFile) -> bool:
    """Whether the lines begin as those of the Common Log Format."""
    return looks_like(source, _START)


def fields_of(source: LogFile) -> list[Field]:
    """The extra fields that most lines have. One without a key is named by its position."""
    starts = filter(None, map(_START.match, source.sample))
    tails = [list(_FIELD.finditer(start.string, start.end())) for start in starts]
    shapes = [tuple((each[1], each[2] is not None) for each in tail) for tail in tails]
    usual = mode(shapes) if shapes else ()
    alike = [tail for tail, shape in zip(tails, shapes, strict=True) if shape == usual]
    combined = usual[:2] == ((None, True), (None, True))
    taken = {*_START.groupindex, "duration_s", "duration_us", "duration_ms", "duration_ns"}
    fields = []
    for place, (key, quoted) in enumerate(usual[:50]):
        name = ("referer", "agent")[place] if combined and place < 2 else key
        if not name or name in taken:
            name = f"field{place - 1 if combined else place + 1}"
        taken.add(name)
        values = [tail[place][2 if quoted else 3] for tail in alike]
        fields.append(Field(name, key, quoted, [value for value in values if value != "-"]))
    return fields


def _numbers(field: Field) -> list[float]:
    """A field's values. One that lists several times counts as their sum."""
    return [sum(map(float, re.findall(r"\d{1,15}\.?\d*", value))) for value in field.values]


def _is_microseconds(field: Field) -> bool:
    """Whether whole numbers could be nothing else: not milliseconds, a counter or a port."""
    numbers = _numbers(field)
    counts = len(numbers) > 3 and all(0 < b - a < 50 for a, b in pairwise(numbers))
    is_port = all(number in _CLIENT_PORTS for number in map(int, numbers))
    return median(numbers) >= PLAINLY_MICROSECONDS and not (counts or is_port)


def _is_seconds(field: Field) -> bool:
    """Whether decimals are nginx's or gunicorn's seconds: not a ratio, or milliseconds."""
    is_precise = field.key or field.fits(r"\d+\.\d{3}(?:\d{3})?(?:[, ].*)?")
    return bool(is_precise) and median(_numbers(field)) < _LONGEST_SECONDS


def _holds_the_rest(whole: Field, others: list[Field]) -> bool:
    """Whether one time is never less than the others, as a request's is against its upstream's."""
    comparable = (each for each in others if len(each.values) == len(whole.values))
    pairs = (zip(_numbers(whole), _numbers(each), strict=True) for each in comparable)
    return all(own + _ROUNDING >= part for each in pairs for own, part in each)


def _candidates(fields: list[Field]) -> list[Field]:
    """The fields that could be the time taken, the likeliest first."""
    keyed = [field for key in _DURATION_KEYS for field in fields if field.stem == key]
    bare = [field for field in fields if not field.key and field.name not in ("referer", "agent")]
    timed = [field for field in bare if field.fits(_WITH_UNIT)]
    decimal = [field for field in bare if field.is_decimal and not field.fits(_UNIX_TIME)]
    decimal = list(filter(_is_seconds, decimal)) or decimal
    whole = [field for field in bare if field.fits(r"\d+")]
    if len(whole) == 2 and len(whole[0].values) == len(whole[1].values):
        first, second = map(_numbers, whole)
        if all(seconds == micro // 10**6 for seconds, micro in zip(first, second, strict=True)):
            return [whole[1]._replace(is_settled=True)]  # Apache's %T and %D.
        if max(first) <= 3 * min(first) < 3 * PLAINLY_MICROSECONDS:
            whole = []  # Apache's combinedio: the bytes in, which vary little, and the bytes out.
    return keyed[:1] or timed or sorted(decimal, key=lambda each: -sum(_numbers(each))) or whole


def _unclear(source: LogFile, fields: list[Field], found: list[Field]) -> InputError:
    start = '%h %l %u %t "%r" %>s %b'
    usual = {"referer": ' "%{Referer}i"', "agent": ' "%{User-Agent}i"'}
    rest = (usual.get(each.name) or each.directive(each == found[0]) for each in fields)
    values = listing((quote(each.values[0]) for each in found[:4]), "or")
    doubt = f"whether {values} is a time, and in what unit"
    if len(found) > 1:
        doubt = f"which of {values} is the time taken"
    return InputError(
        f"{source.name} does not say {doubt}. Paste the format from the server's configuration. "
        f"If {found[0].called} is in milliseconds, that is `log_format={start}{''.join(rest)}`."
        + " Or give `unit=ms`, `unit=us` or `unit=s`."
        * (len(found) == 1)
    )


def duration_of(source: LogFile, fields: list[Field]) -> tuple[Field | None, str]:
    """The field of the time taken, and its unit. Where that would be a guess, it is an error."""
    request, found = source.request, _candidates(fields)
    if not found:
        return None, "s"
    first, *others = found
    unit = read_heading(first.key or "").time or ("us" if first.fits(r"\d+") else "s")
    is_stated = first.key == "D" or first.is_settled or read_heading(first.key or "").time
    if not first.values or is_stated or (first.fits(_WITH_UNIT) and not others):
        return first, unit
    is_plain = _is_microseconds(first) if unit == "us" else _is_seconds(first)
    is_plain = is_plain or bool(request.unit or request.input_format)
    if is_plain and (not others or (first.is_decimal and _holds_the_rest(first, others))):
        return first, unit
    if request.duration_column == f"duration_{unit}":
        return first, unit
    if request.duration_column:
        return None, unit
    raise _unclear(source, fields, found)


def stamp_of(fields: list[Field]) -> str:
    """The name of the most precise timestamp column: nginx's $msec, if it is there."""
    return next((field.name for field in fields if field.fits(_UNIX_TIME)), "time")


def _pattern(
    source: LogFile, fields: list[Field], duration: Field | None, name: str
) -> re.Pattern[str]:
    """A pattern for whole lines that captures the duration as `name`. Later fields are optional.

    Only the times are captured unless the user names a column, since that is quicker.
    """
    in_full = source.request.names_columns or duration is None
    pattern, needed = _COMMON if in_full else _ONLY_TIME, duration is not None
    for field in fields:
        value = QUOTED if field.quoted else rf"\[[^\]\n]*+\]|{_BARE}"
        captured = in_full or field.name == stamp_of(fields)
        group = f"(?P<{field.name}>{value})" if captured else f"(?:{value})"
        if duration and field.name == duration.name:
            group = rf"(?P<{name}>(?:{NUMBERS})(?:[mnuµ]?s)?+)"
        key = f"{field.key}[=:]" if field.key else ""
        piece = f' ++{key}"{group}"' if field.quoted else rf" ++{key}{group}(?!\S)"
        pattern += piece if needed else f"(?:{piece})?"
        needed = needed and not (duration and field.name == duration.name)
    return re.compile(pattern)


def _doubts(source: LogFile, fields: list[Field], duration: Field, unit: str) -> Iterator[str]:
    request = source.request
    if request.duration_column:
        return
    is_settled = request.unit or request.input_format or duration.is_settled or duration.key == "D"
    if unit == "us" and not (is_settled or duration.stem != duration.key):
        yield (
            f"Guessed from its large values that {duration.called} of {source.name} is a time in "
            "microseconds. Give `log_format`, or `unit=us`."
        )
    if others := _candidates(fields)[1:]:
        yield (
            f"Several fields of {source.name} could be the time taken, and {duration.called} is "
            f"the longest. Give `log_format`, or `duration_column=duration_s` or {others[0].name}."
        )


def read(source: LogFile) -> Contents:
    """The log. nginx has seconds and stamps the end; Apache has microseconds and the start."""
    fields = fields_of(source)
    duration, unit = duration_of(source, fields)
    name, stamp = f"duration_{unit}", stamp_of(fields)
    tables = matched(source, _pattern(source, fields, duration, name))
    if duration is None:
        what = "an access log with no field that is clearly the time taken (see `log_format`)"
        return Contents(what, tables, KnownColumns("none", arrival=stamp))
    source.notes += map(Caveat, _doubts(source, fields, duration, unit))
    field = f"{duration.called} is the time in {source.request.unit or unit}"
    if (source.request.input_format or ("nginx" if unit == "s" else "apache")) == "nginx":
        known = KnownColumns(name, end=stamp, unit=unit)
        return Contents(
            f"an nginx access log: {field}, and the timestamp is the end", tables, known
        )
    known = KnownColumns(name, "time", unit=unit)
    return Contents(f"an Apache access log: {field}, and the timestamp is the start", tables, known)

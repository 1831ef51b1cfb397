"""Exact readers of numbers with units.

Times come back in seconds, rates per second, sizes in bits and speeds in bits per second.
A year is 365 days, and a month is a twelfth of it: 730 hours.
"""

import re
from fractions import Fraction
from typing import NamedTuple

from qcalc.core.errors import InputError, LimitError, quote, suggestion
from qcalc.core.limits import Limit

LENGTH = Limit("characters in a quantity", 200)
EXPONENT = Limit("as the exponent of a number, up or down", 300)

_DECIMAL = r"(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER = rf"([+-]?{_DECIMAL})(?:\s*/\s*({_DECIMAL}))?"
_WITH_UNIT = rf"{_NUMBER}\s*(\D*)"
_TIME_PART = r"[\d.]++\s*[^\W\d]++"
_DAYS_AND_CLOCK = r"(-?\d+) ?(?:days?|d),? ([-+]?)(\d+:.*)"
# ISO 8601. Its years and months are left out: their length depends on the date.
_ISO_PERIOD = r"(?i)P(?:0Y)?(?:0M)?((?:[\d.,]++[WD])*)(?:T((?:[\d.,]++[HMS])+))?"
_EXAMPLES = {
    "number": "12, 0.5 or 5/6",
    "fraction": "1% or 0.01",
    "load": "12, 12E or 432ccs",
    "time": "30ms, 20s, 3min, 4:30 (minutes and seconds) or 0:04:30",
    "rate": "100/h, 5/ms, 425/30min or 50rps",
    "size": "1500B, 12000bit or 4KiB",
    "speed": "64kbps, 10Mbps or 1Gbit/s",
}

SECONDS = {
    "ns": Fraction(1, 10**9),
    "us": Fraction(1, 10**6),
    "ms": Fraction(1, 1000),
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
    "d": Fraction(86400),
    "week": Fraction(7 * 86400),
    "month": Fraction(730 * 3600),
    "year": Fraction(365 * 86400),
}
_TIME_SPELLINGS = {
    "ns": "ns nanosecond nanoseconds",
    "us": "us µs μs usec microsecond microseconds",
    "ms": "ms msec millisecond milliseconds",
    "s": "s sec secs second seconds",
    "min": "m min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "d day days",
    "week": "w wk wks week weeks",
    "month": "mo month months",
    "year": "y yr yrs year years",
}
TIME_UNITS = {word: unit for unit, words in _TIME_SPELLINGS.items() for word in words.split()}
RATE_UNITS = {"rpm": "min", "cpm": "min", "cph": "h", "bhca": "h"} | dict.fromkeys(
    ["rps", "qps", "tps", "cps", "pps", "iops", "hz"], "s"
)
_MULTIPLES = {"": 1, "k": 10**3, "K": 10**3, "M": 10**6, "G": 10**9}
_DATA_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12} | {
    "ki": 2**10,
    "mi": 2**20,
    "gi": 2**30,
    "ti": 2**40,
}


class Quantity(NamedTuple):
    """An exact value, and the unit it was written in (empty when it was bare)."""

    value: Fraction
    unit: str = ""


def _decimal(text: str) -> Fraction:
    whole, _, part = text.partition(".")
    if (digits := whole + part).isdecimal():  # Several times as fast as Fraction's own parsing.
        return Fraction(int(digits), 10 ** len(part))
    # Checked first: Fraction would happily build the billion digits of 1e999999999.
    EXPONENT.check(abs(int(text.lower().partition("e")[2] or 0)))
    value = Fraction(text)
    if value:
        EXPONENT.check(abs(len(str(abs(value.numerator))) - len(str(value.denominator))))
    return value


def _unreadable(text: str, what: str) -> InputError:
    remedy = f"like {_EXAMPLES[what]}"
    if re.search(r"\d,\d", text):
        remedy = "without commas, with a point for decimals"
    return InputError(f"{quote(text)} is not a {what}. Write it {remedy}.")


def _split(text: str, what: str) -> tuple[Fraction, str]:
    LENGTH.check(len(text))
    if text.replace(".", "", 1).isdecimal():  # The usual case, without the cost of the pattern.
        return _decimal(text), ""
    match = re.fullmatch(_WITH_UNIT, text.strip())
    if match is None:
        raise _unreadable(text, what)
    value = _decimal(match[1])
    if match[2]:
        divisor = _decimal(match[2])
        if not divisor:
            raise InputError(f"{quote(text)} divides by zero.")
        value /= divisor
    return value, match[3].strip()


def read_number(text: str) -> Quantity:
    """A plain number, such as 0.5, 1e-3, 5/6 or 2k."""
    value, unit = _split(text, "number")
    if unit not in _MULTIPLES:
        raise _unreadable(text, "number")
    return Quantity(value * _MULTIPLES[unit] if unit else value)


def read_fraction(text: str) -> Quantity:
    """A share, such as 1%, 0.01 or 5/6. Only a percentage may be above 1."""
    value, unit = _split(text, "fraction")
    if unit == "%":
        return Quantity(value / 100, "%")
    if unit:
        raise _unreadable(text, "fraction")
    if value > 1:
        raise InputError(
            f"{text.strip()} is above 1: write {text.strip()}% or {float(value) / 100:g}."
        )
    return Quantity(value)


def read_load(text: str) -> Quantity:
    """Erlangs, such as 12, 12E, 25mE or 432ccs."""
    value, unit = _split(text, "load")
    if unit.lower() == "ccs":
        return Quantity(value / 36, "ccs")
    if unit.lower() in ("e", "erl", "erlang", "erlangs"):
        return Quantity(value, "E")
    if unit in ("mE", "mErl", "merl"):
        return Quantity(value / 1000, "mE")
    if unit in _MULTIPLES:
        return Quantity(value * _MULTIPLES[unit] if unit else value)
    raise _unreadable(text, "load")


def time_unit(word: str) -> str:
    """The standard name of a unit of time, however it is spelled."""
    if word.lower() not in TIME_UNITS:
        raise InputError(f"{quote(word)} is not a unit of time. {suggestion(word, SECONDS)}")
    return TIME_UNITS[word.lower()]


def read_time(text: str, unit: str | None = None) -> Quantity:
    """A duration of any sign. Every option, cell and key that holds one is read here.

    `unit` is what a column's name says. From hours up, it makes 1:30 an hour and a half.

    >>> [float(read_time(text).value) for text in ("30ms", "1m30s", "4:30", "1/2h", "PT3M")]
    [0.03, 90.0, 270.0, 1800.0, 180.0]
    """
    text = text.strip()
    LENGTH.check(len(text))
    if re.fullmatch(_WITH_UNIT, text) and ":" not in text:
        return _read_amount_of_time(text)
    if days := re.fullmatch(_DAYS_AND_CLOCK, text):
        # Python and pandas write a minute less than nothing as "-1 day, 23:59:00".
        clock = _read_clock(days[3], in_hours=True) * (-1 if days[2] == "-" else 1)
        return Quantity(int(days[1]) * SECONDS["d"] + clock, "s")
    sign, rest = (-1, text[1:]) if text.startswith("-") else (1, text)
    if ":" in rest:
        return Quantity(sign * _read_clock(rest, SECONDS[unit or "s"] >= SECONDS["h"]), "s")
    if period := re.fullmatch(_ISO_PERIOD, rest):
        rest = f"{period[1]}{period[2] or ''}".replace(",", ".")
    if not re.fullmatch(rf"(?:{_TIME_PART}(?:, )?\s*+)+", rest):
        raise _unreadable(text, "time")
    parts = [_read_amount_of_time(part) for part in re.findall(_TIME_PART, rest)]
    return Quantity(sign * sum((part.value for part in parts), Fraction()), parts[-1].unit)


def _read_amount_of_time(text: str) -> Quantity:
    value, word = _split(text, "time")
    if word and word.lower() not in TIME_UNITS:
        raise _unreadable(text, "time")
    written = word and time_unit(word)
    return Quantity(value * SECONDS[written or "s"], written)


def _read_clock(text: str, in_hours: bool) -> Fraction:
    # A spreadsheet may show a duration as that long after midnight.
    clock = re.sub(r"^12(:\d\d:\d\d) ?AM$", r"0\1", text)
    match = re.fullmatch(r"(?:(\d+):(?=[0-5]\d:))?(\d*):([0-5]\d(?:\.\d+)?)", clock)
    if match is None:
        raise _unreadable(text, "time")
    seconds = int(match[1] or 0) * 3600 + int(match[2] or 0) * 60 + Fraction(match[3])
    return seconds * 60 if in_hours and match[1] is None else seconds


def is_time(text: str) -> bool:
    """Whether a text is a duration that shows its unit, as 250ms, 4:30 and PT3M do."""
    try:
        return bool(read_time(text).unit)
    except InputError:
        return False


def read_rate(text: str) -> Quantity:
    """Events per unit of time. The unit that comes back is the one to show rates in.

    >>> [read_rate(text).value * 3600 for text in ("425/30min", "1/2min", "4 per minute")]
    [Fraction(850, 1), Fraction(30, 1), Fraction(240, 1)]
    """
    LENGTH.check(len(text))
    amount, slash, period = re.sub(r"(?i)\s(?:per|every)\s", "/", text).rpartition("/")
    if not slash:
        value, word = _split(text, "rate")
        for ending, unit in RATE_UNITS.items():
            multiple = word[: -len(ending)].strip()
            if word.lower().endswith(ending) and multiple in _MULTIPLES:
                return Quantity(value * _MULTIPLES[multiple] / SECONDS[unit], unit)
        if word not in _MULTIPLES:
            raise _unreadable(text, "rate")
        return Quantity(value * _MULTIPLES[word])
    period = period.strip()
    counted = r"(?i)\s*(?:call|contact|customer|job|req|request|packet|frame|msg|message)s?\s*$"
    try:
        count = read_number(re.sub(counted, "", amount)).value
        span = read_time(f"1{period}" if period[:1].isalpha() else period)
    except LimitError:
        raise
    except InputError:
        raise _unreadable(text, "rate") from None
    if span.value <= 0:
        raise InputError(f"{quote(text)} is not a rate: its period must be above zero.")
    seconds = max(span.value, SECONDS["s"])
    shown_in = next((unit for unit in SECONDS if seconds <= SECONDS[unit]), "year")
    return Quantity(count / span.value, span.unit and shown_in)


def _bits(word: str, text: str, what: str) -> int:
    match = re.fullmatch(r"(?i:([kmgt]i?)?)\s*(B|(?i:bytes?|bits?))", word)
    if match is None:
        raise _unreadable(text, what)
    return _DATA_PREFIXES[(match[1] or "").lower()] * (1 if "bit" in match[2].lower() else 8)


def read_size(text: str) -> Quantity:
    """An amount of data. A lone b is refused: people mean both bits and bytes by it."""
    value, word = _split(text, "size")
    return Quantity(value * _bits(word, text, "size") if word else value, word)


def read_speed(text: str) -> Quantity:
    """A data rate, such as 64kbps, 1Gbit/s or 10MB/s."""
    value, word = _split(text, "speed")
    if not word:
        return Quantity(value)
    size, per_second = re.subn(r"(?i)(?:ps|/s|/sec)$", "", word)
    if not per_second:
        raise _unreadable(text, "speed")
    return Quantity(value * _bits(f"{size}it" if size.endswith("b") else size, text, "speed"), word)

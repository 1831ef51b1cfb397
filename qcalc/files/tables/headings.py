"""What the name of a column says: its words, and the unit of the numbers beneath it."""

import re
from fractions import Fraction
from typing import NamedTuple

from qcalc.core.quantities import LENGTH, RATE_UNITS, SECONDS, TIME_UNITS

_TIME_WORDS = TIME_UNITS | {
    **dict.fromkeys(("sek", "sekunden", "seg", "segundos", "secondes"), "s"),
    **dict.fromkeys(("minuten", "minutos"), "min"),
    **{"millis": "ms", "msecs": "ms", "micros": "us", "nanos": "ns"},
}
_CALENDAR_WORDS = ("mo", "month", "y", "yr", "year")
"""Outside brackets, these name a part of a date and not a unit."""
_WORD = re.compile(r"(?:[^\W_](?!(?<=[a-z])[A-Z]))*[^\W_]|%")
_BRACKETED = re.compile(r"(.*?\w)[ _]?[(\[](?:in )?([^()\[\]]+)[)\]]", re.IGNORECASE)
_RATE_WORDS = RATE_UNITS | {"hourly": "h"}
_PERIOD = re.compile(
    rf"(?ai)(?:per|/) ?(?:(half)|([1-9]\d{{0,3}}))?[ -]?({'|'.join(_TIME_WORDS)})\b"
    rf"|\b({'|'.join(_RATE_WORDS)})\b"
)
_CLOCK = re.compile(r"(?i)\b(?:(h+:mm)(?!:)|m+:ss)")
_OTHER_TIMES = re.compile(r"(?i)\b(?:per|of|by) [a-z]+|/ ?[a-z]+|(?<![a-z\d])\d+[ -]?[a-z]+")
_UNIT_SUFFIX = re.compile(
    r"(?:(?:milli|micro|nano)?seconds|minutes|(?:(?<=aht)|(?<=time))(?:ms|msecs?|mins?))$"
)
_MULTIPLES = {
    ("k", 10**3): re.compile(r"(?i)[(\[](?:k|'?000s?)(?=[)\]/ ])|\bthousands\b"),
    ("M", 10**6): re.compile(r"[(\[]M(?=/)|(?i:\bmillions\b)"),
}
_DATA_RATE = re.compile(r"(?i)(?:[kmgt]i?)?(?:b|bits?|bytes?)/s(?:ec)?")
_INCREASE = re.compile(r"increase(?:\(.*?\[|(?=\d))([1-9]\d{0,5})([smhd])")
_TIMES_SIXTY = re.compile(r"\* *(60|3600)\b|\b(60|3600) *\*")
_PERCENT_WORDS = ("%", "pct", "percent")


class Heading(NamedTuple):
    """A column's name, split into its parts.

    `unit` is written as it would follow a number, and `name` is the text before it. `time` is the
    unit of any durations, `period` a rate's seconds, and `scale` any thousands or millions.
    """

    name: str
    unit: str = ""
    time: str | None = None
    period: Fraction | None = None
    scale: int = 1


def words(name: str) -> list[str]:
    """The words of a column's name, in lower case.

    >>> words("AvgHandle_Time (s)")
    ['avg', 'handle', 'time', 's']
    """
    return [word.casefold() for word in _WORD.findall(name)]


def _period_of_a_query(title: str) -> Fraction | None:
    """The seconds that the values of a Prometheus query are counted over."""
    if window := _INCREASE.search(title):
        return int(window[1]) * SECONDS[TIME_UNITS[window[2]]]
    if not re.search(r"\bi?rate\(.*\[", title):
        return None
    factor = _TIMES_SIXTY.search(title)
    return Fraction(factor[1] or factor[2]) if factor else Fraction(1)


def read_heading(title: str) -> Heading:
    """The unit that a column's name states, in brackets or in its last words.

    >>> [read_heading(name).time for name in ("AHT (min)", "took_ms", "Seconds waited", "Min wait")]
    ['min', 'ms', 's', None]
    >>> [read_heading(name)[:2] for name in ("Blocking (%)", "aht_ms", "Rate (calls per hour)")]
    [('Blocking', '%'), ('aht', 'ms'), ('Rate', '/h')]
    """
    if len(title) > LENGTH.most:
        return Heading(title)
    if query := _period_of_a_query(title):
        return Heading(title, period=query)
    spaced = title.replace("_", " ")
    bracketed, rate = _BRACKETED.fullmatch(title), _PERIOD.search(spaced)
    time, period = _time_unit(spaced), None
    last = [*_WORD.finditer(title)][-1:]
    end, unit = len(title), bracketed[2] if bracketed else ""
    if rate and not _DATA_RATE.fullmatch(unit):
        count = "1/2" if rate[1] else rate[2] or ""
        per = _TIME_WORDS[rate[3].lower()] if rate[3] else _RATE_WORDS[rate[4].lower()]
        period = Fraction(count or 1) * SECONDS[per]
        end, unit = rate.start(), f"/{period}s" if rate[1] else f"/{count}{per}"
    elif last and last[0][0].lower() in _PERCENT_WORDS:
        end, unit = last[0].start(), "%"
    elif time and (_CLOCK.search(unit) or last[0][0].lower() in _TIME_WORDS):
        end, unit = last[0].start(), time
    name = bracketed[1] if bracketed else re.sub(r"(?i)(?:[ _]in)?[ _]*$", "", title[:end])
    for (letter, scale), written in _MULTIPLES.items():
        if written.search(spaced):
            return Heading(name, letter + (unit if period or time else ""), time, period, scale)
    return Heading(name, unit, time, period)


def _time_unit(title: str) -> str | None:
    if clock := _CLOCK.search(title):
        return "h" if clock[1] else "s"
    parts = words(_OTHER_TIMES.sub("", title))
    # Before the end, a short word such as "min" is more likely something else.
    stated = [word for word in parts[:-1] if len(word) > 4] + parts[-1:]
    stated = [word for word in stated if word not in _CALENDAR_WORDS or f"({word})" in title]
    found = next((word for word in reversed(stated) if word in _TIME_WORDS), None)
    # Not every name keeps the case or the spaces that set its words apart.
    ending = _UNIT_SUFFIX.search("".join(parts))
    return _TIME_WORDS.get(found or (ending[0] if ending else ""))

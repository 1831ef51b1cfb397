"""What a new user types: other spellings that are accepted, and hints for those that are not.

The spellings are for the command line alone, so they never capture a column of a batch.
"""

import re
import shlex
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from qcalc import commands
from qcalc.core.command import Command
from qcalc.core.errors import InputError, abridged, listing, quote
from qcalc.core.kinds import Flag
from qcalc.core.spelling import flag
from qcalc.options.questions import all_options

_NUMBER = r"\d*\.?\d+[kKM]?"


class _Spelling(NamedTuple):
    """Another word for an option. `value` rewrites what is given for it."""

    option: str
    value: Callable[[str], str] | None = None


def _per(unit: str) -> Callable[[str], str]:
    return lambda value: f"{value}/{unit}" if re.fullmatch(_NUMBER, value) else value


_SPELLINGS = {
    "--erlangs": _Spelling("--load"),
    "--traffic": _Spelling("--load"),
    "--load": _Spelling("--attempt-rate"),
    "--calls": _Spelling("--arrival-rate"),
    "--rate": _Spelling("--arrival-rate"),
    "--rps": _Spelling("--arrival-rate", _per("s")),
    "--bhca": _Spelling("--arrival-rate", _per("h")),
    "--sla": _Spelling("--service-level"),
    "--gos": _Spelling("--blocking", lambda value: re.sub(r"(?i)^[PB]\.?(?=\d+$)", "0.", value)),
    "--lines": _Spelling("--trunks"),
    "--channels": _Spelling("--trunks"),
}
_NAMING_AN_INPUT = ("--solve", "--sweep", "--set")

# For each group of words, the options that they may mean, best first.
_MEANINGS = {
    "qps tps arrivals requests volume throughput": "--arrival-rate",
    "latency duration time handle-time call-duration talk-time": "--service-time",
    "threads consumers connections pool cores": "--workers --servers",
    "pods instances nodes servers": "--replicas --servers",
    "replicas circuits staff": "--servers",
    "sla slo target max-latency p99": "--require",
    "target-wait answer-time threshold": "--within",
    "queue-size queue-length buffer max-queue lines channels trunks": "--capacity",
    "users clients": "--population",
    "occupancy utilization": "--max-occupancy --require",
    "csv": "--format",
    "verbose full": "--all",
    "steps": "--explain",
}
_STRAY_VALUES = (r"[\d.]+%", _NUMBER, rf"{_NUMBER}/\d*[a-z]+", r"[\d.:]+[a-z]*")


def _flags(command: Command) -> list[str]:
    return [each for option in all_options(command) for each in option.flags]


def _meant(word: str, value: str, known: Collection[str]) -> tuple[str, str] | None:
    """The option and the value that another spelling stands for."""
    if word == "--traffic" and re.search("/.*[a-z]", value):
        word = "--rate"
    spelling = _SPELLINGS.get(word)
    if not spelling or spelling.option not in known:
        return None
    return spelling.option, spelling.value(value) if spelling.value else value


def _input_named(text: str, known: Collection[str]) -> str:
    """The value of --solve, --sweep or --set, with its input under the usual name."""
    name, equals, rest = text.partition("=")
    # A bare `rate` is also a key of several distributions.
    if flag(name) in (*known, "--rate") or not (meant := _meant(flag(name), rest, known)):
        return text
    if rewritten := _SPELLINGS[flag(name)].value:
        rest = "".join(map(rewritten, re.split(r"(\.\.|[,:])", rest)))
    return f"{meant[0].lstrip('-')}{equals}{rest}"


def respelled(command: Command, arguments: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """The arguments in the command's own words, and the word typed for each option that changed."""
    known, typed = _flags(command), dict[str, str]()
    takes_a_value = {
        each
        for option in all_options(command)
        if not isinstance(option.kind, Flag)
        for each in option.flags
    }
    words, rest = list[str](), list(arguments)
    while rest:
        word, equals, value = (whole := rest.pop(0)).partition("=")
        if whole == "--":
            return [*words, whole, *rest], typed
        if not re.fullmatch(r"--?[a-zA-Z].*", word) or word in ("-h", "--help"):
            words.append(whole)
            continue
        if not equals and (word in takes_a_value or word not in known):
            equals, value = ("=", rest.pop(0)) if rest else ("", "")
        if word in _NAMING_AN_INPUT:
            value = _input_named(value, known)
        elif word not in known and word[:2] in known and word[2:3].isdigit():  # As in -c4.
            rest[:0], word, equals, value = [value] * bool(equals), whole, "", ""
        elif word not in known:
            if not (meant := _meant(word, value, known)):
                raise InputError(_no_such_option(command, word))
            typed[meant[0]], (word, value) = word, meant
        words += [word, value] if equals and word in takes_a_value else [word + equals + value]
    return words, typed


def _no_such_option(command: Command, word: str) -> str:
    from difflib import get_close_matches

    known, start = _flags(command), f"{command.name} has no option {quote(word)}."
    name = word.lstrip("-").replace("_", "-").lower()
    meant = [
        each
        for words, flags in _MEANINGS.items()
        if name in words.split()
        for each in flags.split()
    ]
    names = [each.lstrip("-") for each in known]
    swapped = [each for each in names if sorted(each) == sorted(name)]
    meant += map(flag, [*swapped, *get_close_matches(name[:60], names, n=1, cutoff=0.83)])
    if fitting := [each for each in meant if each in known]:
        return f"{start} Did you mean {fitting[0]}?"
    others = [each.name for each in commands.load_all() if word in _flags(each)]
    elsewhere = f" It is an option of {abridged(others, 4)}." if others else ""
    return f"{start}{elsewhere} See 'qcalc {command.name} -h'."


def _shape(value: str) -> int | None:
    return next((at for at, form in enumerate(_STRAY_VALUES) if re.fullmatch(form, value)), None)


def stray_values(command: Command, values: Sequence[str]) -> InputError:
    """The error for values that have no option. It fills them into an example of the same form."""
    line = command.examples[0]
    for example in command.examples:
        words = shlex.split(example)
        flags, shapes = words[::2], [*map(_shape, words[1::2])]
        if None not in shapes and shapes == [*map(_shape, values)]:
            line = " ".join(map(" ".join, zip(flags, values, strict=False)))
            break
    needs = "each need an option" if len(values) > 1 else "needs an option"
    return InputError(
        f"{listing(map(quote, values[:5]))} {needs}, as in: qcalc {command.name} {line}"
    )

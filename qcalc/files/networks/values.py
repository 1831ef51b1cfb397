"""Checks on the names and the lists in a model file."""

from typing import Any

from qcalc.core.errors import InputError, quote
from qcalc.core.limits import Limit

LIST_LENGTH = Limit("items in one list in a model file", 100_000)
NAME_LENGTH = Limit("characters in the name of a station, class or node", 200)


def checked_name(name: object, where: str) -> str:
    if isinstance(name, bool) or not isinstance(name, str | int) or not str(name).strip():
        raise InputError(f"{where}: {quote(name)} is not a name. Write some text, in quotes.")
    NAME_LENGTH.check(len(str(name)), f"Shorten it in {where}.")
    if any("\ud800" <= letter <= "\udfff" for letter in str(name)):
        raise InputError(f"{where}: {quote(name)} holds half of a Unicode character. Retype it.")
    return str(name)


def items(raw: object, where: str, example: str) -> list[Any]:
    if not isinstance(raw, list) or not raw:
        raise InputError(f"{where} takes a list, such as {example}, not {quote(raw)}.")
    LIST_LENGTH.check(len(raw), f"Shorten {where}.")
    return raw

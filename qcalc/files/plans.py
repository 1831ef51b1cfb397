"""Plan files: a list of named questions."""

from typing import Any, NamedTuple

from qcalc.core.errors import InputError, quote, suggestion
from qcalc.core.limits import Limit
from qcalc.files.documents import read_document
from qcalc.files.text import display_name

CHECKS = Limit("checks in a plan", 10_000)


class Check(NamedTuple):
    """One question. `place` says where it is, for messages; `keys` are its options as written."""

    name: str
    command: str
    keys: dict[str, Any]
    place: str


def read_plan(name: str) -> list[Check]:
    """The checks of a plan, in order."""
    document, shown = read_document(name, {"check": CHECKS}), display_name(name)
    for key in document:
        if key != "check":
            raise InputError(
                f"{shown} has an unknown key {quote(key)}. {suggestion(key, ['check'])}"
            )
    tables = document.get("check")
    if not (isinstance(tables, list) and tables and all(isinstance(t, dict) for t in tables)):
        raise InputError(f"{shown} has no checks. Start each one with [[check]].")
    CHECKS.check(len(tables), f"Split {shown}.")
    checks: dict[str, Check] = {}
    for number, table in enumerate(tables, 1):
        check = _check(dict(table), number, shown)
        if checks.setdefault(check.name, check) is not check:
            raise InputError(f"{shown} has two checks named {quote(check.name)}. Rename one.")
    return list(checks.values())


def _check(keys: dict[str, Any], number: int, file: str) -> Check:
    name = keys.pop("name", f"check {number}")
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{file}, check {number}: the name must be text, in quotes.")
    place = f"{file}, check {quote(name)}" if name != f"check {number}" else f"{file}, {name}"
    command = keys.pop("command", None)
    if not isinstance(command, str):
        raise InputError(f'{place}: it names no command. Add one, such as command = "erlang-b".')
    return Check(name, command, keys, place)

"""Plan files: a list of named questions, and the defaults that they share."""

from typing import Any, NamedTuple

from qcalc.core.errors import InputError, quote, suggestion
from qcalc.core.limits import Limit
from qcalc.files.documents import SIZE, parse_document
from qcalc.files.text import display_name, read_text

CHECKS = Limit("checks in a plan", 10_000)
_KEYS = ("check", "defaults", "strict")


class Check(NamedTuple):
    """One question. `place` says where it is, for messages; `keys` are its options as written.

    `command` is empty if the plan names none. `grows` is false where the check opts out of growth.
    """

    name: str
    command: str
    keys: dict[str, Any]
    place: str
    grows: bool


class Plan(NamedTuple):
    """The checks in order, and default options for the checks that accept them and omit them."""

    checks: list[Check]
    defaults: dict[str, Any]


def read_plan(name: str) -> Plan:
    document = parse_document(read_text(name, SIZE), name, {"check": CHECKS})
    shown = display_name(name)
    for key in document:
        if key not in _KEYS:
            raise InputError(f"{shown} has an unknown key {quote(key)}. {suggestion(key, _KEYS)}")
    tables, defaults = document.get("check"), document.get("defaults", {})
    if not (isinstance(tables, list) and tables and all(isinstance(t, dict) for t in tables)):
        raise InputError(f"{shown} has no checks. Start each one with [[check]].")
    if not isinstance(defaults, dict):
        raise InputError(f"{shown}: the defaults must be one table, under [defaults].")
    CHECKS.check(len(tables), f"Split {shown}.")
    if "strict" in document:  # At the top of a plan it is a default like any other.
        defaults = {"strict": document["strict"], **defaults}
    shared = {key: defaults.pop(key) for key in ("command", "grows") if key in defaults}
    checks: dict[str, Check] = {}
    for number, table in enumerate(tables, 1):
        check = _check(shared | table, number, shown)
        if checks.setdefault(check.name, check) is not check:
            raise InputError(f"{shown} has two checks named {quote(check.name)}. Rename one.")
    return Plan(list(checks.values()), defaults)


def _check(keys: dict[str, Any], number: int, file: str) -> Check:
    name = keys.pop("name", f"check {number}")
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{file}, check {number}: the name must be text, in quotes.")
    place = f"{file}, check {quote(name)}" if name != f"check {number}" else f"{file}, {name}"
    command, grows = keys.pop("command", ""), keys.pop("grows", True) is not False
    return Check(name, command if isinstance(command, str) else "", keys, place, grows)

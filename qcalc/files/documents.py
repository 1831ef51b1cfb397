"""Model and plan files: TOML, or JSON of the same shape, with numbers kept exact as Decimal."""

import json
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from qcalc.core.errors import InputError, quote
from qcalc.core.limits import Limit
from qcalc.files.text import display_name

SIZE = Limit("bytes in a model or plan file", 20_000_000)
NESTING = Limit("levels of nesting in a model or plan file", 20)

_KEY = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""


def parse_document(text: str, name: str, sections: Mapping[str, Limit]) -> dict[str, Any]:
    """The tables in TOML or JSON text. `sections` limits the number of tables under each key."""
    is_json = text.lstrip().startswith("{") or name.lower().endswith(".json")
    shown = display_name(name)
    if not is_json:
        _check_before_parsing(f"\n{text}", shown, sections)
    try:
        if is_json:
            document = json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
        else:
            document = tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise NESTING.error(f"Flatten {shown}.") from None
    except (ValueError, ArithmeticError) as error:
        message = f"{shown} is not valid {'JSON' if is_json else 'TOML'}: {error}."
        if "after a statement" in str(error):
            message += ' A quantity with a unit needs quotes, as in "30ms".'
        raise InputError(message) from None
    if not isinstance(document, dict):
        raise InputError(f"{shown} must hold one object, in braces.")
    _check_nesting(document, 1, shown)
    return document


def _check_before_parsing(text: str, shown: str, sections: Mapping[str, Limit]) -> None:
    """Check limits first: TOML parses slowly, and a dotted key takes quadratic memory."""
    for section, limit in sections.items():
        headers = re.findall(rf"\n\[(?:\[{section}\]|{section}\.{_KEY})\]", text)
        limit.check(len(headers), f"Split {shown}, or remove some entries.")
    if re.search(rf"[\n\[{{,](?:{_KEY}\.){{{NESTING.most}}}", text):
        raise NESTING.error(f"Flatten {shown}.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {quote(key)} is given twice")
        table[key] = value
    return table


def _check_nesting(node: dict[str, Any] | list[Any], depth: int, shown: str) -> None:
    NESTING.check(depth, f"Flatten {shown}.")
    for child in node.values() if isinstance(node, dict) else node:
        if isinstance(child, dict | list):
            _check_nesting(child, depth + 1, shown)

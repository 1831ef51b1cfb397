"""How a message names an input, and how that name is written for each kind of user.

Messages and help name an input in backticks, with an example value if one helps: `within` or
`within=20s`. A `Spelling` then writes it as a flag, a Python keyword or a key of a file.
"""

import re
from collections.abc import Callable, Mapping
from keyword import iskeyword
from typing import NamedTuple

from qcalc.core.caveats import rewritten
from qcalc.core.errors import QcalcError

# Quoted text is the user's own. It is matched first so that it is left as it is.
_MENTION = (
    r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w)"""
    r"""|`([a-z](?:[a-z\d_]*[a-z\d])?)(?:=([^`"][^`]*))?`"""
)


def flag(name: str, example: str = "") -> str:
    """An input on the command line. A name in capitals is an argument, and has no dashes."""
    if not name.isupper():
        name = f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"
    if re.search(r"[\s<>!*;]", example):
        example = f"'{example}'"
    return f"{name} {example}".rstrip()


def python_name(name: str) -> str:
    """A name that Python allows: from becomes from_."""
    return f"{name}_" if iskeyword(name) else name


def keyword(name: str, example: str = "") -> str:
    """An input in a Python call."""
    return f'`{python_name(name)}="{example}"`' if example else f"`{python_name(name)}`"


def plan_key(name: str, example: str = "") -> str:
    return f'{name} = "{example}"' if example else name


class Spelling(NamedTuple):
    """A way to write inputs. `typed` has the alias that the user chose, by each input's name.

    >>> message = "`service_level` needs a wait. Add `within=20s`."
    >>> print(Spelling(flag, {"service_level": "sl"}).of(message))
    --sl needs a wait. Add --within 20s.
    >>> print(Spelling(keyword).of(message))
    `service_level` needs a wait. Add `within="20s"`.
    """

    write: Callable[[str, str], str]
    typed: Mapping[str, str] = {}

    def of(self, message: str) -> str:
        """The message with each input written this way."""
        if "`" not in message:
            return message
        return rewritten(message, re.sub(_MENTION, self._written, message))

    def _written(self, mention: re.Match[str]) -> str:
        name, example = mention.groups()
        return self.write(self.typed.get(name, name), example or "") if name else mention[0]

    def applied_to(self, error: QcalcError) -> QcalcError:
        """The error with its message spelled, and the inputs that it names recorded."""
        error.inputs |= {name for name, _ in re.findall(_MENTION, error.message) if name}
        error.message = self.of(error.message)
        return error

    def __enter__(self) -> None:
        """Spell any error that leaves the block."""

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, QcalcError):
            self.applied_to(error)


FLAGS, KEYWORDS = Spelling(flag), Spelling(keyword)

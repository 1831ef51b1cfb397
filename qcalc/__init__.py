"""A queueing calculator and capacity planner.

Every command has a function of its name, such as `qcalc.erlang_c`. What `__all__` lists is the
public API; every module and every other name is internal.
"""

from importlib import import_module

from qcalc.core.errors import InputError as InputError
from qcalc.core.errors import LimitError as LimitError
from qcalc.core.errors import NoAnswerError as NoAnswerError
from qcalc.core.errors import QcalcError as QcalcError
from qcalc.core.errors import QcalcWarning as QcalcWarning
from qcalc.core.errors import UnstableError as UnstableError
from qcalc.core.version import __version__ as __version__

_ERRORS = (
    "InputError",
    "LimitError",
    "NoAnswerError",
    "QcalcError",
    "QcalcWarning",
    "UnstableError",
)
_HOMES = {"ask": "asking", "Result": "results", "Results": "results"}


def __dir__() -> list[str]:
    commands = import_module("qcalc.commands").names()
    return sorted(
        [*_ERRORS, *_HOMES, "__version__", *(name.replace("-", "_") for name in commands)]
    )


def __getattr__(name: str) -> object:
    # The command line does not use the API, so it should not pay for importing it.
    found: object
    if name == "__all__":
        found = __dir__()
    elif name in _HOMES:
        found = getattr(import_module(f"qcalc.api.{_HOMES[name]}"), name)
    # `from qcalc import commands` asks here first, and should not wait for a listing.
    elif name != "commands" and name in __dir__():
        found = import_module("qcalc.api.functions").function_for(name)
    else:
        raise AttributeError(f"module 'qcalc' has no attribute {name!r}")
    globals()[name] = found
    return found

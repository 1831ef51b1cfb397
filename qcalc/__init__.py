"""A queueing calculator and capacity planner.

What `__all__` lists is the public API; every module and every other name is internal.
"""

from typing import TYPE_CHECKING

from qcalc.core.errors import InputError, LimitError, NoAnswerError, QcalcError, UnstableError
from qcalc.core.version import __version__

if TYPE_CHECKING:
    from qcalc.api import ask, erlang_b, erlang_c, mm1, network
    from qcalc.core.result import Result
else:

    def __getattr__(name: str) -> object:
        # The command line does not use the API, so it should not pay for importing it.
        if name not in __all__:
            raise AttributeError(f"module 'qcalc' has no attribute {name!r}")
        from qcalc import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return [*__all__]


__all__ = [
    "InputError",
    "LimitError",
    "NoAnswerError",
    "QcalcError",
    "Result",
    "UnstableError",
    "__version__",
    "ask",
    "erlang_b",
    "erlang_c",
    "mm1",
    "network",
]

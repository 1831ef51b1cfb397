"""How the kernels are compiled and cached."""

import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])

# Without Numba's runtime nothing counts references, which speeds up both compiling and running.
# `_nrt` is private and has no public equal, so pyproject.toml bounds the version of Numba.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_OF_A_PART: dict[str, Any] = {"no_cpython_wrapper": True, "forceinline": True}
_DIGEST = zlib.crc32(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))


def part(function: F) -> F:
    """A function that only kernels call."""
    return cast(F, njit(**_OPTIONS, **_OF_A_PART)(function))


def inlined(function: F) -> F:
    """A part that is called from one place only, and that Numba pastes into its caller.

    A `part` is optimized alone and again inside each function above it, so deep calls are slow to
    compile. Pasting is slow too when it is nested, so a mix of the two is quickest.
    """
    return cast(F, njit(inline="always", **_OPTIONS)(function))


def kernel(function: F) -> F:
    """A function that Python calls. It runs beside other threads, and is cached if it can be."""
    # Numba watches only a kernel's own file, so the cache is named after every file it draws on.
    function.__qualname__ += f"_{_DIGEST:08x}"
    uncached = njit(nogil=True, **_OPTIONS)(function)
    try:
        compiled = njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the install nor the user's cache folder can be written to.
        return cast(F, uncached)

    def run(*arguments: Any) -> Any:
        nonlocal compiled
        try:
            return compiled(*arguments)
        except Exception:  # A kernel raises nothing, and a damaged cache file can raise anything.
            try:
                compiled.recompile()  # This empties the cache's index.
            except OSError:
                compiled = uncached
            return compiled(*arguments)

    return cast(F, run)


class _CompileListener(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announcements = [announce]

    def on_start(self, event: object) -> None:
        while self._announcements:
            self._announcements.pop()()

    def on_end(self, event: object) -> None:
        pass


def announcing(announce: Callable[[], None]) -> AbstractContextManager[object]:
    """Within this, `announce` is called once if a kernel has to be compiled."""
    listening: AbstractContextManager[object]
    listening = event.install_listener("numba:compile", _CompileListener(announce))
    return listening

"""A progress bar on a terminal's standard error, for work that turns out to take a while."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeVar

from qcalc.report.safety import printable

T = TypeVar("T")

_DELAY = 0.5  # Seconds before a bar appears, so quick work neither flickers nor imports Rich.
_REFRESH = 0.1
_busy = False


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the share done. Only the outermost of nested bars shows."""
    global _busy
    if _busy or not sys.stderr.isatty():
        yield lambda share: None
        return
    due = time.monotonic() + _DELAY
    draw: Callable[[float], None] | None = None

    def report(share: float) -> None:
        nonlocal due, draw
        if time.monotonic() >= due:
            draw = draw or _start(label, stack)
            draw(share)
            due = time.monotonic() + _REFRESH

    _busy = True
    try:
        with ExitStack() as stack:
            yield report
    finally:
        _busy = False


def _start(label: str, stack: ExitStack) -> Callable[[float], None]:
    from rich.console import Console
    from rich.progress import Progress

    bar = stack.enter_context(
        Progress(console=Console(stderr=True), transient=True, auto_refresh=False)
    )
    task = bar.add_task(label, total=1)
    return lambda share: bar.update(task, completed=share, refresh=True)


@contextmanager
def status() -> Iterator[Callable[[str], None] | None]:
    """Yields a function to set one line of text, or None off a terminal. It hides nested bars.

    A timer shows the line, since the work may not report for seconds.
    """
    global _busy
    if _busy or sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from threading import Timer

    latest = [""]
    with ExitStack() as stack:
        timer = Timer(_DELAY, _start_line, (lambda: latest[0], stack))
        timer.start()
        _busy = True
        try:
            yield lambda text: latest.__setitem__(0, text)
        finally:
            _busy = False
            timer.cancel()
            timer.join()


def _start_line(text: Callable[[], str], stack: ExitStack) -> None:
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    start = time.monotonic() - _DELAY

    def line() -> Text:
        return Text(f"{printable(text())} ({time.monotonic() - start:.0f} s)", no_wrap=True)

    stack.enter_context(Live(console=Console(stderr=True), transient=True, get_renderable=line))


def track(items: Iterable[T], total: int) -> Iterator[T]:
    """Yield the items, with a progress bar."""
    with progress("Working") as report:
        for done, item in enumerate(items):
            yield item
            report((done + 1) / total)

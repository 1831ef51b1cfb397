"""Running independent tasks on every core, with progress, until they end or Ctrl-C is pressed."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait

_POLL_SECONDS = 0.1


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Threads:
    """A thread pool that tracks progress: the customers reported, over those `planned`."""

    def __init__(self, progress: Callable[[float], None]) -> None:
        self.planned = 0.0
        self.interrupted = False
        self.cores = cores()
        self._progress, self._done, self._stopping = progress, 0, False
        self._lock = threading.Lock()

    def go_on(self, customers: int = 0) -> bool:
        """Note some more customers, and say whether to continue."""
        with self._lock:
            self._done += customers
        return not self._stopping

    def show_progress(self) -> None:
        """Pass on the share done. Only the main thread may."""
        self._progress(min(1.0, self._done / max(self.planned, 1)))

    def run(self, tasks: Sequence[Callable[[], None]]) -> None:
        """Do every task. Each owns its random numbers, so their order changes nothing."""
        futures: list[Future[None]] = []
        with ThreadPoolExecutor(min(self.cores, len(tasks))) as pool:
            try:
                futures += [pool.submit(task) for task in tasks]
                while wait(futures, _POLL_SECONDS, FIRST_EXCEPTION).not_done:
                    if any(future.done() and future.exception() for future in futures):
                        self._stopping = True
                        break
                    self.show_progress()
            except KeyboardInterrupt:
                self.interrupted = self._stopping = True
        for future in futures:
            future.result()

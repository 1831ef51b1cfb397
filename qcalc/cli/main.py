"""The entry point, and the one place where a failure becomes a message and an exit status."""

import gc
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from qcalc.cli.streams import tell
from qcalc.core.errors import INTERRUPTED, QcalcError


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    # Imported here, so that Ctrl-C during start-up ends as quietly as it does later.
    from qcalc.cli.application import dispatch
    from qcalc.files.examples import noting

    try:
        with noting(lambda note: tell(note, "Note")):
            return dispatch(arguments)
    except QcalcError as error:
        tell(str(error), "Error" if error.exit_status == 2 else "No answer")
        return error.exit_status
    except KeyboardInterrupt as interruption:
        if interruption.args:
            tell(str(interruption), "Interrupted")
        return INTERRUPTED
    except MemoryError:
        tell("This needs more memory than there is. Make the problem smaller.", "Error")
        return 2


def main() -> NoReturn:
    # Modules and rows are only ever added, so frequent collections would find nothing to free.
    gc.set_threshold(100_000, 50, 100)
    # Our matrices are small, and on a busy machine threads that wait for each other cost seconds.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = INTERRUPTED
    except Exception as error:
        if os.environ.get("QCALC_DEBUG"):
            raise
        tell(
            f"qcalc failed on this input ({type(error).__name__}: {error}). This is a fault in "
            "qcalc: please report the command. QCALC_DEBUG=1 shows where it happened.",
            "Error",
        )
        status = 2
    gc.freeze()  # Skip the collection at exit, which would only cost time.
    sys.exit(status)

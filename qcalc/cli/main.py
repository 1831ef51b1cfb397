"""The entry point, and the one place where a failure becomes a message and an exit status."""

import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import typer

from qcalc.cli.application import application
from qcalc.cli.streams import tell
from qcalc.core.errors import QcalcError
from qcalc.core.result import INTERRUPTED


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        return application().main(list(arguments), "qcalc", standalone_mode=False) or 0
    except QcalcError as error:
        tell(str(error), "Error" if error.exit_status == 2 else "No answer")
        return error.exit_status
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        path = context.command_path if context else "qcalc"
        tell(f"{error.format_message().rstrip('.')}. See '{path} --help'.", "Error")
        return 2
    except MemoryError:
        tell("This needs more memory than there is. Make the problem smaller.", "Error")
        return 2


def main() -> NoReturn:
    """The `qcalc` program."""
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
    sys.exit(status)

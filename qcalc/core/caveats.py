"""Reasons why a requirement that holds as it was typed may not hold for the real system."""

import math
from typing import Self


class Caveat(str):
    """A sentence that says why a pass is unsafe, and what to do about it.

    A warning or a note that is a Caveat is put on every requirement that passes. `excess` says how
    far the model is from being rid of it, so that a solve can tell which way to go. It is infinite
    if no change to the model would help.
    """

    excess: float

    def __new__(cls, text: str, excess: float = math.inf) -> Self:
        caveat = super().__new__(cls, text)
        caveat.excess = excess
        return caveat


def rewritten(message: str, text: str) -> str:
    """New text for a warning or a note. A Caveat stays one."""
    return Caveat(text, message.excess) if isinstance(message, Caveat) else text

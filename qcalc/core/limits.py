"""Stated limits on size. Each is declared beside the code it guards."""

from fractions import Fraction
from typing import NamedTuple

from qcalc.core.errors import LimitError


class Limit(NamedTuple):
    """The most of something that qcalc accepts; `what` is a plural noun, such as "servers"."""

    what: str
    most: int

    def check(self, size: float | Fraction, remedy: str = "") -> None:
        if size > self.most:
            raise self.error(remedy)

    def error(self, remedy: str = "") -> LimitError:
        """The error to raise when the limit is passed."""
        return LimitError(f"{self.exceeded}. {remedy}".strip())

    @property
    def exceeded(self) -> str:
        """The clause that says the limit was passed."""
        return f"Past the limit of {self.most:,} {self.what}"


SERVERS = Limit("servers", 10**12)
LOAD = Limit("erlangs", 10**11)
CAPACITY = Limit("places in a finite queue", 10**7)
LISTED_STATES = Limit("listed states", 100_000)
PERCENTILES = Limit("percentiles", 100)

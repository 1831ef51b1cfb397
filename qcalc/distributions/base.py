"""What every distribution of a time offers."""

from fractions import Fraction


class Distribution:
    """A distribution of a non-negative time, in seconds (or bare units)."""

    @property
    def mean(self) -> Fraction:
        """E[X], exact where the parameters allow, so that a load of exactly 1 is seen as such."""
        raise NotImplementedError

    @property
    def scv(self) -> float:
        """The squared coefficient of variation, Var[X] / E[X]²; it may be infinite."""
        raise NotImplementedError

    @property
    def is_exponential(self) -> bool:
        """Whether the Markovian formulas hold for it exactly."""
        return False

"""Comparing a computed measure with a target, so that a target met exactly is met."""

# One erlang on two trunks blocks exactly 20%, but the float may be a few last digits above that.
ROUNDING = 2e-14


def ties(value: float, target: float) -> bool:
    """Whether two numbers differ only by rounding."""
    return abs(value - target) <= ROUNDING * abs(target)


def at_most(value: float, target: float) -> bool:
    """`value <= target`, forgiving rounding."""
    return value <= target or ties(value, target)

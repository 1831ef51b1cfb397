"""How the measures move when one whole input at a time is changed from a given design."""

from itertools import pairwise

from qcalc.numerics.search import first_integer
from qcalc.questions.optimise.designs import TIE, Design, Designs


def search_limit(designs: Designs, anchor: Design, axis: int) -> int:
    """The highest value of an input that is searched. A measure is taken to be level from there."""
    ends = [designs.ranges[axis].top, 16 * anchor.point[axis] + 64]
    weights = [designs.weight(index) for index in range(len(anchor.terms))]
    if anchor.feasible and min(*weights, *anchor.terms) >= 0:
        # Past this the input's own price is more than the whole cost of the anchor.
        own = (weights[index] for index, at in designs.priced_axes(anchor).items() if at == axis)
        ends += [anchor.score / weight + 2 for weight in own if weight]
    return int(min(ends))


def quantities(design: Design) -> list[float]:
    """The terms of the objective, then the excess of each requirement. Less is better in all."""
    return [*design.terms, *design.excesses]


class Scan:
    """Designs along each axis through an `anchor`, from end to end of where there is an answer."""

    def __init__(self, designs: Designs, anchor: Design) -> None:
        self.designs, self.anchor = designs, anchor
        self.values = [self._values(axis) for axis in designs.axes]
        self.lines = [
            [designs.along(anchor, axis, value) for value in self.values[axis]]
            for axis in designs.axes
        ]
        self.trends = [self._trends(line) for line in self.lines]
        """By axis and by quantity: 1 if it rises, −1 if it falls, 0 if level, and None if both."""

    def _values(self, axis: int) -> list[int]:
        designs, here = self.designs, int(self.anchor.point[axis])

        def answered(value: int) -> bool:
            return not designs.along(self.anchor, axis, value).error

        low = first_integer(lambda n: n >= here or answered(n), here, designs.kinds[axis].low)
        high = end = search_limit(designs, self.anchor, axis)
        if not answered(end):
            high = first_integer(lambda n: n >= end or not answered(n), here + 1, here + 1) - 1
        steps = [0, 1, 2, *(4**power for power in range(1, high.bit_length() // 2))]
        near = (here + side * step for step in steps for side in (-1, 1))
        return sorted({low, high, *(value for value in near if low < value < high)})

    def _trends(self, line: list[Design]) -> list[int | None]:
        trends: list[int | None] = []
        is_multimodal = any(map(self.designs.problem.is_multimodal_along, self.designs.variables))
        for values in zip(*(quantities(each) for each in line if not each.error), strict=True):
            moves = {
                1 if after > before else -1
                for before, after in pairwise(values)
                if abs(after - before) > 100 * TIE * min(abs(before), abs(after)) + 1e-15
            }
            steady = len(moves) < 2 and not is_multimodal
            trends.append(sum(moves) if steady else None)
        return trends

    def best(self) -> Design:
        best = self.anchor
        for design in (design for line in self.lines for design in line):
            best = design if design.beats(best) else best
        return best

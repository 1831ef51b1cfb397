"""The best values of integer inputs, such as the servers of every tier.

A pattern search (Hooke and Jeeves, 1961) finds a good design. If the measures are separable,
dynamic programming then finds the best; otherwise branch and bound does, within a budget.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import permutations

from qcalc.core.errors import LimitError
from qcalc.numerics.search import first_integer
from qcalc.questions.optimise import separable
from qcalc.questions.optimise.branch_and_bound import BranchAndBound
from qcalc.questions.optimise.designs import Design, Designs, moved
from qcalc.questions.optimise.scans import Scan, search_limit
from qcalc.questions.trials import Point

_MOST_ROUNDS = 4
_MOST_SWAPPED = 6
_FURTHEST = 2**24


def optimise(designs: Designs, start: Design) -> tuple[Design, str]:
    """The best design found, and the grounds on which it is proved, or none if it is not."""
    best = _descend(designs, start)
    if designs.estimated:
        priced = designs.priced_axes(best)
        while swap := _better(designs, best, _swaps(best.point), priced):
            best = _descend(designs, swap)
        _refuse_unbounded(designs, best)
        return best, ""
    for _ in range(_MOST_ROUNDS):
        _refuse_unbounded(designs, best)
        scan = Scan(designs, best)
        better, complete = scan.best(), False
        if len(designs.axes) > 1:
            better, complete = separable.improve(scan)
        if complete and separable.is_separable(scan, better):
            return _trimmed(designs, better), (
                "dynamic programming covered every combination, and at every design tested the "
                "objective and the requirements were sums of one term for each input"
            )
        better = _descend(designs, better)
        if not better.beats(best):
            break
        best = better
    best, complete = BranchAndBound(scan, best).run()
    grounds = (
        "branch and bound ruled out every other design, assuming that measures which were "
        "monotonic in the tested designs are monotonic everywhere"
    )
    return _trimmed(designs, _descend(designs, best)), grounds if complete else ""


def _better(
    designs: Designs, best: Design, points: Iterable[Point], priced: Mapping[int, int]
) -> Design | None:
    """The first point that beats a design. A point whose price alone is higher is not run."""
    for point in points:
        if best.feasible and len(priced) == len(best.terms):
            score = sum(designs.weight(index) * point[axis] for index, axis in priced.items())
            if score >= best.score:
                continue
        if (design := designs.at(point)).beats(best):
            return design
    return None


def _descend(designs: Designs, best: Design) -> Design:
    """Compass search: step each input in turn, doubling on success and halving on failure."""
    steps = [1 if designs.estimated else max(1, int(value) // 4) for value in best.point]
    furthest = [
        min(designs.ranges[axis].top, _FURTHEST * best.point[axis] + 64) for axis in designs.axes
    ]
    settled: set[int] = set()
    priced = designs.priced_axes(best)
    while len(settled) < len(steps):
        for axis in designs.axes:
            here, step = best.point[axis], steps[axis]
            values = (max(designs.kinds[axis].low, here - step), min(furthest[axis], here + step))
            points = (moved(best.point, axis, value) for value in values)
            if better := _better(designs, best, points, priced):
                best, steps[axis], settled = better, step * 2, set()
            elif step > 1:
                steps[axis] = step // 2
            else:
                settled.add(axis)
    return best


def _swaps(point: Point) -> Iterator[Point]:
    """One fewer of one input and one more of another, where the inputs are few enough."""
    for less, more in permutations(range(len(point)), 2) if len(point) <= _MOST_SWAPPED else ():
        yield moved(moved(point, less, point[less] - 1), more, point[more] + 1)


def _is_free(designs: Designs, best: Design, axis: int) -> bool:
    """Whether an input has no bearing on the objective, as a tier with no price has on the cost."""
    scores = {
        design.score
        for design in designs.tried.values()
        if not design.error and moved(design.point, axis, best.point[axis]) == best.point
    }
    return scores == {best.score}


def _refuse_unbounded(designs: Designs, best: Design) -> None:
    for axis in designs.axes if best.feasible else ():
        here = best.point[axis]
        above = designs.along(best, axis, here + 1)
        if isinstance(above.error, LimitError):
            raise designs.unbounded(axis, upward=True)
        if best.beats(above):
            continue
        # Halving shows whether the objective ever moved, or has only levelled off.
        for power in range(1, int(here).bit_length()):
            designs.along(best, axis, max(designs.kinds[axis].low, here // 2**power))
        distant = designs.along(best, axis, search_limit(designs, best, axis))
        settles_low = _is_free(designs, best, axis) and designs.wants_least[axis]
        if not settles_low and (isinstance(distant.error, LimitError) or not best.beats(distant)):
            raise designs.unbounded(axis, upward=True)


def _trimmed(designs: Designs, best: Design) -> Design:
    """Of equally good designs, the one with the least of each resource."""
    for axis in designs.axes if best.feasible else ():

        def as_good(value: int, best: Design = best, axis: int = axis) -> bool:
            return value >= best.point[axis] or not best.beats(designs.along(best, axis, value))

        if designs.wants_least[axis]:
            least = first_integer(as_good, best.point[axis], designs.kinds[axis].low)
            best = designs.along(best, axis, least)
    return best

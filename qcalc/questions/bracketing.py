"""A bracketing search for the values of one input at which the requirements hold.

Each requirement's margin is assumed to be unimodal in the input. That covers the monotone measures,
and those with one peak, such as ALOHA's throughput.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import dropwhile, pairwise, zip_longest

from qcalc.core.errors import InputError, LimitError, QcalcError, UnstableError
from qcalc.core.requirements import INDIFFERENCE, Requirement, slack
from qcalc.core.result import Result
from qcalc.numerics.search import shrink_bracket, tidy
from qcalc.questions.judging import judged, refusal_by_caveat
from qcalc.questions.probes import Probe, by_estimate, gains_little, has_settled, shortfall
from qcalc.questions.problem import Problem
from qcalc.questions.search_range import LARGEST, SearchRange
from qcalc.questions.trials import Point, Trials

_MOST_REFINEMENTS = 200
_FEWEST_SCANNED, _MOST_SCANNED = 32, 1500
_COSTLY_FROM = 1e-6
# A measure of a model that sizes its own servers may dip before it follows its trend.
_MOST_SETBACKS = 4
# Runs of different lengths differ by more than this, so an input is pinned down no closer.
_PRECISION_OF_AIMED_RUNS = INDIFFERENCE / 2


class BracketingSearch(Trials[Probe]):
    """Steps outward until a boundary is bracketed, then narrows the bracket."""

    def __init__(
        self, problem: Problem, searched: SearchRange, requirements: Sequence[Requirement]
    ) -> None:
        super().__init__(problem, [searched])
        self.range, self.variable, self.kind = searched, searched.variable, searched.kind
        self.requirements = requirements
        self.every = range(len(requirements))
        self.wants_most = self.variable.parameter.planner_wants == "most"
        self.precision = problem.command.precision
        self._is_multimodal = problem.is_multimodal_along(self.variable)
        # Stop stepping in a direction once every requirement holds and its margin grows.
        self._stops_when_feasible = False
        # Stop stepping in a direction once a failing measure converges short of its limit.
        self._stops_when_settled = False
        self.has_guessed = False
        """Whether any trial passed on its estimate alone."""

    @property
    def _costly(self) -> bool:
        return self.precision >= _COSTLY_FROM

    def probe(self, value: float) -> Probe:
        """Run the model at a value, once."""
        return self.at((value,))

    def _left(self, point: Point) -> str:
        below = [probe.value for probe in self.probes() if probe.value < point[0]]
        above = [probe.value for probe in self.probes() if probe.value > point[0]]
        if below and above:
            return f", between {self.shown(below[-1])} and {self.shown(above[0])}"
        if below or above:
            return (
                f", above {self.shown(below[-1])}" if below else f", below {self.shown(above[0])}"
            )
        return ""

    def _failed(self, point: Point, error: QcalcError) -> Probe:
        return Probe(point[0], error=error)

    def _answered(self, point: Point, problem: Problem, result: Result) -> Probe:
        probe = self.judged(point[0], problem, result)
        if problem.aim.rough and probe.is_estimate:
            verdicts = [by_estimate(result, verdict) for verdict in probe.verdicts]
            self.has_guessed |= verdicts != probe.verdicts
            probe = probe._replace(verdicts=verdicts)
        if probe.is_estimate and not self._costly:
            self.precision = _PRECISION_OF_AIMED_RUNS
        return probe

    def judged(self, value: float, problem: Problem, result: Result) -> Probe:
        verdicts = judged(problem, result.stop_if_interrupted(), self.requirements, searching=True)
        for verdict in verdicts:
            if verdict.excess == math.inf:
                raise refusal_by_caveat(verdict)
        return Probe(value, verdicts, result=result)

    def probes(self) -> list[Probe]:
        """Every probe, from the lowest value up."""
        return [self.tried[point] for point in sorted(self.tried)]

    def change(self, before: Probe, after: Probe, index: int) -> int:
        """Whether a requirement's margin grows (1), shrinks (−1) or stays, noise apart (0)."""
        old, new = slack(before.verdicts[index]), slack(after.verdicts[index])
        withheld = before.verdicts[index].is_withheld or after.verdicts[index].is_withheld
        if math.isfinite(old) and math.isfinite(new) and not withheld:
            size = abs(after.verdicts[index].actual or 0)
            if abs(new - old) <= 1e-9 * abs(new) + max(1e-13, self.precision) * size:
                return 0
        return (new > old) - (new < old)

    def explore(self) -> None:
        """Probe until some value meets every requirement, or it is clear that none does."""
        start = self._solvable_start()
        if start.error is not None:
            return
        self._step_outward(start, self.wants_most, bracketed=False)
        failed = any(
            not probe.meets(self.every) and not isinstance(probe.error, InputError)
            for probe in self.tried.values()
        )
        self._step_outward(start, not self.wants_most, bracketed=failed and self.kind.whole)
        for _ in range(_MOST_REFINEMENTS):
            if self.feasible() or not (middles := list(self._candidate_midpoints())):
                break
            for middle in middles:
                self.probe(middle)
        if self._is_multimodal and self.kind.whole and not self._costly:
            self._scan_below(start.value)

    def feasible(self) -> bool:
        """Whether any value so far meets every requirement."""
        return any(probe.meets(self.every) for probe in self.tried.values())

    def alone(self, index: int) -> "BracketingSearch":
        """A search for one requirement only, so that the others cannot end it early."""
        if len(self.requirements) == 1:
            return self
        search = BracketingSearch(self.problem, self.range, [self.requirements[index]])
        search.precision = self.precision
        # It only words a refusal, and far values can be slow to compute.
        search._stops_when_feasible = True
        for point, probe in self.tried.items():
            search.tried[point] = probe._replace(verdicts=probe.verdicts[index : index + 1])
        search.explore()
        return search

    def keep_first_range(self, upward: bool) -> None:
        """If the requirements hold on several ranges, drop the probes beyond the first range."""
        for requirement in () if self._costly else self.requirements:
            # A narrow stretch that fails may lie between the probes.
            contrary = BracketingSearch(self.problem, self.range, [requirement.opposite()])
            contrary._stops_when_settled = True
            contrary.explore()
            for probe in contrary.probes():
                if probe.meets([0]):
                    self.probe(probe.value)
        probes = self.probes()[:: 1 if upward else -1]
        onward = dropwhile(lambda probe: not probe.meets(self.every), probes)
        rest = dropwhile(lambda probe: probe.error or probe.meets(self.every), onward)
        for probe in dropwhile(lambda probe: not probe.meets(self.every), rest):
            del self.tried[probe.value,]

    def _scan_below(self, start: float) -> None:
        """Try every value below the lowest that holds, or as many as are cheap."""
        top = int(
            self.edge(self.every, False)[0].value if self.feasible() else start + _MOST_SCANNED
        )
        count = max(_FEWEST_SCANNED, min(_MOST_SCANNED, _MOST_SCANNED**2 // max(top, 1)))
        for value in range(max(self.kind.low, top - count), top):
            self.probe(value)

    def _solvable_start(self) -> Probe:
        kind, value = self.kind, self.range.start(self.problem, 0 if self.range.is_growth else None)
        first = self.probe(int(value) if kind.whole else float(value))
        if first.error is None:
            return first
        guesses: list[float | None] = []
        if isinstance(first.error, UnstableError) and 1 <= first.error.utilization < LARGEST:
            # The overload says how far off the stability limit is.
            overload = first.error.utilization
            if self.wants_most:
                guesses = [
                    int(first.value / overload) if kind.whole else first.value / overload / 2
                ]
            else:
                limit = first.value * overload
                guesses = [math.floor(limit) + 1 if kind.whole else limit * 2]
        for pair in zip_longest(
            self.range.outward(first.value, True), self.range.outward(first.value, False)
        ):
            guesses += pair
        probes = (self.probe(guess) for guess in guesses if guess is not None)
        return next((probe for probe in probes if probe.error is None), first)

    def _step_outward(self, start: Probe, upward: bool, bracketed: bool) -> None:
        """Step outward until the model is unstable, the margin stops improving, or the input ends.

        Once the wanted end is `bracketed`, this direction can only add the other end. It then stops
        when the margins level off, since runs at very large sizes are slow.
        """
        costly, stops_early = self._costly, self._stops_when_feasible or self._costly
        previous, improved, setbacks, trail = start, set[int](), 0, [start]
        for value in self.range.outward(start.value, upward):
            probe = self.probe(value)
            if probe.error is not None:
                return
            trail.append(probe)
            endless = upward and self.kind.high is None and not self._is_multimodal
            if (
                endless
                and has_settled(trail)
                and (self._stops_when_settled or probe.meets(self.every))
            ):
                return
            if previous.is_unknown and probe.is_unknown:
                return
            changes = [self.change(previous, probe, index) for index in self.every]
            levelled = [not changes[index] and index in improved for index in self.every]
            improved |= {index for index in self.every if changes[index] > 0}
            failing = [index for index in self.every if not probe.verdicts[index].holds]
            stalled = (changes[index] < 0 or (costly and levelled[index]) for index in failing)
            setbacks += any(stalled) and not self._is_multimodal
            if setbacks >= (1 if costly else _MOST_SETBACKS):
                return
            enough = stops_early or (bracketed and gains_little(previous, probe))
            if not failing and (all(levelled) or (enough and min(changes) > 0)):
                return
            previous = probe

    def _candidate_midpoints(self) -> Iterator[float]:
        """The midpoints of the gaps between probes in which every requirement might hold."""
        probes = self.probes()
        candidates = [self._candidate_gaps(probes, index) for index in self.every]
        for gap, (left, right) in enumerate(pairwise(probes)):
            edge = left.error is not None or right.error is not None
            precision = max(self.precision, 1e-12 if edge else 1e-13)
            middle = self.range.middle(left.value, right.value, precision)
            if middle is not None and all(gap in gaps for gaps in candidates):
                yield middle

    def _candidate_gaps(self, probes: Sequence[Probe], index: int) -> set[int]:
        """The gaps, numbered from the lowest, in which one requirement might hold."""
        holding = [place for place, probe in enumerate(probes) if probe.meets([index])]
        if holding:
            return {gap for place in holding for gap in (place - 1, place)}
        answered = [place for place, probe in enumerate(probes) if probe.error is None]
        best = max(answered, key=lambda place: slack(probes[place].verdicts[index]))
        level = {place for place in answered if not self.change(probes[place], probes[best], index)}
        # A measure may lie level until close to the edge of stability, as a median wait does.
        gaps = {
            min(place, side)
            for place in level
            for side in (place - 1, place + 1)
            if 0 <= side < len(probes) and probes[side].error is not None
            if not isinstance(probes[side].error, LimitError) or len(level) == 1
        }
        # A peak may hide on either side of the best probe.
        if {best - 1, best + 1} <= set(answered) - level:
            gaps |= {best - 1, best}
        return gaps

    def edge(
        self, which: Sequence[int], upward: bool, *, to_limit: bool = True
    ) -> tuple[Probe, Probe | None]:
        """The last probe in one direction that meets these requirements, and the next, if any.

        It narrows the bracket at a stated size limit only with `to_limit`, since those runs are
        slow.
        """
        probes = self.probes()[:: 1 if upward else -1]
        place = max(place for place, probe in enumerate(probes) if probe.meets(which))
        if place == len(probes) - 1:
            return probes[place], None
        inside, outside = probes[place], probes[place + 1]
        while True:
            low, high = sorted((inside.value, outside.value))
            near = high <= 4 * low and not (self.range.is_growth and self._costly)
            if not (self.kind.whole or outside.error or outside.is_unknown) and near:
                return self._narrowed(which, inside, outside)
            precision = max(self.precision, 1e-12)
            if inside.is_estimate:
                precision = max(precision, INDIFFERENCE * outside.is_in_doubt)
                low, high = self._stable_part(low, high, outside)
            middle = self.range.middle(low, high, precision)
            if middle is None or (isinstance(outside.error, LimitError) and not to_limit):
                return inside, outside
            probe = self.probe(middle)
            gains = (self.change(inside, probe, index) > 0 for index in which)
            blank = outside.error or outside.is_unknown
            if self._costly and blank and probe.meets(which) and all(gains):
                return probe, None  # It will not bind, and the runs near an overload are slow.
            inside, outside = (probe, outside) if probe.meets(which) else (inside, probe)

    def _stable_part(self, low: float, high: float, outside: Probe) -> tuple[float, float]:
        """A bracket on a load, cut where it becomes unstable. A run close to there is slow."""
        error, origin = outside.error, self.range.is_growth
        if self.kind.whole or outside.value != high or not isinstance(error, UnstableError):
            return low, high
        limit = (origin + high) / max(error.utilization, 1) - origin
        return low, limit if low < limit else high

    def _narrowed(self, which: Sequence[int], inside: Probe, outside: Probe) -> tuple[Probe, Probe]:
        def by_margin(value: float) -> float:
            probe = self.probe(value)
            return 1.0 if probe.error else max(shortfall(probe.verdicts[index]) for index in which)

        def by_verdict(value: float) -> float:
            return -1.0 if self.probe(value).meets(which) else 1.0

        # A probe that sits on a limit to within rounding gives the margins nothing to bracket.
        excess: Callable[[float], float] = by_margin
        if by_margin(inside.value) > 0:
            excess = by_verdict
        last, first_past = shrink_bracket(excess, inside.value, outside.value, self.precision)
        if excess is by_verdict and abs(last - inside.value) <= 1e-12 * last:
            last = inside.value
        short = self.probe(tidy(last))
        # The very next float may differ from the limit by rounding alone, so step clear of it.
        clear = float(f"{first_past * (1 + math.copysign(1e-6, outside.value - last)):.7g}")
        past = self.probe(first_past if self._costly else clear)
        failing = past.error is None and not past.meets(which)
        return short if short.meets(which) else self.probe(last), past if failing else outside

"""Running a simulation for a given length, or until it answers the question."""

from collections.abc import Callable, Sequence

from qcalc.core.errors import UnstableError
from qcalc.core.extras import NO_EXTRAS, Extras
from qcalc.core.result import Result
from qcalc.planning.method.choice import Method, RunRequest
from qcalc.planning.method.merging import merged
from qcalc.planning.method.stopping import USUAL_PRECISION, StoppingRule
from qcalc.simulation.kernels.compiling import announcing
from qcalc.simulation.model.scenario import Scenario
from qcalc.simulation.result.words import report
from qcalc.simulation.run.experiment import Experiment


def simulate(
    scenario: Scenario,
    request: RunRequest,
    extras: Extras = NO_EXTRAS,
    *,
    headline: Sequence[str] | None = None,
    beside: Result | None = None,
    known: Result | None = None,
    present: Callable[[Result], Result] = lambda result: result,
) -> Result:
    """Estimates with confidence intervals, and any analytic result `beside` them.

    With a `headline`, the run goes on until those paths are precise. Without one it is as long as
    its settings say, unless a requirement is in doubt. A `known` result's exact values replace
    their estimates, or stand beside them if the user asked for a simulation. `present` then
    finishes the result, before the requirements are judged.
    """
    forced = request.method == Method.SIMULATE
    beside = known if known and forced else beside
    settings, explicit = request.settings, request.settings.precision is not None
    if headline is not None and not (explicit or settings.customers or settings.replications):
        is_trial = request.aim.searching and request.aim.solving
        settings = settings._replace(precision=USUAL_PRECISION, is_trial=is_trial)
    result = None
    try:
        with announcing(request.watcher.compiling):
            experiment = Experiment(scenario, settings, extras, request.watcher)
        rule = StoppingRule(experiment, request.aim, headline, explicit)
        size: float = experiment.first
        while True:
            experiment.extend_to(size)
            result, too_short = report(experiment, beside)
            result = present(merged(known, result, keep_exact=not forced) if known else result)
            if experiment.is_exact or experiment.threads.interrupted:
                return result
            size = rule.next_size(result, too_short)
            if size <= experiment.design.size:
                return rule.with_shortfall(result)
    except UnstableError as error:
        error.message += " To watch it for a limited time, use `duration` with simulate or fleet."
        raise
    except KeyboardInterrupt:
        if result is None:
            raise KeyboardInterrupt("The run had not got past its warm-up.") from None
        raise

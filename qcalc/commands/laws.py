"""`qcalc laws`."""

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.models.basics import operational_laws, operational_laws_words
from qcalc.options import observed
from qcalc.options.growth import GROWTH
from qcalc.options.workload import ARRIVAL_RATE

_OPTIONS = (
    Option(operational_laws.PERIOD, kinds.POSITIVE_TIME, "Length of the measurement period."),
    Option(operational_laws.ARRIVALS, kinds.whole(), "Jobs that arrived in the period."),
    Option(operational_laws.COMPLETIONS, kinds.whole(), "Jobs that left in the period."),
    Option(operational_laws.BUSY_TIME, kinds.TIME, "Time in the period that the device was busy."),
    Option(
        operational_laws.JOB_TIME, kinds.TIME, "Time spent in the system, summed over all jobs."
    ),
    ARRIVAL_RATE,
    Option(measures.THROUGHPUT, kinds.RATE, "Jobs that leave the system per unit time."),
    Option(measures.UTILIZATION, kinds.FRACTION, "Share of the time that the device is busy."),
    Option(measures.SERVICE_TIME, kinds.POSITIVE_TIME, "The device's mean time for one visit."),
    Option(
        measures.VISITS,
        kinds.POSITIVE_NUMBER,
        "Number of visits that one job makes to the device. The default is 1.",
    ),
    Option(
        measures.DEMAND,
        kinds.POSITIVE_TIME,
        "Total service time that one job needs from the device.",
    ),
    observed.IN_SYSTEM,
    observed.RESPONSE,
    Option(
        measures.POPULATION, kinds.whole(1), "Number of users, both thinking and in the system."
    ),
    Option(measures.THINK_TIME, kinds.TIME, "A user's mean time between one job and the next."),
)


def _run(given: Given) -> Result:
    known = observed.with_growth(observed.facts(given, _OPTIONS), given)
    return operational_laws_words.operational_laws(known, given.aim.fractions)


COMMAND = Command(
    name="laws",
    purpose=Purpose.FOUNDATIONS,
    summary="Derive measures from measurements (operational laws)",
    description=(
        "Give what you know about a system and one device in it. The command derives every value "
        "that follows from the utilization law, the forced flow law, the response time law and "
        "Little's law. If inputs contradict each other, an error names them.\n\n"
        "Busy time, utilization, service time, visits and demand describe the device. The other "
        "inputs describe the whole system. `growth` scales only the counts, the rates, the busy "
        "time and the utilization."
    ),
    examples=(
        "--period 10s --completions 5 --job-time 45s",
        "--utilization 50% --service-time 25ms --visits 20 --population 25 --think-time 18s",
    ),
    options=(*_OPTIONS, GROWTH),
    run=_run,
)

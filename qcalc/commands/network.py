"""`qcalc network`."""

from qcalc.core import extras, kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.networks import measures as names
from qcalc.networks.result import diagrams
from qcalc.options import network, run_control, station
from qcalc.options.state import STATE
from qcalc.planning.method import networks

# No default, unlike a station's --percentiles: most networks must be simulated to get them.
PERCENTILES = Option(
    extras.PERCENTILES.measure,
    extras.PERCENTILES.kind,
    "Percentiles of the end-to-end response time to report, overall and by class.",
    echoed=False,
)
FROM = Option(
    measures.FROM,
    kinds.verbatim("NODE"),
    "The node at which a route starts. With `to`, finds the fastest route at the current link "
    "loads.",
    label_like=True,
)
TO = Option(measures.TO, FROM.kind, "The node at which the route from `from` ends.")
DIAGRAM = Option(
    names.DIAGRAM,
    kinds.Choice(*diagrams.LANGUAGES),
    "Print a diagram with utilizations instead of the table.",
    echoed=False,
)


def _run(given: Given) -> Result:
    described = network.read(given[network.FILE], given)
    ends = (given[FROM], given[TO]) if given.among(FROM, TO) else None
    asked = networks.NetworkExtras(given.get(STATE), ends, given.get(DIAGRAM))
    # A model with calls is simulated in any case, so percentiles cost it nothing.
    usual = station.usual_percentiles(given) if described.has_calls else ()
    wanted = station.extras(given)._replace(percentiles=given.get(PERCENTILES) or usual)
    with run_control.requested(given) as request:
        return networks.answer(described, wanted, asked, request)


COMMAND = Command(
    name="network",
    purpose=Purpose.NETWORKS,
    summary="A network of stations, from a model file",
    description=(
        "Gives the throughput, response time and bottleneck of an open, closed or mixed network, "
        "for each class and each station. The model is a TOML or JSON file of stations and "
        "classes, or a file saved by JMVA.\n\n"
        "The answer is exact for a product-form network. It is approximate if that network is "
        "very large, or for packets on links. Other networks are simulated. Percentiles are also "
        "simulated, except for M/M/1 stations in series.\n\n"
        "The file gives an arrival_rate, or a population and a think_time. Each [stations.NAME] "
        "has a service_time, and may have servers, and visits or routes. A service that calls "
        "other services has the key calls, and may have replicas and cores. Any number in the "
        "file can be changed by its path, such as db.servers, in `set`, `solve` and `sweep`."
    ),
    examples=(
        "examples/time-sharing.toml --population 30",
        "examples/three-tier.toml --set db.servers=2",
        "examples/three-tier.toml --solve arrival-rate --require 'mean_response <= 80ms'",
        "examples/packet-network.toml --from a --to d",
        "examples/mixed-workload.toml --sweep clerks.population=10..40:10",
        "examples/three-tier.toml --diagram mermaid",
        "examples/shop.toml --set pool.servers=5 --deadline 200ms",
    ),
    options=(
        network.FILE,
        *network.WORKLOAD_OPTIONS,
        PERCENTILES,
        station.WITHIN,
        station.DEADLINE,
        STATE,
        FROM,
        TO,
        DIAGRAM,
        *run_control.METHOD_OPTIONS,
    ),
    run=_run,
)

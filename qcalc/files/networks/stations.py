"""A station of a model file, with its keys checked against each other."""

from fractions import Fraction
from itertools import product
from typing import Any

from qcalc.core.disciplines import Discipline
from qcalc.core.errors import InputError, listing
from qcalc.distributions.base import Distribution
from qcalc.files.networks.keys import INFINITE, SERVICE_KEYS, ByClass
from qcalc.files.networks.model_file import ModelFile, Table
from qcalc.networks.model import ZERO, Schedule, Station
from qcalc.networks.replicas import Balancer

_NEEDS_A_QUEUE = ("capacity", "patience", "vacation", "service_times")


def callees(table: Table) -> list[str]:
    """The stations that a station calls, for any class."""
    calls = table.get("calls", ())
    lists = calls.values() if isinstance(calls, ByClass) else [calls]
    return [call.to for each in lists for call in each]


def _check_workers(table: Table, where: str) -> None:
    """Refuse keys about workers, cores and calls that contradict each other or have no effect."""
    for key, other in product(("calls", "cores"), ("vacation", "service_times")):
        if key in table and other in table:
            raise InputError(f"{where}: {key} cannot be used with {other}. Remove one of them.")
    if "hold" in table and "calls" not in table:
        raise InputError(f"{where}: hold needs calls. Add calls, or remove hold.")
    holds = callees(table) and table.get("hold", True) and table.get("servers") != INFINITE
    if table.get("discipline") == Discipline.PS and (holds or "cores" in table):
        raise InputError(
            f'{where}: discipline = "ps" has no workers, only processors. Remove it, and give the '
            "workers as servers and the processors as cores."
        )
    for key in ("cores", "service_times"):
        if key in table and table.get("balancer") == Balancer.SHARED:
            raise InputError(
                f"{where}: {key} cannot be used with a shared queue. Change the balancer."
            )


def _replicated(one: Station, table: Table) -> Station:
    """A station with as many replicas as the table says, given one of them."""
    count, balancer = table.get("replicas", 1), table.get("balancer", Balancer.RANDOM)
    if count == 1:
        return one
    servers, capacity, cores = (
        each and each * count for each in (one.servers, one.capacity, one.cores)
    )
    schedule = one.schedule
    if schedule and balancer == Balancer.SHARED:  # A schedule is of the servers of one queue.
        schedule = schedule.scaled(count)
    return one._replace(
        servers=servers,
        capacity=capacity,
        cores=cores,
        schedule=schedule,
        replicas=count,
        balancer=balancer,
    )


def station_of(model: ModelFile, name: str) -> Station:
    table, where = model.stations[name], f"{model.origin}, station {name}"
    ways = [key for key in SERVICE_KEYS if key in table]
    if not ways:
        raise InputError(
            f"{where}: the service time is missing. Give {listing(SERVICE_KEYS, 'or')}."
        )
    if "packet_size" in table and "link_rate" not in table:
        raise InputError(
            f"{where}: packet_size needs link_rate. Add link_rate, or remove packet_size."
        )
    servers = table.get("servers", 1)
    if "service_times" in table and servers != 1:
        raise InputError(
            f"{where}: service_times already says how the whole station speeds up. Remove servers."
        )
    schedule = servers if isinstance(servers, Schedule) else None
    if schedule:
        servers = max(count for _, count in schedule.steps)
    if servers == INFINITE:
        if key := next((key for key in _NEEDS_A_QUEUE if key in table), None):
            raise InputError(f"{where}: {key} cannot be used at a pure delay. Remove one of them.")
    elif table.get("capacity", servers) < servers:
        raise InputError(
            f"{where}: capacity includes the jobs in service, so make it at least equal to servers."
        )
    _check_workers(table, where)
    one = Station(
        None if servers == INFINITE else servers,
        table.get("discipline", Discipline.FIFO),
        table.get("link_rate"),
        table.get("propagation", ZERO),
        _ends(table, name, where),
        table.get("capacity"),
        built(table["vacation"], f"{where}: vacation") if "vacation" in table else None,
        schedule,
        _usual_time(table, model.top.get("packet_size")),
        cores=table.get("cores"),
        holds=table.get("hold", True),
    )
    return _replicated(one, table)


def _usual_time(table: Table, packet_size: Fraction | None) -> Fraction | None:
    plain = {key: value for key, value in table.items() if isinstance(value, Fraction)}
    size = plain.get("packet_size", packet_size)
    if size and "link_rate" in plain:
        return size / plain["link_rate"]
    return 1 / plain["service_rate"] if "service_rate" in plain else plain.get("service_time")


def _ends(table: Table, name: str, where: str) -> tuple[str, str] | None:
    if ("from" in table) != ("to" in table):
        raise InputError(f"{where}: from and to go together. Give both.")
    if "from" in table:
        return table["from"], table["to"]
    start, _, end = name.partition("-")
    return (start, end) if start and end and "-" not in end else None


def built(written: Any, where: str) -> Distribution:
    try:
        distribution: Distribution = written.build()
    except InputError as error:
        raise type(error)(f"{where}: {error}", error.figures) from None
    return distribution

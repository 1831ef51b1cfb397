"""Model files of JMVA (Java Modelling Tools), in the old or new XML layout, read as tables.

Only the parameters are read. A solution stored in the file is never looked at.
"""

from fractions import Fraction
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from qcalc.core import kinds
from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, quote, suggestion
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension
from qcalc.files.networks.keys import INFINITE

TAGS = Limit("XML tags in a JMVA file", 1_000_000)

_CLASS_KEYS = {"closedclass": ("population", "population"), "openclass": ("rate", "arrival_rate")}
_STATION_TAGS = ("listation", "ldstation", "delaystation")


def read_jmva(text: str, origin: str) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The model's tables, and warnings about features of the file that are ignored."""
    model = _model(text, origin)
    classes: dict[str, Any] = {}
    for element in model.findall("parameters/classes/*"):
        name = _name(element, classes, tuple(_CLASS_KEYS), origin)
        attribute, key = _CLASS_KEYS[element.tag]
        if attribute not in element.attrib:
            raise InputError(f"{origin}, class {name}: its {attribute} is missing.")
        classes[name] = {key: element.attrib[attribute]}
    if not classes:
        raise InputError(f"{origin} has no classes under <parameters>. Save it again from JMVA.")
    stations: dict[str, Any] = {}
    for element in model.findall("parameters/stations/*"):
        name = _name(element, stations, _STATION_TAGS, origin)
        stations[name] = _station(element, classes, f"{origin}, station {name}")
    warnings = _count_at_references(model, classes, stations, origin)
    if model.find("whatIf") is not None:
        warnings.append(
            f"The what-if analysis in {origin} was not run; this is the base model. "
            "Use `sweep` to vary an input."
        )
    if model.find(".//blockingRegion") is not None:
        warnings.append(
            Caveat(
                f"The finite capacity region (blockingRegion) in {origin} is not used, so no job "
                "is blocked. Write the model in TOML, with a capacity for each station."
            )
        )
    if len({each.get("priority", "0") for each in model.findall("parameters/classes/*")}) > 1:
        warnings.append(
            f"The class priorities in {origin} are not used: every station ignores them."
        )
    return {"classes": classes, "stations": stations}, tuple(warnings)


def _count_at_references(
    model: Element, classes: dict[str, Any], stations: dict[str, Any], origin: str
) -> list[str]:
    """Rescale the visits to each reference station, and warn of one that is never visited.

    JMVA gives a closed class's throughput at its reference station. So one pass is one visit
    there, and every visit count of the class is divided by that station's.
    """
    warnings = []
    for element in model.findall("parameters/ReferenceStation/*"):
        name, reference = element.get("name", ""), element.get("refStation", "")
        if "population" not in classes.get(name, ()):
            continue
        visits = {
            station: _number(table["visits"][name], f"{origin}, station {station}: visits")
            for station, table in stations.items()
        }
        if visits.get(reference, 0) <= 0:
            warnings.append(
                f"Class {quote(name)} never visits its reference station, {quote(reference)}, so "
                "its throughput counts complete passes through the network."
            )
        elif visits[reference] != 1:
            for station, count in visits.items():
                stations[station]["visits"][name] = str(count / visits[reference])
    return warnings


def _model(text: str, origin: str) -> Element:
    TAGS.check(text.count("<"), f"Save {origin} without its solutions, or as a TOML model.")
    try:
        root = fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(f"{origin} has a DOCTYPE, which JMVA never writes. Remove it.") from None
    except (ParseError, ValueError) as error:
        raise InputError(f"{origin} is not valid XML: {error}.") from None
    if root.tag != "model":
        raise InputError(
            f"{origin} is not a JMVA model: it starts with <{root.tag[:40]}>, not <model>. "
            "In Java Modelling Tools, export it to JMVA first."
        )
    return root


def _name(element: Element, taken: dict[str, Any], tags: tuple[str, ...], origin: str) -> str:
    name = element.get("name", "")
    if element.tag not in tags:
        raise InputError(
            f"{origin}: {quote(name)} is a {quote(element.tag)}, which cannot be solved here. "
            + suggestion("", tags)
        )
    if name in taken:
        raise InputError(f"{origin} names {quote(name)} twice. Give each its own name.")
    return name


def _by_class(element: Element, part: str, classes: dict[str, Any], where: str) -> dict[str, str]:
    entries = element.findall(f"{part}/*")
    values = {entry.get("customerclass", ""): (entry.text or "").strip() for entry in entries}
    if len(entries) != len(classes) or set(values) != set(classes):
        raise InputError(f"{where}: <{part}> must give one value for each class.")
    return values


def _station(element: Element, classes: dict[str, Any], where: str) -> dict[str, Any]:
    times = _by_class(element, "servicetimes", classes, where)
    visits = _by_class(element, "visits", classes, where)
    # JMVA solves the product form, which is processor sharing wherever times differ by class.
    station: dict[str, Any] = {"discipline": "ps", "visits": visits}
    servers = INFINITE if element.tag == "delaystation" else element.get("servers", "1")
    if element.tag != "ldstation":
        return station | {"servers": servers, "service_time": times}
    lists = {name: text.rstrip(";").split(";") for name, text in times.items()}
    unused = {
        name: "0"
        for name, each in lists.items()
        if not any(_number(time, f"{where}: servicetimes") for time in each)
    }
    listed = {name: each for name, each in lists.items() if name not in unused}
    ways = {"service_time": unused, "service_times": listed}
    return station | {"servers": servers} | {key: table for key, table in ways.items() if table}


def _number(text: str, where: str) -> Fraction:
    return kinds.read_quantity(text, Dimension.NUMBER, where).value

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcalc.core.errors import QcalcError
from qcalc.core.paths import leaves
from qcalc.networks.bounds.words import bound
from qcalc.networks.result.words import analyse
from tests.networks.reference import network
from tests.support import answer, refusal

OPEN = "arrival_rate = 1\n[stations.a]\nservice_time = 0.1\n"
CLOSED = "population = 3\n[stations.a]\nservice_time = 1\n"
TWO = "[classes.x]\npopulation = 1\n[classes.y]\npopulation = 2\n[stations.a]\n"
B = "[stations.b]\nservice_time = 0.1\n"


@pytest.fixture
def model(folder):
    def write(text, name="model.toml", encoding="utf-8"):
        (folder / name).write_bytes(text.encode(encoding))
        return f"network {name}"

    return write


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no stations"),
        (OPEN + "servrs = 2", "station a: unknown key 'servrs'. Did you mean servers?"),
        (OPEN + "think_time = 1", "think_time belongs at the top"),
        (OPEN + "cv = 2", "Give a distribution"),
        (OPEN + "servers = 0", "station a: servers must be at least 1"),
        (OPEN + "servers = 1.5", "whole number"),
        (OPEN + "servers = -1", 'write "infinite"'),
        (OPEN + "visits = true", "station a: visits"),
        (OPEN + "service_rate = 2", "service_time and service_rate both"),
        (OPEN + 'propagation = "1ms"', "has no unit"),
        (OPEN + "routes = { a = 0.6, b = 0.6 }\n" + B, "station a: routes add up to 1.2"),
        (OPEN + "routes = { c = 0.5 }\n" + B, "station a: routes names an unknown station, 'c'"),
        (OPEN + "routes = { a = 0.5 }\n" + B, "station b: it is unreachable"),
        (OPEN + "routes = { b = 1 }\n" + B + "routes = { a = 1 }", "no way out"),
        (OPEN + "routes = { b = 0.5 }\n" + B + "routes = { b = 1 }", "station b: routes give no"),
        (OPEN + "visits = 2\nroutes = { a = 0.5 }", "the routes decide the visits"),
        (OPEN + "arrival_rate = 2", "given both here and for the whole class"),
        (OPEN + "packet_size = 10", "needs link_rate"),
        (OPEN + 'from = "x"', "from and to go together"),
        ("population = 1\n" + OPEN, "population is for a closed network"),
        ('reference = "a"\n' + OPEN, "only with routes"),
        ('path = ["a", "z"]\n' + OPEN, "path names an unknown station"),
        ('paths = [{ share = 0.5, path = ["a"] }]\n' + OPEN, "shares add up to 0.5"),
        ("[stations.a]\nservice_time = 1", "the workload is missing"),
        ("arrival_rate = 1\n[stations.a]\nservers = 2", "the service time is missing"),
        ("arrival_rate = 1\n[stations.a]\nlink_rate = 2", "needs a packet_size"),
        ("arrival_rate = 1\n[[stations]]\nservice_time = 1", "one table for each name"),
        (CLOSED + "routes = { a = 0.5 }", "no job leaves a closed network"),
        (CLOSED + "routes = { b = 1 }\n" + B + "routes = { b = 1 }", "never lead back"),
        (TWO + "demand = { z = 1 }", "there is no class 'z'"),
        (TWO + "demand = { x = 1 }", "class y: no station is visited"),
        (TWO + "service_times = [1, 2]\nservers = 2", "Remove servers"),
        (TWO + "service_times = { x = [1, 2], y = [1, 3] }", "no formula covers"),
        (TWO + "service_time = { x = 1, y = 2 }\nvisits = { x = 1, y = 1 }\nservers = {}", "one"),
        ("think_time = 1\n" + TWO + "demand = 1", "belongs in each class"),
        (
            TWO + "demand = { x = 1, y = 1 }\n" + B + "visits = { y = 2 }\ncapacity = 1",
            "no formula covers",
        ),
        (OPEN + 'patience = "2"', "station a: no formula covers patience"),
        (OPEN + 'discipline = "lifo"', "no formula covers"),
        (OPEN + 'discipline = "srpt"', "Choose from fifo, ps or lifo"),
        (OPEN + "servers = [[0, 1], [5, 0]]", "follow a schedule"),
        (OPEN + "servers = [[1, 1]]", "starts at time 0"),
        (TWO + "service_times = [1e30, 1]", "Past the limit"),
        ("population = 1e13\n[stations.a]\ndemand = 1", "Past the limit"),
    ],
)
def test_faults_name_the_file_and_the_cause(model, text, words):
    message = " ".join(refusal(f"{model(text)} --method approximate").split())
    assert words in message
    assert "model.toml" in message


def test_closed_routes_count_cycles_at_the_reference(model):
    text = (
        "population = 4\n[stations.cpu]\nservice_time = 1\nroutes = { disk = 0.75, user = 0.25 }\n"
        "[stations.disk]\nservice_time = 1\nroutes = { cpu = 1 }\n"
        '[stations.user]\nservice_time = 9\nservers = "infinite"\nroutes = { cpu = 1 }\n'
    )
    for start, visits in (("", [1, 0.75, 0.25]), ('reference = "user"\n', [4, 3, 1])):
        stations = answer(model(start + text))["stations"]
        assert [row["visits"] for row in stations.values()] == visits


def test_routes_that_only_circle_need_a_population(model):
    line = model("[stations.a]\nservice_time = 1\nroutes = { a = 1 }")
    assert answer(f"{line} --population 2")["throughput"] == 1
    assert "no way out" in refusal(f"{line} --arrival-rate 0.5")


def test_each_class_may_have_its_own_routes_and_entries(model):
    text = (
        "[classes.x]\n[classes.y]\npopulation = 2\n"
        "[stations.a]\nservice_time = 0.1\narrival_rate = { x = 1 }\n"
        "routes = { x = { b = 0.5 }, y = { b = 1 } }\n"
        "[stations.b]\nservice_time = 0.1\narrival_rate = { x = 3 }\n"
        "routes = { y = { a = 0.5, b = 0.5 } }\n"
    )
    classes = answer(model(text))["stations"]["b"]["classes"]
    assert (classes["x"]["throughput"], classes["y"]["visits"]) == (3.5, 2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_and_other_encodings_give_the_same(model, encoding):
    document = {"arrival_rate": 1, "stations": {"a": {"service_time": 0.1}}}
    expected = answer(model(OPEN))["stations"]
    assert answer(model(OPEN.replace("\n", "\r\n"), encoding=encoding))["stations"] == expected
    assert answer(model(json.dumps(document), "m.json", encoding))["stations"] == expected


def test_a_file_named_in_a_model_is_found_beside_it(model, folder):
    (folder / "inner").mkdir()
    (folder / "inner" / "log.csv").write_text("took\n100ms\n300ms\n")
    text = 'arrival_rate = "1/s"\n[stations.a]\nservice = "empirical:log.csv#took"\n'
    assert answer(model(text, "inner/m.toml"))["stations"]["a"]["utilization"] == pytest.approx(0.2)


def jmva(stations, extra=""):
    classes = '<classes><closedclass name="Users" population="2"/></classes>'
    return (
        f"<model><parameters>{classes}<stations>{stations}</stations></parameters>{extra}</model>"
    )


def jmva_station(tag, name, times, attributes=""):
    service = f'<servicetimes><servicetime customerclass="Users">{times}</servicetime>'
    visits = '</servicetimes><visits><visit customerclass="Users">1.0</visit></visits>'
    return f'<{tag} name="{name}" {attributes}>{service}{visits}</{tag}>'


@pytest.mark.parametrize(
    "station",
    [
        jmva_station("ldstation", "Web farm", "1.0;5.0E-1"),
        jmva_station("listation", "Web farm", "1.0", 'servers="2"'),
        jmva_station("delaystation", "Web farm", "1.0"),
    ],
)
def test_jmva_is_solved_and_its_stored_answer_ignored(model, station):
    stored = '<whatIf type="Population Mix"/><solutions><measure meanValue="99"/></solutions>'
    found = answer(model(jmva(station + jmva_station("listation", "Disk", "1"), stored), "m.jmva"))
    # The three states have weights 1/2, 1 and 1, and the disk is busy in the last two.
    assert found["throughput"] == pytest.approx(2 / 2.5)
    assert "was not run" in found["warnings"][0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE model [<!ENTITY a "b">]><model/>', "DOCTYPE"),
        ("<model><parameters>", "not valid XML"),
        ("<archive/>", "not a JMVA model"),
        pytest.param("<a>" * 1_000_001, "1,000,000 XML tags", id="too many tags"),
        (jmva(jmva_station("prioritystation", "a", "1")), "cannot be solved here"),
        (jmva(jmva_station("listation", "a", "1") * 2), "twice"),
        (jmva(jmva_station("listation", "a", "NaN")), "station a"),
        (jmva('<listation name="a"/>'), "one value for each class"),
    ],
)
def test_jmva_faults(model, text, words):
    assert words in refusal(model(text, "m.jmva"))


NUMBERS = st.sampled_from([0, 1, 1, 2, 3, "0.5", "0.25", "1e-30", "1e30", "1e12", -1])
NAMES = st.sampled_from(["a", "b"])
GENERAL = st.sampled_from(["gamma:mean=0.1,cv=3", "deterministic:mean=0.2", "0.1"])


def by_class(values):
    return values | st.dictionaries(st.sampled_from(["x", "y"]), values, min_size=1)


def one_of(required, optional):
    keys = st.one_of(*(st.fixed_dictionaries(each) for each in required))
    extras = st.lists(
        st.one_of(*(st.fixed_dictionaries({k: v}) for k, v in optional.items())), max_size=2
    )
    return st.builds(
        lambda first, more: first | {k: v for each in more for k, v in each.items()}, keys, extras
    )


STATION = one_of(
    [
        {"service_time": by_class(NUMBERS)},
        {"demand": NUMBERS},
        {"service": GENERAL},
        {"service_times": st.lists(NUMBERS, max_size=3)},
        {"link_rate": NUMBERS, "packet_size": by_class(NUMBERS)},
    ],
    {
        "servers": NUMBERS | st.just("infinite"),
        "visits": by_class(NUMBERS),
        "routes": by_class(st.dictionaries(NAMES, NUMBERS)),
        "discipline": st.just("ps"),
        "propagation": NUMBERS,
    },
)
CLASS = one_of(
    [
        {"arrival_rate": NUMBERS},
        {"arrivals": GENERAL},
        {"population": NUMBERS, "think_time": NUMBERS},
    ],
    {"path": st.lists(NAMES, max_size=3)},
)


@given(
    CLASS | st.fixed_dictionaries({"classes": st.fixed_dictionaries({"x": CLASS, "y": CLASS})}),
    STATION,
    STATION,
)
def test_any_model_gives_an_answer_or_a_clear_error(workload, first, second):
    for question in (analyse, bound):
        try:
            result = question(network(workload | {"stations": {"a": first, "b": second}}))
        except QcalcError:
            continue
        result.words.working(result)
        numbers = [leaf.value for leaf in leaves(result.values) if isinstance(leaf.value, float)]
        assert all(number >= 0 for number in numbers)

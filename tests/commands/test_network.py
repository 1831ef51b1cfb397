import pytest

from tests.support import answer, check_working, qcalc, refusal

pytestmark = pytest.mark.usefixtures("folder")

TIERS = "examples/three-tier.toml"
SHARING = "examples/time-sharing.toml"
PACKETS = "examples/packet-network.toml"
MIXED = "examples/mixed-workload.toml"

GENERAL = """
arrivals = "gamma:mean=20ms,cv=1.5"
[stations.app]
service = "lognormal:mean=30ms,cv=2"
servers = 3
routes = { "db.main" = 0.7 }
[stations."db.main"]
service = "gamma:mean=8ms,cv=0.5"
propagation = "1ms"
routes = { cache = 0.5 }
[stations.cache]
service_times = ["4ms", "3ms"]
"""
TURNS = """
[classes.web]
arrival_rate = "20/s"
[classes.batch]
population = 3
think_time = "1s"
[stations.cpu]
service_time = { web = "5ms", batch = "80ms" }
[stations.wire]
service_time = "3ms"
servers = "infinite"
"""


@pytest.fixture(autouse=True)
def models(folder):
    (folder / "general.toml").write_text(GENERAL)
    (folder / "turns.toml").write_text(TURNS)


@pytest.mark.parametrize("command", ["network", "bounds", "bounds --target-response 50ms"])
@pytest.mark.parametrize("model", [TIERS, SHARING, PACKETS, MIXED, "general.toml", "turns.toml"])
def test_working_adds_up(command, model):
    formula = command == "network" and model in ("general.toml", "turns.toml")
    assert check_working(f"{command} {model}" + " --method approximate" * formula) >= 4


@pytest.mark.parametrize(
    ("line", "path", "expected"),
    [
        (f"{TIERS} --set db.servers=2", "db.utilization", 120 * 0.48 / 0.7 * 0.008 / 2),
        (f"{TIERS} --set stations.web.service_time=5ms", "web.utilization", 0.6),
        (f"{TIERS} --set web.service_rate=240/s", "web.utilization", 0.5),
        (f"{TIERS} --set web.arrival_rate=50/s", "throughput", 50),
        (f"{TIERS} --set web.routes.app=0", "mean_response", 1 / 130),
        (f"{TIERS} --set web.servers=infinite", "web.mean_response", 0.004),
        (f"{TIERS} --population 1", "mean_response", 0.004 + (0.8 * 0.015 + 0.48 * 0.008) / 0.7),
        (f"{SHARING} --arrival-rate 1/s", "disk.utilization", 0.36),
        (f"{SHARING} --population 1 --think-time 170ms", "throughput", 1),
        (f"{SHARING} --population 0", "throughput", 0),
        (f"{PACKETS} --arrival-rate 145/s", "backup.throughput", 40),
        (f"{MIXED} --set cpu.demand.api=10ms", "cpu.classes.api.utilization", 0.1),
        (
            f"{MIXED} --set disk.service_time.api=1ms --method approximate",
            "disk.classes.api.utilization",
            0.04,
        ),
        (f"{MIXED} --set batch.population=7", "batch.mean_in_system", 7),
        (
            "general.toml --set db.main.service.mean=4ms --method approximate",
            "db.main.utilization",
            0.14,
        ),
    ],
)
def test_inputs_are_changed_by_path(line, path, expected):
    assert float(qcalc(f"network {line} --get {path}").out) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("model", "name", "requirement", "step"),
    [
        (TIERS, "db.servers", "db.mean_wait <= 0.1ms", -1),
        (TIERS, "web.arrival_rate", "mean_response <= 100ms", 1e-6),
        (TIERS, "stations.db.service_time", "stations.*.utilization <= 90%", 1e-9),
        (SHARING, "population", "mean_response <= 2s", 1),
        (SHARING, "population", "throughput >= 2.7/s", -1),
        (MIXED, "clerks.population", "api.mean_response <= 70ms", 1),
        ("general.toml --method approximate", "app.service.cv", "mean_response <= 100ms", 1e-6),
    ],
)
def test_a_solved_input_is_at_the_edge(model, name, requirement, step):
    line = f"network {model} --require '{requirement}'"
    value = answer(f"{line} --solve {name}")["solved"][name]
    unit = "/s" if name.endswith("rate") else "s" if name.endswith("time") else ""
    assert qcalc(f"{line} --set {name}={value}{unit}").status == 0
    assert qcalc(f"{line} --set {name}={value + step}{unit}").status == 1


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{TIERS} --think-time 1s", "no think time"),
        (f"{TIERS} --population 3 --arrival-rate 1/s", "makes the network closed"),
        (f"{TIERS} --set db.srvers=2", "db.servers"),
        (f"{MIXED} --population 3", "--set clerks.population"),
        (f"{TIERS} --state cache=1", "no station 'cache'"),
        (f"{TIERS} --from a --to b", "no nodes"),
        (f"{PACKETS} --from a", "--to is missing"),
        (f"{PACKETS} --method exact", "no exact method"),
        ("turns.toml --method exact", 'discipline = "ps"'),
        ("turns.toml --state cpu=1", "product-form"),
        ("general.toml --set app.service_time=1ms", "gives service there"),
        ("general.toml --arrival-rate 1/s", "arrivals.mean"),
        (f"{MIXED} --set batch.population=1e6 --set clerks.population=1e6 --method exact", "limit"),
    ],
)
def test_refusals(line, words):
    assert words in " ".join(refusal(f"network {line}").split())


def test_every_saturated_station_is_named():
    message = " ".join(refusal(f"network {TIERS} --arrival-rate 240/s", status=3).split())
    assert "app (utilization 102.9%, needs 5 servers) and db (utilization 131.7%" in message


def test_traffic_can_grow_by_the_saturation_factor_and_no_more():
    rate = 120 * answer(f"network {TIERS}")["saturation_factor"]
    assert qcalc(f"network {TIERS} --arrival-rate {rate * 0.999}/s").status == 0
    assert qcalc(f"network {TIERS} --arrival-rate {rate * 1.001}/s").status == 3


def test_state_of_an_open_network():
    found = answer(f"network {TIERS} --arrival-rate 125/s --state web=2")
    assert found["p_state"] == pytest.approx(0.5**3)


def test_packet_flows_and_the_quickest_route():
    found = answer(f"network {PACKETS} --from a --to d")
    upper = 1 / (1250 - 780) + 1 / (1250 - 1030) + 0.004
    lower = 2 / (625 - 270) + 0.006
    assert found["classes"]["video"]["mean_response"] == pytest.approx(0.7 * upper + 0.3 * lower)
    assert found["route"] == {"path": ["a-b", "b-d"], "mean_response": pytest.approx(upper)}
    assert "mean_response" in found["approximate"]
    busier = answer(f"network {PACKETS} --from a --to d --set backup.arrival_rate=600/s")
    assert busier["route"]["path"] == ["a-c", "c-d"]
    assert "one way" in refusal(f"network {PACKETS} --from d --to a", status=3)


@pytest.mark.parametrize(
    ("language", "label"),
    [
        ("mermaid", '["#34;#93;#60;x#62;#124;#92;#92;x1b<br>50% busy"]'),
        ("dot", r'[label="\"]<x>|\\\\x1b\n50% busy"'),
    ],
)
def test_names_stay_text_in_diagrams(folder, language, label):
    (folder / "m.toml").write_text(
        'arrival_rate = 1\n[stations."\\"]<x>|\\\\\\u001b"]\nservice_time = 0.5\n'
    )
    assert label in qcalc(f"network m.toml --diagram {language}").out


@pytest.mark.parametrize("servers", [1, 10])
@pytest.mark.parametrize("gaps", ["exponential:mean=2", "lognormal:mean=2,cv=2"])
def test_a_lone_general_station_agrees_with_queue(tmp_path, gaps, servers):
    service = f"gamma:mean={1.5 * servers},cv=0.5"
    model = tmp_path / "model.toml"
    model.write_text(f'[stations.s]\narrivals="{gaps}"\nservice="{service}"\nservers={servers}')
    alone = answer(
        f"queue G/G/{servers} --arrivals {gaps} --service {service} --method approximate"
    )
    model = f"{model} --method approximate"
    assert answer(f"network {model}")["mean_response"] == pytest.approx(alone["mean_response"])
    assert check_working(f"network {model}")


def test_a_name_in_a_path_may_hold_an_equals_sign(tmp_path):
    model = tmp_path / "model.toml"
    model.write_text('arrival_rate = 1\n[stations."=SUM(A1)"]\nservice_time = 0.1')
    changed = answer(f"network {model} --set '=SUM(A1).service=deterministic:mean=0.5'")
    assert changed["mean_response"] == pytest.approx(0.75)
    assert len(answer(f"network {model} --sweep '=SUM(A1).servers=1,2'")) == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--sweep stations.db.servers=1,2 --sweep db.servers=3,4", "varied twice"),
        ("--sweep web.arrival_rate=1/s,2/s --arrival-rate 9/s", "override web.arrival_rate"),
        ("--set web.arrival_rate=1/s --population 9", "override web.arrival_rate"),
    ],
)
def test_a_change_that_another_would_undo_is_refused(options, words):
    assert words in refusal(f"network examples/three-tier.toml {options}")


@pytest.mark.parametrize(
    ("piece", "count", "words"),
    [("a.", 100_000, "levels of nesting"), ("[stations.s]\n", 100_001, "stations in a network")],
)
def test_a_file_past_a_limit_is_refused_before_it_is_parsed(tmp_path, piece, count, words):
    model = tmp_path / "model.toml"
    model.write_text(piece * count + "not TOML")
    assert words in refusal(f"network {model}")

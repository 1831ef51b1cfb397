"""`qcalc fit`, as a user runs it."""

import io
import shlex
import statistics
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import answer, check_working, qcalc, refusal

pytestmark = pytest.mark.usefixtures("folder")


def write(folder, name="log.csv", **columns):
    rows = [columns, *zip(*(np.asarray(each).tolist() for each in columns.values()), strict=True)]
    (folder / name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return name


def pipe(monkeypatch, text):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))


def pasted(found):
    return answer(shlex.split(found["suggestion"]["command"])[1:])


def test_moments_leave_out_zeros_and_negatives_and_say_so(folder):
    kept = [4, 9, 1, 30, 7, 12]
    found = answer(f"fit {write(folder, took_ms=[0, *kept, -5, 0])} --percentiles 50")
    service = found["service"]
    assert (service["count"], service["zeros"], service["negatives"]) == (6, 2, 1)
    assert service["mean"] == pytest.approx(statistics.mean(kept) / 1000)
    assert service["cv"] == pytest.approx(statistics.stdev(kept) / statistics.mean(kept))
    assert service["p50"] == pytest.approx(statistics.median(kept) / 1000)
    assert "2 zero durations and 1 negative duration" in found["warnings"][0]
    assert "Left out 1 negative duration: line 9." in found["notes"]
    criteria = [row["aic"] for row in service["candidates"].values()]
    assert criteria == sorted(criteria)


GAPS = {"poisson": 1, "bursty": 0.25}
SERVICES = {
    "exponential": lambda rng: rng.exponential(1, 600),
    "lognormal": lambda rng: rng.lognormal(-0.5, 1, 600),
    "humps": lambda rng: rng.normal(rng.choice([0.5, 1.5], 600), 0.05),
}


@pytest.mark.parametrize(
    ("arrivals", "service", "rate", "start"),
    [
        ("poisson", "exponential", 0.5, "mm1 "),
        ("poisson", "exponential", 30, "erlang-c "),
        ("poisson", "lognormal", 0.5, "mg1 "),
        ("poisson", "humps", 2, "queue M/G/3 "),
        ("bursty", "exponential", 0.5, "queue G/M/1 "),
        ("bursty", "lognormal", 2, "queue G/G/3 "),
    ],
)
def test_the_last_line_is_a_stable_model_of_the_log(folder, arrivals, service, rate, start):
    rng, shape = np.random.default_rng(1), GAPS[arrivals]
    times, took = rng.gamma(shape, 1 / (shape * rate), 600).cumsum(), SERVICES[service](rng)
    line = ["fit", write(folder, "my log's.csv", arrival_s=times, service_s=took)]
    found = answer([*line, "--significance", "0.1%"])
    assert found["suggestion"]["command"].startswith(f"qcalc {start}")
    model = pasted(found)
    assert model["utilization"] == pytest.approx(found["suggestion"]["utilization"], rel=2e-3)
    assert model["utilization"] <= 0.8
    assert found["suggestion"]["load"] == pytest.approx(took.sum() / np.ptp(times), rel=0.06)


def test_the_table_ends_with_the_command_and_is_the_same_each_time():
    table = qcalc("fit examples/requests.csv").out
    found = answer("fit examples/requests.csv")
    assert table.splitlines()[-1] == found["suggestion"]["command"]
    assert table == qcalc("fit examples/requests.csv").out
    assert found["suggestion"]["arrival_rate"] == found["arrivals"]["peak_rate"]


def test_no_family_fits_and_the_command_keeps_the_filter(folder):
    took = np.rint(SERVICES["humps"](np.random.default_rng(2)) * 100)
    kinds = ["a", "b"] * 300
    line = f"fit {write(folder, kind=[*kinds, 'a'], took=[*took, -1])} --where kind=a --unit ms"
    assert "No family fits" in qcalc(line).out
    model = pasted(answer(line))
    assert model["inputs"]["service_time"] == pytest.approx(took[::2].mean() / 1000)


def test_standard_input_is_read_once_for_a_sweep(monkeypatch):
    rows = zip(np.arange(200) * 0.25, SERVICES["humps"](np.random.default_rng(3)), strict=False)
    pipe(monkeypatch, "arrival,service\n" + "".join(f"{at},{took}\n" for at, took in rows))
    found = answer("fit - --sweep max-occupancy=50%,99.999%")
    assert [row["suggestion"]["servers"] > 7 for row in found] == [True, False]
    assert "gamma:" in found[1]["suggestion"]["command"]
    assert pasted(found[1])["utilization"] < 1


def test_solving_for_the_occupancy():
    line = "fit examples/requests.csv --solve max-occupancy --require 'suggestion.servers <= 4'"
    found = answer(line)
    assert found["solved"]["max_occupancy"] == pytest.approx(found["suggestion"]["load"] / 4)


@pytest.mark.parametrize(
    ("columns", "best"),
    [
        ({"took": [7]}, None),
        ({"took": [0.1] * 30}, "deterministic"),
        ({"took": [1, 12, 12] * 20}, "discrete"),
        ({"took": 1 + np.random.default_rng(4).pareto(0.6, 300)}, "pareto"),
        ({"took": [1, 5, 2], "arrival": [3, 3, 3]}, None),
    ],
)
def test_odd_logs_still_give_a_command_that_runs(folder, columns, best):
    line = f"fit {write(folder, **columns)}"
    found = answer(line)
    assert (found["service"]["best"], found["arrivals"], found["time_unit"]) == (best, None, None)
    assert pasted(found)["utilization"] == pytest.approx(0.8)
    assert check_working(line) >= 1


def test_arrivals_alone_with_the_busy_hour_in_local_time(folder):
    minutes = [*range(0, 300, 20), *range(121, 180, 2)]
    stamps = [f"2026-05-04T{8 + at // 60:02}:{at % 60:02}:00-05:00" for at in minutes]
    line = f"fit {write(folder, at=stamps)}"
    found = answer(line)
    assert found["service"] is None
    assert found["arrivals"]["busy_hour"] == "2026-05-04 10:00:00"
    assert found["arrivals"]["peak_rate"] == pytest.approx(33 / 3600)
    assert pasted(found)["utilization"] == pytest.approx(0.8)
    assert check_working(line) >= 3


def test_a_stray_arrival_time_earns_a_warning(folder):
    line = f"fit {write(folder, arrival_s=[0, *range(10**6, 10**6 + 30)])}"
    assert "One gap" in answer(line)["warnings"][0]
    assert answer(f"{line} --where 'arrival_s>0'")["arrivals"]["rate"] == 1


@pytest.mark.parametrize("chart", ["service", "tail", "arrivals"])
def test_plots(chart):
    out = qcalc(f"fit examples/requests.csv --plot {chart}").out
    assert (" mean\n" if chart == "arrivals" else " lognormal\n") in out.partition("Note")[2]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"took": [0, -1]}, "", "No duration is above zero"),
        ({"user": ["a", "b"], "status": [200, 404]}, "", "--duration-column or --arrival-column"),
        ({"took": [1, 1e40]}, "", "line 3"),
        ({"took": [1, 2]}, "--unit feet", "not a unit of time"),
        ({"took": [1, 2]}, "--date-column 1", "needs arrival times"),
        ({"took": [1, 2]}, "--duration-column 1 --arrival-column took", "both name"),
    ],
)
def test_refusals(folder, columns, options, message):
    assert message in refusal(f"fit {write(folder, **columns)} {options}")


NUMBERS = st.one_of(
    st.integers(-2, 9), st.floats(1e-30, 1e30), st.floats(1, 1.0000001), st.just("")
)


@settings(max_examples=settings.default.max_examples // 2)
@given(st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1, max_size=30), st.sampled_from(["", "_s"]))
def test_any_numbers_give_an_answer_or_a_clear_error(folder, rows, unit):
    write(folder, **dict(zip([f"arrival{unit}", "took"], zip(*rows, strict=True), strict=True)))
    outcome = qcalc("fit log.csv --explain --plot service")
    assert outcome.status in (0, 2)
    assert "nan" not in outcome.out.split()


def test_a_spike_is_reported_and_can_be_replayed(folder):
    rng = np.random.default_rng(5)
    times = np.r_[rng.uniform(0, 7200, 1500), rng.uniform(4000, 4060, 150)].round(3)
    line = f"fit {write(folder, arrival_s=times, took=rng.exponential(5, 1650))} --unit s"
    found = answer(line)
    fullest = max(np.sum((at <= times) & (times < at + 60)) for at in times)
    assert found["arrivals"]["peaks"]["1min"]["count"] == fullest
    assert "--peak-window to 1min" in found["warnings"][0]
    replayed = answer(shlex.split(found["suggestion"]["replay"])[1:])
    assert replayed["solved"]["servers"] > 3 * found["suggestion"]["servers"]
    sized = answer(f"{line} --peak-window 1min")
    assert sized["suggestion"]["arrival_rate"] == pytest.approx(fullest / 60)
    assert "at most the length of the log" in refusal(f"{line} --peak-window 3h")


def test_an_access_log_by_endpoint():
    lines = Path("examples/access.log").read_text().splitlines()
    took = [float(line.split()[-1]) for line in lines if "/cart" in line]
    found = answer("fit examples/access.log --by endpoint")
    cart = found["groups"]["/cart"]
    assert (cart["count"], cart["mean"]) == pytest.approx((len(took), statistics.mean(took)))
    rates = [row["rate"] for row in found["groups"].values()]
    assert sum(rates) == pytest.approx(found["arrivals"]["rate"])
    assert (found["inputs"]["file"], found["warnings"]) == ("examples/access.log", [])
    search = found["groups"]["/search"]
    assert answer(["dist", search["distribution"]])["mean"] == pytest.approx(
        search["mean"], rel=0.05
    )
    fleet = answer([*shlex.split(found["suggestion"]["fleet"])[1:], "--customers", "20000"])
    assert fleet["utilization"] == pytest.approx(found["suggestion"]["utilization"], rel=0.1)


def test_requests_too_quick_for_the_clock_count(folder):
    for name, took in ("a", 0), ("b", 0.003):
        (folder / name).write_text(f'x - - [09/Mar/2026:10:00:00 +0000] "GET /" 200 5 {took:.3f}\n')
    found = answer("fit a b")
    assert (found["service"]["count"], found["service"]["mean"]) == (2, 0.0015)
    assert pasted(found)["inputs"]["service_time"] == 0.0015


def test_rows_that_a_condition_drops_still_kept_the_worker_busy(folder):
    log = write(folder, arrival_s=[0, 1, 2, 20], latency_s=[5, 7, 10, 2], kind=list("abaa"))
    found = answer(f"fit {log} --servers 1 --where kind=a")
    assert found["service"]["mean"] == pytest.approx((5 + 4 + 2) / 3)
    assert pasted(found)["inputs"]["service_time"] == pytest.approx(11 / 3)


def test_against_a_stated_distribution(folder):
    line = f"fit {write(folder, took=[0.44, 0.81, 0.14, 0.05, 0.93])} --against uniform:min=0,max=1"
    assert answer(line)["against"]["ks_distance"] == pytest.approx(0.26)  # 2/5 − 0.14
    assert "--unit" in refusal("fit log.csv --against exponential:mean=1s")


def test_a_group_whose_name_holds_the_word_for_a_blank_can_be_read_again(folder):
    rows = [f"{kind},{took}ms" for kind in ("x (blank) y", "") for took in range(1, 400)]
    rows += [f"x (blank) y,{900 + took % 7}ms" for took in range(300)]
    (folder / "log.csv").write_text("\n".join(["kind,duration", *rows]))
    service = answer("fit log.csv --by kind")["groups"]["x (blank) y"]["distribution"]
    assert service.startswith("empirical:")
    expected = statistics.mean([*range(1, 400), *(900 + took % 7 for took in range(300))])
    assert answer(f"dist {shlex.quote(service)}")["mean"] == pytest.approx(expected / 1000)

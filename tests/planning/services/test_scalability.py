"""The universal scalability law, against known curves and against SciPy's curve_fit."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from tests.support import answer, check_working, qcalc, refusal

USERS = np.array([1, 2, 4, 8, 12, 16, 24, 32, 48, 64, 96.0])


def law(users, single, contention, coherency):
    return single * users / (1 + contention * (users - 1) + coherency * users * (users - 1))


def saved(folder, values, users=USERS, header="users,throughput"):
    rows = (f"{count:g},{value:.17g}" for count, value in zip(users, values, strict=True))
    (folder / "test.csv").write_text("\n".join([header, *rows]))
    return "scalability test.csv"


def noisy(seed, *parameters, users=USERS):
    return law(users, *parameters) * np.random.default_rng(seed).normal(1, 0.03, len(users))


def parameters(found):
    return [found[key] for key in ("single_throughput", "contention", "coherency")]


@pytest.mark.parametrize(
    ("curve", "peak", "most"),
    [
        ((200, 0.04, 0.0006), 40, 8000 / 3.496),
        ((200, 0, 0.0004), 50, 10000 / 1.98),
        ((1e-9, 0.5, 0.02), 5, 5e-9 / 3.4),
        ((200, 1.5, 0.01), 1, 200),
        ((200, 0.05, 0), None, 4000),
        ((200, 0, 0), None, None),
    ],
)
def test_an_exact_curve_is_recovered(folder, curve, peak, most):
    line = saved(folder, law(USERS, *curve))
    found = answer(line)
    assert parameters(found) == pytest.approx(curve, rel=1e-7, abs=0)
    assert [found["peak_concurrency"], found["max_throughput"]] == pytest.approx([peak, most])
    assert check_working(f"{line} --at 30") >= 2


@pytest.mark.parametrize("seed", range(8))
def test_no_other_start_finds_a_better_fit(folder, seed):
    draw = np.random.default_rng(seed)
    users = np.repeat(USERS[seed % 3 :], draw.integers(1, 3, len(USERS) - seed % 3))
    values = noisy(seed, 200, draw.uniform(0, 0.1), draw.choice([0, 1e-5, 1e-3]), users=users)
    values[draw.integers(len(values))] *= draw.choice([1, 0.1, 2])
    ours = parameters(answer(saved(folder, values, users)))
    starts = [(200, 0.05, 1e-4), (500, 0.5, 1e-2), (50, 1e-3, 1e-6)]
    others = [
        optimize.curve_fit(law, users, values, each, bounds=(0, np.inf))[0] for each in starts
    ]
    squares = [np.sum((law(users, *each) - values) ** 2) for each in (ours, *others)]
    assert min(ours) >= 0
    assert squares[0] <= min(squares) * (1 + 1e-8)


def test_the_peak_has_the_wider_of_two_profile_intervals(folder):
    values = noisy(1, 200, 0.04, 0.0006)
    found = answer(saved(folder, values))
    allowed = 1 + stats.t.ppf(0.975, len(USERS) - 3) ** 2 / (len(USERS) - 3)
    ends = []
    for sizes in (1, law(USERS, *parameters(found))):

        def squares(peak, sizes=sizes):
            def errors(free):
                return (law(USERS, *free, (1 - free[1]) / peak**2) - values) / sizes

            return optimize.least_squares(errors, [200, 0.04], x_scale="jac").cost

        best = optimize.minimize_scalar(squares, bounds=(20, 80))
        ends += [
            optimize.brentq(lambda at, best=best: squares(at) - best.fun * allowed, best.x, far)
            for far in (20, 80)
        ]
    interval = found["confidence"]["peak_concurrency"]
    assert [interval["low"], interval["high"]] == pytest.approx([min(ends), max(ends)], rel=1e-3)


@pytest.mark.parametrize(
    ("header", "measured", "options"),
    [
        ("Concurrency,Requests/sec", lambda rate: rate, ""),
        ("vus,http_rps", lambda rate: rate, ""),
        ("threads,Transactions per minute", lambda rate: 60 * rate, ""),
        ("nodes,throughput (k/s)", lambda rate: rate / 1000, ""),
        ("clients,Avg latency (ms)", lambda rate: 1000 * USERS / rate, ""),
        ("N,response", lambda rate: 1000 * USERS / rate - 2, "--unit ms --think-time 2ms"),
    ],
)
def test_any_measure_of_one_test_gives_one_answer(folder, header, measured, options):
    line = saved(folder, measured(law(USERS, 200, 0.04, 0.0006)), header=header)
    found = answer(f"{line} {options} --at 40")
    assert found["throughput"] == pytest.approx(8000 / 3.496)
    assert found["mean_response"] == pytest.approx(3.496 / 200 - 0.002 * bool(options))
    assert found["time_unit"] == "s"


def test_a_peak_far_beyond_the_data_draws_a_warning(folder):
    assert not answer(saved(folder, law(USERS, 200, 0.04, 0.0006)))["warnings"]
    line = saved(folder, law(USERS[:5], 200, 0.04, 0.0006), USERS[:5])
    assert "far beyond" in answer(line)["warnings"][0]
    assert "--at lies far beyond" in answer(f"{line} --at 500")["warnings"][1]


def test_a_requirement_needs_its_whole_interval(folder):
    line = saved(folder, noisy(2, 200, 0.04, 0.0006))
    found = answer(line)
    low = found["confidence"]["max_throughput"]["low"]
    for limit, status in ((math.floor(low), 0), ((low + found["max_throughput"]) / 2, 1)):
        assert qcalc(f"{line} --require 'max_throughput > {limit}'").status == status


def test_three_points_pass_no_requirement(folder):
    line = saved(folder, [100, 180, 300], [1, 2, 4])
    assert qcalc(f"{line} --require 'max_throughput > 200'").status == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("users,throughput\n1,10\n2,18\n2,19\n", "three different"),
        ("users,throughput\n1,10\n2,\n4,30\n8,40\n", "line 3"),
        ("users,throughput\n1,10\n2,18\n4,30\n8,0\n", "above zero"),
        ("users,p99 latency (ms)\n1,10\n2,18\n4,30\n", "mean latency"),
        ("users,read tps,write tps\n1,10,1\n2,18,2\n4,30,3\n", "--throughput-column"),
        ("1,10\n2,18\n4,30\n", "--concurrency-column"),
    ],
)
def test_a_table_that_settles_nothing_is_refused(folder, text, words):
    (folder / "test.csv").write_text(text)
    assert words in refusal("scalability test.csv")


@pytest.mark.parametrize("chart", ["throughput", "mean_response"])
def test_the_points_are_plotted_with_the_curve(folder, chart):
    assert "measured" in qcalc(f"scalability examples/load-test.csv --plot {chart}").out


def _law(users):
    return 10 * users / (1 + 0.2 * (users - 1) + 0.02 * users * (users - 1))


def test_pods_under_one_and_locusts_history(folder):
    rows = (f"{users},{_law(users)}" for users in (0.3, 0.6, 1, 2, 4, 8, 12))
    (folder / "pods.csv").write_text("\n".join(["Pods,rps", *rows]))
    history = ["Timestamp,User Count,Type,Name,Requests/s,Failures/s,50%,66%,75%,80%,90%,95%,99%"]
    for second in range(100):
        users, rate = second // 20 * 3, _law(second // 20 * 3) * min(1, second % 20 / 10)
        for name, share in (("GET,/a", 0.5), (",Aggregated", 1)):
            history.append(f"{1772442000 + second},{users},{name},{rate * share},0" + ",N/A" * 7)
    (folder / "history.csv").write_text("\n".join(history))
    for name in ("pods.csv", "history.csv"):
        found = answer(f"scalability {name}")
        assert (found["contention"], found["coherency"]) == pytest.approx((0.2, 0.02))

import itertools
import math
import random

import pytest

from tests.support import answer, qcalc, refusal


def _mmc_response(rate, time, servers):
    load = rate * time
    if servers <= load:
        return math.inf
    full = load**servers / math.factorial(servers) / (1 - load / servers)
    waits = full / (full + sum(load**n / math.factorial(n) for n in range(servers)))
    return time + waits * time / (servers - load)


def _closed_response(population, think, times, servers):
    """By convolution of the product form's terms."""
    totals = [think**n / math.factorial(n) for n in range(population + 1)]
    for time, count in zip(times, servers, strict=True):
        own = [math.prod(time / min(k, count) for k in range(1, n + 1)) for n in range(len(totals))]
        totals = [sum(own[k] * totals[n - k] for k in range(n + 1)) for n in range(len(totals))]
    return population * totals[-1] / totals[-2] - think


def _tiers(folder, workload, times, prices):
    stations = (f"[stations.s{i}]\nservice_time = {time}\n" for i, time in enumerate(times))
    (folder / "tiers.toml").write_text(f"{workload}\n{''.join(stations)}")
    costs = " ".join(f"--cost s{i}.servers={price}" for i, price in enumerate(prices))
    return f"network tiers.toml --solve *.servers {costs}"


@pytest.mark.parametrize("seed", range(6))
def test_the_servers_of_every_tier_against_brute_force(folder, seed):
    draw, closed = random.Random(seed), seed % 2
    times = [draw.choice([0.3, 0.8, 1.2, 2.5]) for _ in range(3)]
    prices = [draw.choice([0.35, 1, 2, 7]) for _ in times]
    line = _tiers(
        folder, "population = 8\nthink_time = 4" if closed else "arrival_rate = 1", times, prices
    )
    designs = [
        (
            sum(price * count for price, count in zip(prices, servers, strict=True)),
            _closed_response(8, 4, times, servers)
            if closed
            else sum(map(_mmc_response, [1] * 3, times, servers)),
        )
        for servers in itertools.product(range(1, 11), repeat=3)
    ]
    limit, budget = round(1.1 * sum(times), 3), round(3.2 * sum(prices), 3)
    cheapest = answer(f"{line} --minimize cost --require W<={limit}")
    assert cheapest["cost"] == pytest.approx(min(cost for cost, time in designs if time <= limit))
    quickest = answer(f"{line} --minimize W --require cost<={budget}")
    best = min(time for cost, time in designs if cost <= budget + 1e-9)
    assert quickest["mean_response"] == pytest.approx(best, rel=1e-9)
    assert cheapest["optimum"]["proved"]
    assert quickest["optimum"]["proved"]


def test_twenty_tiers_against_a_table_of_the_least_time_at_each_cost(folder):
    draw = random.Random(1)
    times, prices = [draw.randint(3, 40) / 10 for _ in range(20)], draw.choices(range(1, 9), k=20)
    least = {0: 0.0}
    for time, price in zip(times, prices, strict=True):
        before, least = least, {}
        for servers in range(1, 13):
            own = _mmc_response(1, time, servers)
            for cost, total in before.items():
                more = cost + price * servers
                least[more] = min(least.get(more, math.inf), total + own)
    limit = round(1.1 * sum(times), 2)
    line = _tiers(folder, "arrival_rate = 1", times, prices)
    found = answer(f"{line} --minimize cost --require W<={limit}")
    assert found["cost"] == min(cost for cost, total in least.items() if total <= limit)
    assert found["optimum"]["proved"]


def test_a_proof_that_runs_out_of_effort_says_so(folder, monkeypatch):
    monkeypatch.setattr("qcalc.questions.optimise.branch_and_bound._MOST_RUNS", 1)
    line = _tiers(folder, "population = 8\nthink_time = 4", [1, 2, 1], [1, 2, 3])
    outcome = qcalc(f"{line} --minimize cost --require W<=4.4 --get optimum.proved")
    assert (outcome.status, outcome.out) == (0, "false\n")
    assert "not proved" in outcome.err


def test_inputs_that_limit_each_other_against_a_sweep():
    line = "queue M/M/c/K --lambda 9 --mu 2 --cost servers=5 --cost capacity=1 --cost blocking=90"
    grid = answer(f"{line} --sweep servers=1..12 --sweep capacity=1..25")
    found = answer(f"{line} --solve servers,capacity --minimize cost")
    assert found["cost"] == min(row["cost"] for row in grid if "cost" in row)


def test_link_rates_follow_kleinrocks_square_root_assignment(folder):
    flows, prices, budget = [120, 700, 45, 310], [1, 2, 1, 3], 4e6
    links = (
        f'[classes.c{i}]\narrival_rate = "{flow}/s"\npath = ["l{i}"]\n'
        f'[stations.l{i}]\nlink_rate = "1kbps"\n'
        for i, flow in enumerate(flows)
    )
    (folder / "links.toml").write_text('packet_size = "1000bit"\n' + "".join(links))
    costs = " ".join(f"--cost l{i}.link_rate={price}" for i, price in enumerate(prices))
    found = answer(
        f"network links.toml --solve *.link_rate {costs} --minimize W --require cost<=4e6"
    )
    pairs = list(zip(flows, prices, strict=True))
    spare = budget - sum(1000 * flow * price for flow, price in pairs)
    roots = sum(math.sqrt(flow * price) for flow, price in pairs)
    rates = [1000 * flow + spare * math.sqrt(flow / price) / roots for flow, price in pairs]
    assert list(found["solved"].values()) == pytest.approx(rates, rel=1e-5)
    assert found["cost"] <= budget


@pytest.mark.parametrize(
    ("line", "best"),
    [
        ("mm1 --lambda 3 --solve mu --minimize cost --cost mu=7 --cost L=1", 3 + (3 / 7) ** 0.5),
        ("mm1 --mu 1 --solve lambda --maximize cost --cost lambda=10 --cost L=-1", 1 - 0.1**0.5),
        ("mm1 --mu 1 --solve lambda --maximize lambda --require W<=5", 0.8),
        ("erlang-c --load 10 --solve servers --maximize servers --require rho>0.6", 16),
        ("erlang-c --load 10 --solve servers --maximize rho", 11),
    ],
)
def test_one_input_against_its_formula(line, best):
    assert list(answer(line)["solved"].values()) == pytest.approx([best], rel=1e-6)


SHOP = "queue M/M/c --mu 10 --cost servers=10 --cost L=100 --solve servers --minimize cost"


def test_the_working_shows_the_neighbours():
    report = qcalc(f"{SHOP} --lambda 8 --explain").out
    for servers in (2, 4):
        cost = 10 * servers + 800 * _mmc_response(8, 0.1, servers)
        assert f"servers = {servers}  {cost:.4g}" in report


def test_a_sweep_a_batch_and_a_plan_ask_it_too(folder):
    def best(rate):
        return min(range(1, 30), key=lambda c: 10 * c + 100 * rate * _mmc_response(rate, 0.1, c))

    (folder / "rates.csv").write_text("lambda\n8\n64\n")
    for rows in ("--sweep lambda=8,64", "--batch rates.csv"):
        assert qcalc(f"{SHOP} {rows} --get servers").out.split() == [str(best(8)), str(best(64))]
    (folder / "plan.toml").write_text(
        '[[check]]\nname = "a"\ncommand = "erlang-c"\nlambda = 64\nmu = 10\nsolve = "servers"\n'
        'cost = { servers = 10, L = 100 }\nminimize = "cost"\nrequire = "cost < 1000"\n'
    )
    assert answer("check plan.toml")["checks"]["a"]["solved"] == {"servers": best(64)}


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("erlang-c --lambda 9 --mu 1 --solve servers --minimize Wq", 3, "no lowest value"),
        ("mm1 --lambda 1 --solve mu --minimize W", 3, "no lowest value"),
        ("mm1 --mu 1 --solve lambda --maximize rho", 3, "no highest value"),
        (f"{SHOP} --lambda 8 --require W<0.05", 3, "meets the requirements"),
        ("mm1 --lambda 1 --mu 2 --minimize W", 2, "needs an input"),
        ("mm1 --lambda 1 --solve mu --minimize cost", 2, "--cost"),
        ("mm1 --lambda 1 --solve mu --minimize W --maximize rho", 2, "both"),
        ("mm1 --lambda 1 --solve mu,capacity --minimize W", 2, "cannot mix"),
        ("mm1 --lambda 1 --solve mu,capacity --require W<1", 2, "needs an objective"),
    ],
)
def test_a_question_with_no_optimum_is_refused(line, status, words):
    assert words in refusal(line, status)

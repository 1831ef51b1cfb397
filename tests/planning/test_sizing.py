from itertools import count

import mpmath
import pytest

from tests import reference
from tests.support import answer, qcalc, refusal


@pytest.mark.parametrize("load", ["0.001", "0.5", "6", "17", "120"])
@pytest.mark.parametrize("target", ["0.001", "0.02", "0.6"])
def test_trunks_are_the_fewest_by_brute_force(load, target):
    fewest = next(n for n in count() if reference.erlang_b(load, n) <= reference.exact(target))
    found = answer(f"size-trunks --load {load} --blocking {target}")
    assert found["trunks"] == fewest
    assert [row["meets_target"] for row in found["neighbours"]] == [False, True, True]
    assert reference.error(float(target), reference.erlang_b(found["max_load"], fewest)) < 1e-12


def test_a_target_met_exactly_is_met():
    assert answer("size-trunks --load 1 --blocking 20%")["trunks"] == 2
    assert answer("size-trunks --load 2 --blocking 40%")["trunks"] == 2
    assert answer("erlang-c --load 170 --max-occupancy 85%")["servers"] == 200
    assert answer("erlang-c --servers 200 --max-occupancy 85%")["load"] == 170
    assert answer("erlang-c --load 15 --servers 21 --shrinkage 30%")["scheduled"] == 30


def test_growth_daily_minutes_and_modules():
    found = answer(
        "size-trunks --daily-minutes 6000 --busy-hour-share 20% --growth 50% --module E1"
    )
    fewest = next(n for n in count() if reference.erlang_b(30, n) <= 0.01)
    assert (found["load"], found["trunks"], found["modules"]) == (30, fewest, 2)


def test_a_delay_target():
    fewest = next(n for n in count(31) if reference.erlang_c(30, n) <= 0.01)
    assert answer("size-trunks --load 30 --p-wait 1%")["trunks"] == fewest
    assert "--blocking cannot" in refusal("size-trunks --load 30 --p-wait 1% --blocking 1%")


def service_level(load, agents):
    spare = agents - reference.exact(load)
    return 1 - reference.erlang_c(load, agents) * mpmath.exp(-spare * 20 / 180)


@pytest.mark.parametrize("load", [1, 10, 333])
def test_agents_for_a_service_level_and_the_load_they_take(load):
    targets = "--aht 180s --service-level 80% --within 20s"
    fewest = next(n for n in count(load + 1) if service_level(load, n) >= 0.8)
    assert answer(f"erlang-c --load {load} {targets}")["servers"] == fewest
    most = answer(f"erlang-c --servers {fewest} {targets}")
    assert reference.error(0.8, service_level(most["max_load"], fewest)) < 1e-12
    assert most["arrival_rate"] == pytest.approx(most["max_load"] / 180)


def test_no_calls_need_nobody():
    assert answer("erlang-c --load 0 --aht 3min --mean-wait 20s")["servers"] == 0
    assert answer("size-trunks --load 0")["trunks"] == 0


def test_servers_that_miss_a_target_are_warned_of():
    assert "miss the target for p_wait" in qcalc("erlang-c --load 10 -c 11 --p-wait 20%").err

"""Trunk groups: users, codecs, overflow routes, and the busy hours of a long log."""

import random
from datetime import datetime, timedelta
from pathlib import Path

import mpmath
import numpy as np
import pytest

from qcalc.models.loss.overflow import Primary, overflow
from tests.planning.overflow_chain import route_blocking
from tests.support import answer, check_working, qcalc, refusal

pytestmark = pytest.mark.usefixtures("folder")


def test_users_are_a_load():
    assert answer("size-trunks --users 500 --per-user 25mE")["load"] == 12.5
    assert answer("erlang-b --users 480 --per-user 0.9ccs --trunks 20")["load"] == 12
    check_working("size-trunks --users 500 --per-user 25mE --growth 10% --codec g729")


def test_how_many_subscribers():
    # Published tables give 12.03 E for 20 trunks at 1%.
    line = "erlang-b --trunks 20 --per-user 25mE"
    assert answer(f"{line} --blocking 1%")["users"] == 481
    assert answer(f"{line} --solve users --require blocking<=1%")["solved"] == {"users": 481}


def test_a_column_of_users_counts_only_beside_a_load_for_each():
    Path("b.csv").write_text("Load,Users,Codec\n12,500,g711\n")
    assert "bandwidth" not in answer("size-trunks --batch b.csv")[0]
    Path("b.csv").write_text("Site,Users\nA,500\n")
    assert answer("size-trunks --batch b.csv --per-user 25mE")[0]["load"] == 12.5


@pytest.mark.parametrize(
    ("codec", "kilobits"),
    [("g711", 87.2), ("g722", 87.2), ("g729", 31.2), ("g729 --packet-time 30ms", 23.4667)],
)
def test_the_bandwidth_of_a_call(codec, kilobits):
    result = answer(f"size-trunks --load 12 --codec {codec}")
    assert result["bandwidth"] == pytest.approx(20 * kilobits * 1000, rel=1e-5)


@pytest.mark.parametrize(("load", "trunks"), [(20, 20), (3, 8), (30, 5), (0.5, 1)])
def test_one_primary_group_is_exact(load, trunks):
    result = answer(f"size-trunks --overflow-from {load}@{trunks}")
    fewer, found = (route_blocking([(load, trunks)], result["trunks"] - less) for less in (1, 0))
    assert fewer > 0.01 >= found == pytest.approx(result["blocking"], rel=1e-8)
    assert not result["approximate"]


def test_several_groups_are_close_to_their_chain():
    line = "size-trunks --overflow-from 8@8 --overflow-from 5@4 --load 2"
    result = answer(line)
    exact = route_blocking([(8, 8), (5, 4), (2, 0)], result["trunks"])
    assert result["blocking"] == pytest.approx(exact, rel=0.2)
    assert "trunks" in result["approximate"]
    check_working(line)


@pytest.mark.parametrize(
    "groups", [[(20, 20), (3, 0)], [(9e4, 1000), (1e5, 100_000)], [(0.01, 2), (0.2, 3)]]
)
def test_the_equivalent_group_has_the_same_moments(groups):
    def moments(load, trunks):
        load, trunks = mpmath.mpf(load), mpmath.mpf(trunks)
        mean = load ** (trunks + 1) * mpmath.exp(-load) / mpmath.gammainc(trunks + 1, load)
        return np.array([mean, mean * (1 - mean + load / (trunks + 1 + mean - load))])

    traffic = overflow([Primary(*group) for group in groups])
    with mpmath.workdps(40):
        mean, variance = map(float, sum(moments(*group) for group in groups))
        equivalent = list(map(float, moments(*traffic.equivalent)))
    assert (traffic.load, traffic.peakedness) == pytest.approx((mean, variance / mean), rel=1e-9)
    assert equivalent == pytest.approx([mean, variance], rel=1e-3)


def test_headroom_is_growth_in_the_primary_groups():
    line = "size-trunks --overflow-from 20@20 --load 1"
    solved = answer(f"{line} --solve growth --require trunks<={answer(line)['trunks']}")["solved"]
    assert solved["growth"] == pytest.approx(answer(line)["headroom"], rel=1e-6)


def _log(days, quiet=()):
    """Writes a log of two groups, and returns the calls under way in each second of each day."""
    draw, rows, under_way = random.Random(2), ["Start,Duration (s),Group"], np.zeros((days, 86_400))
    for day in range(days):
        for _ in range(20 if day in quiet else 900):
            start, length = int(draw.triangular(8, 18, 11) * 3600), draw.randint(1, 400)
            stamp = datetime(2026, 3, 2) + timedelta(day, start)
            rows.append(f"{stamp},{length},{draw.choice('AAB')}")
            under_way[day, start : start + length] += 1
    Path("calls.csv").write_text("\n".join(rows))
    return under_way


def test_the_time_consistent_hour_against_brute_force():
    mean = _log(6).mean(axis=0)
    load, start = max((mean[at : at + 3600].mean(), at) for at in range(0, 80_000, 900))
    result = answer("size-trunks calls.csv --busy-hour time-consistent")
    assert result["load"] == pytest.approx(load)
    assert result["busy_hour"] == f"{start // 3600:02}:{start // 60 % 60:02}"
    both = answer("size-trunks calls.csv")["busy_hour_choices"]
    assert both["worst"]["load"] > both["time-consistent"]["load"] == result["load"]


def test_a_weekend_in_the_mean_is_a_caveat():
    _log(7, quiet=(5, 6))
    line = "size-trunks calls.csv --busy-hour time-consistent --require trunks<99 --strict"
    assert "2026-03-07 and 2026-03-08" in qcalc(f"{line} --json").err
    assert qcalc(line).status == 1
    assert qcalc(f"{line} --where Start!=2026-03-07*,2026-03-08*").status == 0


def test_each_group_is_sized_as_it_is_alone():
    _log(2)
    result = answer("size-trunks calls.csv --by Group")
    alone = {name: answer(f"size-trunks calls.csv --where Group={name}") for name in "AB"}
    assert result["trunks"] == sum(each["trunks"] for each in alone.values())
    assert result["groups"]["B"]["load"] == alone["B"]["load"]
    check_working("size-trunks calls.csv --by Group")


def test_cisco_holds_a_trunk_from_origination_to_disconnect():
    Path("cdr").write_text(
        '"origLegCallIdentifier","dateTimeOrigination","dateTimeDisconnect","duration"\n'
        "INTEGER,INTEGER,INTEGER,INTEGER\n"
        "71,1772442000,1772442100,90\n71,1772442080,1772442300,200\n72,1772442400,1772442460,0\n"
    )
    result = answer("size-trunks cdr")
    assert (result["load"], result["peak_concurrency"]) == (360 / 3600, 1)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("examples/Master.csv --trunks 6", "9 calls at once"),
        ("examples/Master.csv --trunks 20 --by dcontext", "one trunk group"),
        ("--load 3 --busy-hour worst", "for a log"),
        ("--users 5", "--per-user is missing"),
        ("--users 5 --per-user 1 --load 5", "already gives the load"),
        ("--overflow-from 20", "ERLANGS@TRUNKS"),
        ("--overflow-from 2e6@20", "Past the limit"),
        ("--load 3 --codec g711 --packet-time 1s", "at most 200 ms"),
        ("--load 3 --packet-time 10ms", "no --codec"),
    ],
)
def test_refusals(line, words):
    assert words in refusal(f"size-trunks {line}")

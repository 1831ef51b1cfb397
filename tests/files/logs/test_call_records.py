"""Call logs as `size-trunks` and `staff` read them: ringing, legs and the busy hour."""

import random
from pathlib import Path

import numpy as np
import pytest

from qcalc.planning.trunks.busy_hour import Occupancy
from tests.support import answer, check_working, refusal

pytestmark = pytest.mark.usefixtures("folder")


def stamp(second):
    return f"2026-03-02 {9 + second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"


def times(start, ring, talk):
    answered = f'"{stamp(start + ring)}"' if talk else ""
    return f'"{stamp(start)}",{answered},"{stamp(start + ring + talk)}",{ring + talk},{talk}'


def asterisk(channel, called, start, ring, talk, more=""):
    outcome = "ANSWERED" if talk else "NO ANSWER"
    return (
        f'"","100","200","inbound","""Desk, 1"" <100>","{channel}","{called}","Dial","x,30",'
        f'{times(start, ring, talk)},"{outcome}","DOCUMENTATION"{more}'
    )


def freeswitch(uuid, other, start, ring, talk):
    return (
        f'"Desk","100","200","public",{times(start, ring, talk)},"NORMAL_CLEARING","{uuid}",'
        f'"{other}","","PCMU","PCMU"'
    )


def queued(first, second, third):
    """One call rings two agents, of whom one answers; the other call is never answered."""
    return [
        asterisk("SIP/t-01", "SIP/a-02", 0, 10, 0, first),
        asterisk("SIP/t-01", "SIP/b-03", 10, 10, 700, second),
        asterisk("SIP/t-04", "SIP/a-05", 100, 180, 0, third),
    ]


LINKED = ',"17724420{}","","","17724420{}",1'
LOGS = {
    "by channel": queued("", "", ""),
    "by uniqueid": queued(*(f',"17724420{id}",""' for id in ("00.1", "00.1", "99.4"))),
    "by linkedid": queued(
        *(LINKED.format(*ids) for ids in [("00.1", "00.1"), ("10.2", "00.1"), ("99.4", "99.4")])
    ),
    "through a local channel": [
        asterisk("Local/b@q-01;2", "SIP/b-03", 10, 10, 700, ',"1772442010.3"'),
        asterisk("SIP/t-01", "Local/b@q-01;1", 0, 20, 700, ',"1772442000.1"'),
        asterisk("SIP/t-04", "SIP/a-05", 100, 180, 0, ',"1772442100.4"'),
    ],
    "with a header": [
        "calldate,duration,billsec,disposition,linkedid",
        f"{stamp(0)},10,0,NO ANSWER,1772442000.1",
        f"{stamp(10)},710,700,ANSWERED,1772442000.1",
        f"{stamp(100)},180,0,BUSY,1772442100.4",
    ],
    "freeswitch": [
        freeswitch("b", "", 2, 18, 700),
        freeswitch("a", "b", 0, 20, 700),
        freeswitch("c", "", 100, 180, 0),
    ],
}
TABLES = {
    "ring and talk": [
        "Start,Ring Time (s),Talk Time (s)",
        f"{stamp(0)},20,700",
        f"{stamp(100)},180,0",
    ],
    "whole and talk": ["Start,Duration (s),Talk (s)", f"{stamp(0)},720,700", f"{stamp(100)},180,0"],
    "stamps": [
        "Arrival,Answered,Ended",
        f"{stamp(0)},{stamp(20)},{stamp(720)}",
        f"{stamp(100)},,{stamp(280)}",
    ],
    "legs": [
        "Call ID,Start,Duration (s)",
        f"a,{stamp(0)},300",
        f"b,{stamp(100)},180",
        f"a,{stamp(290)},430",
    ],
}


def written(lines):
    Path("Master.csv").write_text("\n".join(lines) + "\n")
    return "Master.csv"


@pytest.mark.parametrize("name", [*LOGS, *TABLES])
def test_a_call_holds_one_trunk_from_its_first_ring(name):
    result = answer(f"size-trunks {written((LOGS | TABLES)[name])}")
    assert (result["load"], result["peak_concurrency"]) == (900 / 3600, 2)
    assert result["busy_hour"] == "2026-03-02 09:00"
    assert "spans only 12 min" in result["warnings"][-1]


@pytest.mark.parametrize("name", LOGS)
def test_agents_are_busy_only_while_they_talk(name):
    result = answer(f"staff {written(LOGS[name])} --interval 1h --service-level 80/20")
    assert (result["calls"], result["intervals"][0]["load"]) == (2, pytest.approx(2 * 700 / 3600))


def test_a_channel_that_is_used_again_is_another_call():
    lines = [asterisk("DAHDI/1-1", "SIP/a-1", start, 10, 80) for start in (0, 3000)]
    assert answer(f"size-trunks {written(lines)}")["load"] == 180 / 3600


def test_the_busy_hour_against_brute_force():
    draw = random.Random(1).randint
    calls = [(draw(0, 15_000), draw(1, 900)) for _ in range(200)]
    under_way = np.zeros(25_000)
    for start, length in calls:
        under_way[start : start + length] += 1
    occupancy = Occupancy(*np.array(calls, float).T)
    hour = occupancy.worst_hour()
    assert hour.load == pytest.approx(np.convolve(under_way, np.ones(3600)).max() / 3600)
    assert hour.load == pytest.approx(under_way[int(hour.start) :][:3600].mean())
    assert occupancy.peak == under_way.max()


def test_growth_and_blocked_calls_are_added_to_the_log():
    line = "size-trunks examples/Master.csv"
    carried = answer(line)["load"]
    assert answer(f"{line} --growth 50%")["load"] == pytest.approx(1.5 * carried)
    offered = answer(f"{line} --trunks 9")["load"]
    assert answer(f"erlang-b --load {offered} -c 9")["carried_load"] == pytest.approx(carried)
    assert check_working(f"{line} --growth 50%") >= 4
    assert "already gives the traffic" in refusal(f"{line} --load 3")
    assert "for a log of calls" in refusal("size-trunks --load 3 --where a=b")

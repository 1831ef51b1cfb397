"""The shapes of exports: parts and totals, days side by side, shares, and rows' own terms."""

from pathlib import Path

import pytest

from tests.support import answer, check_working, refusal

pytestmark = pytest.mark.usefixtures("folder")

TARGET = "--service-level 80/20"


def staff(text, options=TARGET):
    Path("f.csv").write_text(text.replace("|", "\n"))
    return f"staff f.csv {options}"


def each(line, name):
    return [row[name] for row in answer(line)["intervals"]]


def agents(calls, aht, options=TARGET):
    return answer(f"erlang-c --arrival-rate {calls}/30min --aht {aht}s {options}")["servers"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Time,Offered,Handled,Total Handle Time|9:00,120,110,33000|9:30,80,80,21600", ""),
        ("Time,Calls,Total Handle Time (min)|9:00,120,600|9:30,80,360", ""),
        ("Time,Calls,Handle Time|9:00,120,10:00:00|9:30,80,6:00:00", "--aht-is total"),
        ("Time,Calls,Avg Talk,Avg Hold,ACW|9:00,120,220,30,50|9:30,80,225,,45", ""),
        ("Time,Calls,Avg Talk Time,Total Wrap Time|9:00,120,4:10,6000|9:30,80,3:45,3600", ""),
        ("Time,Calls,a,b|9:00,120,250,50|9:30,80,225,45", "--aht-column a+b"),
        ("Time,Answered,Abandoned,AHT|9:00,110,10,300|9:30,80,,270", ""),
        ("Time,a,b,AHT|9:00,110,10,300|9:30,80,0,270", "--calls-column a+b"),
        ("Time,Share,AHT|9:00,60%,300|9:30,40%,270", "--total 200"),
        ("Time,% of Calls,AHT|9:00,0.6,300|9:30,0.4,270", "--total 200"),
        ("Time,Calls,AHT|9:00,30,300|9:30,20,270", "--total 100 --growth 100%"),
        ("Time,Site,Calls,AHT|9:00,A,120,300|9:00,B,1,9|9:30,A,80,270", "--where Site=A"),
        ("Time,Calls,AHT,IntervalDuration|9:00,60,300,15mins|9:30,40,270,15mins", ""),
        ("Time,Calls,AHT,Interval Length|8:00,240,300,60|9:00,80,270,30", ""),
        ("Time,Calls,AHT,Interval Length|8:00,240,300,01:00|9:00,80,270,00:30", ""),
        ("Start,Interval,Calls,AHT|9:00,15 min,60,300|9:30,15 min,40,270", ""),
    ],
)
def test_the_same_load_however_it_is_written(text, options):
    assert each(staff(text, f"{TARGET} {options}"), "load") == pytest.approx([20, 12])


def test_an_interval_with_nothing_handled_takes_the_usual_time():
    text = "Time,Offered,Handled,Total Handle Time|9:00,120,110,33000|9:30,6,0,0"
    assert each(staff(text), "load") == [20, 1]
    assert each(staff("Time,Calls,AHT|9:00,120,300|9:30,0,#DIV/0!"), "load") == [20, 0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Time,Calls,Handle Time|9:00,10,900|9:30,40,3680", "", "--aht-is total"),
        (
            "Time,Calls,AHT|9:00,10,900|9:30,40,3680|10:00,80,7120",
            "",
            "rises with the number of calls",
        ),
        ("Time,Calls,Handle Time|9:00,100,30000|9:30,101,29000", "", "over an hour"),
        ("Time,Calls,Talk,Wrap|9:00,10,,30|9:30,10,90,30", "", "no handle time"),
        ("Time,Share,AHT|9:00,60%,300|9:30,40%,270", "", "--total"),
        ("Time,Calls,AHT|9:00,0,|9:30,0,", "--total 5", "no calls to scale"),
        ("Time,Mon,Tue,Calls|9:00,1,2,3|9:30,1,2,3", "--aht 1min", "--calls-column"),
        ("Time,Calls,AHT,Shrinkage|9:00,9,60,30%|9:30,9,60,", "", "line 3, column 'Shrinkage'"),
        ("Time,Calls,AHT,Shrinkage|9:00,9,60,30%|9:30,9,60,100%", "", "below 100%"),
        ("Time,Channel,Calls,AHT|9:00,Voice,9,60|9:30,Voice,9,60", "--concurrency 2", "Chat=2"),
        ("Time,Channel,Calls,AHT|9:00,Chat,9,60|9:30,Chat,9,60", "--concurrency Caht=2", "Chat"),
    ],
)
def test_what_could_mean_two_things_is_asked_about(text, options, message):
    assert message in refusal(staff(text, f"{TARGET} {options}"))


@pytest.mark.parametrize(
    ("header", "row", "column"),
    [
        ("Voice Calls,Voice AHT,Chat Volume,Chat AHT", "lots,60,9,60", "Voice Calls"),
        ("Voice Calls,Voice AHT,Chat Volume,Chat AHT", "9,60,-1,60", "Chat Volume"),
        ("Voice Calls,Voice AHT,Chat Volume,Chat AHT", "9,60,9,-1", "Chat AHT"),
        ("Voice Calls,Handle Time,Chat Volume,Chat AHT", "9,-1,9,60", "Handle Time"),
    ],
)
def test_an_error_in_a_queue_names_the_column_of_the_file(header, row, column):
    text = f"Time,{header}|9:00,9,60,9,60|9:30,{row}"
    assert f"line 3, column '{column}'" in refusal(staff(text))


def test_an_average_that_rises_with_the_calls_can_be_confirmed():
    text = "Time,Calls,Handle Time|9:00,18,100|9:30,36,200"
    assert each(staff(text, f"{TARGET} --aht-is average"), "load") == [1, 4]


@pytest.mark.parametrize(
    ("header", "days"),
    [
        ("Mon,Tue,Total Calls", ["Mon", "Tue"]),
        ("Monday Calls,Tuesday Calls,Week", ["Monday", "Tuesday"]),
        ("2026-03-02,2026-03-03,Total", ["2026-03-02", "2026-03-03"]),
        ("13/03/2026,14/03/2026,Average", ["2026-03-13", "2026-03-14"]),
    ],
)
def test_a_column_for_each_day(header, days):
    text = f"Time,{header}|9:00,120,60,180|9:30,90,,90|Total,210,60,270"
    result = answer(staff(text, f"{TARGET} --aht 300s"))
    assert list(result["days"]) == days
    assert [row["load"] for row in result["intervals"]] == [20, 15, 10]


def test_each_day_may_have_its_own_handle_time():
    text = "Time,Mon,Mon AHT,Tue,Tue AHT|9:00,120,300,60,450|9:30,120,300,60,450"
    assert each(staff(text), "load") == [20, 20, 15, 15]


def test_times_after_noon_are_in_the_afternoon():
    times = {"2026-03-02": ("11:30", "12:00", "12:30", "1:00"), "2026-03-03": ("1:00", "1:30")}
    for peak, calls in (
        ("2026-03-02 13:00", [1, 1, 1, 90, 1, 1]),
        ("2026-03-03 13:30", [1] * 5 + [90]),
    ):
        rows = (f"{day},{time},{calls.pop(0)},60" for day in times for time in times[day])
        assert answer(staff("Date,Time,Calls,AHT|" + "|".join(rows)))["peak_time"] == peak


def test_each_row_may_have_its_own_terms():
    text = (
        "Time,Calls,AHT,Shrinkage %,Concurrency,SL Target|"
        "9:00,120,300,35,,80/20|9:30,80,540,20,2,90/10|10:00,0,,,,"
    )
    needed = [agents(120, 300), agents(80, 270, "--service-level 90% --within 10s"), 0]
    assert each(staff(text, ""), "servers") == needed == [25, 18, 0]
    assert each(staff(text, ""), "scheduled") == [39, 23, 0]
    assert check_working(staff(text, "")) >= 5
    overruled = answer(staff(text, "--shrinkage 50%"))
    assert overruled["peak_scheduled"] == 50
    assert "--shrinkage applies" in overruled["warnings"][0]
    assert "'Shrinkage %'" in overruled["warnings"][0]


def test_a_column_that_only_looks_like_an_option_is_warned_of():
    text = "Time,Calls,AHT,Offline Shrinkage,Service Level|9:00,120,300,9%,50%|9:30,120,300,9%,5%"
    (warning,) = answer(staff(text))["warnings"]
    assert "'Offline Shrinkage' was not used" in warning


def test_a_column_of_patience():
    text = "Time,Calls,AHT,Patience (min)|9:00,120,300,1|9:30,120,300,10"
    line = "erlang-a --arrival-rate 240/h --aht 300s --abandonment 5% --patience"
    needed = [answer(f"{line} {patience}")["servers"] for patience in ("1min", "10min")]
    assert each(staff(text, "--abandonment 5%"), "servers") == needed
    assert needed[0] > needed[1]


@pytest.mark.parametrize(
    "queues", ["", "--queue-column Team --queue-column Media", "--queue-column Team,Media"]
)
def test_concurrency_goes_by_channel(queues):
    text = "Time,Team,Media,Calls,AHT|9:00,A,Voice,90,300|9:00,A,Chat,90,300|9:00,B,SMS,90,300"
    line = staff(
        text, f"{TARGET} --interval 30min --concurrency chat=2 --concurrency SMS=3 {queues}"
    )
    assert each(line, "load") == [15, 7.5, 5]
    assert list(answer(line)["queues"]) == ["A / Voice", "A / Chat", "B / SMS"]


def test_full_time_equivalents():
    line = staff(
        "Time,Calls,AHT|9:00,120,300|9:30,80,270", f"{TARGET} --shrinkage 50% --paid-hours 2h"
    )
    assert answer(line)["fte"] == (50 + 32) / 2 / 2
    assert check_working(line)


CALLS = (
    "Call Start,Queue,Talk Time (s),Wrap Time (s)|2026-03-02 09:00:05,A,200,40|"
    "2026-03-02 10:20:00,A,50,10|2026-03-02 09:29:59,A,100,20|2026-03-02 09:10:31,A,,|"
    "2026-03-02 09:11:00,B,300,60|2026-03-03 09:11:00,B,150,30"
)


def test_a_log_is_counted_by_start_with_the_calls_that_were_not_handled():
    result = answer(staff(CALLS, f"{TARGET} --interval 30min"))
    rows = [(row["time"][8:], row["queue"], row["load"] * 1800) for row in result["intervals"]]
    assert rows == [
        ("02 09:00", "A", pytest.approx(3 * 180)),
        ("02 09:00", "B", 360),
        ("02 09:30", "A", 0),
        ("02 10:00", "A", 60),
        ("03 09:00", "B", 180),
    ]
    assert answer(staff(CALLS, f"{TARGET} --interval 1h --where Queue=B"))["calls"] == 2
    assert each(staff(CALLS, f"{TARGET} --interval 1h --aht 6min"), "load")[0] == 0.3


def test_a_logs_flags_and_numbers_are_not_counts():
    rows = (f"2026-03-02 09:0{n}:17,{700 + n},{n % 2},60" for n in range(6))
    text = "|".join(["Start,Call Number,Answered,Handle Time (s)", *rows])
    assert answer(staff(text, f"{TARGET} --interval 30min"))["calls"] == 6


def test_a_log_needs_an_interval_and_a_forecast_is_no_log():
    assert "--interval 30min" in refusal(staff(CALLS))
    text = "Time,Foo,AHT|09:00,120,300|09:30,80,270"
    assert "--calls-column" in refusal(staff(text, f"{TARGET} --interval 30min"))

"""Finding the columns and the intervals of a forecast."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcalc.core.errors import InputError
from qcalc.files.forecasts.reader import read_forecast
from qcalc.files.forecasts.request import Choices, ForecastRequest
from qcalc.files.tables.hints import NO_HINTS
from tests.support import answer, qcalc, refusal


def read(folder, text, interval=None, **choices):
    (folder / "f.csv").write_text(text)
    return read_forecast("f.csv", ForecastRequest(NO_HINTS, Choices(**choices), interval))


def timetable(folder, times, header="time", **more):
    text = f"{header},calls,aht\n" + "".join(f"{time},10,60\n" for time in times.split("|"))
    return read(folder, text, **more).timetable


@pytest.mark.parametrize(
    "header",
    [
        "Interval,Abandoned,Calls Answered,Calls_Offered,ASA,Avg Handle",
        "TIME,ABANDONED %,ANSWERED,CONTACTSOFFERED,WAIT,HANDLE TIME",
        "Interval Start,Outbound Calls,Handled,Volume,Talk Time,Average_Handle_Time_Seconds",
        "start,Aban Calls,Answered,ACD Calls,Total Handle Time,AHT (s)",
        "Half hour,Calls in SLA,Calls Waiting,Sales Calls,Hold Time,Forecast AHT",
        "when,a,b,# Calls,c,avgHandleTime",
    ],
)
def test_columns_are_found_by_name(folder, header):
    forecast = read(folder, f"{header}\n08:00,1,2,100,3,180\n08:30,1,2,120,3,200\n")
    assert (forecast.calls, forecast.handle_times) == ([100, 120], [180, 200])
    assert not forecast.warnings


@pytest.mark.parametrize("header", ["Answered,Abandoned %", "ACD Calls,Aban Rate"])
def test_answered_calls_alone_earn_a_warning(folder, header):
    forecast = read(folder, f"time,{header},aht\n08:00,90,1,180\n08:30,80,2,180\n")
    assert forecast.calls == [90, 80]
    assert "answered calls only" in forecast.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,calls,volume,aht\n8:00,1,2,3\n", "'calls' or 'volume'. Choose with `calls_column`"),
        ("time,sales calls,answered,aht\n8:00,1,2,3\n", "`calls_column`"),
        ("time,calls,aht,handle time\n8:00,1,2,3\n", "`aht_column`"),
        ("time,calls,talk time\n8:00,1,2\n", "such as `aht=4min`"),
        ("calls,aht\n1,2\n3,4\n", "`time_column`"),
        ("8:00,1,2\n8:30,1,2\n", "no header"),
        ("time,calls,aht\n8:00,-1,60\n", "line 2, column 'calls': '-1' is below zero"),
        ("time,calls,aht\n8:00,5,0\n", "calls but no handle time"),
        ("time,calls,aht\n8:00,,60\n8:30,1,60\n", "number of calls is missing"),
        ("time,calls,aht\n8:00,1e20,60\n", "Past the limit"),
        ("time,calls,aht\n8:00,1,60\n,1,60\n", "line 3, column 'time': the time is missing"),
    ],
)
def test_what_is_unclear_names_its_remedy(folder, text, message):
    with pytest.raises(InputError, match=message):
        read(folder, text)


def test_columns_by_number_without_a_header(folder):
    assert read(folder, "8:00,1,20\n8:30,3,40\n", time="1", calls="2", aht="3").calls == [1, 3]


def test_doubtful_readings_are_warned_of(folder):
    warnings = read(folder, "time,calls,aht\n8:00,5,4.5\n8:30,,\n").warnings
    assert "`aht_unit=min`" in warnings[0]
    assert "line 3" in warnings[1]


@pytest.mark.parametrize(
    ("times", "minutes", "days"),
    [
        ("08:00|08:30|12:00|12:30|14:00", 30, 0),
        ("09:00|08:00|08:30", 30, 0),
        ("23:45|00:00", 15, 0),
        ("23:00|23:30|00:00|00:30", 30, 0),
        ("08:00|08:30|08:00|08:30", 30, 2),
        ("12:00|12:30|1:00|1:30", 30, 0),
        ("800|815|830", 15, 0),
        ("00:30|01:00|01:30|01:00|01:30|02:00", 30, 0),
        ("2026-01-13 16:00|2026-01-13 17:00|2026-01-14 07:30|2026-01-14 08:30", 60, 2),
        ("2026-03-08 01:00|2026-03-08 01:30|2026-03-08 03:00|2026-03-08 03:30", 30, 1),
        ("2026-11-01 00:00|2026-11-01 01:00|2026-11-01 01:00|2026-11-01 02:00", 60, 1),
        ("2026-10-25T02:00+02:00|2026-10-25T02:30+02:00|2026-10-25T02:00+01:00", 30, 1),
        ("2026-03-29T01:30+01:00|2026-03-29T03:00+02:00", 30, 1),
        ("01:00-01:30|01:30-01:00|01:00-01:30|01:30-02:00", 30, 0),
        ("01:00-01:30|01:30-03:00|03:00-03:30", 30, 0),
        ("Mon 08:00|Mon 08:30|Tue 08:00", 30, 2),
        ("31 Dec 23:00|31 Dec 23:30|1 Jan 00:00", 30, 2),
    ],
)
def test_the_interval_is_inferred(folder, times, minutes, days):
    found = timetable(folder, times)
    assert set(found.lengths) == {minutes * 60}
    assert len(set(found.days or ())) == days
    assert len(set(found.starts)) == len(found.starts)


def test_ranges_and_ends_may_differ_in_length(folder):
    assert timetable(folder, "07:00-08:00|08:00-08:15").lengths == [3600, 900]
    assert timetable(folder, "07:00,08:00|08:00,08:15", "start,end").lengths == [3600, 900]


def test_days_are_named_only_as_far_as_the_file_tells(folder):
    def days(rows, header="date,time"):
        return timetable(folder, rows, header).days

    assert days("01/13/2026,8:00 AM|,8:30 AM") == ["2026-01-13"] * 2
    assert days("01/02/2026,8:00|01/02/2026,8:30") == ["01/02/2026"] * 2
    assert days("Friday,8:00|Friday,8:30", "day,time") == ["Friday"] * 2
    assert days("Tue,260113,8:00|Tue,260113,8:30", "day,date,time") == ["2026-01-13"] * 2


@pytest.mark.parametrize(
    ("times", "interval", "message"),
    [
        ("08:00", None, "`interval="),
        ("1|2|3", None, "`interval="),
        ("08:00|08:30|08:50", None, "20 min apart and others 30 min"),
        ("08:00|08:15|08:45|09:15", None, "interval is unclear"),
        ("05:00|06:00|07:00|07:30|08:00|08:30|09:00", None, "30 min apart and others 60 min"),
        ("1:00|1:30|10:00|10:30|12:00|2:00", None, "could be AM or PM"),
        ("08:00|08:00|08:30|08:30", None, "appears twice.*`queue_column`"),
        ("2026-01-13 08:00|2026-01-13 08:30|2026-01-13 08:00", None, "appears twice"),
        ("08:00-09:00|08:30-09:00", None, "overlaps"),
        ("08:00|08:15", 1200, "15 min apart"),
        ("08:00-08:15", 1200, "intervals of 15 min"),
    ],
)
def test_an_unclear_interval_is_refused(folder, times, interval, message):
    with pytest.raises(InputError, match=message):
        timetable(folder, times, interval=interval)


def test_a_given_interval_serves_where_times_do_not(folder):
    assert timetable(folder, "1|2|3", "period", interval=900).starts == [0, 900, 1800]
    assert timetable(folder, "8|9|10", "hour").lengths == [3600] * 3
    assert timetable(folder, "0|15|30", "minute").lengths == [900] * 3
    assert read(folder, "calls,aht\n1,20\n", 600).timetable.lengths == [600]


def test_queues_and_their_subtotals(folder):
    forecast = read(
        folder,
        "time,site,skill,calls,aht\n8:00,N,Sales,1,60\n8:00,,Help,2,60\n8:00,,All,3,60\n"
        "8:00,S,Sales,4,60\n8:30,N,SALES,5,60\n",
    )
    assert forecast.queues == ["N / Sales", "N / Help", "S / Sales", "N / Sales"]
    assert "Left out the totals: line 4." in forecast.notes


def test_queues_on_different_intervals_are_not_mixed(folder):
    rows = [f"{hour}:00,a" for hour in range(8, 14)] + [
        f"{8 + n // 2}:{n % 2 * 3}0,b" for n in range(12)
    ]
    with pytest.raises(InputError, match="interval is unclear"):
        timetable(folder, "|".join(rows), "time,queue")


NAMES = st.sampled_from(["time", "date", "end", "hour", "queue", "agents", "offered", "x"])
SPELLINGS = (
    "|0|1|12|930|-3|1,250|1.250|2,5|1e-40|1e9|²|08:00|08:30|01:00|24:00|8:00 AM-8:30 AM|:45|Total|a"
    "|2026-01-13|13/01/26|0001-01-01T00:00+05:00|9999-12-31 23:59|46035.5|1768314600|Mon|NA"
)
CELLS = st.sampled_from(SPELLINGS.split("|"))


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "f.csv"


@given(
    st.lists(NAMES, min_size=2, max_size=2),
    st.lists(st.tuples(CELLS, CELLS, st.just("40") | CELLS, st.just("90") | CELLS), max_size=3),
    st.sampled_from(["", "--interval 30min", "--interval 30min --patience 1min --explain"]),
)
def test_any_forecast_gets_an_answer_or_a_message(scratch, names, rows, more):
    scratch.write_text("\n".join(map(";".join, [(*names, "calls", "aht"), *rows])))
    outcome = qcalc(f"staff {scratch} --service-level 80% --within 20s --json {more}")
    assert (outcome.status, bool(outcome.out)) in ((0, True), (2, False))


@pytest.mark.parametrize(
    ("name", "calls"),
    [
        ("Calls per hour", [50, 20]),
        ("calls per minute", [3000, 1200]),
        ("Hourly calls", [50, 20]),
        ("calls_per_15min", [200, 80]),
        ("Calls per half hour", [100, 40]),
        ("Calls (000s)", [100_000, 40_000]),
        ("Offer", [100, 40]),
    ],
)
def test_the_name_of_the_calls_may_give_their_unit(folder, name, calls):
    assert read(folder, f"time,{name},aht\n8:00,100,60\n8:30,40,60\n").calls == calls


@pytest.mark.parametrize(
    ("header", "times", "minutes"),
    [
        ("time", "12:00-12:30|12:30-1:00|1:00-1:30", 30),
        ("start,end", "11:00,12:00|12:00,1:00", 60),
        ("time", "0800-0815|0815-0830", 15),
        ("time", "08.00 - 08.30|08.30 - 09.00", 30),
        ("hour", "8-9|9-10", 60),
        ("hour", "8|8.25|8.5", 15),
        ("hour", "8.00|8.30|9.00", 30),
    ],
)
def test_times_without_colons_or_am_and_pm(folder, header, times, minutes):
    assert set(timetable(folder, times, header).lengths) == {minutes * 60}


@pytest.mark.parametrize(
    "text",
    [
        "time,calls,aht\n8:00,100,180\n8:30,40,240\n,140,197\n",
        "calls,aht\n100,180\n40,240\n\n140,197\n",
        "Skill,Sales,Site,Leeds\n\ntime,calls,aht\n8:00,100,180\n8:30,40,240\n",
        "time,calls,AHTms\n8:00,100,180000\n8:30,40,240000\n",
        "time,calls,aht\n8:00,100,12:03:00 AM\n8:30,40,12:04:00 AM\n",
    ],
)
def test_the_same_forecast_however_it_is_dressed(folder, text):
    forecast = read(folder, text, 1800)
    assert (forecast.calls, forecast.handle_times) == ([100, 40], [180, 240])


def test_calls_to_three_places(folder):
    assert read(folder, "time,calls,aht\n8:00,12.345,60\n8:30,7.120,60\n").calls == [12.345, 7.12]


@pytest.mark.parametrize(
    ("time", "remedy"),
    [("180000", "`aht_unit=ms`"), ("0.002", "`aht_unit=d`"), ("04:30:00", "0:04:30")],
)
def test_an_implausible_handle_time_names_its_remedy(folder, time, remedy):
    assert remedy in read(folder, f"time,calls,aht\n8:00,5,{time}\n", 1800).warnings[0]


def test_csv_output_still_tells_what_was_left_out(folder):
    (folder / "f.csv").write_text("time,calls,aht\n8:00,5,60\n8:30,5,60\nTotal,10,60\n")
    assert "Left out the totals: line 4." in qcalc("staff f.csv --asa 20s --format csv").err


@pytest.mark.parametrize(("multiple", "calls"), [("thousands", 2), ("millions", 2000)])
def test_a_note_names_the_multiple_that_was_applied(folder, multiple, calls):
    forecast = read(folder, f"time,calls ({multiple}),aht\n8:00,0.002,200\n", 1800)
    assert forecast.calls == [calls]
    assert any(f"to be in {multiple}" in note for note in forecast.notes)


def test_a_rate_is_not_taken_for_a_count(folder):
    line = "staff f.csv --aht 1min --service-level 80/20 --calls-column 2"
    rows = "\n09:00,0.5\n09:30,0.25\n"
    (folder / "f.csv").write_text("Time,sum(rate(calls_total[5m]))" + rows)
    assert answer(line)["calls"] == 1350
    (folder / "f.csv").write_text("Time,Call rate" + rows)
    assert "Calls per hour" in refusal(line)

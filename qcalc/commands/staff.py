"""`qcalc staff`."""

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.core.units import Units
from qcalc.files.forecasts.request import Choices, ForecastRequest
from qcalc.options import forecast_terms, history, logs, questions, station, tables, working_hours
from qcalc.options.growth import GROWTH, growth_factor
from qcalc.planning.staffing.forecast import Forecast
from qcalc.planning.staffing.working import INTERVAL


def _read_file(text: str, units: Units, where: str) -> kinds.FileName:
    name = kinds.FILE.parse(text, units, where)
    units.see_real("the forecast")
    return name


def _column(role: str, help: str, *aliases: str) -> Option[str]:
    measure = measures.text(f"{role}_column", f"Column of {role}")
    return Option(measure, tables.COLUMN, help, aliases=aliases, echoed=False)


_FILE = Option(
    measures.FILE,
    kinds.Custom("FILE", _read_file, is_file=True),
    "A forecast with a row for each interval, or a log of calls. Use - for standard input.",
    positional=True,
)
_AHT = Option(
    measures.SERVICE_TIME,
    kinds.POSITIVE_TIME,
    "Handle time for every interval. With `aht_column`, it applies only to intervals that have no "
    "handle time.",
    aliases=("aht", "holding_time"),
)
_INTERVAL = Option(
    INTERVAL,
    kinds.POSITIVE_TIME,
    "Length of an interval. Shorter rows, or the calls in a log, are grouped into intervals of "
    "this length.",
)
_TOTAL = Option(
    Measure("total", "Total calls", "N", Dimension.NUMBER),
    kinds.POSITIVE_NUMBER,
    "Scale the file's calls or shares so that they add up to this total.",
)
_CARRY_OVER = Option(
    measures.text("carry_over", "Carry-over"),
    kinds.FLAG,
    "Carry unfinished calls and backlog into the next interval.",
)
_AHT_UNIT = Option(
    measures.text("aht_unit", "Unit of handle times"),
    questions.TIME_UNIT_KIND,
    "Unit of the handle times that have no unit in the file. The default is the unit in the "
    "header, or seconds.",
    aliases=("unit",),
    echoed=False,
    label_like=True,
)
_AHT_IS = Option(
    measures.text("aht_is", "Handle times are"),
    kinds.Choice("average", "total"),
    "Whether the file gives the average handle time of a call, or the total for all handled calls.",
    echoed=False,
)
_AHT_COLUMN = _column(
    "aht",
    "The column of handle times. A sum of columns also works, such as talk+hold+wrap.",
    "duration_column",
)
_QUEUE_COLUMN = Option(
    measures.text("queue_column", "Column of queue"),
    kinds.Repeated(tables.COLUMN),
    "The column of queue names. Each queue is staffed separately.",
    echoed=False,
)
_CALLS_COLUMN = _column(
    "calls",
    "The column of calls offered, by name or number. A sum also works, such as answered+abandoned.",
)
_TIME_COLUMN = _column(
    "time", "The column of start times of the intervals or calls.", "arrival_column"
)
_DATE_COLUMN = _column("date", "The column of dates, if dates and times are in separate columns.")
_AGENTS_COLUMN = _column(
    "agents", "The column of planned agents, to find the service they achieve."
)


def _reshaped(file: kinds.FileName, how: tuple[ForecastRequest, history.Reshaping]) -> Forecast:
    from qcalc.files.forecasts.reader import read_forecast

    return how[1].applied_to(file.read_once(read_forecast, how[0]))


def _forecast(given: Given, usual: Given) -> Forecast:
    """The forecast. Its file is read only once in a solve or a sweep."""
    if _AHT in given and _AHT_COLUMN not in given:
        given.refuse(_AHT_UNIT, _AHT_IS, because="`aht` replaces the file's handle times")
    file = given[_FILE]
    request = ForecastRequest(
        tables.hints(given),
        Choices(
            given.get(_CALLS_COLUMN),
            given.get(_AHT_COLUMN),
            given.get(_TIME_COLUMN),
            given.get(_DATE_COLUMN),
            "+".join(given.get(_QUEUE_COLUMN) or ()) or None,
            given.get(_AGENTS_COLUMN),
        ),
        float(given[_INTERVAL]) if _INTERVAL in given else None,
        given.get(_AHT_UNIT),
        has_aht=_AHT in given,
        has_target=forecast_terms.has_target(given),
        aht_is=given.get(_AHT_IS),
        given=frozenset(option.measure for option in usual.values),
        pools=given.get(history.POOL) or (),
        log=logs.request(given),
    )
    reshaping = history.reshaping(given, float(given.get(_AHT) or 0), request.interval)
    forecast = file.read_once(_reshaped, (request, reshaping))
    if _TOTAL in given:
        return forecast.scaled_to(float(given[_TOTAL]))
    if forecast.is_profile:
        raise InputError(
            "The file has shares of the calls. Give the total number of calls, as in `total=4000`."
        )
    return forecast


def _run(given: Given) -> Result:
    from qcalc.planning.staffing.demand import Demand
    from qcalc.planning.staffing.plan import Staffing
    from qcalc.planning.staffing.words import staff

    usual = forecast_terms.for_all_queues(given)
    forecast, shifts = _forecast(given, usual), working_hours.shifts(given)
    terms, notes = forecast_terms.terms_by_row(given, forecast)
    if not terms[0].targets.limits and (shifts or forecast.planned is None or terms[0].min_agents):
        raise InputError(
            "Give a target to staff for, such as `service_level=80%` `within=20s`"
            + (
                "."
                if forecast.planned or shifts
                else ", or name a column of planned agents with `agents_column`."
            )
        )
    handle_times = [time or 0.0 for time in forecast.handle_times]
    growth = growth_factor(given) - 1
    demand = Demand(forecast.calls, handle_times, forecast.timetable.lengths, terms, growth)
    paid_time, warnings = working_hours.paid_time(given, forecast)
    if shifts and forecast.planned:
        warnings.append("The shifts replace the planned agents in the file.")
    forecast = forecast._replace(
        notes=[*forecast.notes, *notes], warnings=[*forecast.warnings, *warnings]
    )
    carry_over = bool(
        given.get(_CARRY_OVER) or given.among(working_hours.OPEN, working_hours.BACKLOG)
    )
    closures = working_hours.closures_of(given, forecast, demand)
    result = staff(Staffing(forecast, demand, carry_over, paid_time, closures), shifts)
    # `within` may come from a service level such as 80/20, and is then not echoed as an option.
    within = usual.get(station.WITHIN)
    return (
        result
        if within is None
        else result.replace(inputs={measures.WITHIN: float(within), **result.inputs})
    )


COMMAND = Command(
    name="staff",
    purpose=Purpose.TRUNKS_AND_AGENTS,
    summary="Agents for each interval of a forecast",
    description=(
        "Finds the minimum number of agents that meets every target in each interval. It uses "
        "Erlang C, or Erlang A with `patience`. The input is a table of calls by interval, such "
        "as a spreadsheet or a contact centre's export, or a log of calls. Columns are found by "
        "their names, and the interval length from the times. Several queues are staffed "
        "separately. A target such as Chat=80/60 applies only to that queue.\n\n"
        "By default, each interval is staffed independently. `carry_over` follows the queue "
        "through the day. Use it when calls are long compared with the interval, or to spread "
        "work that can wait, such as email.\n\n"
        "Shrinkage is applied last. With a column of planned agents, it also gives the service "
        "that they achieve. `format=csv` prints your rows with the agents added."
    ),
    examples=(
        "examples/forecast.csv --service-level 80% --within 20s --shrinkage 30%",
        "examples/two-peaks.csv --service-level 80/20 --carry-over --plot day",
        "examples/week.csv --service-level 80/20 --max-occupancy 85% --format csv",
        "examples/week.csv --service-level 80/20 --pool Sales+Support --shift 8h",
        "examples/week.csv --patience 2min --abandonment 3%",
        "examples/forecast.csv --service-level 80/20 --solve growth --require 'peak_servers <= 40'",
    ),
    options=(
        _FILE,
        *forecast_terms.OPTIONS,
        _CARRY_OVER,
        *working_hours.OPTIONS,
        *history.OPTIONS,
        _AHT,
        _INTERVAL,
        GROWTH,
        _TOTAL,
        logs.WHERE,
        *(_CALLS_COLUMN, _AHT_COLUMN, _TIME_COLUMN, _DATE_COLUMN, _QUEUE_COLUMN, _AGENTS_COLUMN),
        _AHT_UNIT,
        _AHT_IS,
        *logs.FORMAT_OPTIONS,
        *tables.OPTIONS,
    ),
    run=_run,
    precision=1e-9,
)

"""Which column of a forecast is which, going by the names that planning tools give them."""

import re
from collections.abc import Sequence
from functools import cached_property

from qcalc.core.errors import quote
from qcalc.core.quantities import is_time
from qcalc.files.cells.timestamps import time_kind
from qcalc.files.forecasts.request import Choices
from qcalc.files.tables import vocabulary
from qcalc.files.tables.headers import is_value
from qcalc.files.tables.headings import words
from qcalc.files.tables.roles import ColumnFinder, likeliest
from qcalc.files.tables.table import Column, Table, name_key
from qcalc.files.tables.vocabulary import any_word

# Each pattern is matched against the whole of a name, in lower case and without its spaces.
_CONTACTS = (
    f"{any_word(vocabulary.CONTACTS)}|call|contact|arrival|chats?|interactions?|conversations?"
    "|tickets?|emails?|transactions?|volumes|vol|chiamate|volumen"
)
_OFFERED = (
    "offered|offerts|offer$|received|incoming|inbound|presented|nco|demand|angeboten|recibidas"
    "|(?<=contacts)queued"
)
_PLANNED = "forecast(?:ed)?|fcst|expected|predicted|projected|actuals?"
_COUNT = (
    "number|num|no|nr|n|of|total|count|sum|qty|anzahl"
    r"|per(?:interval|hour|halfhour|\d*min(?:ute)?s?)"
)
_ANSWERED = "answered|answer$|handled|accepted|completed|nch"
_NOT_VOLUME = re.compile(
    "%|pct|percent|rate|ratio|time|sec|dur|length|aban|abn|lost|miss|out|transfer|wait|hold|held"
    "|within|sla|level|avg|average|mean|max|min|type|id$|answer|handl|block|queue|agent|short|back"
)
TIME_UNIT = (
    "(?:in)?(?:(?:milli|m)?sec(?:ond)?s?|millis|m?s|min(?:ute)?s?|m|h|hours?|hrs|sek(?:unden)?"
    "|h*m+s+|h+mm)?"
)
_AVERAGE = f"(?:avg|ave?|average|mean|mittlere|call|contact|chat|{_PLANNED})"
_HANDLE = any_word(vocabulary.HANDLE_TIME)
_DURATION = any_word(vocabulary.DURATION)
_STAFF = "agents?|staff(?:ed|ing)?|servers|headcount|fte|seats|operators|agenten|agentes"
_ROSTERED = "planned|scheduled|rostered|available|actual"


def _any_of(needed: str, optional: str) -> re.Pattern[str]:
    return re.compile(rf"(?=.*(?:{needed}))(?:{needed}|{optional})+")


_VOLUME = _any_of(f"{_CONTACTS}|{_OFFERED}|{_PLANNED}", _COUNT)
_DELIVERED = _any_of("acd", f"{_CONTACTS}|{_COUNT}")
_ANSWERED_VOLUME = _any_of(_ANSWERED, f"{_CONTACTS}|{_COUNT}")
_HANDLE_TIME = re.compile(
    rf"(?:{_AVERAGE}*(?:{_HANDLE})(?:aht|{_AVERAGE})?|{_AVERAGE}+(?:{_DURATION}|length)){TIME_UNIT}"
)
_TOTAL = "(?:total|tot|sum|sumof)"
_TOTAL_HANDLE_TIME = re.compile(
    rf"(?:{_TOTAL}{_AVERAGE}?(?:{_HANDLE}|{_DURATION})|(?:{_HANDLE}){_TOTAL}){TIME_UNIT}"
)
_PARTS_OF_HANDLING = [
    re.compile(
        rf"(?:{_AVERAGE}|{_TOTAL}|agent)*(?:{part})(?:time|duration)?(?:{_AVERAGE}|{_TOTAL})?{TIME_UNIT}"
    )
    for part in (
        f"{any_word(vocabulary.TALK)}|att|acd(?=time)"
        f"|(?:{any_word(vocabulary.CONVERSATION)})(?=time|duration)",
        f"{any_word(vocabulary.HOLD)}|(?:customerhold|onhold|held)(?=time|duration)",
        any_word(vocabulary.WRAP),
    )
]
_ABANDONED = _any_of("abandoned|abandons?|aband?|abnd?", f"{_CONTACTS}|{_COUNT}|inqueue")
_SHARE = _any_of(
    "share|profile|distribution|weight|proportion|fraction|pattern|%|pct|percent(?:age)?",
    f"{_CONTACTS}|{_OFFERED}|of|total|day|daily|week|weekly|intraday|interval",
)
_IDENTIFIER = re.compile("(?:call|contact|chat|ticket|interaction|email)(?:number|num|no|nr)")
_LENGTH = re.compile(
    rf"(?:interval|period|slot|bucket)(?:(?:duration|length|size){TIME_UNIT}|mins?|minutes|seconds)"
)
_AGENTS = _any_of(f"{_STAFF}|planned|scheduled|rostered", f"{_ROSTERED}|{_COUNT}")
_QUEUE = re.compile(
    "(?:queue|skill|split|team|channel|site|lob|campaign|group|department|language|workgroup"
    "|media|(?:media|contact|interaction|channel)type|warteschlange|cola)+(?:name|id|set|number)?"
)
_DATE = re.compile(f"(?:call|row|report|start)?(?:{any_word(vocabulary.DATE)}|weekday|data)")
_TIME = re.compile(
    f"(?:{any_word(vocabulary.TIME, vocabulary.START)}|stamp|ts|interval|period|slot|date|from|hour"
    r"|half|minute|local|utc|of|day|ds|intervall|intervalo|\d+min)+"
)
_END = re.compile(
    f"(?:interval|period|slot|date|time)*(?:{any_word(vocabulary.END)}|ending|to|until|bis)(?:time)?"
)


def names_volume(name: str) -> bool:
    """Whether a column's name plainly means the number of calls."""
    return any(pattern.fullmatch(name_key(name)) for pattern in (_VOLUME, _DELIVERED))


def names_handle_time(name: str) -> bool:
    return bool(_HANDLE_TIME.fullmatch(name_key(name)))


def names_agents(name: str) -> bool:
    return bool(_AGENTS.fullmatch(name_key(name)))


def holds_shares(column: Column) -> bool:
    """Whether a column has each interval's share of the calls, and not their number."""
    named = _SHARE.fullmatch(name_key(column.name))
    return bool(named) or any(cell.endswith("%") for cell in column.sample)


def named_as(column: Column) -> str | None:
    """Whether a column of times is named as a "total", as an "average", or as neither."""
    name = name_key(column.name)
    if re.search("avg|^ave?|average|mean|mittlere|aht|dmt|tmo|^att", name):
        return "average"
    return "total" if re.search(_TOTAL, name) else None


def holds_counts(column: Column) -> bool:
    """Whether a column holds counts. In a call log, such names head times, text, flags or ids."""
    cells, name = column.sample, name_key(column.name)
    if name in ("calls", "contacts", "volume"):
        return True
    is_number = _IDENTIFIER.fullmatch(name) and len(set(cells)) == len(cells)
    is_flag = re.fullmatch(_ANSWERED, name) and set(cells) <= {"0", "1"}
    if (is_number or is_flag) and len(cells) > 4:
        return False
    return not cells or (any(map(is_value, cells)) and ":" not in "".join(cells[:5]))


def _is_whole(column: Column) -> bool:
    return not any(re.search(r"%|^0[.,]\d*[1-9]", cell) for cell in column.sample)


def _split(table: Table, wanted: str, where: str) -> list[Column]:
    """The columns in talk+hold+wrap or queue,channel, unless one column has that whole name."""
    whole = wanted.lower() == "none" or name_key(wanted) in map(name_key, table.names)
    names = [wanted] if whole else re.split(r"\s*[+,]\s*", wanted)
    return [] if names == [wanted] else [table.column(name, where) for name in names]


class ForecastColumns(ColumnFinder):
    """Finds each column that a forecast may have. One that the user named has no other role.

    `joined` has, for the roles that may take several columns, those that the user named.
    """

    def __init__(self, table: Table, choices: Choices) -> None:
        wanted = choices._asdict()
        self.joined: dict[str, list[Column]] = {}
        for role in ("calls", "aht", "queue"):
            if wanted[role] and (columns := _split(table, wanted[role], f"`{role}_column`")):
                self.joined[role], wanted[role] = list(dict.fromkeys(columns)), None
        super().__init__(table, wanted)
        for role in ("calls", "aht", "queue"):
            if role in self.named:
                self.joined[role] = self.candidates(role)
        taken = {column for columns in self.joined.values() for column in columns}
        self.free = [column for column in self.free if column not in taken]
        self.names = {column: name_key(column.name) for column in self.free}

    def _volumes(self) -> list[Column]:
        answered, delivered = self.like(_ANSWERED_VOLUME), self.like(_DELIVERED)
        loosely = [
            column
            for column, name in self.names.items()
            if re.search(f"{_OFFERED}|calls|contacts|chats|volume", " ".join(words(column.name)))
            and not _NOT_VOLUME.search(name)
            and column not in delivered
        ]
        offered = [column for column in loosely if re.search(_OFFERED, self.names[column])]
        tiers = (self.like(_VOLUME), offered, delivered, loosely + answered, self.like(_SHARE))
        return likeliest(*(list(filter(holds_counts, tier)) for tier in tiers))

    def counts_calls(self) -> bool:
        """Whether a column counts the calls. If none does, the table may be a log of them."""
        return bool(self.joined["calls"] if "calls" in self.joined else self._volumes())

    def calls(self) -> tuple[list[Column], list[str]]:
        """The columns that add up to the calls, with a warning if they omit abandoned calls."""
        columns = self.joined.get("calls") or [
            self.require("calls", "the number of calls", self._volumes())
        ]
        name = name_key(columns[0].name)
        lost = any(re.search("aban|^abn", name) for name in self.names.values())
        delivered = _DELIVERED.fullmatch(name) and lost and not self.like(_ANSWERED_VOLUME)
        if len(columns) > 1 or not (_ANSWERED_VOLUME.fullmatch(name) or delivered):
            return columns, []
        abandoned = list(filter(_is_whole, self.like(_ABANDONED)))
        if abandoned and "calls" not in self.joined:
            where = "`calls_column=ANSWERED+ABANDONED`"
            return [*columns, self.table.only(abandoned, "the abandoned calls", where)], []
        return columns, [
            f"{quote(columns[0].name)} counts answered calls only. Callers who gave up need agents "
            "too, so these figures are too low. Staff for offered calls if you have them."
        ]

    def handled(self) -> Column | None:
        """The column of calls handled, by which to divide a total handle time, if there is one."""
        columns = self.table.columns
        tiers = (
            [column for column in columns if pattern.fullmatch(name_key(column.name))]
            for pattern in (_ANSWERED_VOLUME, _DELIVERED)
        )
        found = likeliest(*tiers)
        found = [column for column in found if "handled" in column.name.lower()] or found
        what, remedy = "the number of calls handled", "a file that has only one"
        return self.table.only(found, what, remedy) if found else None

    def _parts_of_handling(self) -> list[Sequence[Column]]:
        """The candidates for the talk time and for at least one of hold and wrap, or nothing."""
        talk, *others = (
            [column for column in columns if named_as(column) == "average"] or columns
            for columns in map(self.like, _PARTS_OF_HANDLING)
        )
        return [talk, *filter(None, others)] if talk and any(others) else []

    def handle_time_candidates(self) -> list[Column]:
        """The columns that could be the handle time, or a part of it."""
        parts = [column for columns in self._parts_of_handling() for column in columns]
        return likeliest(self.like(_HANDLE_TIME), self.like(_TOTAL_HANDLE_TIME), parts)

    def handle_times(self) -> list[Column]:
        """The columns that add up to the handle time."""
        if "aht" in self.joined:
            return self.joined["aht"]
        if whole := likeliest(self.like(_HANDLE_TIME), self.like(_TOTAL_HANDLE_TIME)):
            return [self.table.only(whole, "the handle time", "`aht_column`")]
        what, where = "a part of the handle time", "`aht_column=TALK+HOLD+WRAP`"
        return [self.table.only(columns, what, where) for columns in self._parts_of_handling()]

    def lengths(self) -> list[Column]:
        """The columns that could be the interval's length, such as "Interval" holding 15mins."""
        return self.like(_LENGTH) or [
            column
            for column, name in self.names.items()
            if name in ("interval", "period", "granularity")
            and len(set(column.sample)) < 4
            and all(
                ":" not in cell and not cell.endswith("h") and is_time(cell)
                for cell in column.sample or [""]
            )
        ]

    def channels(self) -> list[Column]:
        """Every column that says which queue or channel a row is of, even if all rows share it."""
        return [*self.joined.get("queue", ()), *self.like(_QUEUE)]

    def agents(self) -> list[Column]:
        return self.candidates("agents", self.like(_AGENTS))

    def queues(self) -> list[Column]:
        """The columns that together name a queue, such as a site and a skill."""
        return self.joined.get("queue", self.like(_QUEUE))

    @cached_property
    def times(self) -> tuple[Column | None, Column | None, Column | None]:
        """The columns of the interval's start, its date if that is separate, and its end."""
        durations = {*self.handle_time_candidates(), *self.lengths()}
        ends, named = self.like(_END), [each for each in self.like(_TIME) if each not in durations]
        kinds = {column: time_kind(column) for column in self.free}
        by_content = [column for column, kind in kinds.items() if kind == "dates"]
        dates = [column for column in self.like(_DATE) if kinds[column] != "clock times"]
        time = self.named.get("time")
        if time is None and "time" in self.named:
            return None, self.named.get("date"), None
        if time is None:
            clocks = [
                column
                for column, kind in kinds.items()
                if kind in ("clock times", "dated times") and column not in durations
            ]
            starts = [column for column in clocks if column in named] or [
                column for column in named if column not in dates and column not in by_content
            ]
            starts = starts or [column for column in clocks if column not in ends] or ends
            # A date written as midnight stands beside the time of day.
            starts = [column for column in starts if column not in dates] or starts
            starts = [column for column in starts if kinds[column] == "dated times"] or starts
            starts = [column for column in starts if "start" in self.names[column]] or starts
            starts = starts or by_content[:1] or dates[:1]
            if not starts:
                return None, self.named.get("date"), None
            time = self.table.only(starts, "the start of the interval", "`time_column`")
        end = next((column for column in ends if column is not time and kinds[column]), None)
        if "date" in self.named or time_kind(time) in ("dates", "dated times"):
            return time, self.named.get("date"), end
        dates = [column for column in dict.fromkeys(dates + by_content) if column is not time]
        # A date says more than the weekday beside it.
        dates = [column for column in dates if re.search(r"\d\D*\d\D*\d", column.cells[0])] or [
            column for column in dates if kinds[column]
        ]
        dates = [column for column in dates if column in self.like(_DATE)] or dates
        return time, self.table.only(dates, "the date", "`date_column`") if dates else None, end

"""The user's options for reading a log."""

from typing import NamedTuple

from qcalc.files.tables.hints import NO_HINTS, Hints


class LogRequest(NamedTuple):
    """The user's options for reading a log. Whatever is not given is detected from the file.

    `by` names the columns that divide the rows into groups. `servers` is the number of workers
    that served the log, from which the service times are recovered. `durations_only` is for a
    distribution, which needs no arrival times and can hold no negative time.
    """

    duration_column: str | None = None
    arrival_column: str | None = None
    end_column: str | None = None
    date_column: str | None = None
    unit: str | None = None
    arrival_unit: str | None = None
    input_format: str | None = None
    log_format: str | None = None
    pattern: str | None = None
    conditions: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    servers: int | None = None
    hints: Hints = NO_HINTS
    keep_zeros: bool = False
    durations_only: bool = False

    @property
    def names_a_format(self) -> bool:
        return bool(self.input_format or self.log_format or self.pattern)

    @property
    def names_columns(self) -> bool:
        """Whether any option names a column, so that the format's usual ones may not be enough."""
        roles = self.duration_column, self.arrival_column, self.end_column, self.date_column
        return bool(self.conditions or self.by or set(roles) - {None, "none"})

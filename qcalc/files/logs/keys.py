"""Formats whose fields have known names: which holds the duration, the stamp and the status."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from qcalc.files.logs import parts, records
from qcalc.files.logs.format import Contents, Format, KnownColumns
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.table import Table, name_key


class Keys(NamedTuple):
    """The names of a format's fields. With no `duration`, it runs from the `start` to the `end`.

    `succeeded` is the condition that a load test's good requests meet.
    """

    duration: str | None
    unit: str | None = None
    start: str | None = None
    end: str | None = None
    status: str = ""
    endpoint: str = ""
    succeeded: str = ""

    def _with_standard_columns(self, table: Table) -> Table:
        sources: dict[str, tuple[str | None, Callable[[list[str]], list[str]]]] = {
            "time": (self.start or self.end, list),
            f"duration_{self.unit}": (self.duration, list),
            "status": (self.status, parts.statuses),
            "endpoint": (self.endpoint, parts.endpoints),
        }
        present = set(map(name_key, table.names))
        added = {
            name: convert(parts.cells(table, key))
            for name, (key, convert) in sources.items()
            if key and name_key(key) in present and (key != name or name == "status")
        }
        return parts.extended(table, **added) if added else table

    def contents(self, what: str, tables: Iterable[Table], standard: bool = True) -> Contents:
        """The contents of a log of `what`. With `standard`, it gains the usual column names."""
        stamp, side = (self.start, "start") if self.start else (self.end, "end")
        facts = [f"'{self.duration}' is in {self.unit}"] if self.unit else []
        facts += [f"'{stamp}' is the {side}"] if stamp else []
        known = KnownColumns(
            self.duration,
            self.start or (None if self.end else "none"),
            self.end,
            unit=self.unit,
            succeeded=self.succeeded,
        )
        tables = map(self._with_standard_columns, tables) if standard else tables
        return Contents(f"{what}: {', and '.join(facts)}", tables, known)

    def _needed(self) -> list[str]:
        return list(filter(None, [self.duration, self.start, self.end]))

    def in_json(self, what: str, *signs: str) -> Format:
        """JSON records that have these keys, and at least one of the `signs` if any is given."""

        def recognises(source: LogFile) -> bool:
            return any(
                record.keys() >= set(self._needed()) and (not signs or record.keys() & set(signs))
                for record in records.first_records(source)
            )

        def read(source: LogFile) -> Contents:
            tables = records.tables(source, records.of_json(source))
            return self.contents(what, tables)._replace(sparse=True)

        return Format(recognises, read)

    def in_table(self, what: str, signs: Sequence[str]) -> Format:
        """A table that has these columns, and all of the `signs`."""
        needed = [*self._needed(), *signs]
        return Format(
            lambda source: parts.has_columns(source, *needed),
            lambda source: self.contents(what, parts.with_columns(source, *needed)),
        )

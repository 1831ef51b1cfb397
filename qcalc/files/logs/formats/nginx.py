"""nginx's access log. $request_time is in seconds, and a line is stamped when the request ends."""

from qcalc.core.caveats import Caveat
from qcalc.files.logs import combined
from qcalc.files.logs.format import Contents, Format, KnownColumns
from qcalc.files.logs.parts import matched
from qcalc.files.logs.source import LogFile


def _recognises(source: LogFile) -> bool:
    if not combined.is_combined(source):
        return False
    duration = combined.duration_of(combined.fields_of(source))
    return duration is None or duration.is_seconds or not duration.values


def _read(source: LogFile) -> Contents:
    fields = combined.fields_of(source)
    duration, stamp = combined.duration_of(fields), combined.stamp_of(fields)
    parts = matched(source, combined.pattern_of(source, fields, duration, "duration_s"))
    if duration is None:
        description = (
            "an access log with no field that is plainly the time taken (add nginx's "
            "$request_time or Apache's %D to its format)"
        )
        return Contents(description, parts, KnownColumns("none", arrival=stamp))
    others = [each for each in fields if each is not duration and each.is_seconds and not each.key]
    if others and not (duration.key or source.request.duration_column):
        source.notes.append(
            Caveat(
                f"Several fields of {source.name} could be the time taken, and {duration.called} "
                "is a guess. Confirm it with `duration_column=duration_s`, or name another, such "
                f"as {others[0].name}."
            )
        )
    description = (
        f"an nginx access log: {duration.called} is the time in s, and the stamp is the end"
    )
    return Contents(description, parts, KnownColumns("duration_s", end=stamp, unit="s"))


FORMAT = Format(_recognises, _read)

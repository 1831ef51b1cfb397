"""Apache's access log. %D is in microseconds, and %t is when the request was received."""

from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError
from qcalc.files.logs import combined
from qcalc.files.logs.format import Contents, Format, KnownColumns
from qcalc.files.logs.parts import matched
from qcalc.files.logs.source import LogFile

_QUICKEST = 50  # Microseconds. Apache seldom serves even a small file faster.


def _recognises(source: LogFile) -> bool:
    duration = combined.is_combined(source) and combined.duration_of(combined.fields_of(source))
    return bool(duration and duration.values and not duration.is_seconds)


def _read(source: LogFile) -> Contents:
    fields = combined.fields_of(source)
    duration = combined.duration_of(fields) or next(reversed(fields), None)
    parts = matched(source, combined.pattern_of(source, fields, duration, "duration_us"))
    if duration is None:
        return Contents("an Apache access log without %D", parts, KnownColumns("none", "time"))
    numbers = [float(value) for value in duration.values if value.isdecimal()]
    too_quick = sum(number < _QUICKEST for number in numbers)
    if source.request.unit is None and 10 * too_quick > len(numbers):
        raise InputError(
            f"The times in {source.name} are too short to be Apache's %D, in microseconds. "
            "Give `unit=ms`, `unit=s` or `unit=us`."
        )
    request = source.request
    if not (request.unit or request.input_format or request.duration_column or duration.key == "D"):
        source.notes.append(
            Caveat(
                f"It is a guess that {duration.called} of {source.name} is a time in microseconds. "
                "Check the server's log format, and give `unit=us` or `unit=ms`."
            )
        )
    unit = source.request.unit or "us (%D)"
    description = (
        f"an Apache access log: {duration.called} is the time in {unit}, and the stamp is the start"
    )
    return Contents(description, parts, KnownColumns("duration_us", "time", unit="us"))


FORMAT = Format(_recognises, _read)

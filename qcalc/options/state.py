"""--state: the number present at each named station, or of each named class."""

from qcalc.core import kinds, limits, measures
from qcalc.core.errors import InputError, quote
from qcalc.core.options import Option
from qcalc.core.units import Units

_PRESENT = kinds.whole(0, limits.SERVERS)


def _read_state(text: str, units: Units, where: str) -> dict[str, int]:
    state = {}
    for item in text.split(","):
        name, _, count = (part.strip() for part in item.rpartition("="))
        if not name or name in state:
            raise InputError(
                f"{where} takes each name once with a number, such as a=2,b=0, not {quote(text)}."
            )
        state[name] = _PRESENT.read(count, units, f"{where} {name}")
    return state


STATE = Option(
    measures.STATE,
    kinds.CommaList("NAME=N,...", _read_state),
    "Report p_state, the probability of these numbers of jobs, such as web=2,db=0. The names that "
    "you leave out may have any number.",
    echoed=False,
    label_like=True,
)

"""--group: how many customers arrive together."""

from fractions import Fraction
from typing import Any

from qcalc.core import kinds
from qcalc.core.errors import InputError, quote
from qcalc.core.figures import percentage
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.units import Units
from qcalc.models.queues.group_sizes import GroupSizes

GROUP_SIZE = Limit("customers in one group", 10**6)


class _Sizes(kinds.Numeric[Any]):
    """One group size, or SHARE@SIZE pairs. A single size stays a number, for solves and sweeps."""

    def read(self, raw: object, units: Units, where: str) -> Any:
        if isinstance(raw, list | tuple):
            raw = ",".join(map(str, raw))
        return super().read(raw, units, where)

    def parse(self, text: str, units: Units, where: str) -> Any:
        if "@" not in text and "," not in text:
            return super().parse(text, units, where)
        shares: dict[int, Fraction] = {}
        for item in text.split(","):
            share, at, written_size = item.partition("@")
            if not at:
                raise InputError(
                    f"{where} takes a size, or SHARE@SIZE,... such as 25%@1,75%@2, "
                    f"not {quote(text)}."
                )
            size = kinds.whole(1, GROUP_SIZE).read(written_size, units, f"a size in {where}")
            shares[size] = shares.get(size, 0) + kinds.FRACTION.read(share, units, where)
        if (total := sum(shares.values())) != 1:
            raise InputError(
                f"The shares in {where} add up to {percentage(float(total))}, not 100%. "
                "Write a third as 1/3."
            )
        sizes = tuple(sorted(size for size in shares if shares[size]))
        return kinds.Written(text, GroupSizes(sizes, tuple(shares[size] for size in sizes)))


GROUP: Option[int | kinds.Written[GroupSizes]] = Option(
    Measure("group", "Group size", "G", Dimension.COUNT),
    _Sizes(Dimension.COUNT, int, low=1, limit=GROUP_SIZE),
    "Number of customers who arrive together. For mixed sizes, give shares such as 25%@1,75%@2. "
    "The arrival rate then counts groups, but the load and the measures count customers.",
    label_like=True,
)


def group(given: Given) -> GroupSizes | None:
    """The sizes of the groups, or None if customers come one at a time."""
    if GROUP not in given:
        return None
    written = given[GROUP]
    found = GroupSizes((written,), (Fraction(1),)) if isinstance(written, int) else written.meaning
    return None if found.sizes == (1,) else found

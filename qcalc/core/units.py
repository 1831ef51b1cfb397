"""Whether a problem is in real units or in a textbook's bare numbers."""

from pathlib import Path

from qcalc.core.errors import InputError
from qcalc.core.measures import Dimension
from qcalc.core.quantities import Quantity

_LIKELY_UNITS = {
    Dimension.TIME: ("s", "ms", "min"),
    Dimension.RATE: ("/s", "/min", "/h"),
    Dimension.SIZE: ("B", "bit"),
    Dimension.SPEED: ("bps", "kbps", "Mbps"),
}


class Units:
    """Records whether a problem's times, rates, sizes and speeds have units, and refuses a mix.

    Every reader is given this, so it also holds `folder`, the base of relative file names.
    """

    def __init__(self, folder: Path = Path()) -> None:
        self.folder = folder
        self.bare: tuple[str, str, Dimension] | None = None
        self.real: str | None = None
        self.rate_unit: str | None = None
        self.first_times: dict[str, float] = {}
        """The first time that was written in each unit, in seconds."""

    @property
    def unitless(self) -> bool:
        """True until something with a unit is seen."""
        return self.real is None

    def copy(self) -> "Units":
        twin = Units(self.folder)
        twin.bare, twin.real, twin.rate_unit = self.bare, self.real, self.rate_unit
        twin.first_times = self.first_times.copy()
        return twin

    def unit_written(self, time: object) -> str | None:
        """The unit in which a time was written, if that is known."""
        return next((unit for unit, first in self.first_times.items() if first == time), None)

    def see(self, quantity: Quantity, dimension: Dimension, where: str, text: str) -> None:
        """Note one quantity. A bare zero is the same in every unit, so it fits either style."""
        if dimension not in _LIKELY_UNITS:
            return
        if quantity.unit:
            if dimension is Dimension.RATE:
                self.rate_unit = self.rate_unit or quantity.unit
            elif dimension is Dimension.TIME and quantity.unit not in self.first_times:
                self.first_times[quantity.unit] = float(quantity.value)
            self.see_real(f"{where} {text}")
        elif quantity.value:
            self.bare = self.bare or (where, text, dimension)
            self._refuse_a_mix()

    def see_real(self, what: str) -> None:
        """Note something known to be in real units, such as a column of clock times."""
        self.real = self.real or what
        self._refuse_a_mix()

    def _refuse_a_mix(self) -> None:
        if self.bare and self.real:
            where, text, dimension = self.bare
            likeliest, *others = (text + unit for unit in _LIKELY_UNITS[dimension])
            raise InputError(
                f"{where} {text} has no unit, but {self.real} has one. "
                f"Write {likeliest} (or {', '.join(others)}), or leave every unit out."
            )

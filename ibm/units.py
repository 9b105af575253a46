"""The units that a person reads. Whatever is stored or computed is metric."""

from dataclasses import dataclass
from typing import TypeVar, cast

MM_PER_INCH = 25.4
GRAMS_PER_KG = 1000
KG_PER_POUND = 0.45359237
DAYS_A_YEAR = 365.25

# The units in which a field sheet may be kept, each as so many mm, grams or years.
SHEET_UNITS = {
    "length": {"mm": 1.0, "cm": 10.0, "in": MM_PER_INCH, "m": 1000.0},
    "weight": {"g": 1.0, "kg": 1000.0, "lb": 453.59237, "oz": 28.349523125},
    "age": {"years": 1.0, "months": 1 / 12, "weeks": 7 / DAYS_A_YEAR, "days": 1 / DAYS_A_YEAR},
}

Values = TypeVar("Values")  # a number, an array or a pandas column


@dataclass(frozen=True)
class Units:
    """Converts a value by the unit that it is in: mm, in, kg or g. Any other is left as it is."""

    inches: bool = False
    pounds: bool = False

    def name(self, unit: str) -> str:
        """The unit in which a value in `unit` is shown."""
        name, _ = self._shown_as(unit)
        return name

    def convert(self, values: Values, unit: str) -> Values:
        """Values that are in `unit`, in the unit in which they are shown."""
        _, size = self._shown_as(unit)
        if size == 1:
            return values
        return cast(Values, cast(float, values) / size)

    def length(self, length_mm: float) -> str:
        """As in a sentence: 685 mm, or 27 in."""
        length = self.convert(length_mm, "mm")
        if 0 < length < 0.1:  # which one decimal would show as none
            return f"{length:.2g} {self.name('mm')}"
        return f"{round(length, 1):,g} {self.name('mm')}"

    def _shown_as(self, unit: str) -> tuple[str, float]:
        """The unit shown, and how many of `unit` make one of it."""
        if unit == "mm" and self.inches:
            return "in", MM_PER_INCH
        if unit == "in" and not self.inches:
            return "mm", 1 / MM_PER_INCH
        if unit == "kg" and self.pounds:
            return "lb", KG_PER_POUND
        if unit == "g" and self.pounds:
            return "lb", GRAMS_PER_KG * KG_PER_POUND
        return unit, 1


METRIC = Units()
US = Units(inches=True, pounds=True)
INCHES = Units(inches=True)  # with metric weights, as `inches=True` gives
SYSTEMS = {"metric": METRIC, "us": US}

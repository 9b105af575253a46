"""The values that a reader is shown: where each is found, what it is called, and how it is put."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING

from ibm.estimate.group import Group
from ibm.estimate.methods.base import Estimate
from ibm.estimate.methods.size import PowerLaw
from ibm.measures import choose_units
from ibm.units import METRIC, Units

if TYPE_CHECKING:
    from ibm.estimate.result import FittedSample

WHOLE = "All"
GROWTH, CORRECTED, TOTAL_MORTALITY = "Growth", "Corrected for fishing", "Total mortality"
LEE = "Lee's phenomenon"

# In a label, {mm} stands for the unit of length. Such a value is converted, unless it is a log10 a.
CURVE = {"linf_mm": "L-infinity ({mm})", "k": "K (a year)", "t0": "t0 (years)"}
_SEXES = {"female": "females", "male": "males", "all": "fish"}
_METHODS = {
    "catch_curve": "Catch curve",
    "weighted_catch_curve": "Weighted catch curve",
    "chapman_robson": "Chapman-Robson",
    "heincke": "Heincke",
}


def _curve(which: str) -> dict[str, str]:
    return {name: f"{label}, {which}" for name, label in CURVE.items()}


# Under each title: the path to an estimate, and the label of each of its values.
TOPICS: dict[str, dict[str, dict[str, str]]] = {
    GROWTH: {
        "growth": CURVE,
        "growth_by_key": _curve("by key"),
        "growth_by_sex.female": _curve("females"),
        "growth_by_sex.male": _curve("males"),
        "growth_by_sex": {"p": "Sexes grow alike: p"},
        "spread": {"cv": "CV of length at age"},
    },
    CORRECTED: {
        "corrected": {
            **CURVE,
            "linf_cv": "CV of L-infinity",
            "k_cv": "CV of K",
            "f": "F of legal fish",
            "m": "M",
            "spr": "SPR",
            "spr_low": "SPR, low end of 95% interval",
            "spr_high": "SPR, high end of 95% interval",
        },
        "corrected.male": _curve("males"),
    },
    "Weight": {
        "weight": {"log10_a": "log10 a ({g}, {mm})", "b": "b"},
        "relative_weight": {"mean": "Relative weight"},
    },
    "Reproduction": {
        "sex_ratio": {"female_fraction": "Share of females"},
        **{
            f"maturity.{sex}.{by}": {"at_50": f"Half of {fish} mature at ({unit})"}
            for sex, fish in _SEXES.items()
            for by, unit in (("age", "years"), ("length_mm", "{mm}"))
        },
        "fecundity": {"log10_a": "Eggs: log10 a ({mm})", "b": "Eggs: b"},
    },
    TOTAL_MORTALITY: {
        f"mortality.{method}": {"z": f"{label}: Z", "a": "  annual share dying"}
        for method, label in _METHODS.items()
    },
    "Natural mortality": {"natural_mortality": {"median": "M, median of the estimators"}},
    "Size structure": {
        "size_structure": {"psd": "PSD", "psd_p": "PSD-P", "psd_m": "PSD-M", "psd_t": "PSD-T"}
    },
    LEE: {
        "lee.by_fish": {"slope": "Fish by fish ({mm} a year)", "p": "  p"},
        "lee.by_age_class": {"slope": "Age-class means ({mm} a year)", "p": "  p"},
    },
}


@dataclass
class Section:
    title: str
    header: Sequence[str] = ()
    rows: list[list[str]] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Quantity:
    """One value, in the reader's units. A number that is not known is NaN."""

    group: str | None  # None for the whole sample
    topic: str
    path: str  # to its estimate, as in JSON
    name: str
    label: str  # with its unit; indented if it follows from the one before
    value: float
    se: float
    n: float
    n_ages: float
    is_held: bool

    @property
    def text(self) -> str:
        if self.is_held:
            return f"{self.value:.4g} (held)"
        return as_p(self.value) if self.name == "p" else with_error(self.value, self.se)

    @property
    def size(self) -> str:
        if not math.isnan(self.n_ages):
            return f"{self.n_ages:.0f} ages"
        return as_count(self.n)


def units_for(result: "FittedSample", units: str | Units | None) -> Units:
    """Without a choice, lengths are shown in inches if they were measured in them."""
    in_inches = units is None and result.whole.sample.units.get("length") == "in"
    return choose_units(units, inches=in_inches)


def groups_of(result: "FittedSample") -> dict[str | None, Group]:
    """All the fish under None, then each group."""
    return dict([(None, result.whole), *result.groups.items()])


def quantities(result: "FittedSample", units: Units = METRIC) -> Iterator[Quantity]:
    """Each headline value that was estimated, group by group."""
    for name, group in groups_of(result).items():
        roots = {**vars(group.estimates), "corrected": result.corrected if name is None else None}
        for topic, paths in TOPICS.items():
            for path, labels in paths.items():
                if estimate := _at(roots, path):
                    yield from values_of(estimate, labels, units, name, topic, path)


def values_of(
    estimate: Estimate,
    labels: Mapping[str, str],
    units: Units,
    group: str | None = None,
    topic: str = "",
    path: str = "",
) -> Iterator[Quantity]:
    if isinstance(estimate, PowerLaw):
        value_unit = 1 / units.convert(1.0, "g") if path == "weight" else 1.0
        estimate = estimate.in_units(1 / units.convert(1.0, "mm"), value_unit)
    fields = estimate.json_fields()

    def number(name: str) -> float:
        value = fields.get(name)
        return float(value) if isinstance(value, Real) else math.nan

    for name, label in labels.items():
        if name in fields:
            unit = "mm" if "{mm}" in label and name != "log10_a" else ""
            yield Quantity(
                group,
                topic,
                path,
                name,
                label.format(mm=units.name("mm"), g=units.name("g")),
                value=units.convert(number(name), unit),
                se=units.convert(number(f"{name}_se"), unit),
                n=number("n"),
                n_ages=number("n_ages"),
                is_held=name in getattr(estimate, "held", ()),
            )


def _at(roots: Mapping[str, object], path: str) -> Estimate | None:
    place: object = roots
    for name in path.split("."):
        place = place.get(name) if isinstance(place, Mapping) else getattr(place, name, None)
    return place if isinstance(place, Estimate) else None


def with_error(value: float, se: float = math.nan) -> str:
    """Four figures of a value, and its standard error to the same place."""
    if not math.isfinite(value):
        return "-"
    has_error = math.isfinite(se)
    size = max(abs(value), se if has_error else 0)
    places = min(max(3 - math.floor(math.log10(size)), 0), 4) if size else 0
    return f"{value:.{places}f} ({se:.{places}f})" if has_error else f"{value:.{places}f}"


def as_p(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def as_count(n: float) -> str:
    return "-" if math.isnan(n) else f"{n:,.0f}"

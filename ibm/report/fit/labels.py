"""The values that a reader is shown: where each is found, what it is called, and how it is put."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum
from numbers import Real

from ibm.display.tables import MISSING, Cell, number_cell, share_cell
from ibm.estimate.group import Group
from ibm.estimate.methods.base import Estimate
from ibm.estimate.methods.size import PowerLaw
from ibm.estimate.result import FittedSample
from ibm.measures import choose_units
from ibm.units import METRIC, Units

WHOLE = "All"  # the name of the whole sample, beside those of its groups


class Topic(Enum):
    """What a value is about, in the order shown. Each is the title of a section."""

    GROWTH = "Growth"
    CORRECTED = "Corrected for fishing"
    WEIGHT = "Weight"
    REPRODUCTION = "Reproduction"
    TOTAL_MORTALITY = "Total mortality"
    NATURAL_MORTALITY = "Natural mortality"
    SIZE_STRUCTURE = "Size structure"
    LEE = "Lee's phenomenon"


@dataclass(frozen=True)
class Label:
    """What one value of an estimate is called.

    Attributes:
        words: Its name. {mm} and {g} stand for the reader's units of length and weight.
        is_length: Whether the value is in mm, and so is converted.
        is_share: Whether it is a fraction, which is shown in percent.
        of: The estimate's name, for a value whose words make sense only under the row before.
        alone: Its name outside its topic's table, if `words` would not do there.
    """

    words: str
    is_length: bool = False
    is_share: bool = False
    of: str = ""
    alone: str = ""


Labels = dict[str, Label]  # by the value's name in JSON

CURVE: Labels = {
    "linf_mm": Label("L-infinity ({mm})", is_length=True),
    "k": Label("K (a year)"),
    "t0": Label("t0 (years)"),
}
CORRECTED: Labels = {
    **CURVE,
    "linf_cv": Label("CV of L-infinity"),
    "k_cv": Label("CV of K"),
    "f": Label("F of legal fish"),
    "m": Label("M"),
    "spr": Label("SPR"),
    "spr_low": Label("SPR, low end of 95% interval"),
    "spr_high": Label("SPR, high end of 95% interval"),
}


def curve_of(whose: str) -> Labels:
    """The labels of one growth curve among several, such as the "females"."""
    return {name: replace(label, words=f"{label.words}, {whose}") for name, label in CURVE.items()}


def _maturity_of(sex: str, fish: str) -> dict[str, Labels]:
    half = f"Half of {fish} mature at"
    return {
        f"maturity.{sex}.age": {"at_50": Label(half + " (years)")},
        f"maturity.{sex}.length_mm": {"at_50": Label(half + " ({mm})", is_length=True)},
    }


def _mortality_by(method: str) -> Labels:
    return {"z": Label(f"{method}: Z"), "a": Label("annual share dying", is_share=True, of=method)}


def _lee_slope_of(what: str) -> Labels:
    slope = what + " ({mm} a year)"
    return {"slope": Label(slope, is_length=True), "p": Label("p", of=slope)}


# Under each topic: the path to an estimate in JSON, and the labels of its values.
TOPICS: dict[Topic, dict[str, Labels]] = {
    Topic.GROWTH: {
        "growth": CURVE,
        "growth_by_key": curve_of("by key"),
        "growth_by_sex.female": curve_of("females"),
        "growth_by_sex.male": curve_of("males"),
        "growth_by_sex": {"p": Label("Sexes grow alike: p")},
        "spread": {"cv": Label("CV of length at age")},
    },
    Topic.CORRECTED: {"corrected": CORRECTED, "corrected.male": curve_of("males")},
    Topic.WEIGHT: {
        "weight": {"log10_a": Label("log10 a ({g}, {mm})"), "b": Label("b", alone="Weight: b")},
        "relative_weight": {"mean": Label("Relative weight")},
    },
    Topic.REPRODUCTION: {
        "sex_ratio": {"female_fraction": Label("Share of females", is_share=True)},
        **_maturity_of("female", "females"),
        **_maturity_of("male", "males"),
        **_maturity_of("all", "fish"),
        "fecundity": {"log10_a": Label("Eggs: log10 a ({mm})"), "b": Label("Eggs: b")},
    },
    Topic.TOTAL_MORTALITY: {
        "mortality.catch_curve": _mortality_by("Catch curve"),
        "mortality.weighted_catch_curve": _mortality_by("Weighted catch curve"),
        "mortality.chapman_robson": _mortality_by("Chapman-Robson"),
        "mortality.heincke": _mortality_by("Heincke"),
    },
    Topic.NATURAL_MORTALITY: {
        "natural_mortality": {"median": Label("M, median of the estimators")}
    },
    Topic.SIZE_STRUCTURE: {
        "size_structure": {
            "psd": Label("PSD"),
            "psd_p": Label("PSD-P"),
            "psd_m": Label("PSD-M"),
            "psd_t": Label("PSD-T"),
        }
    },
    Topic.LEE: {
        "lee.by_fish": _lee_slope_of("Fish by fish"),
        "lee.by_age_class": _lee_slope_of("Age-class means"),
    },
}


@dataclass(frozen=True)
class Quantity:
    """One value, in the reader's units. A number that is not known is NaN.

    Attributes:
        name: Its name in JSON.
        label: Its name in its topic's table, with its unit.
        label_alone: A name that makes sense anywhere.
        value: The estimate.
        se: Its standard error.
        n: The fish that it rests on.
        n_ages: The age classes that it rests on, for a line through those.
        is_held: Whether it was held at this value, and not estimated.
        is_share: Whether it is a fraction, which is shown in percent.
        group: Whose it is. None stands for the whole sample.
        topic: What it is about.
        path: The path to its estimate in JSON.
    """

    name: str
    label: str
    label_alone: str
    value: float
    se: float
    n: float
    n_ages: float
    is_held: bool
    is_share: bool
    group: str | None = None
    topic: Topic = Topic.GROWTH
    path: str = ""

    @property
    def cell(self) -> Cell:
        """The value, with its standard error."""
        if self.is_held:
            return Cell(f"{self.value:.4g} (held)", value=self.value, says_more=True)
        if self.name == "p":
            return p_cell(self.value)
        if self.is_share:
            return percent_cell(self.value, self.se)
        return estimate_cell(self.value, self.se)

    @property
    def size_cell(self) -> Cell:
        """How many fish or ages it rests on."""
        if math.isnan(self.n_ages):
            return number_cell(self.n)
        return Cell(f"{self.n_ages:.0f} ages", value=self.n_ages, says_more=True)


def units_for(result: FittedSample, units: str | Units | None) -> Units:
    """The reader's units. Without a choice, lengths are in inches if they were measured in them."""
    in_inches = units is None and result.whole.sample.units.get("length") == "in"
    return choose_units(units, inches=in_inches)


def groups_of(result: FittedSample) -> dict[str | None, Group]:
    """All the fish under None, and then each group under its name."""
    groups: dict[str | None, Group] = {None: result.whole}
    for name, group in result.groups.items():
        groups[name] = group
    return groups


def quantities(result: FittedSample, units: Units = METRIC) -> list[Quantity]:
    """Each value of `TOPICS` that was estimated, group by group."""
    every_quantity = []
    for group_name, group in groups_of(result).items():
        estimates = dict(vars(group.estimates))
        if group_name is None:
            estimates["corrected"] = result.corrected
        for topic, labels_by_path in TOPICS.items():
            for path, labels in labels_by_path.items():
                for quantity in values_of(_at_path(estimates, path), labels, units, path):
                    every_quantity.append(replace(quantity, group=group_name, topic=topic))
    return every_quantity


def values_of(
    estimate: Estimate | None, labels: Labels, units: Units, path: str = ""
) -> list[Quantity]:
    """Those of the labelled values that an estimate has."""
    if estimate is None:
        return []
    if isinstance(estimate, PowerLaw):  # whose intercept depends on the units
        value_unit = 1 / units.convert(1.0, "g") if path == "weight" else 1.0
        estimate = estimate.in_units(1 / units.convert(1.0, "mm"), value_unit)
    fields = estimate.json_fields()

    def number(name: str) -> float:
        value = fields.get(name)
        return float(value) if isinstance(value, Real) else math.nan

    def with_units(words: str) -> str:
        return words.format(mm=units.name("mm"), g=units.name("g"))

    values = []
    for name, label in labels.items():
        if name not in fields:
            continue
        in_table = label.words
        alone = label.alone or label.words
        if label.of:
            in_table = f"  {label.words}"
            alone = f"{label.of}: {label.words}"
        unit = "mm" if label.is_length else ""
        quantity = Quantity(
            name=name,
            label=with_units(in_table),
            label_alone=with_units(alone),
            value=units.convert(number(name), unit),
            se=units.convert(number(f"{name}_se"), unit),
            n=number("n"),
            n_ages=number("n_ages"),
            is_held=name in getattr(estimate, "held", ()),
            is_share=label.is_share,
            path=path,
        )
        values.append(quantity)
    return values


def _at_path(estimates: Mapping[str, object], path: str) -> Estimate | None:
    """The estimate at a dotted path, such as "lee.by_fish". None if there is none."""
    part: object = estimates
    for name in path.split("."):
        if isinstance(part, Mapping):
            part = part.get(name)
        else:
            part = getattr(part, name, None)
    return part if isinstance(part, Estimate) else None


def estimate_cell(value: float, se: float = math.nan) -> Cell:
    """Four figures of a value, and in brackets any standard error to the same place."""
    if not math.isfinite(value):
        return MISSING
    if not math.isfinite(se):
        decimals = _decimals_for_four_figures(abs(value))
        return Cell(f"{value:.{decimals}f}", value=value, decimals=decimals)
    decimals = _decimals_for_four_figures(max(abs(value), se))
    return Cell(f"{value:.{decimals}f} ({se:.{decimals}f})", value=value, says_more=True)


def percent_cell(share: float, se: float = math.nan) -> Cell:
    """A share in percent, and in brackets any standard error."""
    cell = share_cell(share, 1)
    if cell.is_missing or not math.isfinite(se):
        return cell
    return replace(cell, text=f"{cell.text} ({se:.1%})", says_more=True)


def _decimals_for_four_figures(size: float) -> int:
    if size == 0:
        return 0
    return min(max(3 - math.floor(math.log10(size)), 0), 4)


def p_cell(p: float) -> Cell:
    """A test's p, to three decimals."""
    if p < 0.001:
        return Cell("<0.001", value=p, says_more=True)
    return number_cell(p, 3)

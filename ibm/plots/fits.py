"""Each fit to a field sample, drawn over its data."""

import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.estimate.methods.natural_mortality import SOURCES
from ibm.estimate.methods.reproduction import share_of_sex
from ibm.estimate.methods.rings import class_means
from ibm.estimate.methods.size import PowerLaw
from ibm.measures import choose_units
from ibm.plots.axes import label_whole_numbers, legend, length_label
from ibm.plots.style import BLUE, COLOURS, GREEN, GREY, RED, axes_or_new, style
from ibm.units import MM_PER_INCH, Units

if TYPE_CHECKING:  # so that other plots do not wait for scipy
    from ibm.estimate.corrected.result import Corrected
    from ibm.estimate.group import Group
    from ibm.estimate.result import FittedSample

MOST_POINTS = 5000
SEXES = {"female": "Females", "male": "Males", "all": "All fish"}


@style()
def fitted(
    result: "FittedSample",
    what: str = "growth",
    *,
    group: str | None = None,
    units: str | Units | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """One of `ibm.fit`'s estimates over the fish that gave it.

    Args:
        result: From `ibm.fit`.
        what: growth, weight, fecundity, maturity_age, maturity_length, mortality,
            natural_mortality, lengths or lee. Growth has the corrected curve too, if there is one.
        group: A value of the fit's `by` column. By default, all the fish.
        units: "metric", or "us" for inches and pounds.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm, pandas
    >>> fish = pandas.DataFrame({"length": [300, 410, 500, 620], "weight": [90, 260, 480, 1010]})
    >>> ibm.plot.fitted(ibm.fit(fish), "weight", units="us").get_ylabel()
    'Weight (lb)'
    """
    chosen = result.whole if group is None else result.groups.get(str(group))
    if chosen is None:
        groups = ", ".join(result.groups) or "none; give `by=`"
        raise InputError(f"There is no group {group!r}. The groups are: {groups}.")
    if what not in (possible := drawable(chosen)):
        raise InputError(f"{what!r} cannot be drawn. This sample has: {', '.join(possible)}.")
    units, ax = choose_units(units, inches), axes_or_new(ax)
    _DRAW[what](ax, chosen, units)
    if what == "growth" and group is None and result.corrected:
        _corrected_growth(ax, result.corrected, units)
    return ax


def drawable(group: "Group") -> list[str]:
    """Data are drawn even where the fit failed, since they show why."""
    estimates, fish = group.estimates, group.fish
    possible = {
        "growth": np.isfinite(fish.age + fish.length_mm).any(),
        "weight": estimates.weight,
        "fecundity": estimates.fecundity,
        "maturity_age": any(sex.age for sex in estimates.maturity.values()),
        "maturity_length": any(sex.length_mm for sex in estimates.maturity.values()),
        "mortality": estimates.age_classes,
        "natural_mortality": estimates.natural_mortality,
        "lengths": np.isfinite(fish.length_mm).any(),
        "lee": estimates.lee.by_fish,
    }
    return [what for what, can in possible.items() if can]


def _points(ax: Axes, x: Floats, y: Floats) -> None:
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    # A huge sample is thinned, but keeps its extremes: those are what a reader looks for.
    extremes = [x.argmin(), x.argmax(), y.argmin(), y.argmax()]
    shown = np.union1d(np.arange(0, len(x), 1 + len(x) // MOST_POINTS), extremes)
    opacity = float(np.clip(8 / np.sqrt(len(shown)), 0.15, 0.7))
    ax.scatter(x[shown], y[shown], s=10, color=GREY, alpha=opacity, linewidths=0)


def _growth(ax: Axes, group: "Group", units: Units) -> None:
    estimates, fish = group.estimates, group.fish
    ages, length_mm = group.growth_points() if estimates.growth else (fish.age, fish.length_mm)
    _points(ax, ages, units.convert(length_mm, "mm"))
    along = np.linspace(0, np.nanmax(fish.age), 200)
    curves = [("Plain fit", estimates.growth, BLUE, "-")]
    curves += [("Weighted by key", estimates.growth_by_key, GREEN, "-.")]
    if sexes := estimates.growth_of_sexes:
        curves = [("Plain, females", sexes[0], BLUE, "-"), ("Plain, males", sexes[1], BLUE, "--")]
    for label, curve, colour, dash in curves:
        if curve:
            length = units.convert(curve.length_at(along), "mm")
            ax.plot(along, length, color=colour, linestyle=dash, label=label)
    if len(ax.lines) > 1:
        ax.legend(loc="lower right")
    if not estimates.growth:
        ax.text(0.98, 0.04, "No curve fits", transform=ax.transAxes, ha="right")
    ax.set(ylabel=length_label(units), ylim=(0, None))
    label_whole_numbers(ax.xaxis, "Age (years)")


def _corrected_growth(ax: Axes, fit: "Corrected", units: Units) -> None:
    along = np.linspace(0, ax.dataLim.x1, 200)
    curves = [("Corrected, females" if fit.male else "Corrected", fit, "-")]
    for label, curve, dash in [*curves, ("Corrected, males", fit.male, "--")]:
        if curve:
            length = units.convert(curve.length_at(along), "mm")
            ax.plot(along, length, color=RED, linestyle=dash, linewidth=2, label=label)
    left = units.convert(fit.expected.mean_length_mm, "mm")
    ax.plot(fit.expected.age, left, "k:", label="Expected of those left")
    for limit_mm in (fit.limit_mm, fit.max_length_mm):
        if 0 < limit_mm < np.inf:
            limit = units.convert(limit_mm, "mm")
            ax.axhline(limit, color=GREY, linewidth=0.7, linestyle="-", label="Length limit")
    ax.set_ylim(0, 1.04 * ax.dataLim.y1)
    legend(ax)


def _weight(ax: Axes, group: "Group", units: Units) -> None:
    weight = units.convert(group.fish.weight_g, "g")
    _power_law(ax, group, weight, group.estimates.weight, units, units.convert(1.0, "g"))
    ax.set_ylabel(f"Weight ({units.name('g')})")


def _fecundity(ax: Axes, group: "Group", units: Units) -> None:
    _power_law(ax, group, group.fish.eggs, group.estimates.fecundity, units)
    ax.set_ylabel("Eggs")


def _power_law(
    ax: Axes, group: "Group", y: Floats, law: PowerLaw | None, units: Units, scale: float = 1.0
) -> None:
    length_mm = group.fish.length_mm
    _points(ax, units.convert(length_mm, "mm"), y)
    along = np.linspace(np.nanmin(length_mm[y > 0]), np.nanmax(length_mm[y > 0]), 200)
    if law:
        ax.plot(units.convert(along, "mm"), scale * law.at(along))
    ax.set(xlabel=length_label(units), ylim=(0, None))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))


def _maturity(ax: Axes, group: "Group", by_age: bool, scale: float) -> None:
    fish = group.fish
    x = fish.age if by_age else fish.length_mm
    width = 1 if by_age else max(np.nanmax(x) - np.nanmin(x), 1) / 20
    for place, (sex, curves) in enumerate(group.estimates.maturity.items()):
        if not (curve := curves.age if by_age else curves.length_mm):
            continue
        weight = share_of_sex(fish.female, fish.mature, sex) * (group.key.weight if by_age else 1)
        used = np.isfinite(x + fish.mature) & (weight > 0)
        classes = np.unique(x[used] // width, return_inverse=True)[1]
        total = np.bincount(classes, weight[used])
        middle = np.bincount(classes, (weight * x)[used]) / total
        share = np.bincount(classes, (weight * fish.mature)[used]) / total
        colour, marker, dash = COLOURS[place], "os"[place], ("-", "--")[place]
        ax.scatter(middle * scale, 100 * share, s=18, marker=marker, color=colour, alpha=0.6)
        along = np.linspace(middle.min(), middle.max(), 400)
        percent = 100 * curve.share_mature(along)
        ax.plot(along * scale, percent, color=colour, linestyle=dash, label=SEXES[sex])
    ax.set_ylabel("Mature (%)")
    ax.legend(loc="lower right" if by_age else "upper left")


def _maturity_age(ax: Axes, group: "Group", _: Units) -> None:
    _maturity(ax, group, by_age=True, scale=1)
    label_whole_numbers(ax.xaxis, "Age (years)")


def _maturity_length(ax: Axes, group: "Group", units: Units) -> None:
    _maturity(ax, group, by_age=False, scale=units.convert(1.0, "mm"))
    ax.set_xlabel(length_label(units))


def _mortality(ax: Axes, group: "Group", _: Units) -> None:
    classes, methods = group.estimates.age_classes or {}, group.estimates.mortality
    ages, catch = np.array([(age, each.catch) for age, each in classes.items()]).T
    limb = methods.first
    ends = np.array([limb.from_age, limb.to_age] if limb else [0, -1])
    fills = np.where((ages >= ends[0]) & (ages <= ends[1]), GREY, "white")
    ax.scatter(ages, catch, s=22, edgecolors=GREY, facecolors=fills.tolist())
    for name, line in (("Plain", methods.catch_curve), ("Weighted", methods.weighted_catch_curve)):
        if line:
            ax.plot(ends, np.exp(line.intercept - line.z * ends), label=f"{name}, Z = {line.z:.2f}")
    if methods.best_curve:
        ax.legend()
    ax.set(yscale="log", ylabel="Catch rate" if group.fish.are_rates else "Fish in the sample")
    is_narrow = catch.max() < 1e3 * catch.min()
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if is_narrow else (1,)))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
    label_whole_numbers(ax.xaxis, "Age (years)")


def _natural_mortality(ax: Axes, group: "Group", _: Units) -> None:
    if not (natural := group.estimates.natural_mortality):
        return
    rates = dict(sorted(natural.estimators.items(), key=lambda pair: -pair[1]))
    names = [f"{SOURCES[name].name} ({SOURCES[name].rests_on.split(', ')[-1]})" for name in rates]
    ax.scatter(list(rates.values()), range(len(rates)), s=28, color=BLUE, zorder=3)
    ax.set_yticks(range(len(rates)), [textwrap.fill(name, 32) for name in names], fontsize=8)
    ax.axvline(natural.median, color=GREY, linewidth=1, linestyle="--", label="Median")
    ax.grid(axis="y", color="0.92", linewidth=0.6)
    ax.set(xlabel="Natural mortality, M (a year)", xlim=(0, 1.1 * max(rates.values())))
    ax.legend(loc="upper right")


def _lengths(ax: Axes, group: "Group", units: Units) -> None:
    known = np.isfinite(group.fish.length_mm)
    length_mm, count = group.fish.length_mm[known], group.fish.count[known]
    # Bars in whole steps of the file's unit leave no false gaps.
    step_mm = MM_PER_INCH if group.sample.units["length"] == "in" else 10
    width_mm = step_mm * max(np.ceil(np.ptp(length_mm) / step_mm / 50), 1)
    bars, bar_of_fish = np.unique(np.floor(length_mm / width_mm + 1e-9), return_inverse=True)
    width, heights = units.convert(width_mm, "mm"), np.bincount(bar_of_fish, count)
    ax.bar(bars * width, heights, width, align="edge", color=BLUE, edgecolor="white", lw=0.4)
    ax.margins(y=0.12)
    structure = group.estimates.size_structure
    for name, cut_mm in structure.cuts_mm.items() if structure else ():
        cut = units.convert(cut_mm, "mm")
        ax.axvline(cut, color=GREY, linestyle=":", linewidth=1)
        ax.text(cut, 1, f" {name[0].upper()}", transform=ax.get_xaxis_transform(), va="top")
    ax.set(xlabel=length_label(units), ylabel="Catch rate" if group.fish.are_rates else "Fish")


def _lee(ax: Axes, group: "Group", units: Units) -> None:
    first_mm, ages = group.back_calculated()[:, 0], np.floor(group.fish.age)
    _points(ax, ages, units.convert(first_mm, "mm"))
    classes, means = class_means(ages, first_mm, group.key)
    ax.scatter(classes, units.convert(means, "mm"), s=26, color="black", label="Mean of the age")
    lee = group.estimates.lee
    for name, line in (("Fish by fish", lee.by_fish), ("Through the means", lee.by_age_class)):
        if line:
            fit_mm = line.intercept_mm + line.slope * classes
            ax.plot(classes, units.convert(fit_mm, "mm"), label=name)
    ax.set_ylabel(length_label(units, "Length at age 1"))
    ax.margins(y=0.2)
    ax.legend(loc="upper right", labelspacing=0.2)
    label_whole_numbers(ax.xaxis, "Age at capture (years)")


_DRAW: dict[str, Callable[[Axes, "Group", Units], None]] = {
    "growth": _growth,
    "weight": _weight,
    "fecundity": _fecundity,
    "maturity_age": _maturity_age,
    "maturity_length": _maturity_length,
    "mortality": _mortality,
    "natural_mortality": _natural_mortality,
    "lengths": _lengths,
    "lee": _lee,
}

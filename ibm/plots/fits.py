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
from ibm.messages import Message, Option
from ibm.plots.axes import label_whole_numbers, legend, length_label
from ibm.plots.style import BLUE, COLOURS, DASHES, GREEN, GREY, MARKERS, RED, axes_or_new, style
from ibm.units import MM_PER_INCH, Units

if TYPE_CHECKING:  # so that other plots do not wait for scipy
    from ibm.estimate.corrected.result import Corrected
    from ibm.estimate.group import Group
    from ibm.estimate.methods.growth import Curve
    from ibm.estimate.result import FittedSample

MOST_POINTS = 5000
MATURITY_CLASSES = 20  # of length, each with a dot for its mature share
MOST_LENGTH_BARS = 50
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
        groups = ", ".join(result.groups) or Message("none; give ", Option("by"))
        raise InputError(Message(f"There is no group {group!r}. The groups are: ", groups, "."))
    possible = drawable(chosen)
    if what not in possible:
        raise InputError(f"{what!r} cannot be drawn. This sample has: {', '.join(possible)}.")
    units = choose_units(units, inches)
    ax = axes_or_new(ax)
    _DRAW[what](ax, chosen, units)
    if what == "growth" and group is None and result.corrected:
        _draw_corrected_growth(ax, result.corrected, units)
    return ax


def drawable(group: "Group") -> list[str]:
    """What `fitted` can draw. Data are drawn even where the fit failed, since they show why."""
    estimates = group.estimates
    fish = group.fish
    can_be_drawn = {
        "growth": np.isfinite(fish.age + fish.length_mm).any(),
        "weight": estimates.weight,
        "fecundity": estimates.fecundity,
        "maturity_age": any(curves.age for curves in estimates.maturity.values()),
        "maturity_length": any(curves.length_mm for curves in estimates.maturity.values()),
        "mortality": estimates.age_classes,
        "natural_mortality": estimates.natural_mortality,
        "lengths": np.isfinite(fish.length_mm).any(),
        "lee": estimates.lee.by_fish,
    }
    return [what for what in can_be_drawn if can_be_drawn[what]]


def _draw_fish(ax: Axes, x: Floats, y: Floats) -> None:
    """A grey dot for each fish that has both values."""
    is_known = np.isfinite(x) & np.isfinite(y)
    x = x[is_known]
    y = y[is_known]
    # A huge sample is thinned, but keeps its extremes: those are what a reader looks for.
    thinned = np.arange(0, len(x), 1 + len(x) // MOST_POINTS)
    shown = np.union1d(thinned, [x.argmin(), x.argmax(), y.argmin(), y.argmax()])
    opacity = float(np.clip(8 / np.sqrt(len(shown)), 0.15, 0.7))
    ax.scatter(x[shown], y[shown], s=10, color=GREY, alpha=opacity, linewidths=0)


def _draw_curve(
    ax: Axes, curve: "Curve | None", oldest_age: float, units: Units, **look: str | float
) -> None:
    """A growth curve from age 0, if there is one."""
    if curve:
        ages = np.linspace(0, oldest_age, 200)
        (line,) = ax.plot(ages, units.convert(curve.length_at(ages), "mm"), color=GREY)
        line.update(look)


def _draw_growth(ax: Axes, group: "Group", units: Units) -> None:
    """Length at age, with the plain curves."""
    estimates = group.estimates
    ages = group.fish.age
    length_mm = group.fish.length_mm
    if estimates.growth:  # which may have been fitted to back-calculated lengths
        ages, length_mm = group.growth_points()
    _draw_fish(ax, ages, units.convert(length_mm, "mm"))

    oldest = np.nanmax(group.fish.age)
    if estimates.growth_of_sexes:
        females, males = estimates.growth_of_sexes
        _draw_curve(ax, females, oldest, units, label="Plain, females", color=BLUE, ls="-")
        _draw_curve(ax, males, oldest, units, label="Plain, males", color=BLUE, ls="--")
    else:
        by_key = estimates.growth_by_key
        _draw_curve(ax, estimates.growth, oldest, units, label="Plain fit", color=BLUE, ls="-")
        _draw_curve(ax, by_key, oldest, units, label="Weighted by key", color=GREEN, ls="-.")
    if len(ax.lines) > 1:
        ax.legend(loc="lower right")
    if not estimates.growth:
        ax.text(0.98, 0.04, "No curve fits", transform=ax.transAxes, ha="right")
    ax.set(ylabel=length_label(units), ylim=(0, None))
    label_whole_numbers(ax.xaxis, "Age (years)")


def _draw_corrected_growth(ax: Axes, fit: "Corrected", units: Units) -> None:
    """On top of the plain growth: the corrected curves, the fish they leave, and the limits."""
    oldest = ax.dataLim.x1
    label = "Corrected, females" if fit.male else "Corrected"
    _draw_curve(ax, fit, oldest, units, label=label, color=RED, ls="-", lw=2)
    _draw_curve(ax, fit.male, oldest, units, label="Corrected, males", color=RED, ls="--", lw=2)
    mean_of_those_left = units.convert(fit.expected.mean_length_mm, "mm")
    ax.plot(fit.expected.age, mean_of_those_left, "k:", label="Expected of those left")
    for limit_mm in (fit.limit_mm, fit.max_length_mm):
        if 0 < limit_mm < np.inf:
            limit = units.convert(limit_mm, "mm")
            ax.axhline(limit, color=GREY, linewidth=0.7, linestyle="-", label="Length limit")
    ax.set_ylim(0, 1.04 * ax.dataLim.y1)
    legend(ax)


def _draw_weight(ax: Axes, group: "Group", units: Units) -> None:
    per_gram = units.convert(1.0, "g")
    _draw_power_law(ax, group, group.fish.weight_g, group.estimates.weight, units, per_gram)
    ax.set_ylabel(f"Weight ({units.name('g')})")


def _draw_fecundity(ax: Axes, group: "Group", units: Units) -> None:
    _draw_power_law(ax, group, group.fish.eggs, group.estimates.fecundity, units, scale=1.0)
    ax.set_ylabel("Eggs")


def _draw_power_law(
    ax: Axes, group: "Group", values: Floats, law: PowerLaw | None, units: Units, scale: float
) -> None:
    """Each fish's value against its length, with the line. `scale` converts the values."""
    length_mm = group.fish.length_mm
    _draw_fish(ax, units.convert(length_mm, "mm"), scale * values)
    if law:
        measured_mm = length_mm[values > 0]
        along_mm = np.linspace(np.nanmin(measured_mm), np.nanmax(measured_mm), 200)
        ax.plot(units.convert(along_mm, "mm"), scale * law.at(along_mm))
    ax.set(xlabel=length_label(units), ylim=(0, None))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))


def _draw_maturity(ax: Axes, group: "Group", by_age: bool, scale: float) -> None:
    """Each sex's mature share by age or by length, and its curve. `scale` converts lengths."""
    fish = group.fish
    if by_age:
        x = fish.age
        class_width = 1.0
    else:
        x = fish.length_mm
        class_width = max(np.nanmax(x) - np.nanmin(x), 1) / MATURITY_CLASSES
    for look, (sex, curves) in enumerate(group.estimates.maturity.items()):
        curve = curves.age if by_age else curves.length_mm
        if not curve:
            continue
        weight = share_of_sex(fish.female, fish.mature, sex)
        if by_age:  # the aged fish stand for those that were not
            weight = weight * group.key.weight
        is_used = np.isfinite(x + fish.mature) & (weight > 0)
        _, class_of_fish = np.unique(x[is_used] // class_width, return_inverse=True)
        fish_in_class = np.bincount(class_of_fish, weight[is_used])
        middle = np.bincount(class_of_fish, (weight * x)[is_used]) / fish_in_class
        share = np.bincount(class_of_fish, (weight * fish.mature)[is_used]) / fish_in_class

        colour = COLOURS[look]
        ax.scatter(middle * scale, 100 * share, s=18, marker=MARKERS[look], color=colour, alpha=0.6)
        along = np.linspace(middle.min(), middle.max(), 400)
        percent = 100 * curve.share_mature(along)
        ax.plot(along * scale, percent, color=colour, linestyle=DASHES[look], label=SEXES[sex])
    ax.set_ylabel("Mature (%)")
    ax.legend(loc="lower right" if by_age else "upper left")


def _draw_maturity_by_age(ax: Axes, group: "Group", _: Units) -> None:
    _draw_maturity(ax, group, by_age=True, scale=1)
    label_whole_numbers(ax.xaxis, "Age (years)")


def _draw_maturity_by_length(ax: Axes, group: "Group", units: Units) -> None:
    _draw_maturity(ax, group, by_age=False, scale=units.convert(1.0, "mm"))
    ax.set_xlabel(length_label(units))


def _draw_catch_curves(ax: Axes, group: "Group", _: Units) -> None:
    """The catch at each age on a log scale, filled in at the ages that the curves use."""
    age_classes = group.estimates.age_classes or {}
    methods = group.estimates.mortality
    ages = np.array(list(age_classes), float)
    catch = np.array([age_class.catch for age_class in age_classes.values()])
    is_used = np.zeros(len(ages), bool)
    if methods.first:
        is_used = (ages >= methods.first.from_age) & (ages <= methods.first.to_age)
    fills = np.where(is_used, GREY, "white").tolist()
    ax.scatter(ages, catch, s=22, edgecolors=GREY, facecolors=fills)

    lines = {"Plain": methods.catch_curve, "Weighted": methods.weighted_catch_curve}
    for name, line in lines.items():
        if line and methods.first:
            ends = np.array([methods.first.from_age, methods.first.to_age])
            label = f"{name}, Z = {line.z:.2f}"
            # Panels that share a legend call the line by its `gid`, since their Z differ.
            ax.plot(ends, np.exp(line.intercept - line.z * ends), label=label, gid=name)
    if methods.best_curve:
        ax.legend()
    ax.set(yscale="log", ylabel="Catch rate" if group.fish.are_rates else "Fish in the sample")
    is_narrow = catch.max() < 1e3 * catch.min()
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if is_narrow else (1,)))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
    label_whole_numbers(ax.xaxis, "Age (years)")


def _draw_natural_mortality(ax: Axes, group: "Group", _: Units) -> None:
    """A row for each rule of thumb, the highest M at the bottom."""
    natural = group.estimates.natural_mortality
    if not natural:
        return
    estimators = sorted(natural.estimators, key=lambda name: -natural.estimators[name])
    rates = [natural.estimators[name] for name in estimators]
    labels = []
    for name in estimators:
        source = SOURCES[name]
        labels.append(textwrap.fill(f"{source.name} ({source.rests_on[-1]})", 32))
    ax.scatter(rates, range(len(rates)), s=28, color=BLUE, zorder=3)
    ax.set_yticks(range(len(rates)), labels, fontsize=8)
    ax.axvline(natural.median, color=GREY, linewidth=1, linestyle="--", label="Median")
    ax.grid(axis="y", color="0.92", linewidth=0.6)
    ax.set(xlabel="Natural mortality, M (a year)", xlim=(0, 1.1 * max(rates)))
    ax.legend(loc="upper right")


def _draw_lengths(ax: Axes, group: "Group", units: Units) -> None:
    """The length frequency, with the size classes marked by their first letters."""
    is_known = np.isfinite(group.fish.length_mm)
    length_mm = group.fish.length_mm[is_known]

    # Bars in whole steps of the file's unit leave no false gaps.
    step_mm = MM_PER_INCH if group.sample.units["length"] == "in" else 10
    steps_a_bar = max(np.ceil(np.ptp(length_mm) / step_mm / MOST_LENGTH_BARS), 1)
    width_mm = step_mm * steps_a_bar
    bars, bar_of_fish = np.unique(np.floor(length_mm / width_mm + 1e-9), return_inverse=True)
    heights = np.bincount(bar_of_fish, group.fish.count[is_known])
    width = units.convert(width_mm, "mm")
    ax.bar(bars * width, heights, width, align="edge", color=BLUE, edgecolor="white", lw=0.4)
    ax.margins(y=0.12)

    if group.estimates.size_structure:
        for name, cut_mm in group.estimates.size_structure.cuts_mm.items():
            cut = units.convert(cut_mm, "mm")
            ax.axvline(cut, color=GREY, linestyle=":", linewidth=1)
            ax.text(cut, 1, f" {name[0].upper()}", transform=ax.get_xaxis_transform(), va="top")
    ax.set(xlabel=length_label(units), ylabel="Catch rate" if group.fish.are_rates else "Fish")


def _draw_lee(ax: Axes, group: "Group", units: Units) -> None:
    """Back-calculated length at age 1 against age at capture, with both of Lee's slopes."""
    at_age_1_mm = group.back_calculated()[:, 0]
    fish_ages = np.floor(group.fish.age)
    _draw_fish(ax, fish_ages, units.convert(at_age_1_mm, "mm"))
    ages, means_mm = class_means(fish_ages, at_age_1_mm, group.key)
    ax.scatter(ages, units.convert(means_mm, "mm"), s=26, color="black", label="Mean of the age")
    lee = group.estimates.lee
    lines = {"Fish by fish": lee.by_fish, "Through the means": lee.by_age_class}
    for name, line in lines.items():
        if line:
            fitted_mm = line.intercept_mm + line.slope * ages
            ax.plot(ages, units.convert(fitted_mm, "mm"), label=name)
    ax.set_ylabel(length_label(units, "Length at age 1"))
    ax.margins(y=0.2)
    ax.legend(loc="upper right", labelspacing=0.2)
    label_whole_numbers(ax.xaxis, "Age at capture (years)")


_DRAW: dict[str, Callable[[Axes, "Group", Units], None]] = {
    "growth": _draw_growth,
    "weight": _draw_weight,
    "fecundity": _draw_fecundity,
    "maturity_age": _draw_maturity_by_age,
    "maturity_length": _draw_maturity_by_length,
    "mortality": _draw_catch_curves,
    "natural_mortality": _draw_natural_mortality,
    "lengths": _draw_lengths,
    "lee": _draw_lee,
}

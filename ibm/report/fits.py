"""Each fit to a field sample, drawn over its data."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from ibm.errors import InputError
from ibm.estimate.failure import Estimate
from ibm.estimate.growth import length_at
from ibm.estimate.reproduction import share_mature, share_of_sex
from ibm.estimate.rings import class_means
from ibm.estimate.size import SIZE_CLASSES, on_power_law
from ibm.report.style import COLOURS, GREY, axes_or_new, style
from ibm.report.words import Lengths
from ibm.scenario.layers import MM_PER_INCH

if TYPE_CHECKING:  # so that other plots do not wait for scipy
    from ibm.estimate.analysis import Fit
    from ibm.estimate.stock import Stock

MOST_POINTS = 5000


@style()
def fitted(
    result: "Fit",
    what: str = "growth",
    *,
    group: str | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """One of `ibm.fit`'s estimates over the fish that gave it, for all of them or for one group.

    `what` is growth, weight, fecundity, maturity_age, maturity_length, mortality, lengths or lee.
    """
    from ibm.estimate.analysis import stocks_of

    stocks = stocks_of(result)
    stock = stocks.get(None if group is None else str(group))
    if stock is None:
        groups = ", ".join(filter(None, stocks)) or "none; give `by`"
        raise InputError(f"There is no group {group!r}. The groups are: {groups}.")
    if what not in (possible := drawable(stock)):
        raise InputError(f"{what!r} cannot be drawn. This sample has: {', '.join(possible)}.")
    ax = axes_or_new(ax)
    _DRAW[what](ax, stock, Lengths(inches))
    return ax


def drawable(stock: "Stock") -> list[str]:
    """Data are drawn even where the fit failed, since they show why."""
    found, fish = stock.estimates, stock.fish
    possible = {
        "growth": np.isfinite(fish.age + fish.length_mm).any(),
        "weight": found["weight"],
        "fecundity": found["fecundity"],
        "maturity_age": any(sex["age"] for sex in found["maturity"].values()),
        "maturity_length": any(sex["length_mm"] for sex in found["maturity"].values()),
        "mortality": found["age_classes"],
        "lengths": np.isfinite(fish.length_mm).any(),
        "lee": found["lee"]["by_fish"],
    }
    return [what for what, can in possible.items() if can]


def _points(ax: Axes, x: np.ndarray, y: np.ndarray) -> None:
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    # A huge sample is thinned, but keeps its extremes: those are what a reader looks for.
    shown = np.arange(0, len(x), 1 + len(x) // MOST_POINTS)
    shown = np.union1d(shown, [f(values) for f in (np.argmin, np.argmax) for values in (x, y)])
    opacity = float(np.clip(8 / np.sqrt(len(shown)), 0.15, 0.7))
    ax.scatter(x[shown], y[shown], s=10, color=GREY, alpha=opacity, linewidths=0)


def _age_axis(ax: Axes, label: str = "Age (years)") -> None:
    ax.set_xlabel(label)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def _growth(ax: Axes, stock: "Stock", lengths: Lengths) -> None:
    found, fish = stock.estimates, stock.fish
    ages, length_mm = stock.growth_points() if found["growth"] else (fish.age, fish.length_mm)
    _points(ax, ages, length_mm / lengths.mm)
    along = np.linspace(0, np.nanmax(fish.age), 200)
    for name, label in (("growth", "Each aged fish once"), ("growth_by_key", "Weighted by key")):
        if curve := found.get(name):
            ax.plot(along, length_at(along, curve) / lengths.mm, label=label)
    if found.get("growth_by_key"):
        ax.legend(loc="lower right")
    if not found["growth"]:
        ax.text(0.98, 0.04, "No curve fits", transform=ax.transAxes, ha="right")
    ax.set(ylabel=lengths.label, ylim=(0, None))
    _age_axis(ax)


def _power_law(name: str, values: str, label: str) -> Callable[[Axes, "Stock", Lengths], None]:
    def draw(ax: Axes, stock: "Stock", lengths: Lengths) -> None:
        length_mm, y = stock.fish.length_mm, getattr(stock.fish, values)
        _points(ax, length_mm / lengths.mm, y)
        along = np.linspace(np.nanmin(length_mm[y > 0]), np.nanmax(length_mm[y > 0]), 200)
        ax.plot(along / lengths.mm, on_power_law(along, stock.estimates[name]))
        ax.set(xlabel=lengths.label, ylabel=label, ylim=(0, None))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))

    return draw


def _maturity(ax: Axes, stock: "Stock", by: str, per_unit: float) -> None:
    fish, x = stock.fish, getattr(stock.fish, by)
    width = 1 if by == "age" else max(np.nanmax(x) - np.nanmin(x), 1) / 20
    for (sex, curves), colour, marker, dashes in zip(
        stock.estimates["maturity"].items(), COLOURS, "os", ["-", "--"], strict=False
    ):
        if not (curve := curves[by]):
            continue
        weight = share_of_sex(fish.female, fish.mature, sex) * (
            stock.key.weight if by == "age" else 1
        )
        used = np.isfinite(x + fish.mature) & (weight > 0)
        which = np.unique(x[used] // width, return_inverse=True)[1]
        total = np.bincount(which, weight[used])
        at, share = (np.bincount(which, (weight * v)[used]) / total for v in (x, fish.mature))
        ax.scatter(at / per_unit, 100 * share, s=18, marker=marker, color=colour, alpha=0.6)
        along = np.linspace(at.min(), at.max(), 400)
        label = {"female": "Females", "male": "Males", "all": "All fish"}[sex]
        percent = 100 * share_mature(along, curve)
        ax.plot(along / per_unit, percent, color=colour, linestyle=dashes, label=label)
    ax.set_ylabel("Mature (%)")
    ax.legend(loc="upper left")


def _maturity_age(ax: Axes, stock: "Stock", _: Lengths) -> None:
    _maturity(ax, stock, "age", 1)
    _age_axis(ax)
    ax.legend(loc="lower right")


def _maturity_length(ax: Axes, stock: "Stock", lengths: Lengths) -> None:
    _maturity(ax, stock, "length_mm", lengths.mm)
    ax.set_xlabel(lengths.label)


def _mortality(ax: Axes, stock: "Stock", _: Lengths) -> None:
    classes, methods = stock.estimates["age_classes"], stock.estimates["mortality"]
    ages, catch = np.array([(age, values["catch"]) for age, values in classes.items()]).T
    limb: Estimate = next(filter(None, methods.values()), {"from_age": 0, "to_age": -1})
    ends = np.array([limb["from_age"], limb["to_age"]])
    used = (ages >= ends[0]) & (ages <= ends[1])
    ax.scatter(
        ages, catch, s=22, edgecolors=GREY, facecolors=np.where(used, GREY, "white").tolist()
    )
    for method, name in (("catch_curve", "Plain"), ("weighted_catch_curve", "Weighted")):
        if line := methods[method]:
            fit = np.exp(line["intercept"] - line["z"] * ends)
            ax.plot(ends, fit, label=f"{name}, Z = {line['z']:.2f}")
    if methods["catch_curve"] or methods["weighted_catch_curve"]:
        ax.legend()
    ax.set(yscale="log", ylabel="Catch rate" if stock.fish.are_rates else "Fish in the sample")
    ax.yaxis.set_major_locator(
        LogLocator(subs=(1, 2, 5) if catch.max() < 1e3 * catch.min() else (1,))
    )
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
    _age_axis(ax)


def _lengths(ax: Axes, stock: "Stock", lengths: Lengths) -> None:
    known = np.isfinite(stock.fish.length_mm)
    length_mm, count = stock.fish.length_mm[known], stock.fish.count[known]
    # Bars in whole steps of the file's unit leave no false gaps.
    step = MM_PER_INCH if stock.sample.units["length"] == "in" else 10
    width = step * max(np.ceil(np.ptp(length_mm) / step / 50), 1)
    lower, which = np.unique(np.floor(length_mm / width + 1e-9), return_inverse=True)
    left, wide = lower * width / lengths.mm, width / lengths.mm
    ax.bar(
        left,
        np.bincount(which, count),
        wide,
        align="edge",
        color=COLOURS[0],
        edgecolor="white",
        linewidth=0.4,
    )
    classes = stock.estimates["size_structure"] or {}
    ax.margins(y=0.12)
    for name in [name for name in SIZE_CLASSES if name in classes]:
        at = classes[name] / lengths.mm
        ax.axvline(at, color=GREY, linestyle=":", linewidth=1)
        ax.text(at, 1, f" {name[0].upper()}", transform=ax.get_xaxis_transform(), va="top")
    ax.set(xlabel=lengths.label, ylabel="Catch rate" if stock.fish.are_rates else "Fish")


def _lee(ax: Axes, stock: "Stock", lengths: Lengths) -> None:
    first_mm, ages = stock.back_calculated()[:, 0], np.floor(stock.fish.age)
    _points(ax, ages, first_mm / lengths.mm)
    classes, means = class_means(ages, first_mm, stock.key)
    ax.scatter(classes, means / lengths.mm, s=26, color="black", label="Mean of the age")
    for test, name in (("by_fish", "Fish by fish"), ("by_age_class", "Through the means")):
        if line := stock.estimates["lee"][test]:
            fit_mm = line["intercept_mm"] + line["slope"] * classes
            ax.plot(classes, fit_mm / lengths.mm, label=name)
    ax.set_ylabel(f"Length at age 1 ({lengths.unit})")
    ax.margins(y=0.2)
    ax.legend(loc="upper right", labelspacing=0.2)
    _age_axis(ax, "Age at capture (years)")


_DRAW: dict[str, Callable[[Axes, "Stock", Lengths], None]] = {
    "growth": _growth,
    "weight": _power_law("weight", "weight_g", "Weight (g)"),
    "fecundity": _power_law("fecundity", "eggs", "Eggs"),
    "maturity_age": _maturity_age,
    "maturity_length": _maturity_length,
    "mortality": _mortality,
    "lengths": _lengths,
    "lee": _lee,
}

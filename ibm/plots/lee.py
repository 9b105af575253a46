"""Selective harvest: Lee's phenomenon in a survey, and the evolution of growth."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ibm.errors import InputError
from ibm.estimate.methods.base import Reasons
from ibm.estimate.methods.key import age_length_key
from ibm.estimate.methods.rings import LeeSlope, back_calculate, class_means, lee_by_class
from ibm.measures import choose_units
from ibm.plots.axes import label_whole_numbers, length_label
from ibm.plots.style import BLUE, COLOURS, DASHES, axes_or_new, style
from ibm.units import Units

MOST_SAMPLES = 200
LINF_COLUMNS = {"recruit_linf_mm": "Recruits", "spawner_linf_mm": "Spawners"}


@style()
def lee_phenomenon(
    survey: pd.DataFrame,
    *,
    class_width_mm: float = 10.0,
    units: str | Units | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Mean Dahl-Lea length at age 1 against age at capture, as in Koch et al. (2009).

    The points and their line are the first replicate's sample. Behind them are the mean and the
    middle 80% of up to 200 samples.

    Args:
        survey: One case's rows of a run's `survey` table. Its last year is shown.
        class_width_mm: That of the age-length key, if only some fish were aged.
        units: "metric", or "us" for inches and pounds.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> small = {"recruitment.r0": 500, "run.years": 20, "survey.sample_size": 100}
    >>> results = ibm.run("umr_685mm", small, replicates=3, out="small_survey")
    >>> ibm.plot.lee_phenomenon(results.survey).get_ylabel()
    'Length at age 1 (mm)'
    """
    _require_one_case(survey, "survey", "year", "length_mm", "age", "radius", "annuli")
    survey = survey[survey["year"] == survey["year"].max()]
    samples = survey.groupby("replicate")
    drawable = [
        _class_means(samples.get_group(replicate), class_width_mm)
        for replicate in list(samples.groups)[:MOST_SAMPLES]
    ]
    drawable = [(means, line) for means, line in drawable if len(means)]
    if not drawable:
        raise InputError("The survey has no aged fish with a first ring, so there is no Lee plot.")
    units, ax = choose_units(units, inches), axes_or_new(ax)
    if len(drawable) > 1:
        every = units.convert(
            pd.concat([means for means, _ in drawable], axis=1).sort_index(), "mm"
        )
        every = every[every.notna().mean(axis=1) >= 0.5]  # a rare age's band would mislead
        _mean_and_band(ax, every, BLUE, "-", f"Mean and 80% of {len(drawable)} samples")
    means, line = drawable[0]
    means = units.convert(means, "mm")
    ax.scatter(means.index, means, s=18, color="black", zorder=3, label="One sample")
    if line:
        ages = means.index.to_numpy()
        fit = units.convert(line.intercept_mm + line.slope * ages, "mm")
        slope = f"{units.convert(line.slope, 'mm'):+.2g} {units.name('mm')}/year".replace("-", "−")
        ax.plot(ages, fit, color="black", linestyle="--", linewidth=1, label=f"Its slope, {slope}")
    label_whole_numbers(ax.xaxis, "Age at capture (years)")
    ax.set_ylabel(length_label(units, "Length at age 1"))
    ax.ticklabel_format(axis="y", useOffset=False)
    _at_least_tall(ax, 0.1 * means.mean())
    ax.legend(labelspacing=0.2)
    return ax


@style()
def growth_evolution(
    annual: pd.DataFrame,
    *,
    units: str | Units | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Mean L-infinity of recruits and of spawners by year, with the middle 80% of replicates.

    Spawners fall below recruits when harvest takes the fast growers. Recruits follow only if growth
    is heritable.

    Args:
        annual: One case's rows of a run's `annual` table.
        units: "metric", or "us" for inches and pounds.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> small = {"recruitment.r0": 500, "run.years": 20}
    >>> results = ibm.run("umr_685mm", small, replicates=3, out="small_run")
    >>> ibm.plot.growth_evolution(results.annual).get_ylabel()
    'Mean L∞ (mm)'
    """
    _require_one_case(annual, "annual", "year", *LINF_COLUMNS)
    units, ax = choose_units(units, inches), axes_or_new(ax)
    for (column, name), colour, dash in zip(LINF_COLUMNS.items(), COLOURS, DASHES, strict=False):
        by_year = annual.pivot(index="year", columns="replicate", values=column)
        _mean_and_band(ax, units.convert(by_year, "mm"), colour, dash, name)
    label_whole_numbers(ax.xaxis, "Year")
    ax.set_ylabel(length_label(units, "Mean L∞"))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.margins(x=0)
    _at_least_tall(ax, 0.02 * np.mean(ax.get_ylim()))
    ax.legend()
    return ax


def _require_one_case(table: pd.DataFrame, name: str, *columns: str) -> None:
    missing = [c for c in ("replicate", *columns) if c not in getattr(table, "columns", ())]
    if missing:
        raise InputError(f"This plot needs a run's {name} table, with its column {missing[0]}.")
    if table.empty:
        raise InputError(f"The {name} table has no rows.")
    if "case" in table and table["case"].nunique() > 1:
        raise InputError(
            f"This plot shows one case, but the {name} table has {table['case'].nunique()}. "
            f'Pick one, as in results.{name}.query("case == 0").'
        )


def _class_means(sample: pd.DataFrame, class_width_mm: float) -> tuple[pd.Series, LeeSlope | None]:
    """One sample's mean length at age 1 by age, and their line if there is one."""
    length_mm, age, radius = (sample[c].to_numpy(float) for c in ("length_mm", "age", "radius"))
    ring = [rings[0] if np.ndim(rings) and len(rings) else np.nan for rings in sample["annuli"]]
    first_mm = back_calculate(length_mm, age, radius, np.array(ring, float)[:, None])[:, 0]
    attempt = Reasons().attempt
    if not (key := attempt("ages", age_length_key, length_mm, age, class_width_mm)):
        return pd.Series(), None
    ages, means = class_means(age, first_mm, key)
    return pd.Series(means, ages), attempt("line", lee_by_class, age, first_mm, key)


def _mean_and_band(ax: Axes, table: pd.DataFrame, colour: str, dash: str, label: str) -> None:
    """Of each row, over its columns."""
    low, high = (table.quantile(share, axis=1) for share in (0.1, 0.9))
    ax.fill_between(table.index, low, high, color=colour, alpha=0.2, linewidth=0)
    ax.plot(table.index, table.mean(axis=1), color=colour, linestyle=dash, label=label)


def _at_least_tall(ax: Axes, height: float) -> None:
    """So that rounding error or a trivial wobble does not fill the plot."""
    low, high = ax.dataLim.intervaly
    if np.isfinite(high - low):
        ax.update_datalim(
            [(0, (low + high + side * height) / 2) for side in (-1, 1)], updatex=False
        )
        ax.autoscale_view()

"""Selective harvest: Lee's phenomenon in a survey, and the evolution of growth."""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class FirstYearLengths:
    """One sample's back-calculated lengths at age 1.

    Attributes:
        means_mm: Their mean, by the age at which the fish were caught.
        line: The line through those means, if there is one.
    """

    means_mm: pd.Series
    line: LeeSlope | None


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
    last_survey = survey[survey["year"] == survey["year"].max()]
    samples = _first_samples(last_survey, class_width_mm)
    if not samples:
        raise InputError("The survey has no aged fish with a first ring, so there is no Lee plot.")
    units = choose_units(units, inches)
    ax = axes_or_new(ax)
    if len(samples) > 1:
        by_age_mm = pd.concat([sample.means_mm for sample in samples], axis=1).sort_index()
        is_common_age = by_age_mm.notna().mean(axis=1) >= 0.5  # a rare age's band would mislead
        by_age = units.convert(by_age_mm[is_common_age], "mm")
        _draw_mean_and_band(ax, by_age, BLUE, "-", f"Mean and 80% of {len(samples)} samples")

    means = units.convert(samples[0].means_mm, "mm")
    line = samples[0].line
    ax.scatter(means.index, means, s=18, color="black", zorder=3, label="One sample")
    if line:
        ages = means.index.to_numpy()
        fitted = units.convert(line.intercept_mm + line.slope * ages, "mm")
        slope = f"{units.convert(line.slope, 'mm'):+.2g}".replace("-", "−")
        label = f"Its slope, {slope} {units.name('mm')}/year"
        ax.plot(ages, fitted, color="black", linestyle="--", linewidth=1, label=label)
    label_whole_numbers(ax.xaxis, "Age at capture (years)")
    ax.set_ylabel(length_label(units, "Length at age 1"))
    ax.ticklabel_format(axis="y", useOffset=False)
    _make_at_least_tall(ax, 0.1 * means.mean())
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
    units = choose_units(units, inches)
    ax = axes_or_new(ax)
    for look, (column, name) in enumerate(LINF_COLUMNS.items()):
        by_year_mm = annual.pivot(index="year", columns="replicate", values=column)
        _draw_mean_and_band(ax, units.convert(by_year_mm, "mm"), COLOURS[look], DASHES[look], name)
    label_whole_numbers(ax.xaxis, "Year")
    ax.set_ylabel(length_label(units, "Mean L∞"))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.margins(x=0)
    _make_at_least_tall(ax, 0.02 * np.mean(ax.get_ylim()))
    ax.legend()
    return ax


def _require_one_case(table: pd.DataFrame, name: str, *columns: str) -> None:
    """Refuse anything but one case's rows of the named table, with these columns."""
    for column in ("replicate", *columns):
        if column not in getattr(table, "columns", ()):
            raise InputError(f"This plot needs a run's {name} table, with its column {column}.")
    if table.empty:
        raise InputError(f"The {name} table has no rows.")
    if "case" in table and table["case"].nunique() > 1:
        raise InputError(
            f"This plot shows one case, but the {name} table has {table['case'].nunique()}. "
            f'Pick one, as in results.{name}.query("case == 0").'
        )


def _first_samples(survey: pd.DataFrame, class_width_mm: float) -> list[FirstYearLengths]:
    """The samples of the first replicates, less those with no aged fish."""
    by_replicate = survey.groupby("replicate")
    samples = []
    for replicate in list(by_replicate.groups)[:MOST_SAMPLES]:
        sample = _first_year_lengths(by_replicate.get_group(replicate), class_width_mm)
        if len(sample.means_mm):
            samples.append(sample)
    return samples


def _first_year_lengths(sample: pd.DataFrame, class_width_mm: float) -> FirstYearLengths:
    """Back-calculate one sample, and weight its fish by the age-length key."""
    length_mm = sample["length_mm"].to_numpy(float)
    age = sample["age"].to_numpy(float)
    radius = sample["radius"].to_numpy(float)
    first_ring = np.full((len(sample), 1), np.nan)
    for row, rings in enumerate(sample["annuli"]):
        if np.ndim(rings) and len(rings):
            first_ring[row] = rings[0]
    at_age_1_mm = back_calculate(length_mm, age, radius, first_ring)[:, 0]

    reasons = Reasons()
    key = reasons.attempt("ages", age_length_key, length_mm, age, class_width_mm)
    if not key:
        return FirstYearLengths(pd.Series(), None)
    ages, means_mm = class_means(age, at_age_1_mm, key)
    line = reasons.attempt("line", lee_by_class, age, at_age_1_mm, key)
    return FirstYearLengths(pd.Series(means_mm, ages), line)


def _draw_mean_and_band(ax: Axes, table: pd.DataFrame, colour: str, dash: str, label: str) -> None:
    """Draw each row's mean and middle 80%. The table has a column for each replicate."""
    low = table.quantile(0.1, axis=1)
    high = table.quantile(0.9, axis=1)
    ax.fill_between(table.index, low, high, color=colour, alpha=0.2, linewidth=0)
    ax.plot(table.index, table.mean(axis=1), color=colour, linestyle=dash, label=label)


def _make_at_least_tall(ax: Axes, height: float) -> None:
    """Stretch the y axis, so that rounding error or a trivial wobble does not fill the plot."""
    low, high = ax.dataLim.intervaly
    if np.isfinite(high - low):
        middle = (low + high) / 2
        ax.update_datalim([(0, middle - height / 2), (0, middle + height / 2)], updatex=False)
        ax.autoscale_view()

"""Which lengths a rule keeps, and the ruler that shows them."""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.model.fishery import Rule
from ibm.model.mortality import SHORTEST_FOR_MORTALITY_MM
from ibm.model.population import Population
from ibm.plots.axes import length_label, tick
from ibm.plots.choosing import case_number, cases_of
from ibm.plots.style import GREEN, GREY, axes_or_new, style
from ibm.scenario import Source, load
from ibm.scenario.populate import population_of
from ibm.units import Units

Span = tuple[float, float]  # in mm; the upper end may be infinite
SMOOTHING = 0.06  # of log length, so that fish which all grow alike still give a smooth outline
WORD_NEEDS = 0.14  # of the ruler's length


def kept_spans(rules: Iterable[Rule]) -> list[Span]:
    """The lengths that are legal and fished under any of these rules, shortest first."""
    spans = []
    for rule in rules:
        low, high = rule.protected_mm
        for zone in (zone for zone in rule.zones if np.any(zone.rate.value)):
            start, end = max(zone.from_mm, rule.min_length_mm), min(zone.to_mm, rule.max_length_mm)
            spans += [(start, min(end, low)), (max(start, high), end)]
    joined: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and start <= joined[-1][1]:
            first, last = joined.pop()
            start, end = first, max(last, end)
        joined.append((start, end))
    return joined


def limits_of(rules: Iterable[Rule]) -> list[float]:
    """The lengths at which some fishery starts or stops keeping fish."""
    ends = {end for rule in rules for span in kept_spans([rule]) for end in span}
    return sorted(end for end in ends if 0 < end < math.inf)


@style()
def ruler(
    scenario: Source,
    *,
    case: int | str = 0,
    units: str | Units | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """The lengths that a case's last rule keeps and releases, over the unfished stock's lengths.

    The outline is a sketch of the fish of age 1 and up. All of a scenario's cases get one scale.

    Args:
        scenario: A path, a bundled scenario's name, a dictionary, or what `ibm.load` returned.
        case: The case's number or name.
        units: "metric", or "us" for inches and pounds. By default, the scenario's.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> ax = ibm.plot.ruler("umr_685mm", units="us")
    >>> [text.get_text() for text in ax.texts]
    ['Release', 'Keep', '27']
    """
    cases = cases_of(load(scenario), units, inches)
    population = cases.scenario.population(case_number(cases, case))
    if not population.knows("growth", "mortality"):
        raise InputError(f"{cases.scenario.label}: a ruler needs [growth] and [mortality].")
    longest_mm = max(_longest(population_of(model)) for _, model in cases.scenario.case_blocks)
    per_mm, ax = cases.units.convert(1.0, "mm"), axes_or_new(ax)
    lengths_mm = np.linspace(1, longest_mm, 200)
    outline = 0.6 * _unfished_lengths(population, lengths_mm)
    ax.fill_between(lengths_mm * per_mm, outline, color=GREY, alpha=0.4, linewidth=0, zorder=2)
    rules = population.rules_in(population.years)
    released_from = 0.0
    for start, end in [*kept_spans(rules), (math.inf, math.inf)]:
        start, end = min(start, longest_mm), min(end, longest_mm)
        for word, low, high in (("Release", released_from, start), ("Keep", start, end)):
            if low < high:
                colour = GREEN if word == "Keep" else "0.7"
                ax.axvspan(low * per_mm, high * per_mm, color=colour, alpha=0.3, linewidth=0)
            if high - low > WORD_NEEDS * longest_mm:
                ax.text((low + high) / 2 * per_mm, 0.8, word, ha="center", va="center", size=9)
        released_from = end
    for limit in (limit * per_mm for limit in limits_of(rules) if limit < longest_mm):
        ax.axvline(limit, color="black", linewidth=1.2)
        ax.text(limit, 1.03, tick(round(limit, 1)), ha="center", va="bottom", size=9, weight="bold")
    ax.set(xlim=(0, longest_mm * per_mm), ylim=(0, 1), yticks=[])
    ax.set_xlabel(length_label(cases.units), size=9, labelpad=1)
    ax.tick_params(labelsize=9)
    ax.spines["left"].set_visible(False)
    return ax


def _longest(population: Population) -> float:
    curves = [group.growth for group in population.life_histories]
    return max(float(np.max(curve.linf_mm * (1.1 + 2 * curve.linf_cv))) for curve in curves)


def _unfished_lengths(population: Population, lengths_mm: Floats) -> Floats:
    """How common each length is, with the commonest as 1."""
    steps = 8  # a year, since fish grow between their birthdays
    ages = np.arange(population.recruit_age, population.max_age + 1, 1 / steps)
    density = np.zeros(len(lengths_mm))
    for group in population.life_histories:
        growth, mortality = group.growth, group.mortality
        mean_mm = growth.linf_mm * -np.expm1(-growth.k * (ages - growth.t0))
        mean_mm = np.maximum(mean_mm, SHORTEST_FOR_MORTALITY_MM)
        m = np.repeat(population.by_age(mortality.m), steps)
        m = m * (mean_mm / mortality.reference_length_mm) ** mortality.length_power
        alive = group.share * np.exp(-np.cumsum(m) / steps) * (ages >= 1)
        away = np.log(lengths_mm[:, None] / mean_mm) / max(growth.linf_cv, SMOOTHING)
        density += np.exp(-(away**2) / 2) @ alive / lengths_mm
    return density / (density.max() or 1.0)

"""Which lengths a rule keeps, and the ruler that shows them."""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.messages import Message, Origin, SectionName, listed
from ibm.model.fishery import Rule
from ibm.model.mortality import SHORTEST_FOR_MORTALITY_MM
from ibm.model.population import Population
from ibm.plots.axes import length_label, tick
from ibm.plots.choosing import case_number, cases_of
from ibm.plots.style import GREEN, GREY, axes_or_new, style
from ibm.scenario import Scenario, Source, load, population_of
from ibm.units import Units

Span = tuple[float, float]  # from one length to another, in mm. The upper end may be infinite
SMOOTHING = 0.06  # of log length, so that fish which all grow alike still give a smooth outline
STEPS_A_YEAR = 8  # in that outline, since fish grow between their birthdays
WORD_NEEDS = 0.14  # the share of the ruler's length that has room for a word


def kept_spans(rules: Iterable[Rule]) -> list[Span]:
    """The lengths that are legal and fished under any of these rules, shortest first."""
    spans = []
    for rule in rules:
        spans += _spans_of(rule)
    merged: list[Span] = []
    for start_mm, end_mm in sorted(spans):
        if merged and start_mm <= merged[-1][1]:  # it overlaps the span before
            earlier_start_mm, earlier_end_mm = merged.pop()
            merged.append((earlier_start_mm, max(earlier_end_mm, end_mm)))
        else:
            merged.append((start_mm, end_mm))
    return merged


def _spans_of(rule: Rule) -> list[Span]:
    """The legal lengths of each fished zone, below the protected slot and above it."""
    protected_from_mm, protected_to_mm = rule.protected_mm
    spans = []
    for zone in rule.zones:
        if np.any(zone.rate.value):
            start_mm = max(zone.from_mm, rule.min_length_mm)
            end_mm = min(zone.to_mm, rule.max_length_mm)
            spans.append((start_mm, min(end_mm, protected_from_mm)))
            spans.append((max(start_mm, protected_to_mm), end_mm))
    return [(start_mm, end_mm) for start_mm, end_mm in spans if start_mm < end_mm]


def limits_of(rules: Iterable[Rule]) -> list[float]:
    """The lengths at which some fishery starts or stops keeping fish, in mm."""
    ends_mm: set[float] = set()
    for rule in rules:
        for span in kept_spans([rule]):
            ends_mm.update(span)
    return sorted(end_mm for end_mm in ends_mm if 0 < end_mm < math.inf)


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
        needed = listed([SectionName("growth"), SectionName("mortality")])
        raise InputError(Message(Origin(cases.scenario.label), "a ruler needs ", needed, "."))
    longest_mm = _longest_mm(cases.scenario)
    per_mm = cases.units.convert(1.0, "mm")
    ax = axes_or_new(ax)

    lengths_mm = np.linspace(1, longest_mm, 200)
    outline = 0.6 * _unfished_lengths(population, lengths_mm)
    ax.fill_between(lengths_mm * per_mm, outline, color=GREY, alpha=0.4, linewidth=0, zorder=2)

    def shade(from_mm: float, to_mm: float, word: str, colour: str) -> None:
        from_mm = min(from_mm, longest_mm)
        to_mm = min(to_mm, longest_mm)
        if from_mm < to_mm:
            ax.axvspan(from_mm * per_mm, to_mm * per_mm, color=colour, alpha=0.3, linewidth=0)
        if to_mm - from_mm > WORD_NEEDS * longest_mm:
            middle = (from_mm + to_mm) / 2 * per_mm
            ax.text(middle, 0.8, word, ha="center", va="center", size=9)

    rules = population.rules_in(population.years)
    released_from_mm = 0.0
    for start_mm, end_mm in kept_spans(rules):
        shade(released_from_mm, start_mm, "Release", "0.7")
        shade(start_mm, end_mm, "Keep", GREEN)
        released_from_mm = end_mm
    shade(released_from_mm, longest_mm, "Release", "0.7")

    for limit_mm in limits_of(rules):
        if limit_mm < longest_mm:
            limit = limit_mm * per_mm
            ax.axvline(limit, color="black", linewidth=1.2)
            label = tick(round(limit, 1))
            ax.text(limit, 1.03, label, ha="center", va="bottom", size=9, weight="bold")
    ax.set(xlim=(0, longest_mm * per_mm), ylim=(0, 1), yticks=[])
    ax.set_xlabel(length_label(cases.units), size=9, labelpad=1)
    ax.tick_params(labelsize=9)
    ax.spines["left"].set_visible(False)
    return ax


def _longest_mm(scenario: Scenario) -> float:
    """A length that hardly any fish of any case reaches."""
    longest_mm = 0.0
    for _, inputs in scenario.case_blocks:
        for life_history in population_of(inputs).life_histories:
            growth = life_history.growth
            rare_mm = growth.linf_mm * (1.1 + 2 * growth.linf_cv)
            longest_mm = max(longest_mm, float(np.max(rare_mm)))
    return longest_mm


def _unfished_lengths(population: Population, lengths_mm: Floats) -> Floats:
    """Roughly how common each length is among fish of age 1 and up, with the commonest as 1."""
    ages = np.arange(population.recruit_age, population.max_age + 1, 1 / STEPS_A_YEAR)
    density = np.zeros(len(lengths_mm))
    for life_history in population.life_histories:
        growth = life_history.growth
        m = life_history.mortality.rate_at(np.floor(ages), growth) + np.zeros_like(ages)
        alive = life_history.share * np.exp(-np.cumsum(m) / STEPS_A_YEAR) * (ages >= 1)

        # The fish of each age are spread lognormally about their mean length.
        mean_mm = np.maximum(growth.length_at(ages), SHORTEST_FOR_MORTALITY_MM)
        sds_away = np.log(lengths_mm[:, None] / mean_mm) / max(growth.linf_cv, SMOOTHING)
        density += np.exp(-(sds_away**2) / 2) @ alive / lengths_mm
    return density / (density.max() or 1.0)

"""From a sample and the user's account of it to what the corrected fit works on."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ibm.errors import InputError
from ibm.estimate.corrected.draws import Fitted, fit_given_m, fit_over_m
from ibm.estimate.corrected.eggs import m_by_age
from ibm.estimate.corrected.likelihood import Conditions, Likelihood, Parameters, SampledFish
from ibm.estimate.corrected.search import Solution
from ibm.estimate.corrected.survivors import Exposure, SurveyGear
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.methods.base import NoEstimate
from ibm.estimate.methods.growth import Curve
from ibm.estimate.scenario_values import Values, load_values, plain_values, with_settings
from ibm.messages import Message
from ibm.model.fishery import GearCurve, Rule
from ibm.model.population import FEMALE, MALE, Population
from ibm.scenario.layers import in_mm

FEWEST_AGED, FEWEST_AGES = 20, 4
USUAL_SIGMA, LEAST_SIGMA = 0.5, 0.05
# The settings that describe the stock as it was sampled. Others are for the scenario alone.
_PAST = (
    *("stock.", "weight.", "mortality.", "maturity.", "fecundity.", "survey."),
    *("recruitment.sigma", "harvest.release_mortality", "harvest.gear_min_length_mm"),
    *("harvest.illegal_kept", "harvest.legal_released", "output.spr_threshold"),
)
# Where no limit is named: the shares of the sample that lie below each limit that is tried.
_LIMITS_TRIED = (0, 0.4, 0.6, 0.75, 0.85, 0.9, 0.95)


@dataclass(frozen=True)
class Setup:
    fish: SampledFish
    conditions: Conditions
    start: Parameters
    held: tuple[str, ...]
    m_log_sd: float  # 0 if natural mortality is given
    values: Values  # of `stock_as_sampled`
    population: Population
    too_short: int  # fish left out for being below the gear's minimum

    @property
    def rule(self) -> Rule:
        return self.population.rules_in(1)[0]

    def fitted(self) -> Fitted:
        likelihood = Likelihood(self.fish, self.conditions)
        if self.m_log_sd:
            return fit_over_m(likelihood, self.start, self.held, self.m_log_sd)
        return fit_given_m(likelihood, self.start, self.held)

    def under_likeliest_limit(self, total_z: float) -> "Setup":
        """For a sample whose rule is not known: the minimum length that best explains it."""
        start = self.start
        if self.m_log_sd:  # a limit shows only if M leaves some of the deaths to fishing
            start = replace(start, m_factor=min(total_z / 2 / self.conditions.m_by_age.mean(), 1))
        choices = []
        for limit_mm in np.quantile(self.fish.length_mm, _LIMITS_TRIED):
            exposure = _exposure(replace(self.rule, min_length_mm=limit_mm))
            choices.append(replace(self.conditions, exposure=exposure))

        def fit(conditions: Conditions) -> float:
            return Solution(Likelihood(self.fish, conditions), start, self.held).log_likelihood

        return replace(self, conditions=max(choices, key=fit))


def set_up(group: Group, fishing: Fishing) -> Setup:
    group.need("length", "age")
    group.need_a_catch()
    estimates = group.estimates
    if not (plain := estimates.best_growth) or not estimates.natural_mortality:
        raise NoEstimate("It starts from the plain growth curve, and there is none.")
    values, population = stock_as_sampled(group, fishing)
    gear_min_mm = fishing.gear_min_mm
    if gear_min_mm is None and "survey.min_length_mm" in map(in_mm, values) and population.survey:
        gear_min_mm = population.survey.min_length_mm
    net = population.survey.gear if population.survey else None
    if fishing.net_mm:
        net = GearCurve("logistic", fishing.net_mm[0], fishing.net_mm[1] - fishing.net_mm[0])
    fish, shortest_mm, too_short = _sampled_fish(group, gear_min_mm or 0)
    if "t0" in plain.held and plain.t0 >= np.nanmin(fish.age):
        raise NoEstimate(
            "`t0=` must be below the youngest age, or those fish would have no length."
        )
    if fishing.legal_mm:
        _check_limit(fishing.legal_mm[0], fish)

    # Unless its gear is described, a sample is taken to miss young fish, as a catch curve takes it.
    counted_from_age = group.options.from_age or 0
    if gear_min_mm is None and not net and (limb := estimates.mortality.first):
        counted_from_age = limb.from_age
    sigma = population.recruitment.sigma if "recruitment.sigma" in values else USUAL_SIGMA
    conditions = Conditions(
        _exposure(population.rules_in(1)[0]),
        SurveyGear(shortest_mm, net),
        np.array([m_by_age(population, sex) for sex in (FEMALE, MALE)]),
        max(sigma, LEAST_SIGMA),
        counted_from_age,
    )
    curve, male = estimates.growth_of_sexes or (plain, None)
    linf_cv = float(np.clip(population.females.growth.linf_cv, 0.03, 0.3))
    start = Parameters(curve, linf_cv, k_cv=0.05, f=0.2, male=male)
    m_is_assumed = "mortality.cm" in values and values["mortality.cm"].is_assumed
    m_log_sd = estimates.natural_mortality.log_sd if m_is_assumed else 0.0
    return Setup(fish, conditions, start, plain.held, m_log_sd, values, population, too_short)


def stock_as_sampled(
    group: Group, fishing: Fishing, corrected: Curve | None = None
) -> tuple[Values, Population]:
    """The plain scenario, with those of the user's settings that describe the past."""
    plain, n = plain_values(group, fishing, corrected), group.estimates.n
    if not corrected:  # a misspelt key must not pass for one that is about the future
        load_values(with_settings(plain, fishing.settings, n))
    settings = {k: v for k, v in fishing.settings.items() if in_mm(k).startswith(_PAST)}
    values = with_settings(plain, settings, n)
    population = load_values(values).population()
    if not population.knows("mortality", "weight", "maturity", "fecundity"):
        raise NoEstimate("It needs the stock's mortality, weight, maturity and fecundity.")
    return values, population


def _sampled_fish(group: Group, gear_min_mm: float) -> tuple[SampledFish, float, int]:
    """The fish that count, the least length that they could have had, and how many are shorter."""
    fish = group.fish
    aged_mm = fish.length_mm[np.isfinite(fish.exact_age) & (fish.length_mm >= gear_min_mm)]
    ages = np.unique(np.floor(fish.exact_age[fish.length_mm >= gear_min_mm]))
    if len(aged_mm) < FEWEST_AGED or np.isfinite(ages).sum() < FEWEST_AGES:
        long_enough = " that are long enough for `gear_min_mm=`" if gear_min_mm else ""
        raise NoEstimate(
            f"It needs at least {FEWEST_AGED} measured and aged fish, of {FEWEST_AGES} ages; the "
            f"sample has {len(aged_mm)}{long_enough}, of {np.isfinite(ages).sum()}."
        )
    # Nothing tells the age of fish that are shorter than all the aged ones.
    none_shorter = not np.any((fish.length_mm >= gear_min_mm) & (fish.length_mm < aged_mm.min()))
    shortest_mm = gear_min_mm if gear_min_mm and none_shorter else 0.999 * aged_mm.min()
    least_age = np.where(fish.in_plus_group, fish.age, 0)
    sampled = SampledFish(fish.length_mm, fish.exact_age, least_age, fish.female, fish.count)
    too_short = int(np.sum(fish.length_mm < shortest_mm))
    return sampled.take(fish.length_mm >= shortest_mm), float(shortest_mm), too_short


def _check_limit(limit_mm: float, fish: SampledFish) -> None:
    longest_mm = fish.length_mm.max()
    if limit_mm > 1.5 * longest_mm:
        sentence = (
            f"The length limit is {limit_mm:g} mm, but the longest fish is {longest_mm:g} mm. "
            "Check the units of `limit_mm=` or `limit_in=`, and of the sample."
        )
        raise InputError(Message(sentence, key="limit_mm"))


def _exposure(rule: Rule) -> Exposure:
    """A caught fish dies if it is kept, or of being released."""
    legal = 1 - rule.legal_released * (1 - rule.release_mortality)
    illegal = rule.illegal_kept + (1 - rule.illegal_kept) * rule.release_mortality
    edges = (rule.gear_min_length_mm, rule.min_length_mm, rule.max_length_mm)
    from_mm = sorted({mm for mm in edges if rule.gear_min_length_mm <= mm < math.inf})
    shares = [legal if rule.min_length_mm <= mm < rule.max_length_mm else illegal for mm in from_mm]
    return Exposure(tuple(from_mm), tuple(shares))

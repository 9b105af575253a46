"""From a sample, and the user's account of it, to what the corrected fit works on."""

from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.estimate.corrected.likelihood import Conditions, Likelihood, Parameters, SampledFish
from ibm.estimate.corrected.search import FittedParameters, LikelihoodPeak, fit_given_m, fit_over_m
from ibm.estimate.corrected.survivors import Exposure, SurveyGear
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.methods.base import NoEstimate
from ibm.estimate.methods.growth import Curve
from ibm.estimate.scenario_values import Values, load_values, plain_values, with_settings
from ibm.messages import Message, Millimetres, Option
from ibm.model import MAX_AGE
from ibm.model.fishery import GearCurve, Rule
from ibm.model.population import Population
from ibm.scenario.layers import in_mm
from ibm.sheets.fish import Fish

FEWEST_AGED = 20  # fish
FEWEST_AGES = 4
USUAL_SIGMA = 0.5  # the SD of the logarithm of year-class strength, unless the user gives it
LEAST_SIGMA = 0.05
FARTHEST_LIMIT = 1.5  # times the longest fish; a longer limit is surely in the wrong unit

# How the keys start that describe the stock as it was sampled. Others are for the scenario alone.
_KEYS_OF_THE_PAST = (
    "stock.",
    "weight.",
    "mortality.",
    "maturity.",
    "fecundity.",
    "survey.",
    "recruitment.sigma",
    "harvest.release_mortality",
    "harvest.gear_min_length_mm",
    "harvest.illegal_kept",
    "harvest.legal_released",
    "output.spr_threshold",
)
# Where no limit is named: the shares of the sample that lie below each limit that is tried.
_LIMITS_TRIED = (0, 0.4, 0.6, 0.75, 0.85, 0.9, 0.95)


@dataclass(frozen=True)
class FitSetup:
    """Everything that the corrected fit starts from.

    Attributes:
        fish: The fish that it uses.
        conditions: What it takes as known.
        start: The parameters from which the search starts.
        held: Any of "linf_mm" and "t0" that the user gave.
        m_log_sd: How uncertain M is, as the SD of its logarithm. It is 0 if M was given.
        values: The scenario of the stock as it was sampled, with the plain estimates.
        population: The stock that those values describe.
        too_short: How many fish are left out for being below the gear's minimum.
    """

    fish: SampledFish
    conditions: Conditions
    start: Parameters
    held: tuple[str, ...]
    m_log_sd: float
    values: Values
    population: Population
    too_short: int

    @property
    def rule(self) -> Rule:
        """The rule that the stock has been fished under. Its rate is only a stand-in."""
        return _rule_of(self.population)

    def fitted(self) -> FittedParameters:
        """Search for the best parameters, and draw others about them."""
        likelihood = Likelihood(self.fish, self.conditions)
        if self.m_log_sd:
            return fit_over_m(likelihood, self.start, self.held, self.m_log_sd)
        return fit_given_m(likelihood, self.start, self.held)

    def under_likeliest_limit(self, total_z: float) -> "FitSetup":
        """For a sample whose rule is not known: with the minimum length that best explains it.

        Args:
            total_z: The catch curve's total mortality, per year.
        """
        start = self.start
        if self.m_log_sd:  # a limit shows only if M leaves some of the deaths to fishing
            factor_for_half_of_z = total_z / 2 / self.conditions.m_by_age.mean()
            start = replace(start, m_factor=min(factor_for_half_of_z, 1))
        candidates = []
        for limit_mm in np.quantile(self.fish.length_mm, _LIMITS_TRIED):
            exposure = Exposure.under(replace(self.rule, min_length_mm=limit_mm))
            candidates.append(replace(self.conditions, exposure=exposure))

        def best_log_likelihood(conditions: Conditions) -> float:
            likelihood = Likelihood(self.fish, conditions)
            return LikelihoodPeak(likelihood, start, self.held).log_likelihood

        return replace(self, conditions=max(candidates, key=best_log_likelihood))


def set_up(group: Group, fishing: Fishing) -> FitSetup:
    """Gather what the fit needs, or raise `NoEstimate` to say what the sample lacks."""
    group.need_single_fish("length", "age")
    group.need_a_catch()
    estimates = group.estimates
    plain_curve = estimates.growth_of_females
    if not plain_curve or not estimates.natural_mortality:
        raise NoEstimate("It starts from the plain growth curve, and there is none.")
    values, population = stock_as_sampled(group, fishing)

    gear_min_mm = _gear_min_mm(fishing, values, population)
    net = _net(fishing, population)
    shortest_mm = _shortest_usable_mm(group.fish, gear_min_mm or 0)
    fish = _sampled_fish(group.fish).take(group.fish.length_mm >= shortest_mm)
    if "t0" in plain_curve.held and plain_curve.t0 >= np.nanmin(fish.age):
        raise NoEstimate(
            Option("t0"), " must be below the youngest age, or those fish would have no length."
        )
    if fishing.legal_mm:
        _check_limit(fishing.legal_mm[0], fish)

    # Unless its gear is described, a sample is taken to miss young fish, as a catch curve takes it.
    counted_from_age = group.options.from_age or 0
    if gear_min_mm is None and not net and estimates.mortality.first:
        counted_from_age = estimates.mortality.first.from_age
    sigma = population.recruitment.sigma if "recruitment.sigma" in values else USUAL_SIGMA
    conditions = Conditions(
        exposure=Exposure.under(_rule_of(population)),
        gear=SurveyGear(shortest_mm, net),
        m_by_age=_m_by_age(population),
        sigma=max(sigma, LEAST_SIGMA),
        counted_from_age=counted_from_age,
    )

    # The search starts from the plain curves, with a moderate spread and moderate fishing.
    start = Parameters(
        curve=plain_curve,
        linf_cv=float(np.clip(population.females.growth.linf_cv, 0.03, 0.3)),
        k_cv=0.05,
        f=0.2,
        male=estimates.growth_of_sexes[1] if estimates.growth_of_sexes else None,
    )
    m_is_assumed = "mortality.cm" in values and values["mortality.cm"].is_assumed
    return FitSetup(
        fish=fish,
        conditions=conditions,
        start=start,
        held=plain_curve.held,
        m_log_sd=estimates.natural_mortality.log_sd if m_is_assumed else 0.0,
        values=values,
        population=population,
        too_short=int(np.sum(group.fish.length_mm < shortest_mm)),
    )


def stock_as_sampled(
    group: Group, fishing: Fishing, corrected: Curve | None = None
) -> tuple[Values, Population]:
    """The plain scenario, with those of the user's settings that describe the past.

    Args:
        group: The whole sample.
        fishing: What the user says of the stock.
        corrected: The corrected growth curve, once there is one, for the lengths that are assumed.
    """
    plain = plain_values(group, fishing, corrected)
    sample_size = group.estimates.n
    if not corrected:  # a misspelt key must not pass for one that is about the future
        load_values(with_settings(plain, fishing.settings, sample_size))
    past_settings = {}
    for key, setting in fishing.settings.items():
        if in_mm(key).startswith(_KEYS_OF_THE_PAST):
            past_settings[key] = setting
    values = with_settings(plain, past_settings, sample_size)
    population = load_values(values).population()
    if not population.knows("mortality", "weight", "maturity", "fecundity"):
        raise NoEstimate("It needs the stock's mortality, weight, maturity and fecundity.")
    return values, population


def _rule_of(population: Population) -> Rule:
    """The one rule of the one fishery of the stock as it was sampled."""
    return population.rules_in(1)[0]


def _m_by_age(population: Population) -> Floats:
    """M of a fish of average growth, with a row for each sex and a column for each age from 0."""
    ages = np.arange(MAX_AGE + 1.0)
    rows = []
    for life_history in population.life_histories:
        m = life_history.mortality.rate_at(ages, life_history.growth)
        rows.append(np.broadcast_to(m, ages.shape))
    return np.array(rows)


def _gear_min_mm(fishing: Fishing, values: Values, population: Population) -> float | None:
    """The length from which the survey catches fish, if an option or else a setting gives it."""
    if fishing.gear_min_mm is not None:
        return fishing.gear_min_mm
    is_set = any(in_mm(key) == "survey.min_length_mm" for key in values)
    if is_set and population.survey:
        return population.survey.min_length_mm
    return None


def _net(fishing: Fishing, population: Population) -> GearCurve | None:
    """The survey's selectivity, if an option or else a setting gives it."""
    if fishing.net_mm:
        l50_mm, l95_mm = fishing.net_mm
        return GearCurve("logistic", middle_mm=l50_mm, width_mm=l95_mm - l50_mm)
    return population.survey.gear if population.survey else None


def _shortest_usable_mm(fish: Fish, gear_min_mm: float) -> float:
    """The least length that a fish which the fit uses could have had."""
    is_long_enough = fish.length_mm >= gear_min_mm
    is_aged = is_long_enough & np.isfinite(fish.exact_age)
    n_aged = is_aged.sum()
    n_ages = len(np.unique(np.floor(fish.exact_age[is_aged])))
    if n_aged < FEWEST_AGED or n_ages < FEWEST_AGES:
        long_enough = Message(" that are long enough for ", Option("gear_min_mm"))
        raise NoEstimate(
            f"It needs at least {FEWEST_AGED} measured and aged fish, of {FEWEST_AGES} ages; the "
            f"sample has {n_aged}",
            long_enough if gear_min_mm else "",
            f", of {n_ages}.",
        )
    # Nothing tells the age of fish that are shorter than all the aged ones.
    shortest_aged_mm = fish.length_mm[is_aged].min()
    any_are_shorter = np.any(is_long_enough & (fish.length_mm < shortest_aged_mm))
    if gear_min_mm and not any_are_shorter:
        return float(gear_min_mm)
    return float(0.999 * shortest_aged_mm)


def _sampled_fish(fish: Fish) -> SampledFish:
    least_age = np.where(fish.in_plus_group, fish.age, 0)
    return SampledFish(fish.length_mm, fish.exact_age, least_age, fish.female, fish.count)


def _check_limit(limit_mm: float, fish: SampledFish) -> None:
    longest_mm = fish.length_mm.max()
    if limit_mm > FARTHEST_LIMIT * longest_mm:
        fault = Message(
            "The length limit is ",
            Millimetres(limit_mm),
            ", but the longest fish is ",
            Millimetres(float(longest_mm)),
            ". Check the units of ",
            Option("limit_mm"),
            " or ",
            Option("limit_in"),
            ", and of the sample.",
            key="limit_mm",
        )
        raise InputError(fault)

"""From a case's checked inputs, which have the file's shape, to its `Population`.

Each function makes one part of the model from one section. Here a key that was left out gets its
meaning, and the several ways to say a thing become one.
"""

import math
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from ibm.model import MAX_AGE
from ibm.model.curves import ByAge
from ibm.model.fishery import (
    CLOSED,
    Fishery,
    FishingRate,
    GearCurve,
    Quota,
    RateZone,
    Rule,
    StoredPolicy,
    Threshold,
)
from ibm.model.growth import UNKNOWN_GROWTH, UNKNOWN_WEIGHT, GrowthCurve, WeightCurve
from ibm.model.mortality import UNKNOWN_MORTALITY, NaturalMortality, m_from_cm
from ibm.model.observation import Observation, ReferenceLevels, SurveyDesign
from ibm.model.population import LifeHistory, Population
from ibm.model.recruitment import (
    DENSITY_DEPENDENT_MODELS,
    UNKNOWN_RECRUITMENT,
    RecruitCurve,
    steepness_of,
)
from ibm.model.reproduction import (
    NEVER_MATURE,
    NO_EGGS,
    EggCurve,
    LogisticByAge,
    LogisticByLength,
    MatureAtLength,
    MatureByAge,
    MaturityCurve,
)
from ibm.scenario.biology import (
    Fecundity,
    Growth,
    MaleMortality,
    Maturity,
    Mortality,
    Recruitment,
    SizeClasses,
    Weight,
)
from ibm.scenario.fishery import Control, Harvest, Rate, Regulation, Selectivity, Survey, Today
from ibm.scenario.inputs import MAIN_FISHERY, CaseInputs, rules_of
from ibm.scenario.settings import Output, ReferencePoints
from ibm.units import KG_PER_POUND, MM_PER_INCH

Value = TypeVar("Value")

# The sections of which `Population.knows` says whether they were given.
SECTIONS = ("growth", "weight", "mortality", "maturity", "fecundity", "recruitment", "today")
LORENZENS_POWER = -1  # natural mortality is inversely proportional to length
GRAMS_PER_POUND = 1000 * KG_PER_POUND


def population_of(inputs: CaseInputs) -> Population:
    """The stock, its fisheries and its years, as the theory and the engine take them."""
    stock = inputs.stock
    growth = inputs.growth
    today = inputs.today
    population = Population(
        recruit_age=stock.recruit_age,
        max_age=stock.max_age or MAX_AGE,
        life_histories=life_histories_of(inputs),
        fecundity=_fecundity(inputs.fecundity, stock.recruit_age),
        recruitment=_recruitment(inputs.recruitment),
        heritability=growth.heritability if growth else 0.0,
        natural_selection=growth.natural_selection if growth else "balanced",
        fisheries=_fisheries(inputs),
        start="equilibrium" if today else inputs.run.start,
        start_relative_eggs=today.relative_eggs if today else None,
        years=inputs.run.years,
        summary_years=inputs.summary_years,
        size_classes_mm=_size_classes_mm(inputs.size_classes),
        survey=_survey(inputs.survey),
        output=_observation(inputs.output),
        reference_points=_reference_levels(inputs.reference_points),
        known=_known_parts(inputs),
    )
    if stock.max_age:
        return population
    return population.without_max_age()


def _known_parts(inputs: CaseInputs) -> frozenset[str]:
    known = {name for name in SECTIONS if getattr(inputs, name)}
    if inputs.stock.max_age:
        known.add("max_age")
    if inputs.maturity and inputs.fecundity and inputs.fecundity.roe_fraction is not None:
        known.add("roe")
    return frozenset(known)


def _given_or(value: Value | None, otherwise: Value) -> Value:
    """A key's value if it was given. Python's `or` would not do, since 0 is a value."""
    return otherwise if value is None else value


def _by_age(value: float | list[float]) -> ByAge:
    return tuple(value) if isinstance(value, list) else value


# The fish.


def life_histories_of(inputs: CaseInputs) -> tuple[LifeHistory, LifeHistory]:
    """Females, then males. Males share the very same curve wherever they have none of their own."""
    females = LifeHistory(
        sex="F",
        share=inputs.stock.female_fraction,
        growth=_growth(inputs.growth),
        weight=_weight(inputs.weight),
        mortality=_mortality(inputs.mortality, inputs.stock.recruit_age),
        maturity=_female_maturity(inputs.maturity),
        spawning_intervals=_intervals(inputs.spawning.female_interval),
    )
    males = LifeHistory(
        sex="M",
        share=1 - females.share,
        growth=_male_growth(inputs.growth) or females.growth,
        weight=_male_weight(inputs.weight) or females.weight,
        mortality=_male_mortality(inputs.mortality, inputs.stock.recruit_age) or females.mortality,
        maturity=_male_maturity(inputs.maturity) or females.maturity,
        spawning_intervals=_intervals(inputs.spawning.male_interval),
    )
    return females, males


def _growth(growth: Growth | None) -> GrowthCurve:
    if not growth:
        return UNKNOWN_GROWTH
    return GrowthCurve(
        linf_mm=growth.linf_mm,
        k=growth.k,
        t0=growth.t0,
        linf_cv=growth.linf_cv,
        k_cv=growth.k_cv,
    )


def _male_growth(growth: Growth | None) -> GrowthCurve | None:
    if not growth or not growth.male:
        return None
    male = growth.male
    return GrowthCurve(
        linf_mm=_given_or(male.linf_mm, growth.linf_mm),
        k=_given_or(male.k, growth.k),
        t0=_given_or(male.t0, growth.t0),
        linf_cv=_given_or(male.linf_cv, growth.linf_cv),
        k_cv=_given_or(male.k_cv, growth.k_cv),
    )


def _weight(weight: Weight | None) -> WeightCurve:
    if not weight:
        return UNKNOWN_WEIGHT
    return _metric_weight(weight.log10_a, weight.b, weight.units)


def _male_weight(weight: Weight | None) -> WeightCurve | None:
    if not weight or not weight.male:
        return None
    log10_a = _given_or(weight.male.log10_a, weight.log10_a)
    b = _given_or(weight.male.b, weight.b)
    return _metric_weight(log10_a, b, weight.units)


def _metric_weight(log10_a: float, b: float, units: str) -> WeightCurve:
    """The curve for grams and mm. Other units change only its intercept."""
    if units == "in_lb":
        log10_a = log10_a + math.log10(GRAMS_PER_POUND) - b * math.log10(MM_PER_INCH)
    return WeightCurve(log10_a=log10_a, b=b)


def _mortality(mortality: Mortality | None, recruit_age: int) -> NaturalMortality:
    if not mortality:
        return UNKNOWN_MORTALITY
    return _mortality_of_sex(mortality, mortality, recruit_age)


def _male_mortality(mortality: Mortality | None, recruit_age: int) -> NaturalMortality | None:
    if not mortality or not mortality.male:
        return None
    return _mortality_of_sex(mortality.male, mortality, recruit_age)


def _mortality_of_sex(
    of_sex: MaleMortality, shared: Mortality, recruit_age: int
) -> NaturalMortality:
    """From the keys of one sex, and from those of [mortality] where it has none."""
    has_own_rate = of_sex.m is not None or of_sex.cm is not None
    m = _instantaneous_m(of_sex if has_own_rate else shared)
    reference_length_mm = _given_or(of_sex.reference_length_mm, shared.reference_length_mm)
    if reference_length_mm is None:
        return NaturalMortality(m=m, first_age=recruit_age)
    shared_power = _given_or(shared.length_power, LORENZENS_POWER)
    return NaturalMortality(
        m=m,
        reference_length_mm=reference_length_mm,
        length_power=_given_or(of_sex.length_power, shared_power),
        first_age=recruit_age,
    )


def _instantaneous_m(mortality: MaleMortality) -> ByAge:
    """M per year, whether it was given as M or as cm."""
    if mortality.m is not None:
        return _by_age(mortality.m)
    m = m_from_cm(np.asarray(mortality.cm, float))
    if isinstance(mortality.cm, list):
        return tuple(m.tolist())
    if m.ndim == 0:
        return float(m)
    return cast(float, m)  # an array, with an entry for each case


def _female_maturity(maturity: Maturity | None) -> MaturityCurve:
    if not maturity:
        return NEVER_MATURE
    if maturity.female_age is not None:
        full_age = _given_or(maturity.female_full_age, maturity.female_age)
        return MatureByAge(first_age=maturity.female_age, full_age=full_age)
    if maturity.female_length_mm is not None:
        return MatureAtLength(length_mm=maturity.female_length_mm)
    if maturity.female_l50_mm is not None and maturity.female_l95_mm is not None:
        return LogisticByLength(l50_mm=maturity.female_l50_mm, l95_mm=maturity.female_l95_mm)
    if maturity.female_a50 is not None and maturity.female_a95 is not None:
        return LogisticByAge(a50=maturity.female_a50, a95=maturity.female_a95)
    return NEVER_MATURE


def _male_maturity(maturity: Maturity | None) -> MaturityCurve | None:
    if not maturity:
        return None
    if maturity.male_age is not None:
        return MatureByAge(first_age=maturity.male_age, full_age=maturity.male_age)
    if maturity.male_l50_mm is not None and maturity.male_l95_mm is not None:
        return LogisticByLength(l50_mm=maturity.male_l50_mm, l95_mm=maturity.male_l95_mm)
    if maturity.male_a50 is not None and maturity.male_a95 is not None:
        return LogisticByAge(a50=maturity.male_a50, a95=maturity.male_a95)
    return None


def _intervals(years: int | list[int]) -> tuple[int, ...]:
    return tuple(years) if isinstance(years, list) else (years,)


def _fecundity(fecundity: Fecundity | None, recruit_age: int) -> EggCurve:
    if not fecundity:
        return NO_EGGS
    roe_fraction = _given_or(fecundity.roe_fraction, 0.0)
    if fecundity.model == "age":
        return EggCurve(
            model="age",
            eggs=tuple(fecundity.eggs or ()),
            roe_fraction=roe_fraction,
            first_age=recruit_age,
        )
    return EggCurve(
        model=fecundity.model,
        a=_given_or(fecundity.a, 0.0),
        b=_given_or(fecundity.b, 0.0),
        roe_fraction=roe_fraction,
    )


def _recruitment(recruitment: Recruitment | None) -> RecruitCurve:
    """A key that its model does not use is dropped, as one that is inherited may be."""
    if not recruitment:
        return UNKNOWN_RECRUITMENT
    series: tuple[float, ...] = ()
    mean_of_series = 0.0
    if recruitment.model == "series" and recruitment.recruits:
        series = tuple(recruitment.recruits)
        mean_of_series = sum(series) / len(series)
    egg_survival = 0.0
    if recruitment.model == "proportional":
        egg_survival = _given_or(recruitment.egg_survival, 0.0)
    return RecruitCurve(
        model=recruitment.model,
        r0=_given_or(recruitment.r0, mean_of_series),
        steepness=_steepness(recruitment),
        egg_survival=egg_survival,
        recruits=series,
        sigma=recruitment.sigma,
        autocorrelation=recruitment.autocorrelation,
        strong_year_chance=_given_or(recruitment.strong_year_chance, 0.0),
        strong_year_multiplier=_given_or(recruitment.strong_year_multiplier, 1.0),
    )


def _steepness(recruitment: Recruitment) -> float:
    """As it was given, or from Goodyear's compensation ratio."""
    if recruitment.model not in DENSITY_DEPENDENT_MODELS:
        return 1.0
    compensation_ratio = recruitment.compensation_ratio
    if compensation_ratio is None:
        return _given_or(recruitment.steepness, 1.0)
    return steepness_of(compensation_ratio, recruitment.model)


# The fishing.


def _fisheries(inputs: CaseInputs) -> tuple[Fishery, ...]:
    """Each fishery, with its rules from year 1 on and the one that held before."""
    fisheries = []
    for name, harvest in inputs.all_fisheries().items():
        rules = {year: _rule(keys) for year, keys in rules_of(harvest).items()}
        before = CLOSED
        if inputs.run.start == "equilibrium":
            before = replace(rules[1], control=None)
        fisheries.append(Fishery(name=name, changes=tuple(rules.items()), before=before))
    if inputs.today:
        fisheries = _with_todays_rules(fisheries, inputs.today, inputs)
    return tuple(fisheries)


def _with_todays_rules(fisheries: list[Fishery], today: Today, inputs: CaseInputs) -> list[Fishery]:
    """The same fisheries after the past that [today] gives, with any that have closed since."""
    past_rules = {name: _rule(keys) for name, keys in inputs.todays_fisheries().items()}
    if today.relative_eggs is not None and all(rule.is_closed for rule in past_rules.values()):
        # The rate that leaves those eggs is found as a multiple of this one.
        any_rate = RateZone(rate=FishingRate(spelling="f", value=1.0))
        past_rules = {name: replace(rule, zones=(any_rate,)) for name, rule in past_rules.items()}

    every_fishery = list(fisheries)
    for name in past_rules:
        if name not in inputs.all_fisheries():
            every_fishery.append(Fishery(name=name, changes=((1, CLOSED),)))
    every_fishery.sort(key=lambda fishery: fishery.name != MAIN_FISHERY)  # the main one first
    return [
        replace(fishery, before=past_rules.get(fishery.name, CLOSED)) for fishery in every_fishery
    ]


def _rule(harvest: Harvest) -> Rule:
    slot_start_mm, slot_end_mm = harvest.protected_mm or (0.0, 0.0)
    return Rule(
        zones=_zones(harvest),
        has_zones=bool(harvest.zones),
        min_length_mm=_given_or(harvest.min_length_mm, 0.0),
        max_length_mm=_given_or(harvest.max_length_mm, math.inf),
        protected_mm=(slot_start_mm, slot_end_mm),
        min_age=_given_or(harvest.min_age, 0),
        max_age=_given_or(harvest.max_age, MAX_AGE),
        target=harvest.target,
        timing=harvest.timing,
        gear_min_length_mm=harvest.gear_min_length_mm,
        gear=_gear(harvest.selectivity),
        release_mortality=harvest.release_mortality,
        illegal_kept=harvest.illegal_kept,
        legal_released=harvest.legal_released,
        strips_roe=harvest.nonlethal_survival is not None,
        nonlethal_survival=_given_or(harvest.nonlethal_survival, 0.0),
        control=_control(harvest.control),
    )


def _zones(regulation: Regulation) -> tuple[RateZone, ...]:
    """Its zones, shortest first. With none, there is one zone of all lengths."""
    if not regulation.zones:
        return (RateZone(rate=_rate(regulation)),)
    zones = []
    for zone in sorted(regulation.zones, key=lambda zone: zone.from_mm):
        to_mm = _given_or(zone.to_mm, math.inf)
        zones.append(RateZone(rate=_rate(zone), from_mm=zone.from_mm, to_mm=to_mm))
    return tuple(zones)


def _rate(rate: Rate) -> FishingRate:
    if rate.f is not None:
        return FishingRate(spelling="f", value=_by_age(rate.f))
    if rate.u is not None:
        return FishingRate(spelling="u", value=_by_age(rate.u))
    cf = _given_or(rate.cf, 0.0)
    return FishingRate(spelling="cf", value=_by_age(cf))


def _gear(selectivity: Selectivity | None) -> GearCurve | None:
    if not selectivity:
        return None
    if selectivity.model == "dome":
        return GearCurve(
            model="dome",
            middle_mm=_given_or(selectivity.peak_mm, math.nan),
            width_mm=_given_or(selectivity.sd_mm, math.nan),
        )
    l50_mm = _given_or(selectivity.l50_mm, math.nan)
    l95_mm = _given_or(selectivity.l95_mm, math.nan)
    return GearCurve(model="logistic", middle_mm=l50_mm, width_mm=l95_mm - l50_mm)


def _control(control: Control | None) -> Threshold | Quota | StoredPolicy | None:
    if not control:
        return None
    if control.model == "threshold":
        return Threshold(
            measure=control.measure,
            closed_below=_given_or(control.closed_below, 0.0),
            full_above=_given_or(control.full_above, 0.0),
            observation_cv=control.observation_cv,
            implementation_cv=control.implementation_cv,
            delay_years=control.delay_years,
        )
    if control.model == "policy":
        return StoredPolicy(
            path=control.policy_file or "",
            observation_cv=control.observation_cv,
            implementation_cv=control.implementation_cv,
            delay_years=control.delay_years,
        )
    fish = _given_or(control.quota_fish, 0.0)
    return Quota(
        unit="fish" if control.quota_roe_kg is None else "roe_kg",
        amount=_given_or(control.quota_roe_kg, fish),
        observation_cv=control.observation_cv,
        implementation_cv=control.implementation_cv,
        delay_years=control.delay_years,
    )


# What is observed.


def _size_classes_mm(size_classes: SizeClasses | None) -> dict[str, float]:
    if not size_classes:
        return {}
    return {name: length_mm for name, length_mm in size_classes if length_mm is not None}


def _survey(survey: Survey | None) -> SurveyDesign | None:
    if not survey:
        return None
    return SurveyDesign(
        sample_size=survey.sample_size,
        years=survey.years,
        source=survey.source,
        min_length_mm=survey.min_length_mm,
        gear=_gear(survey.selectivity),
        length_sd_mm=survey.length_sd_mm,
        aged_per_class=survey.aged_per_class,
        class_width_mm=survey.class_width_mm,
        ageing_cv=survey.ageing_cv,
        rings_missed=survey.rings_missed,
        rings_missed_after_age=survey.rings_missed_after_age,
        radius_intercept_mm=survey.radius_intercept_mm,
        radius_cv=survey.radius_cv,
        catch_curve_from_age=survey.catch_curve_from_age,
    )


def _observation(output: Output) -> Observation:
    return Observation(
        record_ages_at=output.record_ages_at,
        record_fish_at=output.record_fish_at,
        fish_replicates=output.fish_replicates,
        lengths_of_interest_mm=output.lengths_of_interest_mm,
        egg_thresholds=output.egg_thresholds,
        spr_threshold=output.spr_threshold,
    )


def _reference_levels(reference_points: ReferencePoints) -> ReferenceLevels:
    return ReferenceLevels(
        spr=reference_points.spr,
        up_to_cf=reference_points.up_to_cf,
        age0_survival_losses=reference_points.age0_survival_losses,
    )

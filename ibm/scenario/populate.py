"""From a checked `CaseInputs`, which has the file's shape, to its `Population`."""

import math
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from ibm.model.curves import MAX_AGE, ByAge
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
from ibm.model.mortality import UNKNOWN_MORTALITY, NaturalMortality
from ibm.model.observation import Observation, ReferenceLevels, SurveyDesign
from ibm.model.population import LifeHistory, Population
from ibm.model.recruitment import UNKNOWN_RECRUITMENT, RecruitCurve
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
    Weight,
)
from ibm.scenario.fishery import Control, Harvest, Rate, Regulation, Selectivity, Survey
from ibm.scenario.inputs import MAIN_FISHERY, CaseInputs, rules_of
from ibm.scenario.settings import Output
from ibm.units import KG_PER_POUND, MM_PER_INCH

T = TypeVar("T")
SECTIONS = ("growth", "weight", "mortality", "maturity", "fecundity", "recruitment", "today")


def population_of(model: CaseInputs) -> Population:
    stock, growth = model.stock, model.growth
    groups, fecundity = groups_of(model), _fecundity(model.fecundity, stock.recruit_age)
    population = Population(
        recruit_age=stock.recruit_age,
        max_age=stock.max_age or MAX_AGE,
        life_histories=groups,
        fecundity=fecundity,
        recruitment=_recruitment(model.recruitment),
        heritability=growth.heritability if growth else 0.0,
        natural_selection=growth.natural_selection if growth else "balanced",
        fisheries=fisheries_of(model),
        start="equilibrium" if model.today else model.run.start,
        start_relative_eggs=model.today.relative_eggs if model.today else None,
        years=model.run.years,
        summary_years=model.summary_years,
        size_classes_mm={name: mm for name, mm in model.size_classes or () if mm is not None},
        survey=_survey(model.survey) if model.survey else None,
        output=_observation(model.output),
        reference_points=ReferenceLevels(**dict(model.reference_points)),
        known=_known(model),
    )
    return population if stock.max_age else population.without_max_age()


def _survey(survey: Survey) -> SurveyDesign:
    keys = dict(survey)
    gear = _gear(keys.pop("selectivity"))
    return SurveyDesign(**keys, gear=gear)


def _observation(output: Output) -> Observation:
    return Observation(
        record_ages_at=output.record_ages_at,
        record_fish_at=output.record_fish_at,
        fish_replicates=output.fish_replicates,
        lengths_of_interest_mm=output.lengths_of_interest_mm,
        egg_thresholds=output.egg_thresholds,
        spr_threshold=output.spr_threshold,
    )


def _known(model: CaseInputs) -> frozenset[str]:
    known = {name for name in SECTIONS if getattr(model, name)}
    if model.stock.max_age:
        known.add("max_age")
    if model.maturity and model.fecundity and model.fecundity.roe_fraction is not None:
        known.add("roe")
    return frozenset(known)


def _or(value: T | None, otherwise: T) -> T:
    return otherwise if value is None else value


def _by_age(value: float | list[float]) -> ByAge:
    return tuple(value) if isinstance(value, list) else value


def groups_of(model: CaseInputs) -> tuple[LifeHistory, LifeHistory]:
    """Females, then males, who share the very same curves wherever they have none of their own."""
    growth, weight, mortality = model.growth, model.weight, model.mortality
    females = LifeHistory(
        "F",
        model.stock.female_fraction,
        _growth(growth) if growth else UNKNOWN_GROWTH,
        _weight(weight, weight.log10_a, weight.b) if weight else UNKNOWN_WEIGHT,
        _mortality(mortality, model.stock.recruit_age) if mortality else UNKNOWN_MORTALITY,
        _female_maturity(model.maturity) if model.maturity else NEVER_MATURE,
        _intervals(model.spawning.female_interval),
    )
    males = replace(
        females,
        sex="M",
        share=1 - females.share,
        spawning_intervals=_intervals(model.spawning.male_interval),
    )
    if growth and growth.male:
        own = {name: value for name, value in growth.male if value is not None}
        males = replace(males, growth=replace(females.growth, **own))
    if weight and weight.male:
        log10_a, b = _or(weight.male.log10_a, weight.log10_a), _or(weight.male.b, weight.b)
        males = replace(males, weight=_weight(weight, log10_a, b))
    if mortality and mortality.male:
        males = replace(
            males, mortality=_mortality(mortality, model.stock.recruit_age, mortality.male)
        )
    if model.maturity:
        males = replace(males, maturity=_male_maturity(model.maturity) or females.maturity)
    return females, males


def _growth(growth: Growth) -> GrowthCurve:
    return GrowthCurve(growth.linf_mm, growth.k, growth.t0, growth.linf_cv, growth.k_cv)


def _weight(weight: Weight, log10_a: float, b: float) -> WeightCurve:
    if weight.units == "in_lb":
        log10_a = log10_a + math.log10(1000 * KG_PER_POUND) - b * math.log10(MM_PER_INCH)
    return WeightCurve(log10_a, b)


def _mortality(
    mortality: Mortality, recruit_age: int, male: MaleMortality | None = None
) -> NaturalMortality:
    own = male or mortality
    m = _or(_m(own), _or(_m(mortality), math.nan))
    reference_mm = own.reference_length_mm
    if reference_mm is None:
        reference_mm = mortality.reference_length_mm
    if reference_mm is None:
        return NaturalMortality(m, first_age=recruit_age)
    return NaturalMortality(
        m, reference_mm, _or(own.length_power, _or(mortality.length_power, -1)), recruit_age
    )


def _m(mortality: MaleMortality) -> ByAge | None:
    if mortality.cm is None:
        return None if mortality.m is None else _by_age(mortality.m)
    m = -np.log1p(-np.asarray(mortality.cm, float))
    return tuple(m.tolist()) if isinstance(mortality.cm, list) else m


def _female_maturity(maturity: Maturity) -> MaturityCurve:
    if maturity.female_age is not None:
        return MatureByAge(maturity.female_age, maturity.female_full_age or maturity.female_age)
    if maturity.female_length_mm is not None:
        return MatureAtLength(maturity.female_length_mm)
    if maturity.female_l50_mm is not None and maturity.female_l95_mm is not None:
        return LogisticByLength(maturity.female_l50_mm, maturity.female_l95_mm)
    if maturity.female_a50 is not None and maturity.female_a95 is not None:
        return LogisticByAge(maturity.female_a50, maturity.female_a95)
    return NEVER_MATURE


def _male_maturity(maturity: Maturity) -> MaturityCurve | None:
    if maturity.male_age is not None:
        return MatureByAge(maturity.male_age, maturity.male_age)
    if maturity.male_l50_mm is not None and maturity.male_l95_mm is not None:
        return LogisticByLength(maturity.male_l50_mm, maturity.male_l95_mm)
    if maturity.male_a50 is not None and maturity.male_a95 is not None:
        return LogisticByAge(maturity.male_a50, maturity.male_a95)
    return None


def _intervals(given: int | list[int]) -> tuple[int, ...]:
    return tuple(given) if isinstance(given, list) else (given,)


def _fecundity(fecundity: Fecundity | None, recruit_age: int) -> EggCurve:
    if not fecundity:
        return NO_EGGS
    roe_fraction = _or(fecundity.roe_fraction, 0.0)
    if fecundity.model == "age":
        return EggCurve(
            "age",
            eggs=tuple(fecundity.eggs or ()),
            roe_fraction=roe_fraction,
            first_age=recruit_age,
        )
    a, b = _or(fecundity.a, 0.0), _or(fecundity.b, 0.0)
    return EggCurve(fecundity.model, a, b, roe_fraction=roe_fraction)


def _recruitment(given: Recruitment | None) -> RecruitCurve:
    if not given:
        return UNKNOWN_RECRUITMENT
    series = tuple(given.recruits or ()) if given.model == "series" else ()
    return RecruitCurve(
        given.model,
        r0=_or(given.r0, sum(series) / max(len(series), 1)),
        steepness=_steepness(given),
        egg_survival=_or(given.egg_survival, 0.0) if given.model == "proportional" else 0.0,
        recruits=series,
        sigma=given.sigma,
        autocorrelation=given.autocorrelation,
        strong_year_chance=_or(given.strong_year_chance, 0.0),
        strong_year_multiplier=_or(given.strong_year_multiplier, 1.0),
    )


def _steepness(given: Recruitment) -> float:
    ratio = given.compensation_ratio
    if given.model not in ("beverton_holt", "ricker"):
        return 1.0
    if ratio is None:
        return _or(given.steepness, 1.0)
    return ratio / (4 + ratio) if given.model == "beverton_holt" else cast(float, ratio**0.8) / 5


def fisheries_of(model: CaseInputs) -> tuple[Fishery, ...]:
    fisheries = []
    for name, harvest in model.all_fisheries().items():
        changes = tuple((year, _rule(rule)) for year, rule in rules_of(harvest).items())
        before = (
            replace(changes[0][1], control=None) if model.run.start == "equilibrium" else CLOSED
        )
        fisheries.append(Fishery(name, changes, before))
    if not model.today:
        return tuple(fisheries)
    today = {name: _rule(harvest) for name, harvest in model.todays_fisheries().items()}
    if model.today.relative_eggs is not None and all(rule.is_closed for rule in today.values()):
        any_rate = (RateZone(FishingRate("f", 1.0)),)  # something for the found rate to multiply
        today = {name: replace(rule, zones=any_rate) for name, rule in today.items()}
    gone = [Fishery(name, ((1, CLOSED),)) for name in today if name not in model.all_fisheries()]
    in_order = sorted([*fisheries, *gone], key=lambda fishery: fishery.name != MAIN_FISHERY)
    return tuple(replace(fishery, before=today.get(fishery.name, CLOSED)) for fishery in in_order)


def _rule(harvest: Harvest) -> Rule:
    low_mm, high_mm = harvest.protected_mm or (0.0, 0.0)
    return Rule(
        zones=_zones(harvest),
        has_zones=bool(harvest.zones),
        min_length_mm=_or(harvest.min_length_mm, 0.0),
        max_length_mm=_or(harvest.max_length_mm, math.inf),
        protected_mm=(low_mm, high_mm),
        min_age=_or(harvest.min_age, 0),
        max_age=_or(harvest.max_age, MAX_AGE),
        target=harvest.target,
        timing=harvest.timing,
        gear_min_length_mm=harvest.gear_min_length_mm,
        gear=_gear(harvest.selectivity),
        release_mortality=harvest.release_mortality,
        illegal_kept=harvest.illegal_kept,
        legal_released=harvest.legal_released,
        strips_roe=harvest.nonlethal_survival is not None,
        nonlethal_survival=_or(harvest.nonlethal_survival, 0.0),
        control=_control(harvest.control) if harvest.control else None,
    )


def _zones(regulation: Regulation) -> tuple[RateZone, ...]:
    if not regulation.zones:
        return (RateZone(_rate(regulation)),)
    zones = sorted(regulation.zones, key=lambda zone: zone.from_mm)
    return tuple(RateZone(_rate(zone), zone.from_mm, _or(zone.to_mm, math.inf)) for zone in zones)


def _rate(rate: Rate) -> FishingRate:
    if rate.f is not None:
        return FishingRate("f", _by_age(rate.f))
    if rate.u is not None:
        return FishingRate("u", _by_age(rate.u))
    return FishingRate("cf", _by_age(_or(rate.cf, 0.0)))


def _gear(curve: Selectivity | None) -> GearCurve | None:
    if not curve:
        return None
    if curve.model == "dome":
        return GearCurve("dome", _or(curve.peak_mm, math.nan), _or(curve.sd_mm, math.nan))
    l50_mm, l95_mm = _or(curve.l50_mm, math.nan), _or(curve.l95_mm, math.nan)
    return GearCurve("logistic", l50_mm, l95_mm - l50_mm)


def _control(control: Control) -> Threshold | Quota | StoredPolicy:
    errors = control.model_dump(include={"observation_cv", "implementation_cv", "delay_years"})
    if control.model == "threshold":
        closed_below, full_above = _or(control.closed_below, 0.0), _or(control.full_above, 0.0)
        return Threshold(control.measure, closed_below, full_above, **errors)
    if control.model == "policy":
        return StoredPolicy(control.policy_file or "", **errors)
    if control.quota_roe_kg is not None:
        return Quota("roe_kg", control.quota_roe_kg, **errors)
    return Quota("fish", _or(control.quota_fish, 0.0), **errors)

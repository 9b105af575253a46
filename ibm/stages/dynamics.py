"""How a stock of stages changes: in one year, at equilibrium, and through many random years.

The first part says who stays in a stage and who grows into the next, for any stages. The rest is
for young, juveniles and adults, whose year goes: harvest, spawning, and then survival and growth.
With h the harvest rate, and s the share of the adults that spawn in a year:

    young born     = adults × s × (1 - h) × young per spawner, less those lost to crowding
    next juveniles = young that grow + juveniles that stay
    next adults    = juveniles that grow + adults × (1 - h s) that stay
    roe            = adults × s × h × roe per female

A year's luck is two standard normal scores: one for the survival of every stage, and one for the
young per spawner. Numbers of fish may be arrays, with an entry for each replicate or state.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import betaincinv, ndtr

from ibm.arrays import Floats, Number
from ibm.stages.file import Stage, StageModel, StageRecruitment, StageRun

# Each stage's place in an array of all three.
YOUNG = 0
JUVENILES = 1
ADULTS = 2

TABLED_SCORES = np.linspace(-6, 6, 1201)  # survival is worked out at these, and interpolated
NO_LIMIT = StageRecruitment.model_construct(shape=0.0, k_young=np.inf)
SETTLING_YEARS = 400  # these are followed first, so that the start is forgotten
LONG_RUN_YEARS = 400


def growth_probability(stage: Stage, growth_rate: float) -> float:
    """The share of a stage that is in its last year, in a stock that grows by this λ a year.

    It is Whitehead's equations 3.6 to 3.8. Each younger year holds λ / survival times as many fish.
    """
    if stage.years is None:
        return stage.growth_probability or 0.0
    with np.errstate(over="ignore", divide="ignore"):
        fish_per_oldest = (growth_rate / np.float64(stage.survival)) ** np.arange(stage.years)
        return float(1 / fish_per_oldest.sum())


def stay_and_grow(stage: Stage, survival: Number, growth_rate: float) -> tuple[Number, Number]:
    """The shares of a stage that live through a year and stay in it, and that live and move on."""
    leaving = growth_probability(stage, growth_rate)
    stay = survival**stage.stay_survival_power * (1 - leaving)
    grow = survival * leaving
    return stay, grow


@dataclass(frozen=True)
class Transitions:
    """What becomes of each stage in one year.

    Attributes:
        young_grow: The share of the young that live to be juveniles.
        juveniles_stay: The share of the juveniles that live and are juveniles still.
        juveniles_grow: The share of them that live to be adults.
        adults_stay: The share of the adults, after the harvest, that live and are adults still.
    """

    young_grow: Number
    juveniles_stay: Number
    juveniles_grow: Number
    adults_stay: Number


class Dynamics:
    """The year of a stock of young, juveniles and adults. A rate is a share of the spawners.

    Attributes:
        stages: The three stages.
        adult: The last of them.
        recruitment: How crowding limits the young.
        roe_per_adult_kg: The roe that a rate of 1 would take, for each adult. NaN if not known.
    """

    def __init__(self, model: StageModel) -> None:
        self.stages = list(model.stages.values())
        self.adult = self.stages[-1]
        self.recruitment = model.recruitment or NO_LIMIT
        roe_per_female_kg = model.harvest.roe_per_female_kg or np.nan
        self.roe_per_adult_kg = roe_per_female_kg * self.adult.spawning_share
        self._survival_tables = [_survival_by_score(stage) for stage in self.stages]

    def transitions(self, survival_score: Number | None = None) -> Transitions:
        """In a year with this luck, or else at the mean survival."""
        stay = []
        grow = []
        for stage, table in zip(self.stages, self._survival_tables, strict=True):
            survival: Number = stage.survival
            if survival_score is not None:
                survival = np.interp(survival_score, TABLED_SCORES, table)
            # A stock that is limited by crowding has a λ of 1.
            staying, growing = stay_and_grow(stage, survival, growth_rate=1)
            stay.append(staying)
            grow.append(growing)
        return Transitions(grow[YOUNG], stay[JUVENILES], grow[JUVENILES], stay[ADULTS])

    def next_young(self, adults: Number, rate: Number, fecundity_score: Number) -> Floats:
        """The young that are counted next year."""
        luck = np.maximum(1 + self.adult.young_cv * fecundity_score, 0)
        young_per_spawner = self.adult.young_per_spawner * luck
        born = adults * self.adult.spawning_share * (1 - rate) * young_per_spawner
        crowding = 1 - self.recruitment.shape * (1 - born / self.recruitment.k_young)
        return np.asarray(born / crowding)

    def next_juveniles(self, young: Number, juveniles: Number, year: Transitions) -> Floats:
        """The juveniles next year."""
        return np.asarray(young * year.young_grow + juveniles * year.juveniles_stay)

    def next_adults(
        self, juveniles: Number, adults: Number, rate: Number, year: Transitions
    ) -> Floats:
        """The adults next year."""
        after_harvest = adults * (1 - rate * self.adult.spawning_share)
        return np.asarray(juveniles * year.juveniles_grow + after_harvest * year.adults_stay)

    def roe_kg(self, adults: Number, rate: Number) -> Number:
        """The year's harvest of roe."""
        return adults * rate * self.roe_per_adult_kg

    def equilibrium(self, rate: float) -> Floats:
        """The young, juveniles and adults under a fixed rate with no luck; zeros if all die."""
        year = self.transitions()
        spawning_share = self.adult.spawning_share
        adults_remaining = year.adults_stay * (1 - rate * spawning_share)
        juveniles_per_young = year.young_grow / (1 - year.juveniles_stay)
        adults_per_young = juveniles_per_young * year.juveniles_grow / (1 - adults_remaining)
        spawners_per_young = adults_per_young * spawning_share * (1 - rate)
        born_per_young = spawners_per_young * self.adult.young_per_spawner

        # The young settle where crowding cuts those born back to one for each that there was.
        shape = self.recruitment.shape
        if born_per_young <= 1 - shape:
            return np.zeros(len(self.stages))
        young = self.recruitment.k_young * (born_per_young - 1 + shape) / (shape * born_per_young)
        return np.array([young, young * juveniles_per_young, young * adults_per_young])

    def collapse_rate(self) -> float:
        """The lowest fixed rate that leaves no stock, with no luck. It is found by halving."""
        leaves_some = 0.0
        leaves_none = 1.0
        for _ in range(50):
            middle = (leaves_some + leaves_none) / 2
            if self.equilibrium(middle).any():
                leaves_some = middle
            else:
                leaves_none = middle
        return leaves_none

    def best_steady_rate(self) -> float:
        """The fixed rate of maximum sustained yield, with no luck."""

        def minus_roe_kg(rate: float) -> Number:
            return -self.roe_kg(self.equilibrium(rate)[ADULTS], rate)

        bounds = (0, self.collapse_rate())
        return float(minimize_scalar(minus_roe_kg, bounds=bounds, options={"xatol": 1e-9}).x)


def _survival_by_score(stage: Stage) -> Floats:
    """Survival at each of `TABLED_SCORES`, from a beta distribution of the given mean and SD."""
    mean = stage.survival
    if stage.survival_sd <= 1e-6 * mean:
        return np.full(TABLED_SCORES.size, mean)
    sum_of_shapes = mean * (1 - mean) / stage.survival_sd**2 - 1
    share_of_years_worse = ndtr(TABLED_SCORES)
    survival = betaincinv(mean * sum_of_shapes, (1 - mean) * sum_of_shapes, share_of_years_worse)
    return np.asarray(survival)


# Following a harvest rule through random years.

RateRule = Callable[[Floats, Floats, Floats], Floats]  # from young, juveniles and adults, the rate
StockMeasures = dict[str, Floats]  # by name; each has an entry, or a column, for each replicate


def fixed_rule(rate: float) -> RateRule:
    """The rule that takes this rate whatever the stock."""

    def rule(young: Floats, juveniles: Floats, adults: Floats) -> Floats:
        return np.full(young.shape, rate)

    return rule


def simulate(
    dynamics: Dynamics, rule: RateRule, start: Floats, run: StageRun
) -> Iterator[StockMeasures]:
    """One year after another without end, from these numbers of young, juveniles and adults.

    The seed alone sets the luck, so that rules are compared in the same years.
    """
    generator = np.random.default_rng(run.seed)
    young, juveniles, adults = np.outer(start, np.ones(run.replicates))
    while True:
        rate = rule(young, juveniles, adults)
        yield {
            "young": young,
            "juveniles": juveniles,
            "adults": adults,
            "harvest_rate": rate,
            "roe_kg": np.asarray(dynamics.roe_kg(adults, rate)),
            "closed": rate == 0,
        }
        survival_score, fecundity_score = generator.standard_normal((2, run.replicates))
        year = dynamics.transitions(survival_score)
        next_young = dynamics.next_young(adults, rate, fecundity_score)
        next_juveniles = dynamics.next_juveniles(young, juveniles, year)
        adults = dynamics.next_adults(juveniles, adults, rate, year)
        juveniles = next_juveniles
        young = next_young


def trajectory(dynamics: Dynamics, rule: RateRule, adults: float, run: StageRun) -> pd.DataFrame:
    """Each year's means, from this many adults with the unharvested stock's mix of stages."""
    unharvested = dynamics.equilibrium(0)
    start = unharvested * adults / unharvested[ADULTS]
    years = islice(simulate(dynamics, rule, start, run), run.years)
    rows = []
    for year, measures in enumerate(years, 1):
        means = {name: values.mean() for name, values in measures.items()}
        rows.append({"starting_adults": adults, "year": year, **means})
    return pd.DataFrame(rows)


def long_run(dynamics: Dynamics, rule: RateRule, start: Floats, run: StageRun) -> StockMeasures:
    """Each measure by year and replicate, once the start is forgotten."""
    all_years = simulate(dynamics, rule, start, run)
    years = list(islice(all_years, SETTLING_YEARS, SETTLING_YEARS + LONG_RUN_YEARS))
    measures = {}
    for name in years[0]:
        measures[name] = np.array([year[name] for year in years])
    return measures

"""The stock before year 1, and the few other constants that a simulation takes from theory.

- `start_of` gives the recruits and the eggs in each year before the first. If the scenario says
  what share of its unfished eggs the stock has today, it finds the fishing rate that leaves that.
- `unfished_eggs_per_recruit` sets the scale of the stock-recruit curve.
- `growth_cost` gives fast growth the cost that keeps an unfished stock from evolving.

Each takes a population of one case, and gives plain numbers.

From other theory files it uses:

- `fish_of`: batches of fish of known growth, each with the `share` of the recruits that it stands
  for. A sum over them, weighted by share, is the mean over the spread of L∞ and K.
- `unfished_lives`: each such fish's chance of being `alive` at each age, and its lifetime `total`.
- `eggs_per_recruit`: a recruit's lifetime eggs under some fisheries. `females_of` drops the males.
- `Fisheries`, of a `RuleWithF` each: a `rule`, and `zone_f`, its F in each zone by age.
  `fisheries_under` makes them from rules, and `cf_of` gives their cf together.
- `Effort`: the same fisheries `at` any total F, up to `HIGHEST_F`.
"""

from dataclasses import dataclass, replace

import numpy as np

from ibm.errors import InputError
from ibm.messages import KeyName, Message, SectionName, YearlyRate
from ibm.model.fishery import FishingRate, Rule
from ibm.model.population import LifeHistory, Population
from ibm.theory.effort import HIGHEST_CF, HIGHEST_F, Effort
from ibm.theory.fish import fish_of
from ibm.theory.fishing import Fisheries, RuleWithF, cf_of, fisheries_under
from ibm.theory.per_recruit import eggs_per_recruit, females_of, unfished_lives

NEAR_ENOUGH = 1e-6  # relative eggs that differ by less count as the same
MAX_COST = 20.0  # of growth, for each standard deviation of log L∞: none greater is looked for


@dataclass(frozen=True)
class StartingStock:
    """The stock in each year before the first.

    Attributes:
        recruits: The recruits a year.
        eggs: The whole stock's eggs a year. It is 0 if they are not known.
        rules: Each fishery's rule, at the rate that leaves `start_relative_eggs` if that is given.
        cf: The rate of all the fisheries together. It is NaN if it varies by age or zone.
        unfished_eggs: A recruit's lifetime eggs with no fishing; NaN if they are not known.
    """

    recruits: float
    eggs: float
    rules: tuple[Rule, ...]
    cf: float
    unfished_eggs: float


def start_of(population: Population) -> StartingStock:
    """The stock and the fishing from which year 1 follows."""
    rules = population.rules_in(0)
    unfished_eggs = unfished_eggs_per_recruit(population)
    if population.start_relative_eggs is not None:
        rules = _rules_that_leave(population, population.start_relative_eggs, unfished_eggs)
    fisheries = fisheries_under(population, rules)
    recruits, eggs = _recruits_and_eggs(population, fisheries, unfished_eggs)
    return StartingStock(recruits, eggs, rules, cf_of(population, fisheries), unfished_eggs)


def unfished_eggs_per_recruit(population: Population) -> float:
    """A recruit's lifetime eggs with no fishing; NaN if they are not known.

    The fish are chosen without regard to any limit, so it is the same to the last digit under
    every regulation.
    """
    eggs = 0.0
    for fish in fish_of(females_of(population), case_count=1, cuts=[]):
        eggs += (unfished_lives(fish).total("eggs") * fish.share).sum()
    return float(eggs)


def _recruits_and_eggs(
    population: Population, fisheries: Fisheries, unfished_eggs: float
) -> tuple[float, float]:
    """The recruits and the whole stock's eggs in a year before the first, under these fisheries."""
    if population.start == "empty":
        return 0.0, 0.0
    recruitment = population.recruitment
    recruits = recruitment.recruits[0] if recruitment.model == "series" else recruitment.r0
    lifetime_eggs = unfished_eggs
    if population.start == "equilibrium":
        lifetime_eggs = eggs_per_recruit(population, fisheries)["eggs"].item()
        if recruitment.depends_on_density:
            recruits = float(recruitment.equilibrium_recruits(lifetime_eggs, unfished_eggs))
    return float(recruits), float(np.nan_to_num(recruits * lifetime_eggs))


def _rules_that_leave(
    population: Population, wanted: float, unfished_eggs: float
) -> tuple[Rule, ...]:
    """The rules before year 1, with every F scaled so that the relative eggs are as wanted."""
    from scipy.optimize import brentq

    as_given = fisheries_under(population, population.rules_in(0))
    effort = Effort.of(population, as_given, case_count=1)

    def relative_eggs_at(f: float) -> float:
        _, eggs = _recruits_and_eggs(population, effort.at(f), unfished_eggs)
        return float(np.nan_to_num(population.recruitment.relative_eggs(eggs, unfished_eggs)))

    most = relative_eggs_at(0)
    least = relative_eggs_at(HIGHEST_F)
    if wanted > most + NEAR_ENOUGH:
        raise _out_of_reach(wanted, f"at most {most:.3g}, which is all that no fishing leaves.")
    if wanted >= most - NEAR_ENOUGH:
        f = 0.0
    elif wanted < least:
        rounded_up = np.ceil(1000 * least - NEAR_ENOUGH) / 1000
        must_be = Message(
            f"at least {rounded_up:g}: today's rule leaves that much even at ",
            YearlyRate("cf", HIGHEST_CF, link=" "),
            ". Check today's limits and the recruitment, or give today's rate instead.",
        )
        raise _out_of_reach(wanted, must_be)
    else:
        f = brentq(lambda f: relative_eggs_at(f) - wanted, 0, HIGHEST_F, xtol=1e-12, rtol=1e-10)
    return tuple(_as_rule(fishing) for fishing in effort.at(f))


def _out_of_reach(wanted: float, must_be: str) -> InputError:
    key = "today.relative_eggs"
    return InputError(Message(KeyName(key), f" is {wanted:g}, but it must be ", must_be, key=key))


def _as_rule(fishing: RuleWithF) -> Rule:
    """The fishery's rule, with the F that it now has in place of the rate that it was given."""
    zones = []
    for zone, f in zip(fishing.rule.zones, fishing.zone_f, strict=True):
        f_by_age = tuple(f[:, 0].tolist())
        value = f_by_age if len(f_by_age) > 1 else f_by_age[0]
        zones.append(replace(zone, rate=FishingRate("f", value)))
    return replace(fishing.rule, zones=tuple(zones))


def growth_cost(population: Population) -> tuple[float, float]:
    """The cost c of fast growth, for mothers and for fathers.

    Larger fish leave more young, so with nothing against it L∞ would rise even unfished. A fish
    whose log L∞ is z standard deviations above the mean therefore has its chance of being a parent
    multiplied by e^(-c z). This is the c at which unfished parents have a mean z of 0.
    """
    if not population.evolves or population.natural_selection == "unopposed":
        return 0.0, 0.0
    return _cost_for(population, population.females), _cost_for(population, population.males)


def _cost_for(population: Population, life_history: LifeHistory) -> float:
    """The cost for one sex. A mother counts for her eggs, and a father for his years mature."""
    from scipy.optimize import brentq

    one_sex = replace(population, life_histories=(life_history,))
    scores_by_batch = []
    parenthood_by_batch = []
    for fish in fish_of(one_sex, case_count=1, cuts=[]):
        lives = unfished_lives(fish)
        if life_history.sex == "F":
            breeding = lives.total("eggs")
        else:
            breeding = (lives.alive[0] * fish.mature_share(life_history)).sum(axis=0)
        scores_by_batch.append(fish.linf_score)
        parenthood_by_batch.append(breeding * fish.share)
    linf_score = np.concatenate(scores_by_batch)
    parenthood = np.concatenate(parenthood_by_batch)
    if not (life_history.growth.linf_cv and parenthood.any()):
        return 0.0

    def parents_mean_score(cost: float) -> float:
        return float(np.average(linf_score, weights=parenthood * np.exp(-cost * linf_score)))

    can_balance = parents_mean_score(-MAX_COST) >= 0 > parents_mean_score(MAX_COST)
    if not can_balance:
        raise _nothing_can_balance()
    cost = float(brentq(parents_mean_score, -MAX_COST, MAX_COST, xtol=1e-12))
    return round(cost, 9) + 0.0  # adding 0 turns -0 into 0


def _nothing_can_balance() -> InputError:
    key = "growth.natural_selection"
    message = Message(
        KeyName(key),
        ' is "balanced", but fish of average growth never breed, so nothing can hold an unfished '
        "stock where it is. Check ",
        SectionName("maturity"),
        " and ",
        SectionName("fecundity"),
        ', or write natural_selection = "unopposed".',
        key=key,
    )
    return InputError(message)

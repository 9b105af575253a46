"""What a recruit adds to each total over the whole of its life, under rules that never change.

For any amount, such as eggs or grams of yield:

    total per recruit = the sum, over fish, kinds and ages, of
                        the fish's share of the recruits
                        × the chance that it is alive, and of that kind, at that age
                        × what a living fish adds in that year

The fish are a fixed grid of growth curves that stands for all of them, with no random draws. A kind
is a sex or a state of breeding, and there is only one unless a fishery targets some.

Within a year, a fish that is legal throughout survives with the chance e^-Z, where Z = F + M, and
is caught with the chance F / Z × (1 - e^-Z). One that grows past a limit meets F only from that
moment, and each is weighed at the moment it is caught. The main totals are "eggs", "harvested"
(fish kept), "yield_g", "roe_g", "release_deaths", "natural_deaths" and "biomass_g".

A recruit is a fish of either sex, so its eggs allow for the share that are female. SPR is the eggs
per recruit under the fishing, over the same with no fishing.

A population may hold many cases, with an array in place of each number that differs among them.
A total has an entry for each case. On the way, arrays are by kind, age and fish.

From other theory files it uses:

- `fish_of`: batches of `RepresentativeFish`, of known growth. Each has a `case` and a `share`, such
  that the sum above is the mean over the spread of L∞ and K. It is given each `LengthCut`, a length
  at which a fish's fate jumps; `cuts_of` lists those of the fisheries.
- `kinds_of`: the `FishKinds`, which split those fish by sex and spawning cycle where a fishery
  targets some. Their `survivors` multiplies the years' survivals up. `most_kinds` counts them.
- `Fisheries`: each fishery's `rule`, with its F. `fisheries_under` makes them from rules.
- `whole_year`, or the quicker `eggs_only`: the `Amounts` that a living fish adds in one year, by
  name, with its "survival". `passes_for` says which such years give every total.
- `LengthCounters`: further totals, which count the fish of some length.
- `count_cases`, `take` and `arrays_in`: count, pick from and list the arrays within an object.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Floats, Integers, Number, ratio
from ibm.model import MAX_AGE
from ibm.model.population import Population, lifespan
from ibm.theory.arrays import arrays_in, count_cases, take
from ibm.theory.fish import LengthCut, RepresentativeFish, fish_of
from ibm.theory.fishing import Fisheries, RuleWithF, cuts_of, fisheries_under
from ibm.theory.kinds import FishKinds, kinds_of, most_kinds
from ibm.theory.year import (
    NO_COUNTERS,
    Amounts,
    LengthCounters,
    YearFunction,
    eggs_only,
    passes_for,
    whole_year,
)

Totals = dict[str, Floats]  # each amount, under its name


@dataclass(frozen=True)
class Lives:
    """A batch of fish, followed from recruitment to the oldest age.

    Attributes:
        alive: The chance that a recruit is alive at the count, by kind, age and fish.
        amounts: What a fish that is alive then adds in the year.
    """

    alive: Floats
    amounts: Amounts

    def total(self, name: str) -> Floats:
        """For each fish, the sum over kinds and ages of alive × the amount."""
        alive, amount = np.broadcast_arrays(self.alive, self.amounts[name])
        return np.asarray(np.einsum("kaf,kaf->f", alive, amount))  # k: kind, a: age, f: fish

    def by_age(self, name: str) -> Floats:
        """For each age and fish, the sum over kinds of alive × the amount."""
        alive, amount = np.broadcast_arrays(self.alive, self.amounts[name])
        return np.asarray(np.einsum("kaf,kaf->af", alive, amount))


def lives_of(
    fish: RepresentativeFish,
    kinds: FishKinds,
    fisheries: Fisheries,
    year: YearFunction,
    length_counters: LengthCounters,
) -> Lives:
    """The lives of these fish, each under the fisheries of its own case."""
    amounts = year(fish, kinds, take(fisheries, fish.case), take(length_counters, fish.case))
    survival = np.asarray(amounts.pop("survival"))
    return Lives(kinds.by_kind(kinds.survivors(survival, fish)), amounts)


def unfished_lives(fish: RepresentativeFish) -> Lives:
    """Their lives with no fishing. The only amounts are "eggs" and "abundance"."""
    return lives_of(fish, kinds_of(fish), (), eggs_only, NO_COUNTERS)


def batches(
    population: Population,
    case_count: int,
    fisheries: Sequence[RuleWithF],
    other_cuts: Sequence[LengthCut] = (),
) -> Iterator[tuple[RepresentativeFish, FishKinds]]:
    """Fish, and the kinds of them, that are enough to follow any of these fisheries."""
    targets = {fishing.rule.target for fishing in fisheries}
    cuts = [*other_cuts, *cuts_of(fisheries)]
    for fish in fish_of(population, case_count, cuts, most_kinds(targets)):
        yield fish, kinds_of(fish, targets)


def per_recruit(
    population: Population,
    fisheries: Fisheries,
    length_counters: LengthCounters = NO_COUNTERS,
    year: YearFunction = whole_year,
) -> Totals:
    """Each case's lifetime total of each of the year's amounts.

    If those include "eggs", there is also "unfished_eggs": the same with no fishing.
    """
    case_count = count_cases(population, fisheries)
    totals: Totals = defaultdict(lambda: np.zeros(case_count))
    for fish, kinds in batches(population, case_count, fisheries, length_counters.cuts):
        lives = lives_of(fish, kinds, fisheries, year, length_counters)
        by_fish = {name: lives.total(name) for name in lives.amounts}
        if "eggs" in by_fish:
            # These are the very same fish, so that SPR with no fishing is exactly 1.
            by_fish["unfished_eggs"] = unfished_lives(fish).total("eggs")

        # Add up the fish of each case, each weighted by its share. The cases are in order.
        first_case = fish.case[0]
        last_case = fish.case[-1]
        for name, total in by_fish.items():
            by_case = np.bincount(fish.case - first_case, weights=total * fish.share)
            totals[name][first_case : last_case + 1] += by_case
    return dict(totals)


def all_totals(
    population: Population, fisheries: Fisheries, length_counters: LengthCounters
) -> Totals:
    """Every total per recruit, with the fish that are at, reach or are caught over each length."""
    totals: Totals = {}
    for year, its_counters in passes_for(length_counters):
        totals |= per_recruit(population, fisheries, its_counters, year)
    return totals


def per_recruit_by_age(
    population: Population,
    fisheries: Fisheries,
    names: Sequence[str],
    year: YearFunction = whole_year,
) -> Floats:
    """The sum of the named amounts per recruit, with a row for each age and a column a case."""
    case_count = count_cases(population, fisheries)
    by_case_and_age = np.zeros((case_count, len(population.ages)))
    for fish, kinds in batches(population, case_count, fisheries):
        lives = lives_of(fish, kinds, fisheries, year, NO_COUNTERS)
        for name in names:
            by_age_and_fish = lives.by_age(name) * fish.share
            np.add.at(by_case_and_age, fish.case, by_age_and_fish.T)
    return by_case_and_age.T


def females_of(population: Population) -> Population:
    """The stock without its males, which are not needed for eggs. A recruit is still either sex."""
    return replace(population, life_histories=(population.females,))


def eggs_per_recruit(population: Population, fisheries: Fisheries) -> Totals:
    """Each case's "eggs" and "unfished_eggs", and the females' "abundance", the quick way."""
    return per_recruit(females_of(population), fisheries, year=eggs_only)


def spr_of(population: Population, fisheries: Fisheries) -> Floats:
    """Each case's spawning potential ratio. It is NaN if no eggs are laid even unfished."""
    life = eggs_per_recruit(population, fisheries)
    return ratio(life["eggs"], life["unfished_eggs"])


def spr_if_fish_live_on(population: Population, fisheries: Fisheries) -> Number:
    """The SPR that each case would have without its `max_age`, with fish living out their span."""
    if not population.knows("maturity", "fecundity"):
        return np.nan
    case_count = count_cases(population, fisheries)
    oldest_ages = np.clip(_female_lifespans(population, case_count), population.max_age, MAX_AGE)
    spr = np.empty(case_count)
    for oldest_age in np.unique(oldest_ages):  # cases that are worked out together share their ages
        cases = np.flatnonzero(oldest_ages == oldest_age)
        living_on = replace(
            take(population, cases), max_age=int(oldest_age), known=population.known - {"max_age"}
        )
        rules = [take(fishing.rule, cases) for fishing in fisheries]
        spr[cases] = spr_of(living_on, fisheries_under(living_on, rules))
    return spr


def _female_lifespans(population: Population, case_count: int) -> Integers:
    """Each case's, in years. Most cases of a sweep share a biology, which is worked out once."""
    # Number the different biologies, splitting them further by each value that varies.
    biology_of_case = np.zeros(case_count, np.intp)
    for values in arrays_in((population.females, population.fecundity)):
        _, value_number = np.unique(values, return_inverse=True)
        pair_number = biology_of_case * case_count + value_number
        _, biology_of_case = np.unique(pair_number, return_inverse=True)

    _, first_case_of_each = np.unique(biology_of_case, return_index=True)
    examples = take(population, first_case_of_each)
    lifespans = lifespan((examples.females,), examples.fecundity, population.recruit_age)
    return np.broadcast_to(lifespans, len(first_case_of_each))[biology_of_case]

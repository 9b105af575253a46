"""What a recruit adds to each total over the whole of its life."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Floats, Number, ratio
from ibm.model.curves import MAX_AGE
from ibm.model.population import Population, lifespan
from ibm.theory.arrays import arrays_in, count, take
from ibm.theory.fish import Fish
from ibm.theory.fishing import Fisheries, cuts_of, fisheries_under
from ibm.theory.kinds import Kinds, count_kinds, kinds_of
from ibm.theory.spread import Cut, fish_of
from ibm.theory.year import NO_MARKS, Amounts, Marks, Year, eggs_only, passes_for, whole_year

Totals = dict[str, Floats]


@dataclass(frozen=True)
class Lives:
    """A batch of fish followed from recruitment on."""

    fish: Fish
    alive: Floats  # the share of their recruits, by kind, age and fish
    amounts: Amounts

    def total(self, name: str) -> Floats:
        """For each fish."""
        return self._summed(name, "kaf,kaf->f")

    def by_age(self, name: str) -> Floats:
        return self._summed(name, "kaf,kaf->af")

    def _summed(self, name: str, axes: str) -> Floats:
        return np.asarray(np.einsum(axes, *np.broadcast_arrays(self.alive, self.amounts[name])))


def lives_of(fish: Fish, kinds: Kinds, fisheries: Fisheries, year: Year, marks: Marks) -> Lives:
    amounts = year(fish, kinds, *take((fisheries, marks), fish.case))
    return Lives(fish, kinds.survivors(np.asarray(amounts.pop("survival")), fish), amounts)


def unfished_lives(fish: Fish) -> Lives:
    return lives_of(fish, kinds_of(fish), (), eggs_only, NO_MARKS)


def batches(
    population: Population, cases: int, regimes: Sequence[Fisheries], cuts: Sequence[Cut]
) -> Iterator[tuple[Fish, Kinds]]:
    """Fish, and the kinds of them, that are enough to follow all of these fisheries."""
    fisheries = [fishing for regime in regimes for fishing in regime]
    targets = {fishing.rule.target for fishing in fisheries}
    cuts = [*cuts, *cuts_of(fisheries)]
    for fish in fish_of(population, cases, cuts, count_kinds(population, targets)):
        yield fish, kinds_of(fish, targets)


def per_recruit(
    population: Population, fisheries: Fisheries, marks: Marks = NO_MARKS, year: Year = whole_year
) -> Totals:
    """Each case's lifetime total of each of the year's amounts, and `unfished_eggs`."""
    cases = count(population, fisheries)
    totals: Totals = defaultdict(lambda: np.zeros(cases))
    for fish, kinds in batches(population, cases, [fisheries], marks.cuts):
        lives = lives_of(fish, kinds, fisheries, year, marks)
        own = {name: lives.total(name) for name in lives.amounts}
        if "eggs" in own:  # of the very same fish, so that SPR without fishing is exactly 1
            own["unfished_eggs"] = unfished_lives(fish).total("eggs")
        first, last = fish.case[0], fish.case[-1]
        for name, total in own.items():
            totals[name][first : last + 1] += np.bincount(fish.case - first, total * fish.share)
    return dict(totals)


def all_totals(population: Population, fisheries: Fisheries, marks: Marks) -> Totals:
    totals: Totals = {}
    for year, some_marks in passes_for(marks):
        totals |= per_recruit(population, fisheries, some_marks, year)
    return totals


def per_recruit_by_age(
    population: Population, fisheries: Fisheries, names: Sequence[str], year: Year = whole_year
) -> Floats:
    """The sum of these amounts, by age and case."""
    cases = count(population, fisheries)
    totals = np.zeros((cases, len(population.ages)))
    for fish, kinds in batches(population, cases, [fisheries], []):
        lives = lives_of(fish, kinds, fisheries, year, NO_MARKS)
        for name in names:
            np.add.at(totals, fish.case, (lives.by_age(name) * fish.share).T)
    return totals.T


def females_of(population: Population) -> Population:
    """All that is needed for eggs."""
    return replace(population, life_histories=population.life_histories[:1])


def spr_of(population: Population, fisheries: Fisheries) -> Floats:
    life = per_recruit(females_of(population), fisheries, year=eggs_only)
    return ratio(life["eggs"], life["unfished_eggs"])


def spr_if_fish_live_on(population: Population, fisheries: Fisheries) -> Number:
    """The long-run SPR that each case would have without its `max_age`."""
    if not population.knows("maturity", "fecundity"):
        return np.nan
    spr = np.empty(count(population, fisheries))
    oldest = np.clip(_lifespans(population, len(spr)), population.max_age, MAX_AGE)
    for age in np.unique(oldest):
        cases = np.flatnonzero(oldest == age)
        living_on = replace(
            take(population, cases), max_age=int(age), known=population.known - {"max_age"}
        )
        rules = [take(fishing.rule, cases) for fishing in fisheries]
        spr[cases] = spr_of(living_on, fisheries_under(living_on, rules))
    return spr


def _lifespans(population: Population, cases: int) -> Floats:
    """Most cases of a sweep share their biology, so each different one is worked out once."""
    biology = np.zeros(cases, np.intp)
    for values in arrays_in((population.females, population.fecundity)):
        place = np.unique(values, return_inverse=True)[1]
        biology = np.unique(biology * cases + place, return_inverse=True)[1]
    examples = take(population, np.unique(biology, return_index=True)[1])
    ages = lifespan((examples.females,), examples.fecundity, population.recruit_age)
    return np.broadcast_to(ages, biology.max() + 1)[biology].astype(float)

"""One year in the life of a fish of known growth: what it adds to each total, at each age."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ibm.arrays import Floats, Integers, Number
from ibm.theory import season
from ibm.theory.fish import Fish
from ibm.theory.fishing import Fisheries
from ibm.theory.instant import Instant
from ibm.theory.kinds import Kinds
from ibm.theory.season import Period
from ibm.theory.spread import Cut

# What one fish alive at the start of a year adds, by kind, age and fish. "survival" is its chance
# of seeing the next. What a scenario has no section for is NaN.
Amounts = dict[str, Number]

NEEDS = {
    "mature_females": ("maturity",),
    "spawning_females": ("maturity",),
    "spawning_males": ("maturity",),
    "eggs": ("maturity", "fecundity"),
    "length_mm": ("growth",),
    "older_length_mm": ("growth",),
    "harvest_length_mm": ("growth",),
    "biomass_g": ("growth", "weight"),
    "yield_g": ("growth", "weight"),
    "roe_g": ("growth", "weight", "roe"),
}


@dataclass(frozen=True)
class Marks:
    """Lengths, each under the name of the total that counts fish there."""

    at_least: dict[str, Number] = field(default_factory=dict)  # at the start of the year
    reaching: dict[str, Number] = field(default_factory=dict)  # growing to it within the year
    caught_over: dict[str, Number] = field(default_factory=dict)

    @property
    def lengths(self) -> dict[str, Number]:
        return self.at_least | self.reaching | self.caught_over

    @property
    def cuts(self) -> list[Cut]:
        return [Cut(length_mm) for length_mm in self.lengths.values()]


NO_MARKS = Marks()
Year = Callable[[Fish, Kinds, Fisheries, Marks], Amounts]


def passes_for(marks: Marks) -> list[tuple[Year, Marks]]:
    """Each mark takes many more fish, so those that need no catch get a quick year of their own."""
    sizes, catch = replace(marks, caught_over={}), Marks(caught_over=marks.caught_over)
    return [(sizes_only, sizes), (whole_year, catch)] if sizes.lengths else [(whole_year, catch)]


def eggs_only(fish: Fish, kinds: Kinds, fisheries: Fisheries, marks: Marks) -> Amounts:
    """A quick year, for SPR."""
    amounts = _by_kind(kinds, fisheries, lambda year_round: _living_on(fish, year_round, {}))
    survival, eggs = amounts["survival"], kinds.spawning_females * fish.eggs
    for instant in _instants_last_first(fish, kinds, fisheries):
        survival = survival * instant.spared()
        if instant.is_before_spawning:
            eggs = eggs * instant.unhindered()
    return _where_known(fish, {"survival": survival, "eggs": eggs, "abundance": 1.0})


def sizes_only(fish: Fish, kinds: Kinds, fisheries: Fisheries, marks: Marks) -> Amounts:
    """A quick year, for the marks `at_least` and `reaching`."""
    if marks.lengths and not fish.knows("growth"):
        return sizes_only(fish, kinds, fisheries, NO_MARKS) | dict.fromkeys(marks.lengths, np.nan)
    amounts = _by_kind(kinds, fisheries, lambda some: _living_on(fish, some, marks.reaching))
    for instant in _instants_last_first(fish, kinds, fisheries):
        spared = instant.spared()
        amounts = {name: spared * later for name, later in amounts.items()}
    for name, length_mm in marks.reaching.items():
        if np.any(recruit_is_that_long := fish.length_mm[0] >= length_mm):
            amounts[name] = amounts[name] + recruit_is_that_long * (fish.age == fish.ages[0])
    for name, length_mm in marks.at_least.items():
        amounts[name] = np.where(fish.length_mm >= length_mm, 1.0, 0.0)
    return amounts


def whole_year(fish: Fish, kinds: Kinds, fisheries: Fisheries, marks: Marks) -> Amounts:
    """Every amount of the yearly table but those of `sizes_only`."""
    if marks.lengths and not fish.knows("growth"):
        return whole_year(fish, kinds, fisheries, NO_MARKS) | dict.fromkeys(marks.lengths, np.nan)
    fates = _by_kind(kinds, fisheries, lambda some: _twelve_months(fish, some, marks.caught_over))
    fates["stripped"] = 0.0
    fates["gravid_g"] = kinds.due_next_year * fates["yield_g"]
    unhindered: Number = 1.0
    for instant in _instants_last_first(fish, kinds, fisheries):
        spared, catch = instant.spared(), instant.catch(marks.caught_over)
        fates = {name: catch.get(name, 0.0) + spared * later for name, later in fates.items()}
        if instant.is_before_spawning:
            unhindered = instant.unhindered()

    spawning_females, older = kinds.spawning_females * unhindered, 1.0 * (fish.age >= 1)
    amounts = {
        "roe_g": fates.pop("gravid_g") * fish.fecundity.roe_fraction,
        "aged_out": fates["survival"] * (fish.age == fish.ages[-1]),
        "abundance": 1.0,
        "older": older,
        "length_mm": fish.length_mm,
        "older_length_mm": fish.length_mm * older,
        "biomass_g": fish.weight_g,
        "mature_females": kinds.mature_females,
        "spawning_females": spawning_females,
        "spawning_males": kinds.spawning_males * unhindered,
        "eggs": spawning_females * fish.eggs,
    }
    return _where_known(fish, fates | amounts)


def _where_known(fish: Fish, amounts: Amounts) -> Amounts:
    return {
        name: amount if fish.knows(*NEEDS.get(name, ())) else np.nan
        for name, amount in amounts.items()
    }


def _instants_last_first(fish: Fish, kinds: Kinds, fisheries: Fisheries) -> Iterator[Instant]:
    for timing in ("after_spawning", "before_spawning"):
        if together := tuple(fishing for fishing in fisheries if fishing.rule.timing == timing):
            yield Instant.of(fish, kinds, together)


def _by_kind(kinds: Kinds, fisheries: Fisheries, live: Callable[[Fisheries], Amounts]) -> Amounts:
    """The twelve months, for the fish that every fishery wants and for those that some do not."""
    year_round = tuple(fishing for fishing in fisheries if not fishing.rule.is_instant)
    amounts = live(year_round)
    for target, wanted in (("gravid_females", kinds.due_next_year), ("females", kinds.female)):
        if any(fishing.rule.target == target for fishing in year_round):
            year_round = tuple(
                replace(fishing, rule=replace(fishing.rule, min_length_mm=np.inf))
                if fishing.rule.target == target
                else fishing
                for fishing in year_round
            )
            unwanted = live(year_round)
            amounts = {name: np.where(wanted, amounts[name], unwanted[name]) for name in amounts}
    return amounts


def _living_on(fish: Fish, fisheries: Fisheries, reaching: dict[str, Number]) -> Amounts:
    """The chances of living through the twelve months, and of growing to each length in them."""
    amounts: Amounts = {"survival": season.survival(fish, fisheries, season.whole_years(fish))}
    if reaching:
        growing = _GrowingTo.lengths(fish, fisheries, reaching)
        amounts.update(zip(reaching, growing.by_age(growing.chance, fish), strict=True))
    return amounts


def _twelve_months(fish: Fish, fisheries: Fisheries, caught_over: dict[str, Number]) -> Amounts:
    survival, catch = season.survival_and_catch(fish, fisheries, season.whole_years(fish))
    amounts: Amounts = {"survival": survival, **catch}
    if caught_over:
        growing = _GrowingTo.lengths(fish, fisheries, caught_over)
        _, after = season.survival_and_catch(fish, fisheries, growing.rest_of_year)
        in_that_year = growing.by_age(growing.chance * after["caught"], fish)
        for (name, length_mm), caught in zip(caught_over.items(), in_that_year, strict=True):
            amounts[name] = caught + catch["caught"] * (fish.length_mm >= length_mm)
    return amounts


@dataclass(frozen=True)
class _GrowingTo:
    """A row for each of some lengths."""

    year: Integers  # the row of age in which a fish grows to it
    chance: Floats  # of living from the start of that year until then; 0 if there is no such year
    rest_of_year: Period

    @classmethod
    def lengths(cls, fish: Fish, fisheries: Fisheries, marks: dict[str, Number]) -> "_GrowingTo":
        youngest, oldest = fish.ages[0], fish.ages[-1]
        lengths_mm = np.array([np.broadcast_to(mm, len(fish)) for mm in marks.values()])
        age = fish.growth.age_at_length(lengths_mm)
        in_its_life = (lengths_mm > fish.length_mm[0]) & (age <= oldest)
        age = np.clip(age, youngest, oldest)
        birthday = np.maximum(np.ceil(age) - 1, youngest)
        year = (birthday - youngest).astype(np.intp)
        chance = season.survival(fish, fisheries, Period(birthday, age, year)) * in_its_life
        return cls(year, chance, Period(age, np.minimum(birthday + 1, oldest), year))

    def by_age(self, amounts: Floats, fish: Fish) -> Floats:
        """Each length's amount in its year, and 0 in the others."""
        table = np.zeros((len(self.year), len(fish.ages), len(fish)))
        np.put_along_axis(table, self.year[:, None], amounts[:, None], axis=1)
        return table

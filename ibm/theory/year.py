"""One year in the life of a fish of known growth: what it adds to each total, at each age.

The steps are those of `ibm.model`: the count, a harvest just before spawning, spawning, a harvest
just after, and then twelve months of growth, natural deaths and year-round fishing. Every amount is
an expected value for one fish that is alive at the count. The steps are put together backward,
from the twelve months to the count, since for each instant harvest

    what the fish adds from here on = what it adds in the harvest + its chance of being spared
                                      × what it adds afterwards.

There are three versions of the year, which take the same arguments. `whole_year` gives the catch
and the stock. `eggs_only` and `sizes_only` give much less, and are much quicker.

Arrays are by kind, age and fish, in that order. An axis of length 1 stands for all alike.

From other theory files it uses:

- `RepresentativeFish`: a batch of fish of known growth, with their length, weight and eggs by age.
- `FishKinds`: those fish split by sex and spawning cycle, as far as the rules' targets need, with
  the share of each kind that is female, mature or due to spawn.
- `Fisheries`: each fishery's `rule`, with its F.
- `InstantHarvest`: a fish's chances in one instant harvest: `spared` (it lives), `unhindered` (it
  can also still spawn) and its `catch`.
- `season.survival` and `season.survival_and_catch`: the same for `AgeSpans` of time within the
  twelve months, in which M and F compete while the fish grows.
- `LengthCut`: a length at which an amount jumps, so that a mean over growth must be split there.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ibm.arrays import Floats, Integers, Number
from ibm.theory import season
from ibm.theory.fish import LengthCut, RepresentativeFish
from ibm.theory.fishing import Fisheries
from ibm.theory.instant import InstantHarvest
from ibm.theory.kinds import FishKinds
from ibm.theory.season import AgeSpans

# What one fish that is alive at the count adds to each total, by kind, age and fish.
# "survival" is its chance of being alive at the next count.
Amounts = dict[str, Number]
LengthsByName = dict[str, Number]  # in mm, each under the name of the total that counts fish there

# The parts of the model that an amount needs. It is NaN if any of them is not known.
PARTS_NEEDED = {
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
class LengthCounters:
    """Further totals, each of which counts fish by their length.

    Attributes:
        at_least: These count the fish that are at least this long at the count.
        reaching: These count the fish that grow to this length within the year.
        caught_over: These count the captures of fish that are at least this long.
    """

    at_least: LengthsByName = field(default_factory=dict)
    reaching: LengthsByName = field(default_factory=dict)
    caught_over: LengthsByName = field(default_factory=dict)

    @property
    def lengths_mm(self) -> LengthsByName:
        """The lengths of all three sorts."""
        return self.at_least | self.reaching | self.caught_over

    @property
    def cuts(self) -> list[LengthCut]:
        """A cut at each length, since what a fish adds to the total jumps there."""
        return [LengthCut(length_mm) for length_mm in self.lengths_mm.values()]


NO_COUNTERS = LengthCounters()

# `whole_year`, `eggs_only`, `sizes_only`, or a caller's own version of the year.
YearFunction = Callable[[RepresentativeFish, FishKinds, Fisheries, LengthCounters], Amounts]


def passes_for(length_counters: LengthCounters) -> list[tuple[YearFunction, LengthCounters]]:
    """The versions of the year that together give every total, each with its own counters.

    Every counter's cuts take many more fish, so those that need no catch get the quicker year.
    """
    of_sizes = replace(length_counters, caught_over={})
    of_catch = LengthCounters(caught_over=length_counters.caught_over)
    if of_sizes.lengths_mm:
        return [(sizes_only, of_sizes), (whole_year, of_catch)]
    return [(whole_year, of_catch)]


def whole_year(
    fish: RepresentativeFish,
    kinds: FishKinds,
    fisheries: Fisheries,
    length_counters: LengthCounters,
) -> Amounts:
    """Every amount of the yearly table, and the counters `caught_over`.

    Lengths and weights are sums, to be divided by a number of fish later. "older" counts the fish
    of age 1 and up, and "aged_out" those that leave at the oldest age.
    """
    if length_counters.lengths_mm and not fish.knows("growth"):
        return whole_year(fish, kinds, fisheries, NO_COUNTERS) | _unknown(length_counters)

    def twelve_months(year_round: Fisheries) -> Amounts:
        return _survival_and_catch(fish, year_round, length_counters.caught_over)

    fates = _for_each_kind(kinds, fisheries, twelve_months)
    fates["stripped"] = 0.0  # only an instant harvest strips roe
    fates["gravid_g"] = kinds.due_next_year * fates["yield_g"]

    unhindered: Number = 1.0
    for harvest in _instant_harvests_last_first(fish, kinds, fisheries):
        spared = harvest.spared()
        catch = harvest.catch(length_counters.caught_over)
        fates = {name: catch.get(name, 0.0) + spared * later for name, later in fates.items()}
        if harvest.is_before_spawning:
            unhindered = harvest.unhindered()

    gravid_g = fates.pop("gravid_g")  # the body weight of the females whose roe is taken
    spawning_females = kinds.spawning_females * unhindered
    is_older = 1.0 * (fish.age >= 1)
    amounts = {
        "roe_g": gravid_g * fish.fecundity.roe_fraction,
        "aged_out": fates["survival"] * (fish.age == fish.ages[-1]),
        "abundance": 1.0,
        "older": is_older,
        "length_mm": fish.length_mm,
        "older_length_mm": fish.length_mm * is_older,
        "biomass_g": fish.weight_g,
        "mature_females": kinds.mature_females,
        "spawning_females": spawning_females,
        "spawning_males": kinds.spawning_males * unhindered,
        "eggs": spawning_females * fish.eggs,
    }
    return _nan_where_unknown(fish, fates | amounts)


def eggs_only(
    fish: RepresentativeFish,
    kinds: FishKinds,
    fisheries: Fisheries,
    length_counters: LengthCounters,
) -> Amounts:
    """A quick year, for SPR: only "survival", "eggs" and "abundance". It counts no lengths."""

    def twelve_months(year_round: Fisheries) -> Amounts:
        return _survival_and_reaching(fish, year_round, reaching={})

    survival = _for_each_kind(kinds, fisheries, twelve_months)["survival"]
    eggs = kinds.spawning_females * fish.eggs
    for harvest in _instant_harvests_last_first(fish, kinds, fisheries):
        survival = survival * harvest.spared()
        if harvest.is_before_spawning:
            eggs = eggs * harvest.unhindered()
    return _nan_where_unknown(fish, {"survival": survival, "eggs": eggs, "abundance": 1.0})


def sizes_only(
    fish: RepresentativeFish,
    kinds: FishKinds,
    fisheries: Fisheries,
    length_counters: LengthCounters,
) -> Amounts:
    """A quick year: only "survival", and the counters `at_least` and `reaching`."""
    if length_counters.lengths_mm and not fish.knows("growth"):
        return sizes_only(fish, kinds, fisheries, NO_COUNTERS) | _unknown(length_counters)

    def twelve_months(year_round: Fisheries) -> Amounts:
        return _survival_and_reaching(fish, year_round, length_counters.reaching)

    amounts = _for_each_kind(kinds, fisheries, twelve_months)
    for harvest in _instant_harvests_last_first(fish, kinds, fisheries):
        spared = harvest.spared()
        amounts = {name: spared * later for name, later in amounts.items()}

    for name, length_mm in length_counters.reaching.items():
        # A recruit that is already so long is counted as it enters.
        recruit_is_so_long = fish.length_mm[0] >= length_mm
        if np.any(recruit_is_so_long):
            amounts[name] = amounts[name] + recruit_is_so_long * (fish.age == fish.ages[0])
    for name, length_mm in length_counters.at_least.items():
        amounts[name] = np.where(fish.length_mm >= length_mm, 1.0, 0.0)
    return amounts


def _unknown(length_counters: LengthCounters) -> Amounts:
    return dict.fromkeys(length_counters.lengths_mm, np.nan)


def _nan_where_unknown(fish: RepresentativeFish, amounts: Amounts) -> Amounts:
    """The amounts, with NaN in place of each that needs a part of the model that is not known."""
    checked = dict(amounts)
    for name, parts in PARTS_NEEDED.items():
        if name in amounts and not fish.knows(*parts):
            checked[name] = np.nan
    return checked


def _instant_harvests_last_first(
    fish: RepresentativeFish, kinds: FishKinds, fisheries: Fisheries
) -> Iterator[InstantHarvest]:
    """The harvest after spawning and then the one before, where any fishery works in them."""
    for timing in ("after_spawning", "before_spawning"):
        together = tuple(fishing for fishing in fisheries if fishing.rule.timing == timing)
        if together:
            yield InstantHarvest.of(fish, kinds, together)


def _for_each_kind(
    kinds: FishKinds, fisheries: Fisheries, twelve_months: Callable[[Fisheries], Amounts]
) -> Amounts:
    """The twelve months for each kind of fish, from a function that knows nothing of kinds.

    They are worked out first for a gravid female, whom every fishery may keep. Then for the other
    females, who are illegal where the target is gravid females. Then for the males, who are also
    illegal where it is females. A step that no fishery needs is skipped.
    """
    year_round = tuple(fishing for fishing in fisheries if not fishing.rule.is_instant)
    amounts = twelve_months(year_round)
    for target, in_target in (("gravid_females", kinds.due_next_year), ("females", kinds.female)):
        if any(fishing.rule.target == target for fishing in year_round):
            year_round = _with_nothing_legal(year_round, target)
            outside = twelve_months(year_round)
            amounts = {name: np.where(in_target, amounts[name], outside[name]) for name in amounts}
    return amounts


def _with_nothing_legal(fisheries: Fisheries, target: str) -> Fisheries:
    """The fisheries as a fish outside this target meets them: it is caught, but is never legal."""
    as_met = []
    for fishing in fisheries:
        if fishing.rule.target == target:
            as_met.append(replace(fishing, rule=replace(fishing.rule, min_length_mm=np.inf)))
        else:
            as_met.append(fishing)
    return tuple(as_met)


def _survival_and_reaching(
    fish: RepresentativeFish, year_round: Fisheries, reaching: LengthsByName
) -> Amounts:
    """The chances of living through the twelve months, and of growing to each length in them."""
    amounts: Amounts = {"survival": season.survival(fish, year_round, season.whole_years(fish))}
    if reaching:
        growing = _GrowingToLengths.of(fish, year_round, reaching)
        chances = growing.by_age(growing.chance, fish)
        amounts.update(zip(reaching, chances, strict=True))
    return amounts


def _survival_and_catch(
    fish: RepresentativeFish, year_round: Fisheries, caught_over: LengthsByName
) -> Amounts:
    """The chance of living through the twelve months, and the catch and the deaths in them."""
    survival, catch = season.survival_and_catch(fish, year_round, season.whole_years(fish))
    amounts: Amounts = {"survival": survival, **catch}
    if caught_over:
        # In the year in which a fish grows to the length, only its later captures count. In the
        # years after that, all do.
        growing = _GrowingToLengths.of(fish, year_round, caught_over)
        _, later_catch = season.survival_and_catch(fish, year_round, growing.rest_of_year)
        in_that_year = growing.by_age(growing.chance * later_catch["caught"], fish)
        for row, (name, length_mm) in enumerate(caught_over.items()):
            in_years_after = catch["caught"] * (fish.length_mm >= length_mm)
            amounts[name] = in_that_year[row] + in_years_after
    return amounts


@dataclass(frozen=True)
class _GrowingToLengths:
    """When each fish grows to each of some lengths. Arrays are by length and fish.

    Attributes:
        age_row: The year of age in which it does, as a row of an array by age.
        chance: The chance of living from the start of that year's twelve months until then. It is 0
            if the fish is already so long as a recruit, or never grows so long.
        rest_of_year: From then until its next birthday.
    """

    age_row: Integers
    chance: Floats
    rest_of_year: AgeSpans

    @classmethod
    def of(
        cls, fish: RepresentativeFish, year_round: Fisheries, lengths: LengthsByName
    ) -> "_GrowingToLengths":
        """For these fish and lengths, under these fisheries."""
        youngest = fish.ages[0]
        oldest = fish.ages[-1]
        lengths_mm = np.array([np.broadcast_to(mm, len(fish)) for mm in lengths.values()])
        age = fish.growth.age_at_length(lengths_mm)
        is_in_its_life = (lengths_mm > fish.length_mm[0]) & (age <= oldest)
        age = np.clip(age, youngest, oldest)

        last_birthday = np.maximum(np.ceil(age) - 1, youngest)
        next_birthday = np.minimum(last_birthday + 1, oldest)
        age_row = (last_birthday - youngest).astype(np.intp)
        until_then = AgeSpans(last_birthday, age, age_row)
        chance = season.survival(fish, year_round, until_then) * is_in_its_life
        return cls(age_row, chance, rest_of_year=AgeSpans(age, next_birthday, age_row))

    def by_age(self, amounts: Floats, fish: RepresentativeFish) -> Floats:
        """A table by length, age and fish: each amount in its year of age, and 0 in the others."""
        table = np.zeros((len(self.age_row), len(fish.ages), len(fish)))
        np.put_along_axis(table, self.age_row[:, None], amounts[:, None], axis=1)
        return table

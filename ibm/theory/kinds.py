"""The kinds of fish that a harvest can tell apart, other than by length and age.

A fishery may keep only females, or only gravid ones. Fish of one age and growth then die at
different rates, so they are split into as few kinds as the fisheries' targets allow:

| The targets | The kinds |
|---|---|
| All fish | One, which is a mix of the sexes |
| Females | The females, and the males |
| Gravid females | The females by their stage and spawning cycle, and the males |

In the last row the first kind is the females that will still be immature next year. Next come
those that will be newly mature next year, and then those that already are. Each of those two
stages has a kind for every cycle. A cycle is an interval and a phase: a female with an interval of
3 and a phase of 1 spawns at the ages that leave 1 when divided by 3. Females move from stage to
stage on their birthdays, and keep their cycle.

This file says what share of each kind is mature or spawning at each age. Given each year's
survival, it also gives the survivors: alive at the next age = alive at this one × survival.

Arrays are by kind, age and fish, in that order. An axis of length 1 stands for all alike.

From `fish` it uses `RepresentativeFish`: a batch of fish of known growth, of one sex or both, with
their ages and their chance of having matured at each.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Flags, Floats, ratio
from ibm.model.fishery import Rule
from ibm.model.population import LifeHistory, Population
from ibm.theory.fish import RepresentativeFish

Targets = Collection[str]  # the `target` of each rule that the fish will meet

# The attributes of `FishKinds` that have an entry for each kind.
BY_KIND = (
    "recruits",
    "female",
    "mature_females",
    "spawning_females",
    "due_next_year",
    "spawning_males",
)


@dataclass(frozen=True)
class FishKinds:
    """What the fish of each kind are. The first six arrays are by kind, age and fish.

    Attributes:
        recruits: The share of all recruits that start in the kind.
        female: The share of the kind that are female.
        mature_females: The share that are mature females.
        spawning_females: The share that are females due to spawn at this age.
        due_next_year: The share that are females due to spawn at the next.
        spawning_males: The share that are males due to spawn at this age.
        cycle_shares: The share of the females that have each cycle. None if cycles are not kinds.
        maturing: By age and fish, the chance that a female leaves the first kind on reaching that
            age. None if cycles are not kinds.
    """

    recruits: Floats
    female: Floats
    mature_females: Floats
    spawning_females: Floats
    due_next_year: Floats
    spawning_males: Floats
    cycle_shares: Floats | None = None
    maturing: Floats | None = None

    def gravid(self, rule: Rule) -> Floats:
        """The share that are due to spawn on the spawning day that follows this rule's harvest."""
        if rule.timing == "before_spawning":
            return self.spawning_females
        return self.due_next_year

    def in_target(self, rule: Rule) -> Flags:
        """Whether this rule allows a fish of each kind to be kept, if its length is legal."""
        if rule.target == "all":
            return np.array(True)
        if rule.target == "females":
            return self.female > 0
        return self.gravid(rule) > 0

    def move_on(self, alive: Floats, age_rows: slice) -> None:
        """Move the females that have just reached these ages to their next stage, in `alive`."""
        if self.cycle_shares is None or self.maturing is None:
            return
        cycle_count = len(self.cycle_shares)
        first_mature_kind = 1 + cycle_count
        # These are views, so a change to one of them changes `alive`.
        immature = alive[0, age_rows]
        newly_mature = alive[1:first_mature_kind, age_rows]
        mature = alive[first_mature_kind : first_mature_kind + cycle_count, age_rows]

        leaving = immature * self.maturing[age_rows]
        mature += newly_mature
        newly_mature[:] = self.cycle_shares * leaving
        immature -= leaving

    def survivors(self, survival: Floats, fish: RepresentativeFish) -> Floats:
        """The share of the recruits that are alive on each birthday, by kind, age and fish.

        Args:
            survival: The chance of living from each birthday to the next.
            fish: The fish that it is for.
        """
        fish_fare_alike = self.recruits.shape[-1] == survival.shape[-1] == 1
        columns = 1 if fish_fare_alike and self.maturing is None else len(fish)
        alive = np.empty((len(self.recruits), len(fish.ages), columns))
        alive[:, :1] = self.recruits
        survival = np.broadcast_to(survival, alive.shape)
        for row in range(1, len(fish.ages)):
            np.multiply(alive[:, row - 1], survival[:, row - 1], out=alive[:, row])
            if self.maturing is not None:
                self.move_on(alive, slice(row, row + 1))
        return alive


def kinds_of(fish: RepresentativeFish, targets: Targets = ()) -> FishKinds:
    """As few kinds as these targets allow: one, the sexes, or the females' stages and cycles."""
    by_sex = [_sex_as_one_kind(fish, life_history) for life_history in fish.life_histories]
    if set(targets) <= {"all"}:
        return _pooled(by_sex)
    first_sex = fish.life_histories[0]
    if "gravid_females" in targets and first_sex.sex == "F":
        by_sex[0] = _females_by_cycle(fish, first_sex)
    return _side_by_side(by_sex)


def most_kinds(population: Population, targets: Targets) -> int:
    """No fewer than the kinds that `kinds_of` will make. It is for sizing batches of fish."""
    if "gravid_females" in targets:
        cycle_count = sum(set(population.life_histories[0].spawning_intervals))
        return 2 + 2 * cycle_count  # the immature, the males, and two stages of each cycle
    return len({"all", *targets})


def _sex_as_one_kind(fish: RepresentativeFish, life_history: LifeHistory) -> FishKinds:
    """All the fish of one sex. A steady share of the mature ones spawn in each year."""
    nobody = np.zeros((1, 1, 1))
    mature = fish.mature_share(life_history)[None]
    spawning = mature * life_history.spawning_share
    is_female = life_history.sex == "F"
    return FishKinds(
        recruits=np.reshape(life_history.share, (1, 1, -1)),
        female=np.ones((1, 1, 1)) if is_female else nobody,
        mature_females=mature if is_female else nobody,
        spawning_females=spawning if is_female else nobody,
        due_next_year=_a_year_later(spawning) if is_female else nobody,
        spawning_males=nobody if is_female else spawning,
    )


def _a_year_later(shares: Floats) -> Floats:
    """At each age, the share of the next age. It is 0 for the oldest, who have no next year."""
    return np.concatenate([shares[:, 1:], np.zeros_like(shares[:, :1])], axis=1)


def _females_by_cycle(fish: RepresentativeFish, females: LifeHistory) -> FishKinds:
    """The immature females; then the newly mature of each cycle; then the mature of each."""
    # A female's first spawning is equally likely in each year of her first interval. So each phase
    # is equally likely, whatever her age at maturity.
    times_listed = Counter(females.spawning_intervals)
    share_of_each = []
    due_of_each = []
    for interval, times in times_listed.items():
        for phase in range(interval):
            share_of_each.append(times / times_listed.total() / interval)
            due_of_each.append(1.0 * (fish.age % interval == phase))
    cycle_shares = np.reshape(share_of_each, (-1, 1, 1))
    is_due = np.array(due_of_each)  # by cycle and age: 1 if a mature female spawns then

    mature = fish.mature_share(females)
    mature_next_year = np.concatenate([mature[1:], mature[-1:]])
    mature_as_recruit = mature[None, :1]
    mature_a_year_on = mature_next_year[None, :1]
    recruits = np.concatenate(
        [
            1 - mature_a_year_on,
            cycle_shares * (mature_a_year_on - mature_as_recruit),
            cycle_shares * mature_as_recruit,
        ]
    )

    no_immature = np.zeros_like(is_due[:1])
    no_cycle = np.zeros_like(is_due)
    every_cycle = np.ones_like(is_due)
    return FishKinds(
        recruits=recruits * females.share,
        female=np.ones((len(recruits), 1, 1)),
        mature_females=np.concatenate([no_immature, no_cycle, every_cycle]),
        spawning_females=np.concatenate([no_immature, no_cycle, is_due]),
        due_next_year=_a_year_later(np.concatenate([no_immature, is_due, is_due])),
        spawning_males=np.zeros((len(recruits), 1, 1)),
        cycle_shares=cycle_shares,
        maturing=ratio(mature_next_year - mature, 1 - mature, otherwise=1.0),
    )


def _pooled(by_sex: list[FishKinds]) -> FishKinds:
    """The sexes as one kind. They die alike, so their mix stays that of the recruits."""
    if len(by_sex) == 1:
        return by_sex[0]
    females, males = by_sex
    return FishKinds(
        recruits=np.ones((1, 1, 1)),
        female=females.recruits,
        mature_females=females.recruits * females.mature_females,
        spawning_females=females.recruits * females.spawning_females,
        due_next_year=females.recruits * females.due_next_year,
        spawning_males=males.recruits * males.spawning_males,
    )


def _side_by_side(by_sex: list[FishKinds]) -> FishKinds:
    """The kinds of the first sex, followed by those of the second."""
    of_both = {}
    for name in BY_KIND:
        arrays = [getattr(kinds, name) for kinds in by_sex]
        ages_and_fish = np.broadcast_shapes(*(array.shape[1:] for array in arrays))
        in_full = [np.broadcast_to(array, (len(array), *ages_and_fish)) for array in arrays]
        of_both[name] = np.concatenate(in_full)
    return replace(by_sex[0], **of_both)

"""The kinds of fish that a harvest can tell apart, other than by length and age.

A fishery may keep only females, or only gravid ones. Fish of one age and growth then die at
different rates, so they are split into as few kinds as the fisheries' targets allow:

| The targets | The kinds |
|---|---|
| All fish | One, which is a mix of the sexes |
| Females | The females, and the males |
| Gravid females | The females by whether they are mature, spawn now and spawn next; and the males |

A kind is all that one year's harvest can see of a fish. In the last row, that does not say what
kind she will be later: that depends on her interval, and on how far through it she is. So the
living are counted by stage, of which there may be dozens, and each stage belongs to one of the few
kinds. `SpawningCycles` lists the stages. In the other rows a stage is just a kind.

This file says what share of each kind is mature or spawning at each age. Given each year's
survival, it also gives the survivors: alive at the next age = alive at this one × survival.

Arrays are by kind or stage, then age, then fish. An axis of length 1 stands for all alike.

From `fish` it uses `RepresentativeFish`: a batch of fish of known growth, of one sex or both, with
their ages and their chance of having matured at each.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ibm.arrays import Flags, Floats, Integers, ratio
from ibm.model.fishery import Rule
from ibm.model.population import LifeHistory
from ibm.theory.fish import RepresentativeFish

Targets = Collection[str]  # the `target` of each rule that the fish will meet

# The attributes of `FishKinds` that have an entry for each kind, or for each stage.
BY_KIND = (
    "recruits",
    "female",
    "mature_females",
    "spawning_females",
    "due_next_year",
    "spawning_males",
)


# The first stages: females that will still be immature next year, and those that will then be
# newly mature and will rest or spawn. The mature follow.
IMMATURE = 0
MATURING = slice(1, 3)
FIRST_MATURE = 3


class FemaleKind(NamedTuple):
    """What a year's harvest can see of a female's breeding."""

    is_mature: bool
    spawns_now: bool
    spawns_next_year: bool


@dataclass(frozen=True)
class SpawningCycles:
    """The stages through which females move on their birthdays.

    A mature female's stage is her interval and the years that she has yet to wait. With an
    interval of 3 she waits 2 years, then 1, then 0, which is to spawn, and then 2 again.

    Attributes:
        kind_of_stage: The kind that each stage belongs to. Any males come last, as one stage.
        moves: The share of each column's stage that go to each row's, apart from maturing.
        maturing_shares: The shares in which the females that leave `IMMATURE` go to those two.
        maturing: By age and fish, the chance that a female leaves it on reaching that age.
    """

    kind_of_stage: Integers
    moves: Floats
    maturing_shares: Floats
    maturing: Floats

    @cached_property
    def is_of_kind(self) -> Floats:
        """By kind and stage: 1 if the stage belongs to the kind, and else 0."""
        kinds = np.arange(self.kind_of_stage.max() + 1)
        return np.where(kinds[:, None] == self.kind_of_stage, 1.0, 0.0)

    def with_males(self) -> "SpawningCycles":
        """The same with one more stage and kind, which no fish enters or leaves."""
        kind_of_stage = np.append(self.kind_of_stage, self.kind_of_stage.max() + 1)
        moves = np.eye(len(kind_of_stage))
        moves[:-1, :-1] = self.moves
        return replace(self, kind_of_stage=kind_of_stage, moves=moves)


@dataclass(frozen=True)
class FishKinds:
    """What the fish of each kind are. The arrays are by kind, age and fish, but for the first.

    Attributes:
        recruits: The share of all recruits that start in each stage.
        female: The share of the kind that are female.
        mature_females: The share that are mature females.
        spawning_females: The share that are females due to spawn at this age.
        due_next_year: The share that are females due to spawn at the next.
        spawning_males: The share that are males due to spawn at this age.
        cycles: How females move from stage to stage. None if every fish stays in its kind.
    """

    recruits: Floats
    female: Floats
    mature_females: Floats
    spawning_females: Floats
    due_next_year: Floats
    spawning_males: Floats
    cycles: SpawningCycles | None = None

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

    def by_stage(self, by_kind: Floats) -> Floats:
        """For each stage, the value of its kind."""
        if self.cycles is None or by_kind.ndim < 3 or len(by_kind) == 1:
            return by_kind
        return by_kind[self.cycles.kind_of_stage]

    def by_kind(self, alive: Floats) -> Floats:
        """For each kind, the sum over its stages."""
        if self.cycles is None:
            return alive
        sums = self.cycles.is_of_kind @ _a_row_a_stage(alive)
        return sums.reshape(-1, *alive.shape[1:])

    def grow_older(self, alive: Floats, survival: Floats, first_row: int, end_row: int) -> None:
        """Fill these rows of age in `alive` with the survivors of the row before each.

        Both arrays are by stage, age and fish.
        """
        younger = slice(first_row - 1, end_row - 1)
        older = alive[:, first_row:end_row]  # a view, so a change to it changes `alive`
        if self.cycles is None:
            np.multiply(alive[:, younger], survival[:, younger], out=older)
            return
        survivors = alive[:, younger] * survival[:, younger]
        np.matmul(self.cycles.moves, _a_row_a_stage(survivors), out=_a_row_a_stage(older))
        leaving = older[IMMATURE] * self.cycles.maturing[first_row:end_row]
        older[IMMATURE] -= leaving
        older[MATURING] = self.cycles.maturing_shares * leaving

    def survivors(self, survival: Floats, fish: RepresentativeFish) -> Floats:
        """The share of the recruits that are alive on each birthday, by stage, age and fish.

        Args:
            survival: For each kind, the chance of living from each birthday to the next.
            fish: The fish that it is for.
        """
        fish_fare_alike = self.recruits.shape[-1] == survival.shape[-1] == 1
        columns = 1 if fish_fare_alike and self.cycles is None else len(fish)
        alive = np.empty((len(self.recruits), len(fish.ages), columns))
        survival = np.broadcast_to(self.by_stage(survival), alive.shape)
        alive[:, :1] = self.recruits
        for row in range(1, len(fish.ages)):
            self.grow_older(alive, survival, row, row + 1)
        return alive


def _a_row_a_stage(alive: Floats) -> Floats:
    """A view in which each stage's ages and fish lie in one row."""
    return alive.reshape(len(alive), -1)


def kinds_of(fish: RepresentativeFish, targets: Targets = ()) -> FishKinds:
    """As few kinds as these targets allow: one, the sexes, or the females by their breeding."""
    by_sex = [_sex_as_one_kind(fish, life_history) for life_history in fish.life_histories]
    if set(targets) <= {"all"}:
        return _pooled(by_sex)
    first_sex = fish.life_histories[0]
    if "gravid_females" in targets and first_sex.sex == "F":
        by_sex[0] = _females_by_cycle(fish, first_sex)
    return _side_by_side(by_sex)


def most_kinds(targets: Targets) -> int:
    """No fewer than the kinds that `kinds_of` will make. It is for sizing batches of fish."""
    if "gravid_females" in targets:
        return 7  # two of immature females, four of mature ones, and the males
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
    """The females in the stages of `SpawningCycles`, and the kinds that those belong to."""
    resting_immature = FemaleKind(is_mature=False, spawns_now=False, spawns_next_year=False)
    stages = [resting_immature, resting_immature, resting_immature._replace(spawns_next_year=True)]
    stage_before = list(range(FIRST_MATURE))
    share_of_stage = [0.0] * FIRST_MATURE  # among the newly mature

    # A female's first spawning is equally likely in each year of her first interval.
    times_listed = Counter(females.spawning_intervals)
    for interval, times in times_listed.items():
        spawning_stage = len(stages)
        for wait in range(interval):
            spawns_next_year = (wait - 1) % interval == 0
            stages.append(FemaleKind(True, wait == 0, spawns_next_year))
            stage_before.append(spawning_stage + (wait + 1) % interval)
            share_of_stage.append(times / times_listed.total() / interval)
    shares = np.array(share_of_stage)
    spawns_now = np.array([stage.spawns_now for stage in stages])
    resting_and_spawning = np.column_stack([shares * ~spawns_now, shares * spawns_now])
    maturing_shares = resting_and_spawning.sum(axis=0)

    moves = np.eye(len(stages))[stage_before]
    moves[:, MATURING] = ratio(resting_and_spawning, maturing_shares, otherwise=0)

    mature = fish.mature_share(females)
    mature_next_year = np.concatenate([mature[1:], mature[-1:]])
    kinds = sorted(set(stages))
    cycles = SpawningCycles(
        kind_of_stage=np.array([kinds.index(stage) for stage in stages]),
        moves=moves,
        maturing_shares=maturing_shares[:, None, None],
        maturing=ratio(mature_next_year - mature, 1 - mature, otherwise=1.0),
    )

    recruits = shares[:, None, None] * mature[:1]
    recruits[IMMATURE] = 1 - mature_next_year[:1]
    recruits[MATURING] = cycles.maturing_shares * (mature_next_year[:1] - mature[:1])
    is_mature, is_spawning, is_due = np.array(kinds, float).T[:, :, None, None]
    has_a_next_year = fish.age < fish.ages[-1]
    return FishKinds(
        recruits=recruits * females.share,
        female=np.ones_like(is_mature),
        mature_females=is_mature,
        spawning_females=is_spawning,
        due_next_year=is_due * has_a_next_year,
        spawning_males=np.zeros_like(is_mature),
        cycles=cycles,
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
    cycles = by_sex[0].cycles
    if cycles and len(by_sex) > 1:
        cycles = cycles.with_males()
    return FishKinds(**of_both, cycles=cycles)

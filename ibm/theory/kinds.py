"""The kinds of fish that a harvest can tell apart, other than by length and age."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, fields, replace

import numpy as np

from ibm.arrays import Flags, Floats, ratio
from ibm.model.fishery import Rule
from ibm.model.population import LifeHistory, Population
from ibm.theory.fish import Fish

Targets = Collection[str]  # the `target` of each rule that the fish will meet


@dataclass(frozen=True)
class Shares:
    """By kind, age and fish. All but `recruits` are fractions of the kind."""

    recruits: Floats
    female: Floats
    mature_females: Floats
    spawning_females: Floats  # due to spawn at this age
    due_next_year: Floats  # females, likewise
    spawning_males: Floats


@dataclass(frozen=True)
class Kinds(Shares):
    """Where gravid females are targeted, females move from kind to kind as they mature.

    The first kind is then those that will still be immature next year. Next come those that will
    be newly mature, and then those that already are, each with a kind for every spawning phase.
    """

    phase_shares: Floats | None = None
    maturing: Floats | None = None  # the chance of leaving the first kind on reaching an age

    def gravid(self, rule: Rule) -> Floats:
        """Due on the spawning day that follows the harvest."""
        return self.spawning_females if rule.timing == "before_spawning" else self.due_next_year

    def in_target(self, rule: Rule) -> Flags:
        if rule.target == "all":
            return np.array(True)
        return (self.female if rule.target == "females" else self.gravid(rule)) > 0

    def move_on(self, alive: Floats, rows: slice) -> None:
        """Change the kind of the fish in these rows of age, who have just had a birthday."""
        if self.phase_shares is None or self.maturing is None:
            return
        phases, aged = len(self.phase_shares), alive[:, rows]
        immature, new, mature = aged[0], aged[1 : 1 + phases], aged[1 + phases : 1 + 2 * phases]
        leaving = immature * self.maturing[rows]
        mature += new
        new[:] = self.phase_shares * leaving
        immature -= leaving

    def survivors(self, survival: Floats, fish: Fish) -> Floats:
        """The share of recruits alive at each age, by kind, age and fish."""
        are_alike = self.maturing is None and self.recruits.shape[-1] == survival.shape[-1] == 1
        width = 1 if are_alike else len(fish)
        alive = np.empty((len(self.recruits), len(fish.ages), width))
        alive[:, :1] = self.recruits
        survival = np.broadcast_to(survival, alive.shape)
        for row in range(1, len(fish.ages)):
            np.multiply(alive[:, row - 1], survival[:, row - 1], alive[:, row])
            if self.maturing is not None:
                self.move_on(alive, slice(row, row + 1))
        return alive


def kinds_of(fish: Fish, targets: Targets = ()) -> Kinds:
    """As few kinds as these targets allow: one, the two sexes, or each phase of each cycle."""
    by_sex = [_one_kind(fish, group) for group in fish.life_histories]
    if set(targets) <= {"all"}:
        return _pooled(by_sex)
    if "gravid_females" in targets and fish.life_histories[0].sex == "F":
        by_sex[0] = _females_by_phase(fish, fish.life_histories[0])
    return _joined(by_sex)


def count_kinds(population: Population, targets: Targets) -> int:
    """An upper bound, for sizing batches."""
    if "gravid_females" in targets:
        return 2 + 2 * sum(set(population.life_histories[0].spawning_intervals))
    return len({"all", *targets})


def _one_kind(fish: Fish, group: LifeHistory) -> Kinds:
    share, none = np.reshape(group.share, (1, 1, -1)), np.zeros((1, 1, 1))
    mature = fish.mature(group)[None]
    spawning = mature * group.spawning_share
    if group.sex == "M":
        return Kinds(share, none, none, none, none, spawning)
    return Kinds(share, np.ones((1, 1, 1)), mature, spawning, _next_year(spawning), none)


def _next_year(by_age: Floats) -> Floats:
    """The oldest fish have no next year."""
    return np.concatenate([by_age[:, 1:], np.zeros_like(by_age[:, :1])], axis=1)


def _females_by_phase(fish: Fish, females: LifeHistory) -> Kinds:
    # A fish's first spawning is equally likely in each of its first years, so its ages at
    # spawning leave each remainder with equal chance, whatever its age at maturity.
    intervals = Counter(females.spawning_intervals)
    cycles = [(interval, phase) for interval in intervals for phase in range(interval)]
    shares = np.reshape([intervals[n] / intervals.total() / n for n, _ in cycles], (-1, 1, 1))
    in_phase = np.array([1.0 * (fish.age % interval == phase) for interval, phase in cycles])
    never, none = np.zeros_like(in_phase), np.zeros_like(in_phase[:1])

    mature = fish.mature(females)
    next_year = np.concatenate([mature[1:], mature[-1:]])
    at_first, a_year_on = mature[None, :1], next_year[None, :1]
    recruits = np.concatenate([1 - a_year_on, shares * (a_year_on - at_first), shares * at_first])
    return Kinds(
        recruits=recruits * females.share,
        female=np.ones((len(recruits), 1, 1)),
        mature_females=np.concatenate([none, never, never + 1]),
        spawning_females=np.concatenate([none, never, in_phase]),
        due_next_year=_next_year(np.concatenate([none, in_phase, in_phase])),
        spawning_males=np.zeros((len(recruits), 1, 1)),
        phase_shares=shares,
        maturing=ratio(next_year - mature, 1 - mature, 1.0),
    )


def _pooled(by_sex: list[Kinds]) -> Kinds:
    if len(by_sex) == 1:
        return by_sex[0]
    females, males = by_sex
    return Kinds(
        recruits=np.ones((1, 1, 1)),
        female=females.recruits,
        mature_females=females.recruits * females.mature_females,
        spawning_females=females.recruits * females.spawning_females,
        due_next_year=females.recruits * females.due_next_year,
        spawning_males=males.recruits * males.spawning_males,
    )


def _joined(by_sex: list[Kinds]) -> Kinds:
    joined = {}
    for field in fields(Shares):
        parts = [getattr(kinds, field.name) for kinds in by_sex]
        shape = np.broadcast_shapes(*(part.shape[1:] for part in parts))
        joined[field.name] = np.concatenate([np.broadcast_to(p, (len(p), *shape)) for p in parts])
    return replace(by_sex[0], **joined)

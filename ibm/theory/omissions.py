"""What a scenario asks for that the deterministic models leave out, and only a run follows.

Each omission declares its `Effect`. Code that weighs theory against a run asks for the effect,
so a new omission needs a declaration here, and only `batch/validation.py` must be told how to
switch it off.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ibm.arrays import Flags
from ibm.errors import warn
from ibm.messages import Command, KeyName, Message, Origin, Piece, SectionName
from ibm.model.population import Population
from ibm.scenario import Scenario, population_of

NOISE_KEYS = {
    "recruitment.sigma",
    "recruitment.strong_year_chance",
    "recruitment.strong_year_multiplier",
}

# Whether each of a population's cases has something. The population has each uncertain key at its
# median, which may be 0 where other draws are not, so the uncertain keys are given too.
Finder = Callable[[Population, Collection[str]], Flags | bool]


class Effect(Enum):
    """What leaving something out does to theory's SPR."""

    EXACT = auto()  # it is still right, for the inputs that theory was given
    APPROXIMATE = auto()  # it is near, but a verdict from it cannot be firm
    NO_THEORY = auto()  # it is that of another stock, so only a run can judge


@dataclass(frozen=True)
class Omission:
    """One thing that theory leaves out.

    Attributes:
        key: The scenario key that asks for it.
        what: Its name in a sentence.
        everyday_name: The same for a manager, with no key.
        instead: What theory does in its place.
        in_theory: The same as the start of a sentence about theory's SPR.
        effect: What that does to theory's SPR.
        is_only_luck: Whether all replicates still have the same expected SPR.
        is_in: Finds the cases that have it in any year.
        is_in_long_run: The same under the last rules, if that can differ.
    """

    key: str
    what: Piece
    everyday_name: str
    instead: str
    in_theory: str
    effect: Effect
    is_only_luck: bool
    is_in: Finder
    is_in_long_run: Finder | None = None

    @property
    def clause(self) -> Message:
        """What is left out and what is done instead, with no capital or full stop."""
        return Message(
            "the deterministic model leaves out ", self.what, f": {self.instead}", key=self.key
        )


def _control_is_uncertain(uncertain: Collection[str]) -> bool:
    return any(key.endswith(".control") for key in uncertain)


def _has_control(population: Population, uncertain: Collection[str]) -> bool:
    return _control_is_uncertain(uncertain) or any(rule.control for rule in population.rules)


def _ends_with_control(population: Population, uncertain: Collection[str]) -> bool:
    last_rules = [fishery.last_rule for fishery in population.fisheries]
    return _control_is_uncertain(uncertain) or any(rule.control for rule in last_rules)


def _may_evolve(population: Population, uncertain: Collection[str]) -> Flags | bool:
    if "growth.heritability" in uncertain:
        return True
    if "growth.linf_cv" in uncertain or "growth.male.linf_cv" in uncertain:
        return np.asarray(population.heritability > 0)
    return population.evolves


def _is_uncertain(_: Population, uncertain: Collection[str]) -> bool:
    return bool(uncertain)


def _is_noisy(population: Population, uncertain: Collection[str]) -> Flags:
    return population.recruitment.is_noisy | (not NOISE_KEYS.isdisjoint(uncertain))


CONTROL = Omission(
    key="harvest.control",
    what=KeyName("harvest.control"),
    everyday_name="a control rule",
    instead="it fishes at the full rate",
    in_theory="At its full rate",
    effect=Effect.NO_THEORY,
    is_only_luck=False,
    is_in=_has_control,
    is_in_long_run=_ends_with_control,
)
EVOLUTION = Omission(
    key="growth.heritability",
    what=KeyName("growth.heritability"),
    everyday_name="evolution",
    instead="its growth does not evolve",
    in_theory="With no evolution",
    effect=Effect.APPROXIMATE,
    is_only_luck=False,
    is_in=_may_evolve,
)
UNCERTAINTY = Omission(
    key="uncertainty",
    what=SectionName("uncertainty"),
    everyday_name="the uncertainty of the inputs",
    instead="it takes each uncertain key at its median",
    in_theory="At the median inputs",
    effect=Effect.EXACT,
    is_only_luck=False,
    is_in=_is_uncertain,
)
RECRUITMENT_NOISE = Omission(
    key="recruitment.sigma",
    what="strong and weak year classes",
    everyday_name="good and bad years",
    instead="each year has the expected number of recruits",
    in_theory="With no good or bad years",
    effect=Effect.EXACT,
    is_only_luck=True,
    is_in=_is_noisy,
)
DECLARED = (CONTROL, EVOLUTION, UNCERTAINTY, RECRUITMENT_NOISE)


class Omissions:
    """What theory leaves out of each of a scenario's cases. Every array has an entry a case.

    Attributes:
        cases: For each omission, the cases that have it in any year.
        long_run_cases: The same under the last rules.
        luck_lowers_mean: Where good and bad years pass through a stock-recruit curve. It bends, so
            a run's mean numbers lie under theory's.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._none = np.zeros(len(scenario), bool)
        self.cases = {omission: self._none.copy() for omission in DECLARED}
        self.long_run_cases = {omission: self._none.copy() for omission in DECLARED}
        self.luck_lowers_mean = self._none.copy()
        uncertain = list(scenario.uncertainty)
        for cases, inputs in scenario.typical().case_blocks:
            population = population_of(inputs)
            for omission in DECLARED:
                is_in_long_run = omission.is_in_long_run or omission.is_in
                self.cases[omission][cases] = omission.is_in(population, uncertain)
                self.long_run_cases[omission][cases] = is_in_long_run(population, uncertain)
            if population.recruitment.depends_on_density:
                self.luck_lowers_mean[cases] = self.cases[RECRUITMENT_NOISE][cases]

    @property
    def present(self) -> list[Omission]:
        """What is left out of at least one case."""
        return [omission for omission in DECLARED if self.cases[omission].any()]

    def of_case(self, case: int, *, in_long_run: bool = False) -> tuple[Omission, ...]:
        """What is left out of one case."""
        cases = self.long_run_cases if in_long_run else self.cases
        return tuple(omission for omission in DECLARED if cases[omission][case])

    def with_effect(self, effect: Effect, *, in_long_run: bool = False) -> Flags:
        """The cases from which something with this effect is left out."""
        cases = self.long_run_cases if in_long_run else self.cases
        chosen = [cases[omission] for omission in DECLARED if omission.effect is effect]
        return np.asarray(np.any([self._none, *chosen], axis=0))

    @property
    def more_than_chance(self) -> Flags:
        """The cases whose replicates differ in more than luck, so that no one SPR is theirs."""
        chosen = [self.cases[omission] for omission in DECLARED if not omission.is_only_luck]
        return np.asarray(np.any(chosen, axis=0))


def warn_of_omissions(scenario: Scenario) -> None:
    """Warn of each but luck, which nearly every stock has, and which changes no SPR."""
    for omission in Omissions(scenario).present:
        if not omission.is_only_luck:
            advice = Message(". ", Command("run"), " has it.")
            warn(Message(Origin(scenario.label), omission.clause, advice, key=omission.key))

"""What a scenario asks for that the deterministic models leave out, and only a run follows."""

from dataclasses import dataclass, fields

import numpy as np

from ibm.errors import Message, warn
from ibm.scenario import Scenario
from ibm.scenario.populate import population_of
from ibm.theory.arrays import Flags

NOISE_KEYS = (
    "recruitment.sigma",
    "recruitment.strong_year_chance",
    "recruitment.strong_year_multiplier",
)


@dataclass(frozen=True)
class Omission:
    """One thing that is left out, and what the deterministic models do instead."""

    name: str  # its field in `Omissions`
    key: str
    what: str
    instead: str

    @property
    def sentence(self) -> str:
        return f"The deterministic model leaves out {self.what}: {self.instead}."


CONTROL = Omission("control", "harvest.control", "harvest.control", "it fishes at the full rate")
EVOLUTION = Omission(
    "evolution", "growth.heritability", "growth.heritability", "its growth does not evolve"
)
UNCERTAINTY = Omission(
    "uncertainty", "uncertainty", "[uncertainty]", "it takes each uncertain key at its median"
)
RECRUITMENT_NOISE = Omission(
    "recruitment_noise",
    "recruitment.sigma",
    "strong and weak year classes",
    "each year has the expected number of recruits",
)


@dataclass(frozen=True)
class Omissions:
    """Each field says, for each case, whether the case has that thing."""

    control: Flags  # a control rule sets some fishery's rate, in any year
    control_in_long_run: Flags  # the same, under the last rules
    evolution: Flags
    uncertainty: Flags
    recruitment_noise: Flags
    noise_shifts_mean: Flags  # noise passes through a stock-recruit curve, which is not a line

    @property
    def more_than_chance(self) -> Flags:
        """Whether futures differ in more than luck, so that theory's SPR is not theirs."""
        return self.control | self.evolution | self.uncertainty

    @property
    def present(self) -> list[Omission]:
        """What is left out of at least one case."""
        known = (CONTROL, EVOLUTION, UNCERTAINTY, RECRUITMENT_NOISE)
        return [omission for omission in known if getattr(self, omission.name).any()]


def omissions_of(scenario: Scenario) -> Omissions:
    """What the deterministic models leave out of each of a scenario's cases."""
    found = Omissions(*(np.zeros(len(scenario), bool) for _ in fields(Omissions)))
    uncertain = set(scenario.uncertainty)
    found.uncertainty[:] = bool(uncertain)
    # An uncertain key may be 0 at its median, and not in other futures.
    may_evolve = "growth.heritability" in uncertain
    may_be_noisy = not uncertain.isdisjoint(NOISE_KEYS)
    may_be_controlled = any(key.endswith(".control") for key in uncertain)
    for cases, model in scenario.typical().groups:
        population = population_of(model)
        last_rules = [fishery.last_rule for fishery in population.fisheries]
        found.control[cases] = may_be_controlled or any(rule.control for rule in population.rules)
        found.control_in_long_run[cases] = may_be_controlled or any(r.control for r in last_rules)
        found.evolution[cases] = may_evolve | np.greater(population.heritability, 0)
        curve = population.recruitment
        strong_years = curve.strong_year_chance * (curve.strong_year_multiplier - 1)
        noisy = may_be_noisy | np.greater(curve.sigma + strong_years, 0)
        found.recruitment_noise[cases] = noisy
        found.noise_shifts_mean[cases] = noisy & (curve.model in ("beverton_holt", "ricker"))
    return found


def warn_of_omissions(scenario: Scenario) -> None:
    """Nearly every stock has recruitment noise, and it changes no SPR, so it gives no warning."""
    for omission in omissions_of(scenario).present:
        if omission is not RECRUITMENT_NOISE:
            sentence = f"{scenario.label}: {omission.sentence} `ibm run` has it."
            warn(Message(sentence.replace(": The ", ": the ", 1), omission.key))

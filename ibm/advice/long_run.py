"""What theory says of each case in the long run, also over draws of any uncertain inputs."""

import pickle
import warnings
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from ibm.advice.cases import CASES_AT_ONCE
from ibm.advice.judging import DrawCounts, TheoryEvidence
from ibm.errors import InputError, InputWarning
from ibm.messages import Message, as_message
from ibm.model.standard import Standard, has_collapsed
from ibm.progress import OnProgress
from ibm.scenario import Scenario
from ibm.scenario.settings import JointColumn
from ibm.scenario.uncertainty import draw
from ibm.theory.cases import blocks
from ibm.theory.equilibrium import EggsLeft, eggs_left
from ibm.theory.omissions import Omission, Omissions
from ibm.theory.tables import equilibrium

DRAWS = 100  # of the uncertain inputs
MANY_CASES = 500  # with more cases than this, fewer draws are made, to save time
DRAWS_OF_MANY_CASES = 40  # a firm verdict takes at least 35
POPULATIONS_KEPT = 2000  # whose eggs are remembered


@dataclass(frozen=True)
class SolvedEquilibrium:
    """A scenario's equilibrium, with each uncertain key at its median.

    Attributes:
        table: A row a case, as `ibm.equilibrium` gives it.
        warnings: What working it out warned of.
    """

    table: pd.DataFrame
    warnings: list[Message]


class ScenarioTheory:
    """The deterministic model of one scenario. Each part is worked out once, when first needed."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._equilibrium: SolvedEquilibrium | None = None

    def equilibrium(self, progress: bool | OnProgress = False) -> SolvedEquilibrium:
        """Its warnings are kept and not shown, since they are to become cautions."""
        if self._equilibrium is None:
            with warnings.catch_warnings(
                record=True, action="always", category=InputWarning
            ) as caught:
                table = equilibrium(self.scenario, progress=progress)
            messages = []
            for warning in caught:
                if isinstance(warning.message, InputWarning):
                    messages.append(as_message(warning.message.args[0]))
            self._equilibrium = SolvedEquilibrium(table, messages)
        return self._equilibrium

    @cached_property
    def standard(self) -> Standard:
        """What the cases are held to. Its SPR has an entry a case."""
        thresholds = np.empty(len(self.scenario))
        for cases, inputs in self.scenario.case_blocks:
            thresholds[cases] = inputs.output.spr_threshold
        return Standard(thresholds, min(self.scenario.output.egg_thresholds))

    def evidence(self, omissions: Omissions) -> list[TheoryEvidence]:
        """What the judge needs of theory, for each case."""
        table = self.equilibrium().table
        spr = table["spr"].to_numpy(float)
        relative_eggs = table["relative_eggs"].to_numpy(float)
        dies_out = table["recruits"].to_numpy(float) == 0
        needs_draws = bool(self.scenario.uncertainty) and not np.isnan(spr).all()
        evidence = []
        for case in range(len(table)):
            omitted = _omitted_in_long_run(omissions, case)
            draws = self._draw_counts[case] if needs_draws else None
            evidence.append(
                TheoryEvidence(spr[case], relative_eggs[case], dies_out[case], omitted, draws=draws)
            )
        return evidence

    @cached_property
    def _draw_counts(self) -> list[DrawCounts]:
        """Each case's outcomes over the first draws that a run with the scenario's seed makes."""
        scenario = self.scenario
        draws_to_try = DRAWS if len(scenario) <= MANY_CASES else DRAWS_OF_MANY_CASES
        count = 0
        passing = np.zeros(len(scenario), int)
        collapsed = np.zeros(len(scenario), int)
        depleted = np.zeros(len(scenario), int)
        for drawn_values in draw(scenario.uncertain, scenario.run.seed or 0, range(draws_to_try)):
            try:
                outcome = _eggs_left_by_case(scenario.at(drawn_values))
            except InputError:
                continue  # A draw that clashes with another key is no stock. A run refuses it.
            collapses = has_collapsed(outcome.relative_eggs, np.equal(outcome.recruits, 0))
            count += 1
            passing += self.standard.passes(outcome.spr, collapses)
            collapsed += collapses
            depleted += self.standard.is_depleted(outcome.relative_eggs)
        is_guessed = _fit_guessed_mortality(scenario)
        return [
            DrawCounts(
                count, int(passing[case]), int(collapsed[case]), int(depleted[case]), is_guessed
            )
            for case in range(len(scenario))
        ]


_latest_theory: ScenarioTheory | None = None


def theory_of(scenario: Scenario) -> ScenarioTheory:
    """A scenario's theory. The screen, a page and a workbook ask in turn, so the latest is kept."""
    global _latest_theory
    theory = _latest_theory
    if theory is None or theory.scenario is not scenario:
        theory = ScenarioTheory(scenario)
        _latest_theory = theory
    return theory


def _omitted_in_long_run(omissions: Omissions, case: int) -> tuple[Omission, ...]:
    by_omission = omissions.long_run_cases
    return tuple(omission for omission in by_omission if by_omission[omission][case])


def _fit_guessed_mortality(scenario: Scenario) -> bool:
    """A fit that had to guess lists natural mortality as assumed, and among its joint draws."""
    for key, distribution in scenario.uncertainty.items():
        is_assumed_mortality = key.startswith("mortality.") and key in scenario.assumed
        if is_assumed_mortality and isinstance(distribution, JointColumn):
            return True
    return False


def _eggs_left_by_case(scenario: Scenario) -> EggsLeft:
    """SPR, relative eggs and recruits at equilibrium, each with an entry a case."""
    spr = np.empty(len(scenario))
    relative_eggs = np.empty(len(scenario))
    recruits = np.empty(len(scenario))
    for cases, population in blocks(scenario, CASES_AT_ONCE):
        outcome = _remembered_eggs_left(pickle.dumps(population))
        spr[cases] = outcome.spr
        relative_eggs[cases] = outcome.relative_eggs
        recruits[cases] = outcome.recruits
    return EggsLeft(spr, relative_eggs, recruits)


@lru_cache(maxsize=POPULATIONS_KEPT)
def _remembered_eggs_left(pickled_population: bytes) -> EggsLeft:
    """A short list gives one draw many times, and an edit in the app leaves most rules alone.

    Arrays cannot be a cache's key, so the population comes as its bytes.
    """
    return eggs_left(pickle.loads(pickled_population))

"""What theory says of each case in the long run, over draws of any uncertain inputs."""

import pickle
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ibm.advice.judging import COLLAPSE, TIE, Draws, LongRun
from ibm.errors import InputError, InputWarning
from ibm.progress import OnProgress
from ibm.scenario import Scenario
from ibm.scenario.settings import JointColumn
from ibm.scenario.uncertainty import draw
from ibm.theory.cases import blocks
from ibm.theory.equilibrium import EggsLeft, eggs_left
from ibm.theory.omissions import EVOLUTION, Effect, Omissions
from ibm.theory.tables import equilibrium

# A firm verdict takes at least 35 draws.
DRAWS, DRAWS_OF_MANY_CASES, MANY_CASES = 100, 40, 500


@dataclass(frozen=True)
class Equilibrium:
    table: pd.DataFrame  # at the median of each uncertain key
    warnings: list[str]  # those that working it out gives


class Theory:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._equilibrium: Equilibrium | None = None

    def equilibrium(self, progress: bool | OnProgress = False) -> Equilibrium:
        if self._equilibrium is None:
            with warnings.catch_warnings(
                record=True, action="always", category=InputWarning
            ) as log:
                table = equilibrium(self.scenario, progress=progress)
            said = [one.message.args[0] for one in log if isinstance(one.message, InputWarning)]
            self._equilibrium = Equilibrium(table, said)
        return self._equilibrium

    def long_runs(self) -> list[LongRun]:
        table, omitted = self.equilibrium().table, Omissions(self.scenario)
        spr, eggs, recruits = table[["spr", "relative_eggs", "recruits"]].to_numpy(float).T
        is_drawn = bool(self.scenario.uncertainty) and not np.isnan(spr).all()
        return [
            LongRun(
                spr[case],
                eggs[case],
                dies_out=recruits[case] == 0,
                controlled=omitted.with_effect(Effect.NO_THEORY, in_long_run=True)[case],
                evolves=omitted.cases[EVOLUTION][case],
                draws=self._draws[case] if is_drawn else None,
            )
            for case in range(len(table))
        ]

    @cached_property
    def _draws(self) -> list[Draws]:
        scenario = self.scenario
        thresholds = np.empty(len(scenario))
        for cases, model in scenario.case_blocks:
            thresholds[cases] = model.output.spr_threshold
        lowest_eggs = min(scenario.output.egg_thresholds)
        count, passing, collapsed, depleted = np.zeros((4, len(scenario)), int)
        for spr, eggs, recruits in _eggs_left_by_draw(scenario):
            has_collapsed = (eggs < COLLAPSE) | (recruits == 0)
            count += 1
            passing += (spr >= thresholds - TIE) & ~has_collapsed
            collapsed += has_collapsed
            depleted += eggs < lowest_eggs - TIE
        is_guessed = any(
            key.startswith("mortality.") and key in scenario.assumed and isinstance(x, JointColumn)
            for key, x in scenario.uncertainty.items()
        )
        counts = np.transpose([count, passing, collapsed, depleted]).tolist()
        return [replace(Draws(*own), mortality_is_guessed=is_guessed) for own in counts]


def _eggs_left_by_draw(scenario: Scenario) -> Iterator[NDArray[np.float64]]:
    """The draws are the first that a run with the scenario's seed makes."""
    count = DRAWS if len(scenario) <= MANY_CASES else DRAWS_OF_MANY_CASES
    seed = scenario.run.seed or 0
    for drawn in draw(scenario.uncertain, seed, range(count)):
        # A draw that clashes with another key is no stock at all. A run refuses it.
        with suppress(InputError):
            yield _eggs_left(scenario.at(drawn))


def _eggs_left(scenario: Scenario) -> NDArray[np.float64]:
    """SPR, relative eggs and recruits, each by case."""
    found = np.empty((3, len(scenario)))
    for cases, population in blocks(scenario, 10_000):
        for row, values in zip(found, _eggs_left_kept(pickle.dumps(population)), strict=True):
            row[cases] = values
    return found


@lru_cache(maxsize=2000)
def _eggs_left_kept(population: bytes) -> EggsLeft:
    """A short list gives one draw many times, and an edit in the app leaves most rules alone.
    Arrays cannot be a cache's key, so the population comes as its bytes."""
    return eggs_left(pickle.loads(population))


_latest: list[Theory] = []


def theory_of(scenario: Scenario) -> Theory:
    """The screen, a page and a workbook ask in turn of one scenario, so the latest is kept."""
    theory = next((kept for kept in _latest if kept.scenario is scenario), None) or Theory(scenario)
    _latest[:] = [theory]
    return theory

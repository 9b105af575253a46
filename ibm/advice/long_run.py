"""What theory says of each case, at the median inputs and over draws of any uncertain ones."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ibm.advice.cases import CASES_AT_ONCE
from ibm.advice.evidence import TheoryEvidence, evidence_of
from ibm.advice.fates import FATE, Fates, fates_of, remembered
from ibm.arrays import Floats, Integers, Number
from ibm.errors import InputError, InputWarning
from ibm.messages import Message, as_message
from ibm.model.population import Population
from ibm.model.standard import Standard
from ibm.progress import OnProgress, Progress, Tracker, tracking
from ibm.scenario import Scenario
from ibm.scenario.settings import JointColumn
from ibm.scenario.uncertainty import draw
from ibm.theory.arrays import take
from ibm.theory.cases import blocks
from ibm.theory.equilibrium import EggsLeft, long_run
from ibm.theory.fishing import last_fisheries
from ibm.theory.omissions import Omissions
from ibm.theory.tables import equilibrium

DRAWS = 100  # of the uncertain inputs
MANY_CASES = 500  # with more cases than this, fewer draws are made, to save time
DRAWS_OF_MANY_CASES = 40


@dataclass(frozen=True)
class SolvedEquilibrium:
    """A scenario's equilibrium, with each uncertain key at its median.

    Attributes:
        table: A row a case, as `ibm.equilibrium` gives it.
        warnings: What working it out warned of.
    """

    table: pd.DataFrame
    warnings: list[Message]


@dataclass(frozen=True)
class Draws:
    """Draws of a scenario's uncertain inputs. One that comes up again is worked out only once.

    Attributes:
        scenarios: The scenario at each of the different draws.
        fates: The fates in each of those, with a column a case.
        rows: For each draw, which of those it is.
    """

    scenarios: list[Scenario]
    fates: Fates
    rows: Integers

    def __len__(self) -> int:
        return len(self.rows)


class ScenarioTheory:
    """The deterministic model of one scenario. Each part is worked out once, when first needed."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._equilibrium: SolvedEquilibrium | None = None
        self._draws: Draws | None = None
        self._measures_by_case: dict[int, dict[str, Floats]] = {}

    def work_out(self, progress: bool | OnProgress = False) -> None:
        """Do now the slow part of judging, and count each case at the medians and in each draw."""
        case_count = len(self.scenario)
        with tracking(progress, case_count * (1 + self._draw_count), "cases") as tracker:

            def pass_on(now: Progress) -> None:
                tracker.reach(now.done)

            self.equilibrium(pass_on)
            tracker.reach(case_count)
            self._try_draws(tracker)
            tracker.reach(case_count * (1 + self._draw_count))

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
        output = self.scenario.output
        return Standard(thresholds, min(output.egg_thresholds), output.confidence)

    def standard_of(self, case: int) -> Standard:
        """What one case is held to."""
        thresholds = np.asarray(self.standard.spr)
        return Standard(float(thresholds[case]), self.standard.eggs, self.standard.confidence)

    @cached_property
    def omissions(self) -> Omissions:
        """What theory leaves out of each case."""
        return Omissions(self.scenario)

    # What becomes of the stock.

    @cached_property
    def fates(self) -> Fates:
        """Each case's fate at the median inputs."""
        table = self.equilibrium().table
        columns = [table[name].to_numpy(float) for name in EggsLeft._fields]
        return fates_of(self.scenario.typical(), EggsLeft(*columns))

    @property
    def draws(self) -> Draws:
        """The first draws that a run with the scenario's seed makes. There may be none."""
        return self._try_draws()

    @cached_property
    def drawn_fates(self) -> Fates:
        """The fates by draw and case."""
        return self.draws.fates[self.draws.rows]

    def evidence(self, case: int) -> TheoryEvidence:
        """What the judge needs of theory."""
        return self.evidence_from(case, self.fates[case], self.drawn_fates[:, case])

    def evidence_from(self, case: int, fate: np.void, drawn_fates: Fates) -> TheoryEvidence:
        """The same, if the case had this fate at the median inputs, and these in the draws."""
        return evidence_of(
            self.standard_of(case),
            fate,
            drawn_fates,
            omitted_in_long_run=self.omissions.of_case(case, in_long_run=True),
            omitted_in_any_year=self.omissions.of_case(case),
            mortality_is_guessed=self._fit_guessed_mortality,
        )

    # The measures in each draw.

    def drawn_values(self, name: str, cases: Sequence[int]) -> Floats:
        """A measure of the long run, by draw and case. It is NaN if theory does not give it."""
        if name in ("spr", "relative_eggs"):
            return np.asarray(self.drawn_fates[name][:, cases])

        self._measure_draws(sorted(set(cases) - set(self._measures_by_case)))
        unknown = np.full(len(self.draws), np.nan)
        return np.transpose([self._measures_by_case[case].get(name, unknown) for case in cases])

    def _measure_draws(self, wanted_cases: list[int]) -> None:
        """Every measure takes far longer than the eggs, so only the cases asked for get them."""
        if not wanted_cases:
            return
        shape = (len(self.draws.scenarios), len(wanted_cases))
        values: dict[str, Floats] = {}
        for row, drawn in enumerate(self.draws.scenarios):
            for cases, population in blocks(drawn, CASES_AT_ONCE):
                entries = np.flatnonzero(np.isin(cases, wanted_cases))
                if len(entries) == 0:
                    continue
                columns = np.searchsorted(wanted_cases, cases[entries])
                for name, value in _every_measure(take(population, entries)).items():
                    values.setdefault(name, np.full(shape, np.nan))[row, columns] = value

        for column, case in enumerate(wanted_cases):
            self._measures_by_case[case] = {
                name: values[name][self.draws.rows, column] for name in values
            }

    @property
    def _draw_count(self) -> int:
        if not self.scenario.uncertainty:
            return 0
        return DRAWS if len(self.scenario) <= MANY_CASES else DRAWS_OF_MANY_CASES

    def _try_draws(self, tracker: Tracker | None = None) -> Draws:
        if self._draws is not None:
            return self._draws
        scenario = self.scenario
        scenarios: list[Scenario] = []
        fates = []
        rows = []
        row_of_values: dict[str, int] = {}
        for values in draw(scenario.uncertain, scenario.run.seed or 0, range(self._draw_count)):
            # A draw that clashes with another key is no stock. A run refuses it.
            with suppress(InputError):
                if repr(values) not in row_of_values:
                    drawn = scenario.at(values)
                    fates.append(fates_of(drawn))
                    row_of_values[repr(values)] = len(scenarios)
                    scenarios.append(drawn)
                rows.append(row_of_values[repr(values)])
            if tracker:
                tracker.advance(len(scenario))

        fates_by_row = np.array(fates, FATE).reshape(len(fates), len(scenario))
        self._draws = Draws(scenarios, fates_by_row, np.array(rows, np.intp))
        return self._draws

    @cached_property
    def _fit_guessed_mortality(self) -> bool:
        """A fit that had to guess lists natural mortality as assumed, and among its joint draws."""
        for key, distribution in self.scenario.uncertainty.items():
            is_assumed_mortality = key.startswith("mortality.") and key in self.scenario.assumed
            if is_assumed_mortality and isinstance(distribution, JointColumn):
                return True
        return False


@remembered
def _every_measure(population: Population) -> dict[str, Number]:
    return long_run(population, last_fisheries(population), with_living_on=False)


_latest_theory: ScenarioTheory | None = None


def theory_of(scenario: Scenario) -> ScenarioTheory:
    """A scenario's theory. A run's verdicts and its brief ask in turn, so the latest is kept."""
    global _latest_theory
    theory = _latest_theory
    if theory is None or theory.scenario is not scenario:
        theory = ScenarioTheory(scenario)
        _latest_theory = theory
    return theory

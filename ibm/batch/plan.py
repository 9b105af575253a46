"""A run's inputs, checked: all that a worker needs, and the hash that names the run.

This is also the one bridge from theory to the engine, which never import each other.
"""

import hashlib
import json
import re
import secrets
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from ibm.engine.contract import DRAWS_VERSION, Case, CfFromFemales, Columns, Constants
from ibm.errors import InputError
from ibm.messages import KeyName, Message, SectionName
from ibm.model.fishery import StoredPolicy
from ibm.model.population import Population
from ibm.scenario import Scenario, Source, load, population_of, uncertainty
from ibm.scenario.values import is_number
from ibm.scenario.variation import listed_draws
from ibm.theory.omissions import Omissions
from ibm.theory.start import growth_cost, start_of, unfished_eggs_per_recruit

DRAWN_SEEDS = 10**9  # a seed that ibm chooses is below this, so that it is short enough to type
MAX_CASES_KEPT = 500
MAX_CONSTANTS_KEPT = 200
# The parts of a population on which the engine's constants do not depend. Of the fisheries, only
# the rules before year 1 and a stored policy count.
NOT_IN_CONSTANTS = ("fisheries", "size_classes_mm", "survey", "output", "reference_points")
IN_CONSTANTS = [part.name for part in fields(Population) if part.name not in NOT_IN_CONSTANTS]

# A default folder is named by the start of the scenario's name and the start of a hash.
FOLDER_NAME_LETTERS = 60
FOLDER_HASH_DIGITS = 8
POLICY_HASH_DIGITS = 16


@dataclass
class Plan:
    """What is to be simulated. It needs no file, so it can be sent to another machine.

    Attributes:
        scenario: The scenario, with all its cases.
        seed: The seed of the random numbers.
        seed_drawn: Whether ibm chose the seed, because the scenario gave none.
        replicates: The number of replicates of each case.
        uncertain: The keys that are drawn anew in each replicate.
        policies: Each stored policy that a case may follow, already read, by its path.
    """

    scenario: Scenario
    seed: int
    seed_drawn: bool
    replicates: int
    uncertain: list[uncertainty.Uncertain]
    policies: dict[str, CfFromFemales]
    _kept_cases: dict[int, Case] = field(default_factory=dict, init=False)
    _kept_constants: dict[Hashable, Constants] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """The plan for a scenario. One that lacks what a simulation needs is refused."""
        require_simulation(scenario)
        _, first_inputs = scenario.case_blocks[0]
        run = first_inputs.run
        return cls(
            scenario,
            seed=secrets.randbelow(DRAWN_SEEDS) if run.seed is None else run.seed,
            seed_drawn=run.seed is None,
            replicates=run.replicates,
            uncertain=scenario.uncertain,
            policies=_read_policies(scenario),
        )

    @property
    def cases(self) -> int:
        """The number of cases."""
        return len(self.scenario)

    @cached_property
    def omissions(self) -> Omissions:
        """What theory leaves out of each case."""
        return Omissions(self.scenario)

    # What the engine is handed.

    def typical_population(self, case: int) -> Population:
        """The case with each uncertain key at its median."""
        return self.scenario.typical().population(case)

    def engine_case(self, case: int, drawn: Mapping[str, Any]) -> Case:
        """The case with one replicate's values of the uncertain keys."""
        if not drawn and case in self._kept_cases:
            return self._kept_cases[case]
        population = self.scenario.population(case, drawn)
        engine_case = Case(population, self._constants(population))
        if not drawn and len(self._kept_cases) < MAX_CASES_KEPT:
            self._kept_cases[case] = engine_case
        return engine_case

    def _constants(self, population: Population) -> Constants:
        """Cases that differ only in their rules from year 1 on share these."""
        stock = tuple(getattr(population, name) for name in IN_CONSTANTS)
        key = (stock, population.rules_in(0), _policy_file(population))
        constants = self._kept_constants.get(key)
        if constants is None:
            constants = constants_of(population, self.policies)
            if len(self._kept_constants) >= MAX_CONSTANTS_KEPT:
                self._kept_constants.clear()
            self._kept_constants[key] = constants
        return constants

    @cached_property
    def extreme_draws(self) -> list[dict[str, Any]]:
        """The draws most likely to clash with another key, checked now against every case."""
        draws = []
        for replicate in set(
            uncertainty.extreme_replicates(self.uncertain, self.seed, self.replicates)
        ):
            drawn = self.drawn_in(replicate)
            try:
                require_simulation(self.scenario.at(drawn))
            except InputError as error:
                advice = Message(
                    "Narrow the distribution in ", SectionName("uncertainty"), " with low and high."
                )
                raise InputError(*error.args, advice) from None
            draws.append(drawn)
        return draws

    def drawn_in(self, replicate: int) -> dict[str, Any]:
        """The value of each uncertain key in one replicate."""
        [drawn] = uncertainty.draw(self.uncertain, self.seed, range(replicate, replicate + 1))
        return drawn

    # What is stored of the inputs.

    def case_table(self) -> Columns:
        """The rows of cases.parquet."""
        scenario = self._without_paths(_policy_label)
        columns = scenario.case_columns()
        labels = [scenario.case_name(case) for case in range(self.cases)]
        return columns | {
            "case": columns["case"].astype(np.int64),
            "label": np.array(labels, object),
            "reference_case": self.scenario.reference_cases().astype(np.int64),
        }

    def recorded_scenario(self) -> dict[str, Any]:
        """The scenario as run.json holds it, with the seed and replicates that are really used."""
        table = self._without_paths(_policy_label).as_table()
        run = table.get("run", {}) | {"replicates": self.replicates, "seed": self.seed}
        return table | {"run": run}

    @cached_property
    def inputs_hash(self) -> str:
        """A hash of everything but the seed and the number of replicates."""
        table = self._without_paths(_policy_hash).as_table()
        run = table.get("run", {})
        table["run"] = {key: run[key] for key in run if key not in ("seed", "replicates")}
        for name in ("sweep", "uncertainty", "fisheries"):  # whose order shows in the tables
            table[name] = list(table.get(name, {}).items())
        return _sha256(json.dumps(table, sort_keys=True).encode())

    def default_folder(self) -> Path:
        """Where the run goes if no folder is named. The same command finds the same folder.

        An engine that draws other fish gets another folder, so the old run stays as it is.
        """
        seed = "" if self.seed_drawn else self.seed
        run_hash = _sha256(f"{self.inputs_hash} {seed} {DRAWS_VERSION}".encode())
        safe_name = re.sub(r"[^\w.-]+", "_", self.scenario.stem)
        return Path("results", f"{safe_name[:FOLDER_NAME_LETTERS]}-{run_hash[:FOLDER_HASH_DIGITS]}")

    def _without_paths(self, name_policy: Callable[[str], str]) -> Scenario:
        """The scenario with a name in place of each policy's path, which is this machine's."""
        names = {path: name_policy(path) for path in self.policies}
        scenario = self.scenario
        layers = [replace(layer, table=_renamed(layer.table, names)) for layer in scenario.layers]
        distributions = {}
        for key, distribution in scenario.uncertainty.items():
            values = _renamed(distribution.values, names, key)
            distributions[key] = distribution.model_copy(update={"values": values})
        return replace(
            scenario,
            layers=layers,
            cases=_renamed(scenario.cases, names),
            sweep=_renamed(scenario.sweep, names),
            uncertainty=distributions,
        )


def require_simulation(scenario: Scenario) -> None:
    """Refuse a scenario that lacks a section which a simulation needs."""
    scenario.require_recruitment("the simulation", "growth", "weight")


def load_scenario(
    scenario: Source,
    settings: Mapping[str, object] | None,
    replicates: int | None,
    seed: int | None,
) -> Scenario:
    """Load a scenario. `replicates` and `seed`, where they are given, replace its own."""
    all_settings = dict(settings or {})
    if replicates is not None:
        all_settings["run.replicates"] = replicates
    if seed is not None:
        all_settings["run.seed"] = seed
    return load(scenario, all_settings)


def constants_of(
    population: Population, policies: Mapping[str, CfFromFemales] | None = None
) -> Constants:
    """What the engine takes from theory for one case.

    Args:
        population: The case.
        policies: Policy files that are already read, for workers that do not share our disk.
    """
    start = start_of(population)
    policy = None
    path = _policy_file(population)
    if path is not None:
        policy = policies[path] if policies else _read_policy(path)
    return Constants(
        unfished_eggs_per_recruit=unfished_eggs_per_recruit(population),
        start_recruits=start.recruits,
        start_eggs=start.eggs,
        start_rules=start.rules,
        growth_cost=growth_cost(population) if population.evolves else (0.0, 0.0),
        policy=policy,
    )


# Stored policies.


def _policy_file(population: Population) -> str | None:
    """The path of the stored policy that a fishery follows, if any does."""
    controls = [rule.control for rule in population.rules]
    paths = {control.path for control in controls if isinstance(control, StoredPolicy)}
    if len(paths) > 1:
        raise InputError(
            Message(
                "A change of rule or a further fishery names a second ",
                KeyName("control.policy_file"),
                ", but a case follows one policy.",
            )
        )
    return paths.pop() if paths else None


def _read_policies(scenario: Scenario) -> dict[str, CfFromFemales]:
    """Every policy that a case follows, or that a replicate may draw, by its path."""
    every_inputs = [inputs for _, inputs in scenario.case_blocks]
    for drawn in listed_draws(scenario.uncertainty):
        may_name_a_policy = not all(is_number(value) for value in drawn.values())
        if may_name_a_policy:
            every_inputs.append(scenario.inputs(0, drawn))
    paths = {_policy_file(population_of(inputs)) for inputs in every_inputs}
    return {path: _read_policy(path) for path in paths if path}


def _read_policy(path: str) -> CfFromFemales:
    from ibm.stages.store import read_policy  # most runs never need the stage model

    return read_policy(path)


def _policy_hash(path: str) -> str:
    """The hash of a policy's contents. The path is its file, or the folder that holds that."""
    file = Path(path)
    if file.is_dir():
        file = file / "policy.parquet"
    return _sha256(file.read_bytes())


def _policy_label(path: str) -> str:
    return f"{Path(path).name} (sha256 {_policy_hash(path)[:POLICY_HASH_DIGITS]})"


def _renamed(value: Any, names: Mapping[str, str], key: str = "") -> Any:
    """The value of a key, with each policy's path in it replaced by its name, at any depth."""
    if isinstance(value, dict):
        return {inner_key: _renamed(inner, names, inner_key) for inner_key, inner in value.items()}
    if isinstance(value, list):
        return [_renamed(entry, names, key) for entry in value]
    if key.endswith("policy_file") and isinstance(value, str):
        return names.get(value, Path(value).name)  # one that no case follows is never read
    return value


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()

"""A run's inputs, checked: all that a worker needs, and the hash that names the run."""

import hashlib
import json
import re
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ibm.batch.constants import Policy, constants_of, load_policy, policy_file
from ibm.engine.contract import DRAWS_VERSION, Case, Constants, Table
from ibm.errors import InputError
from ibm.model.population import Population
from ibm.scenario import Scenario, Source, load, population_of, uncertainty
from ibm.scenario.values import is_number
from ibm.scenario.variation import listed_draws
from ibm.theory.omissions import Omissions

MAX_CASES_KEPT = 500
MAX_CONSTANTS_KEPT = 200
# The parts of a population on which the engine's constants do not depend. Of the fisheries, only
# the rules before year 1 and a stored policy count.
NOT_IN_CONSTANTS = ("fisheries", "size_classes_mm", "survey", "output", "reference_points")
IN_CONSTANTS = [part.name for part in fields(Population) if part.name not in NOT_IN_CONSTANTS]


@dataclass
class Plan:
    scenario: Scenario
    seed: int
    seed_drawn: bool
    replicates: int
    uncertain: list[uncertainty.Uncertain]
    policies: dict[str, Policy]
    _kept: dict[int, Case] = field(default_factory=dict, init=False)
    _recent: dict[object, Constants] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, scenario: Scenario) -> "Plan":
        require_simulation(scenario)
        models = [model for _, model in scenario.case_blocks]
        run = models[0].run
        for drawn in listed_draws(scenario.uncertainty):
            if not all(map(is_number, drawn.values())):  # so it may name a policy
                models.append(scenario.inputs(0, drawn))
        paths = {policy_file(population_of(model)) for model in models}
        return cls(
            scenario,
            seed=secrets.randbelow(10**9) if run.seed is None else run.seed,
            seed_drawn=run.seed is None,
            replicates=run.replicates,
            uncertain=scenario.uncertain,
            policies={path: load_policy(path) for path in paths if path},
        )

    @property
    def cases(self) -> int:
        return len(self.scenario)

    @cached_property
    def omissions(self) -> Omissions:
        return Omissions(self.scenario)

    def typical_population(self, case: int) -> Population:
        """The case with each uncertain key at its median."""
        return self.scenario.typical().population(case)

    def engine_case(self, case: int, drawn: Mapping[str, Any]) -> Case:
        """The case with one replicate's values of the uncertain keys."""
        if not drawn and case in self._kept:
            return self._kept[case]
        population = self.scenario.population(case, drawn)
        resolved = Case(population, self._constants(population))
        if not drawn and len(self._kept) < MAX_CASES_KEPT:
            self._kept[case] = resolved
        return resolved

    def _constants(self, population: Population) -> Constants:
        """Cases that differ only in their rules from year 1 on share these."""
        fish = [getattr(population, name) for name in IN_CONSTANTS]
        key = (*fish, population.rules_in(0), policy_file(population))
        if not (constants := self._recent.get(key)):
            if len(self._recent) >= MAX_CONSTANTS_KEPT:
                self._recent.clear()
            constants = self._recent[key] = constants_of(population, self.policies)
        return constants

    @cached_property
    def extreme_draws(self) -> list[dict[str, Any]]:
        """The draws most likely to clash with another key, checked now against every case."""
        numbers = uncertainty.extreme_replicates(self.uncertain, self.seed, self.replicates)
        draws = [
            uncertainty.draw(self.uncertain, self.seed, range(n, n + 1))[0] for n in {*numbers}
        ]
        for drawn in draws:
            try:
                require_simulation(self.scenario.at(drawn))
            except InputError as error:
                advice = "Narrow the distribution in [uncertainty] with low and high."
                raise InputError(*error.args, advice) from None
        return draws

    def case_table(self) -> Table:
        """`cases.parquet`."""
        scenario = self._portable(self._policy_label)
        columns = scenario.case_columns()
        labels = [scenario.case_name(case) for case in range(self.cases)]
        return columns | {
            "case": columns["case"].astype(np.int64),
            "label": np.array(labels, object),
            "reference_case": self.scenario.reference_cases().astype(np.int64),
        }

    def recorded_scenario(self) -> dict[str, Any]:
        table = self._portable(self._policy_label).as_table()
        run = table.get("run", {}) | {"replicates": self.replicates, "seed": self.seed}
        return table | {"run": run}

    @cached_property
    def inputs_hash(self) -> str:
        """Of everything but the seed and the number of replicates."""
        table = self._portable(self._policy_hash).as_table()
        run = table.get("run", {})
        table["run"] = {key: run[key] for key in run if key not in ("seed", "replicates")}
        for name in ("sweep", "uncertainty", "fisheries"):  # whose order shows in the tables
            table[name] = list(table.get(name, {}).items())
        return _sha256(json.dumps(table, sort_keys=True).encode())

    def default_folder(self) -> Path:
        """An engine that draws other fish gets another folder, so the old run stays as it is."""
        seed = "" if self.seed_drawn else self.seed
        mark = _sha256(f"{self.inputs_hash} {seed} {DRAWS_VERSION}".encode())[:8]
        stem = re.sub(r"[^\w.-]+", "_", self.scenario.stem)[:60]
        return Path("results", f"{stem}-{mark}")

    def _portable(self, rename: Callable[[str], str]) -> Scenario:
        """The scenario with no path of this machine in it."""
        names = {path: rename(path) for path in self.policies}
        scenario = self.scenario
        return replace(
            scenario,
            layers=[replace(one, table=_renamed(one.table, names)) for one in scenario.layers],
            cases=_renamed(scenario.cases, names),
            sweep=_renamed(scenario.sweep, names),
            uncertainty={
                key: spec.model_copy(update={"values": _renamed({key: spec.values}, names)[key]})
                for key, spec in scenario.uncertainty.items()
            },
        )

    def _policy_hash(self, path: str) -> str:
        file = Path(path, "policy.parquet") if Path(path).is_dir() else Path(path)
        return _sha256(file.read_bytes())

    def _policy_label(self, path: str) -> str:
        return f"{Path(path).name} (sha256 {self._policy_hash(path)[:16]})"


def require_simulation(scenario: Scenario) -> None:
    scenario.require_recruitment("the simulation", "growth", "weight")


def load_scenario(
    scenario: Source,
    settings: Mapping[str, object] | None,
    replicates: int | None,
    seed: int | None,
) -> Scenario:
    given = {"run.replicates": replicates, "run.seed": seed}
    overrides = {key: value for key, value in given.items() if value is not None}
    return load(scenario, {**(settings or {}), **overrides})


def _renamed(value: Any, names: Mapping[str, str], key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _renamed(inner, names, name) for name, inner in value.items()}
    if isinstance(value, list):
        return [_renamed(inner, names, key) for inner in value]
    if key.endswith("policy_file") and isinstance(value, str):
        return names.get(value, Path(value).name)  # one that no case follows is never read
    return value


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()

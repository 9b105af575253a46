"""The cases that a scenario's keys spell out, and each one's checked model."""

import difflib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.messages import Message
from ibm.model.population import Population
from ibm.scenario.inputs import CaseInputs
from ibm.scenario.keys import valid_range
from ibm.scenario.layers import Layer, Table, flatten, in_mm
from ibm.scenario.populate import population_of
from ibm.scenario.resolve import merged, resolve
from ibm.scenario.settings import Output, Run
from ibm.scenario.values import as_text, is_number, shown
from ibm.units import MM_PER_INCH

MAX_FAULTS = 30

CaseNumbers = NDArray[np.int64]


@dataclass(frozen=True, repr=False)
class CaseGrid:
    """Cases are numbered through the named cases and then each swept key, the last changing
    fastest."""

    name: str
    label: str  # how messages name it
    stem: str  # how result folders name it
    layers: list[Layer]
    cases: dict[str, Table] = field(default_factory=dict)
    sweep: dict[str, list[Any]] = field(default_factory=dict)

    def __len__(self) -> int:
        return math.prod(self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.cases) or 1, *map(len, self.sweep.values()))

    def inputs(self, case: int = 0, drawn: Mapping[str, Any] | None = None) -> CaseInputs:
        """One case, with one replicate's values of the uncertain keys if they are given."""
        draws = [Layer.of(f"{self.label}, [uncertainty]", drawn)] if drawn else []
        return resolve([*self.layers, *draws, *self._own_layers(case)], self.label)

    def population(self, case: int = 0, drawn: Mapping[str, Any] | None = None) -> Population:
        return population_of(self.inputs(case, drawn))

    def case_name(self, case: int) -> str:
        name, swept = self.place(case)
        parts = [f"{self.short_key(key)} {as_text(value)}" for key, value in swept.items()]
        return ", ".join([name, *parts] if name else parts) or self.name

    @staticmethod
    def short_key(key: str) -> str:
        """Its last part, and whose it is where that is not [harvest]'s or both sexes'."""
        *sections, name = key.split(".")
        if sections[:1] == ["fisheries"] or sections[-1:] in (["male"], ["today"]):
            return f"{sections[min(1, len(sections) - 1)]} {name}"
        return name

    def case_columns(self) -> dict[str, NDArray[Any]]:
        """`case`, `name` (the named case's, or else the scenario's) and each swept key."""
        cases = np.arange(len(self))
        named, *places = np.unravel_index(cases, self.shape)
        columns = {"case": cases, "name": np.array(list(self.cases) or [self.name], object)[named]}
        for (key, values), place in zip(self.sweep.items(), places, strict=True):
            columns[key] = _column(values)[place]
        return columns

    def place(self, case: int) -> tuple[str | None, dict[str, Any]]:
        """A case's name, if the cases have names, and its swept values."""
        named, *places = np.unravel_index(case, self.shape)
        swept = zip(self.sweep.items(), places, strict=True)
        name = list(self.cases)[named] if self.cases else None
        return name, {key: values[place] for (key, values), place in swept}

    @cached_property
    def case_blocks(self) -> list[tuple[CaseNumbers, CaseInputs]]:
        """All cases, checked, as few models as can be: each with its cases' numbers.

        A swept key that holds one real number becomes an array, with an entry for each case.
        """
        groups: list[tuple[CaseNumbers, CaseInputs]] = []
        faults: dict[str, None] = {}
        for cases, arrays in self._blocks():
            try:
                groups.append((cases, self._checked(int(cases[0]), arrays)))
            except InputError as error:
                faults |= dict.fromkeys(error.args)
                if len(faults) >= MAX_FAULTS:
                    break
        if faults:
            raise InputError(*faults)
        return groups

    @property
    def output(self) -> Output:
        """The first case's [output]. Ask it only for keys that no case may change."""
        _, first_inputs = self.case_blocks[0]
        return first_inputs.output

    @property
    def run(self) -> Run:
        """The first case's [run]. Ask it only for keys that no case may change."""
        _, first_inputs = self.case_blocks[0]
        return first_inputs.run

    def reference_cases(self) -> CaseNumbers:
        """What each case is compared with. A named case serves at each point of the sweep, so
        that like is compared with like."""
        names, wanted = list(self.cases), self.output.reference_case
        if wanted in names or (wanted is None and len(names) > 1):
            points = len(self) // len(names)
            return names.index(wanted or names[0]) * points + np.arange(len(self)) % points
        if wanted is None:
            return np.zeros(len(self), np.int64)
        labels = [self.case_name(case) for case in range(len(self))]
        if wanted in labels:
            return np.full(len(self), labels.index(wanted))
        close = difflib.get_close_matches(wanted, names + labels[:1000], 1, 0)[0]
        words = f"is {shown(wanted)}, but no case has that name. Did you mean {shown(close)}?"
        key = "output.reference_case"
        raise InputError(Message(f"{self.label}: {key} {words}", key=key))

    def require(self, purpose: str, *sections: str) -> None:
        """Refuse to go on if any case lacks one of these sections."""
        if faults := [
            Message(f"{self.label}: [{section}] is missing, and {purpose} needs it.", key=section)
            for section in sections
            if any(getattr(model, section) is None for _, model in self.case_blocks)
        ]:
            raise InputError(*faults)

    def require_recruitment(self, purpose: str, *sections: str) -> None:
        """Like `require`, for following a stock through its years."""
        recruitments = [model.recruitment for _, model in self.case_blocks if model.recruitment]
        eggs = ("maturity", "fecundity") if any(r.needs_eggs for r in recruitments) else ()
        self.require(purpose, "mortality", "recruitment", *sections, *eggs)
        for _, model in self.case_blocks:
            if not model.recruitment or model.recruitment.model != "series":
                continue
            if (given := len(model.recruitment.recruits or ())) < model.run.years:
                words = f"covers {given} years, but run.years is {model.run.years}."
                key = "recruitment.recruits"
                raise InputError(Message(f"{self.label}: {key} {words}", key=key))

    def _own_layers(self, case: int) -> list[Layer]:
        name, swept = self.place(case)
        own = {f"case {shown(name)}": self.cases[name] if name else {}, "[sweep]": swept}
        return [
            Layer.of(f"{self.label}, {where}", keys, makes_a_case=True)
            for where, keys in own.items()
            if keys
        ]

    def _blocks(self) -> Iterator[tuple[CaseNumbers, dict[str, Floats]]]:
        arrays = {key: array for key in self.sweep if (array := self._array(key)) is not None}
        grids = np.meshgrid(*arrays.values(), indexing="ij")
        flat = {in_mm(key): grid.ravel() for key, grid in zip(arrays, grids, strict=True)}
        numbers = np.arange(len(self)).reshape(self.shape)
        axes: list[Any] = [
            [slice(None)] if key in arrays else range(len(values))
            for key, values in self.sweep.items()
        ]
        for place in product(range(self.shape[0]), *axes):
            yield np.ravel(numbers[place]), flat

    def _array(self, key: str) -> Floats | None:
        """A swept key's values, if one model can hold them all."""
        values, limits = self.sweep[key], valid_range(key)
        if not limits or limits.whole or not set(map(type, values)) <= {int, float}:
            return None
        if not all(abs(value) < 1e99 for value in values) or self._shapes_its_case(key):
            return None
        array = np.array(values, float)
        return array if key == in_mm(key) else np.round(array * MM_PER_INCH, 10)

    def _shapes_its_case(self, key: str) -> bool:
        """Whether more follows from a key than its own number, such as a case's oldest age."""
        section = key.partition(".")[0]
        own = [
            *(pair for keys in self.cases.values() for pair in keys.items()),
            *self.sweep.items(),
        ]
        given = [*flatten(merged(self.layers)), *own]
        names = {name for name, _ in given}
        if section == "harvest":  # each case's changes build on its own values
            return not names.isdisjoint(("harvest.changes", "harvest"))
        if section in ("growth", "mortality", "maturity"):
            ages = [value for name, value in given if name in ("stock.max_age", "stock")]
            has_max_age = "max_age" in merged(self.layers).get("stock", {})
            return not (has_max_age and all(_all_numbers(age) for age in ages))
        return section in ("fisheries", "today")

    def _checked(self, case: int, arrays: dict[str, Floats]) -> CaseInputs:
        """A range holds every value if it holds the two ends."""
        faults = []
        for key, array in arrays.items():
            try:
                if limits := valid_range(key):
                    limits(float(array.min())), limits(float(array.max()))
            except ValueError as error:
                faults.append(Message(f"{self.label}, [sweep]: {key} {error}", key=key))
        try:
            layers = [*self.layers, *self._own_layers(case)]
            model = resolve(layers, self.label, None if faults else arrays)
        except InputError as error:
            faults += error.args
        if faults:
            raise InputError(*faults)
        return model


def _all_numbers(value: object) -> bool:
    return all(map(is_number, value if isinstance(value, list) else [value]))


def _column(values: list[Any]) -> NDArray[Any]:
    if all(map(is_number, values)):
        return np.array(values)
    if all(value is False or is_number(value) for value in values):
        return np.array([np.nan if value is False else value for value in values])
    return np.array([as_text(value) for value in values], object)

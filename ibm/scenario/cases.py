"""The cases that a scenario spells out, and each one's checked inputs."""

import difflib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.messages import KeyName, Message, Origin, SectionName
from ibm.model.population import Population
from ibm.scenario.contents import ScenarioContents
from ibm.scenario.faults import Fault, FaultKind
from ibm.scenario.inputs import CaseInputs
from ibm.scenario.keys import valid_range
from ibm.scenario.layers import LENGTH_DECIMALS, Layer, Table, flatten, in_mm, table_or_empty
from ibm.scenario.populate import population_of
from ibm.scenario.resolve import merged, resolve
from ibm.scenario.settings import Output, Run
from ibm.scenario.values import TOO_LARGE, as_text, as_typed, is_number, refusal_in
from ibm.scenario.variation import IN_SWEEP, IN_UNCERTAINTY, in_case
from ibm.units import MM_PER_INCH

MAX_FAULTS = 30  # once there are this many, no more cases are checked
MOST_NAMES_COMPARED = 1000  # in looking for the case that a mistyped name meant

CaseNumbers: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True, repr=False)
class CaseGrid(ScenarioContents):
    """A scenario's cases: each named case, at each combination of the swept values.

    They are numbered from 0, through the named cases and then through each swept key. The last
    swept key changes fastest.
    """

    def __len__(self) -> int:
        return math.prod(self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        """How many named cases there are, or 1, and then how many values of each swept key."""
        value_counts = [len(values) for values in self.sweep.values()]
        return (len(self.cases) or 1, *value_counts)

    # One case.

    def place(self, case: int) -> tuple[str | None, Table]:
        """A case's name, if the cases have names, and its value of each swept key."""
        named_position, *value_positions = np.unravel_index(case, self.shape)
        name = list(self.cases)[named_position] if self.cases else None
        swept = {}
        for key, position in zip(self.sweep, value_positions, strict=True):
            swept[key] = self.sweep[key][position]
        return name, swept

    def inputs(self, case: int = 0, drawn: Mapping[str, Any] | None = None) -> CaseInputs:
        """One case's keys, with one replicate's values of the uncertain keys if they are given."""
        layers = list(self.layers)
        if drawn:
            layers.append(Layer.of(self.label, drawn, within=IN_UNCERTAINTY))
        return resolve(layers + self._layers_of_case(case), self.label)

    def population(self, case: int = 0, drawn: Mapping[str, Any] | None = None) -> Population:
        """The same case, as the theory and the engine take it."""
        return population_of(self.inputs(case, drawn))

    def case_name(self, case: int) -> str:
        """The `label` that is stored with a case's results: its name and its swept values."""
        name, swept = self.place(case)
        parts = [f"{self.short_key(key)} {as_text(value)}" for key, value in swept.items()]
        return ", ".join([name, *parts] if name else parts) or self.name

    @staticmethod
    def short_key(key: str) -> str:
        """A key's last part, after whose it is if that is a further fishery, the males or today."""
        *sections, name = key.split(".")
        if sections and (sections[0] == "fisheries" or sections[-1] in ("male", "today")):
            owner = sections[1] if len(sections) > 1 else sections[0]
            return f"{owner} {name}"
        return name

    def _layers_of_case(self, case: int) -> list[Layer]:
        """The keys of its named case, and then its swept values."""
        name, swept = self.place(case)
        layers = []
        if name and self.cases[name]:
            keys = self.cases[name]
            layers.append(Layer.of(self.label, keys, within=in_case(name), makes_a_case=True))
        if swept:
            layers.append(Layer.of(self.label, swept, within=IN_SWEEP, makes_a_case=True))
        return layers

    # All cases.

    def case_columns(self) -> dict[str, NDArray[Any]]:
        """For a table: `case`, `name` (the named case's, or the scenario's) and each swept key."""
        cases = np.arange(len(self))
        named_positions, *value_positions = np.unravel_index(cases, self.shape)
        names = np.array(list(self.cases) or [self.name], object)
        columns = {"case": cases, "name": names[named_positions]}
        for key, positions in zip(self.sweep, value_positions, strict=True):
            columns[key] = _column(self.sweep[key])[positions]
        return columns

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
        """The case that each case is compared with.

        A named case serves at each point of the sweep, so that like is compared with like.
        """
        names = list(self.cases)
        reference = self.output.reference_case
        if reference is None and len(names) > 1:
            reference = names[0]
        if reference is None:
            return np.zeros(len(self), np.int64)
        if reference in names:
            sweep_size = len(self) // len(names)
            point_of_sweep = np.arange(len(self)) % sweep_size
            return names.index(reference) * sweep_size + point_of_sweep

        labels = [self.case_name(case) for case in range(len(self))]
        if reference in labels:
            return np.full(len(self), labels.index(reference))
        candidates = names + labels[:MOST_NAMES_COMPARED]
        [nearest] = difflib.get_close_matches(reference, candidates, n=1, cutoff=0)
        words = Message(
            "is ",
            as_typed(reference),
            ", but no case has that name. Did you mean ",
            as_typed(nearest),
            "?",
        )
        fault = Fault("output.reference_case", words, FaultKind.WRONG_VALUE)
        raise InputError(fault.as_sentence(Origin(self.label)))

    def require(self, purpose: str, *sections: str) -> None:
        """Refuse to go on if any case lacks one of these sections.

        Args:
            purpose: What needs them, such as "an equilibrium". It may be a `Message`.
            sections: Their names.
        """
        faults = []
        for section in sections:
            if any(getattr(inputs, section) is None for _, inputs in self.case_blocks):
                words = Message(SectionName(section), " is missing, and ", purpose, " needs it.")
                origin = Origin(self.label)
                faults.append(Message(origin, words, key=section, kind=FaultKind.MISSING))
        if faults:
            raise InputError(*faults)

    def require_recruitment(self, purpose: str, *sections: str) -> None:
        """Like `require`, with all that it takes to follow a stock through its years."""
        needed = ["mortality", "recruitment", *sections]
        for _, inputs in self.case_blocks:
            if inputs.recruitment and inputs.recruitment.needs_eggs:
                needed += ["maturity", "fecundity"]
                break
        self.require(purpose, *needed)

        for _, inputs in self.case_blocks:
            if not inputs.recruitment or inputs.recruitment.model != "series":
                continue
            years_given = len(inputs.recruitment.recruits or ())
            if years_given < inputs.run.years:
                run_length = Message(KeyName("run.years"), " is ", as_typed(inputs.run.years))
                words = Message(f"covers {years_given} years, but ", run_length, ".")
                fault = Fault("recruitment.recruits", words)
                raise InputError(fault.as_sentence(Origin(self.label)))

    # Many cases at once, which is what makes a large sweep quick.

    @cached_property
    def case_blocks(self) -> list[tuple[CaseNumbers, CaseInputs]]:
        """All cases, checked, in as few blocks as can be: each block's case numbers and inputs.

        A block's cases differ only in swept keys that hold one real number. In its inputs, each
        such key holds an array with an entry for each of those cases.
        """
        swept_arrays = self._swept_arrays()
        grids = np.meshgrid(*swept_arrays.values(), indexing="ij")
        values_by_case = {}
        for key, grid in zip(swept_arrays, grids, strict=True):
            values_by_case[in_mm(key)] = grid.ravel()

        blocks = []
        faults: list[Message] = []
        for cases in self._cases_of_each_block(keys_in_arrays=list(swept_arrays)):
            try:
                blocks.append((cases, self._inputs_of_block(int(cases[0]), values_by_case)))
            except InputError as error:
                faults = list(dict.fromkeys(faults + error.faults))
                if len(faults) >= MAX_FAULTS:
                    break
        if faults:
            raise InputError(*faults)
        return blocks

    def _swept_arrays(self) -> dict[str, Floats]:
        """The swept keys of which one block can hold every value, with those values, in mm."""
        arrays = {}
        for key, values in self.sweep.items():
            limits = valid_range(key)
            if not limits or limits.whole or not _are_plain_numbers(values):
                continue
            if self._shapes_its_case(key):
                continue
            array = np.array(values, float)
            if key != in_mm(key):
                array = np.round(array * MM_PER_INCH, LENGTH_DECIMALS)
            arrays[key] = array
        return arrays

    def _shapes_its_case(self, key: str) -> bool:
        """Whether more follows from a key than its own number, such as a case's oldest age."""
        table = merged(self.layers)
        given = list(flatten(table))
        for keys in (*self.cases.values(), self.sweep):
            given += keys.items()

        section = key.partition(".")[0]
        if section == "harvest":  # each case's changes of rule build on its own values
            return any(name in ("harvest.changes", "harvest") for name, _ in given)
        if section in ("growth", "mortality", "maturity"):  # with no oldest age, they set it
            if "max_age" not in table_or_empty(table.get("stock")):
                return True
            max_ages = [value for name, value in given if name in ("stock.max_age", "stock")]
            return not all(_holds_only_numbers(max_age) for max_age in max_ages)
        return section in ("fisheries", "today")

    def _cases_of_each_block(self, keys_in_arrays: list[str]) -> Iterator[CaseNumbers]:
        """There is a block for each named case, at each value of the other swept keys."""
        every_value = slice(None)
        positions_by_axis: list[Any] = [range(self.shape[0])]
        for key, values in self.sweep.items():
            if key in keys_in_arrays:
                positions_by_axis.append([every_value])
            else:
                positions_by_axis.append(range(len(values)))
        case_numbers = np.arange(len(self)).reshape(self.shape)
        for positions in product(*positions_by_axis):
            yield np.ravel(case_numbers[positions])

    def _inputs_of_block(self, first_case: int, values_by_case: dict[str, Floats]) -> CaseInputs:
        faults = self._swept_out_of_range(values_by_case)
        layers = self.layers + self._layers_of_case(first_case)
        try:
            inputs = resolve(layers, self.label, None if faults else values_by_case)
        except InputError as error:
            faults += error.faults
        if faults:
            raise InputError(*faults)
        return inputs

    def _swept_out_of_range(self, values_by_case: dict[str, Floats]) -> list[Message]:
        """A key's range holds all of its values if it holds the lowest and the highest."""
        faults = []
        for key, values in values_by_case.items():
            limits = valid_range(key)
            if not limits:
                continue
            try:
                limits(float(values.min()))
                limits(float(values.max()))
            except ValueError as error:
                fault = Fault(key, refusal_in(error), FaultKind.WRONG_VALUE)
                faults.append(fault.as_sentence(Origin(self.label, IN_SWEEP)))
        return faults


def _are_plain_numbers(values: list[Any]) -> bool:
    """Whether an array of floats can hold them."""
    return all(type(value) in (int, float) and abs(value) < TOO_LARGE for value in values)


def _holds_only_numbers(value: object) -> bool:
    """Whether it is a number, or a list of them."""
    entries = value if isinstance(value, list) else [value]
    return all(is_number(entry) for entry in entries)


def _column(values: list[Any]) -> NDArray[Any]:
    """A swept key's values for a table: numbers, with NaN for false, or else texts."""
    if all(value is False or is_number(value) for value in values):
        return np.array([np.nan if value is False else value for value in values])
    return np.array([as_text(value) for value in values], object)

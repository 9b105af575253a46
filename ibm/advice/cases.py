"""A scenario's cases as a reader compares them: rules, at fishing rates, under sets of facts.

Whatever differs between the cases is one of three things:

- the fishing rate, which is seldom known, so each rule is tried at every rate;
- a rule, which a manager can choose;
- a fact about the stock, such as natural mortality. Rules are compared only at equal facts.

A panel holds the cases that have equal facts. Cases are told apart by their places among the names
and the swept values. What they are called is in `ibm.display.names`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ibm.arrays import Flags, Floats, Integers
from ibm.model.fishery import Rule
from ibm.scenario import CaseInputs, Scenario
from ibm.scenario.keys import key_of
from ibm.scenario.layers import flatten
from ibm.scenario.resolve import merged
from ibm.theory.cases import blocks
from ibm.theory.equilibrium import eggs_left

NEXT_TO_NO_EGGS = 0.005  # of unfished: a stock with fewer today is no stock to start from
FEWEST_POINTS_ON_A_CURVE = 3
SAMPLE_SIZE = "survey.sample_size"
CASES_AT_ONCE = 10_000  # given to theory together, which bounds its memory


class Cases:
    """Sorts a scenario's cases by rule, fishing rate and facts. A case is known by its number.

    Attributes:
        scenario: The scenario.
        columns: The number, name and swept values of every case.
        keys: What differs between the cases: "name" if several are named, and each swept key that
            has several values.
        rate: Which of those keys is the fishing rate, if any is.
        fact_keys: Those that are facts about the stock.
        rule_keys: Those that are a choice of rule.
        survey_keys: Those of the facts that describe the survey, and change nothing in the stock.
        stock_fact_keys: The rest of the facts.
        survey_axis: The one along which a survey's power is drawn: its size, or else the first.
        axis: The key that curves are drawn along: the rate, or else the longest sweep of numbers.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.columns = scenario.case_columns()
        self._sizes = dict(zip(["name", *scenario.sweep], scenario.shape, strict=True))
        self.keys = [key for key, size in self._sizes.items() if size > 1]
        numeric_keys = [key for key in self.keys if self.is_numeric(key)]
        rate_keys = [key for key in numeric_keys if is_fishing_rate(key)]
        self.rate = rate_keys[0] if rate_keys else None
        self.fact_keys: list[str] = []
        self.rule_keys: list[str] = []
        for key in self.keys:
            if key == self.rate:
                continue
            # A second swept rate is as little known as the first, so it is no choice between rules.
            if key == "name" or (_is_regulation(key) and not is_fishing_rate(key)):
                self.rule_keys.append(key)
            else:
                self.fact_keys.append(key)
        self.survey_keys = [key for key in self.keys if key.startswith("survey.")]
        self.stock_fact_keys = [key for key in self.fact_keys if key not in self.survey_keys]
        self.survey_axis = next(iter(self.survey_keys), None)
        if SAMPLE_SIZE in self.survey_keys:
            self.survey_axis = SAMPLE_SIZE
        curve_keys = []
        for key in numeric_keys:
            if self._sizes[key] >= FEWEST_POINTS_ON_A_CURVE and key not in self.survey_keys:
                curve_keys.append(key)
        longest_key = max(curve_keys, key=lambda key: self._sizes[key], default=None)
        self.axis = self.rate or longest_key

    def __len__(self) -> int:
        return len(self.columns["case"])

    # Which case is which.

    @cached_property
    def places(self) -> dict[str, Integers]:
        """Each case's place among the names (under "name"), and among each swept key's values."""
        places = np.unravel_index(np.arange(len(self)), self.scenario.shape)
        return dict(zip(self._sizes, places, strict=True))

    @cached_property
    def first_with_same_rule(self) -> Integers:
        """For each case, the first case that has its rule. That number stands for the rule."""
        # It has the same place in each key of the rule, and the first place in every other key.
        first = np.zeros(len(self), np.intp)
        places = [self.places[key] if key in self.rule_keys else first for key in self._sizes]
        return np.asarray(np.ravel_multi_index(places, self.scenario.shape))

    @cached_property
    def facts_of_names(self) -> dict[str, list[object]]:
        """Each fact on which the named cases differ, with its value in each of them."""
        named_cases = list(self.scenario.cases.values())
        facts = {}
        for settings in named_cases:
            for key in settings:
                is_of_survey = key.startswith("survey.")  # which changes nothing in the stock
                if key in facts or is_of_survey or _is_regulation(key):
                    continue
                unchanged = self._unchanged_value(key)
                values = [other.get(key, unchanged) for other in named_cases]
                if any(value != values[0] for value in values):
                    facts[key] = values
        return facts

    @cached_property
    def first_with_same_facts(self) -> list[int]:
        """For each named case, the place of the first one that has the same facts."""
        facts_by_name = []
        for name_place in range(self._sizes["name"]):
            facts_by_name.append([values[name_place] for values in self.facts_of_names.values()])
        return [facts_by_name.index(facts) for facts in facts_by_name]

    def is_numeric(self, key: str) -> bool:
        """Whether a swept key is a number in every case."""
        column = self.columns[key]
        return column.dtype.kind in "iuf" and bool(np.isfinite(column).all())

    def is_unfished(self, case: int) -> bool:
        """Whether the swept rate is 0. To pass only then is not to pass."""
        return self.rate is not None and bool(self.columns[self.rate][case] == 0)

    # The cases in rows.

    @cached_property
    def rules(self) -> Integers:
        """Case numbers, with a row for each curve, rising along the axis."""
        return self._rows_along(self.axis)

    @cached_property
    def panels(self) -> list[Integers]:
        """For each set of equal facts, case numbers: a row a rule, by rising fishing rate."""
        rows = self._rows_along(self.rate)
        first_cases = rows[:, 0]
        name_places = self.places["name"][first_cases]
        fact_places = [np.array(self.first_with_same_facts)[name_places]]
        for key in self.fact_keys:
            fact_places.append(self.places[key][first_cases])
        rows_by_facts: dict[tuple[int, ...], list[int]] = {}
        for row, facts in enumerate(np.transpose(fact_places).tolist()):
            rows_by_facts.setdefault(tuple(facts), []).append(row)
        return [rows[chosen] for chosen in rows_by_facts.values()]

    # What each case is compared with.

    @property
    def has_today(self) -> bool:
        """Whether any case has a [today]."""
        return any(inputs.today for _, inputs in self.scenario.case_blocks)

    @cached_property
    def keeps_today(self) -> Flags:
        """The cases that go on with the rules and the rates of [today]."""
        keeps = np.zeros(len(self), bool)
        typical = self.scenario.typical()
        for cases, inputs in typical.case_blocks:
            if inputs.today:
                keeps[cases] = [typical.population(case).keeps_todays_rules for case in cases]
        return keeps & ~self.differ_in_today

    @cached_property
    def differ_in_today(self) -> Flags:
        """The cases of rules that are compared, and yet follow different rules before year 1.

        That is so where each takes from its own rule something that [today] leaves out.
        """
        differ = np.zeros(len(self), bool)
        if self.has_today:
            for panel in self.panels:
                differ[panel] = self.first_rules_differ(panel[:, -1])
        return differ

    def first_rules_differ(self, cases: Integers) -> bool:
        """Whether these cases differ in how the stock was fished before year 1."""

        def rules_before_year_1(case: int) -> list[Rule]:
            rules = self.scenario.typical().population(case).rules_in(0)
            return [replace(rule, control=None) for rule in rules if not rule.is_closed]

        of_first_case = rules_before_year_1(cases[0])
        return any(rules_before_year_1(case) != of_first_case for case in cases[1:])

    @cached_property
    def references(self) -> Integers:
        """For each case, the case that it is compared with. That has the same facts.

        Its rule is that of `output.reference_case`, or else today's, or else the first. It has
        the same fishing rate too, unless today has a rate of its own, from which the others differ.
        """
        stated_references = self.scenario.reference_cases()
        references = np.empty(len(self), np.intp)
        for panel in self.panels:
            stated = int(stated_references[panel[0, 0]])
            is_reference = (
                self.first_with_same_rule[panel[:, 0]] == self.first_with_same_rule[stated]
            )
            keeps_today = self.keeps_today[panel].any(axis=1)
            if self.scenario.output.reference_case is None and keeps_today.any():
                is_reference = keeps_today
            references[panel] = self._at_reference_rate(panel[np.argmax(is_reference)], stated)
        return references

    def _at_reference_rate(self, cases: Integers, stated: int) -> Integers:
        """Of one rule's cases: the one that stands for today's rate, or else each at its own."""
        if not self.rate or not self._share_a_start(cases):
            return cases
        has_stated_rate = self.places[self.rate][cases] == self.places[self.rate][stated]
        names_one_case = self.scenario.output.reference_case not in (None, *self.scenario.cases)
        if self.keeps_today[cases].any() and not names_one_case:
            return cases[self.keeps_today[cases]][:1]
        if names_one_case:
            return np.extract(has_stated_rate, cases)
        return cases

    def _share_a_start(self, cases: Integers) -> bool:
        """Whether [today] gives these cases one stock to start from, whatever their own rates."""
        if not self.has_today:
            return False
        return not self.first_rules_differ(cases[[0, -1]])

    # The cases to tell of first.

    @cached_property
    def usual_panel(self) -> int:
        """The panel with the scenario's own facts, or the nearest to them."""
        candidates = np.arange(len(self.panels))
        first_cases = np.array([panel[0, 0] for panel in self.panels])
        for key in self.fact_keys:
            if self.is_numeric(key):
                values = self.columns[key][first_cases[candidates]]
                usual_value = values[self._usual_place(key, first_cases[candidates])]
                candidates = candidates[values == usual_value]
        return int(candidates[0])

    @cached_property
    def usual_rate(self) -> int:
        """The column of a panel that has the scenario's own rate, or else the middle one.

        It is lower if that rate leaves no stock today, since every change is then from nothing.
        """
        cases = self.panels[self.usual_panel][0]
        column = self._usual_place(self.rate, cases)
        columns_with_stock = np.flatnonzero(~self.has_no_stock_today[cases[: column + 1]])
        if len(columns_with_stock):
            return int(columns_with_stock[-1])
        return column

    @cached_property
    def at_usual_rate(self) -> Integers:
        """A case of each curve: at the scenario's own value on the axis, or else the middle one."""
        return self.rules[:, self._usual_place(self.axis, self.rules[0])]

    @cached_property
    def has_no_stock_today(self) -> Flags:
        """The cases in which the rule under [today] leaves next to no eggs in the long run."""
        has_no_stock = np.zeros(len(self), bool)
        if not self.has_today:
            return has_no_stock
        for cases, population in blocks(self.scenario.typical(), CASES_AT_ONCE):
            if population.knows("today") and population.start_relative_eggs is None:
                eggs_today = eggs_left(population.under_todays_rules()).relative_eggs
                has_no_stock[cases] = eggs_today < NEXT_TO_NO_EGGS
        return has_no_stock

    # A value for every case.

    def each(self, value_of: Callable[[CaseInputs], ArrayLike]) -> Floats:
        """One number from the inputs of every case, without building each case by itself."""
        values = np.empty(len(self))
        for cases, inputs in self.scenario.case_blocks:
            values[cases] = value_of(inputs)
        return values

    def beside(self, measures: pd.DataFrame) -> pd.DataFrame:
        """A table with a row a case, with each case's number, name and swept values in front."""
        return pd.DataFrame(self.columns).join(measures)

    def _rows_along(self, key: str | None) -> Integers:
        """Case numbers, in rows in which only this key changes, from its lowest value up."""
        cases = np.arange(len(self)).reshape(self.scenario.shape)
        if not key:
            return cases.reshape(-1, 1)
        values = self.scenario.sweep[key]
        dimension = list(self._sizes).index(key)
        rows = np.moveaxis(cases, dimension, -1).reshape(-1, len(values))
        return rows[:, np.argsort(values)]

    def _usual_place(self, key: str | None, cases: Integers) -> int:
        """Which of these cases is nearest to the scenario's own value, or else the middle one."""
        if not key:
            return 0
        unswept_value = self._unswept_values.get(key)
        if isinstance(unswept_value, int | float) and unswept_value > 0:
            return int(np.abs(self.columns[key][cases] - unswept_value).argmin())
        return len(cases) // 2

    @cached_property
    def _unswept_values(self) -> dict[str, object]:
        """The scenario's keys before any case or sweep changes them."""
        return dict(flatten(merged(self.scenario.layers)))

    def _unchanged_value(self, key: str) -> object:
        """What a key is in a named case that does not set it."""
        declared = key_of(key)
        default = declared.default if declared else None
        return self._unswept_values.get(key, default)


def is_fishing_rate(key: str) -> bool:
    """Whether a key says how hard a fishery fishes, as harvest.cf does."""
    declared = key_of(key)
    return declared is not None and declared.is_rate


def _is_regulation(key: str) -> bool:
    declared = key_of(key)
    if declared is None:
        return key.startswith("fisheries.")  # a whole fishery, which has no declaration
    return declared.is_regulation

"""Each case's findings as text and cells, in a reader's units, and each verdict's word and tone."""

import math
from dataclasses import replace

from ibm.advice.findings import Findings
from ibm.advice.judging import Verdict
from ibm.display.names import Abbreviation, NamedCases
from ibm.display.tables import Cell, Tone, measure_cell
from ibm.measures import Summary, measure
from ibm.messages import Message, joined
from ibm.model.standard import Standard
from ibm.numerals import level, percent
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario
from ibm.scenario.keys import key_of
from ibm.units import Units

VERDICT_WORDS = {
    Verdict.PASSES: "Passes",
    Verdict.LIKELY_PASSES: "Likely passes",
    Verdict.PASSES_BUT_DEPLETED: "Passes, but depleted",
    Verdict.UNCERTAIN: "Uncertain",
    Verdict.LIKELY_FAILS: "Likely fails",
    Verdict.FAILS: "Fails",
    Verdict.NOT_JUDGED: "Not judged",
}
VERDICT_TONES: dict[Verdict, Tone] = {
    Verdict.PASSES: "pass",
    Verdict.LIKELY_PASSES: "maybe-pass",
    Verdict.PASSES_BUT_DEPLETED: "doubt",
    Verdict.UNCERTAIN: "doubt",
    Verdict.LIKELY_FAILS: "maybe-fail",
    Verdict.FAILS: "fail",
    Verdict.NOT_JUDGED: "",
}
HIDDEN_BY_ROUNDING = 5e-4  # a share this near a threshold reads the same, to one decimal of a %


class ShownFindings(Findings):
    """The findings, with what it takes to show them. `name` is always a measure's name.

    Attributes:
        cases: The cases, with their names.
        units: The reader's units. By default, those of the scenario's [output].
    """

    cases: NamedCases

    def __init__(
        self, scenario: Scenario, results: StoredRun | None = None, units: str | Units | None = None
    ) -> None:
        super().__init__(scenario, results, NamedCases(scenario, units))
        self.units = self.cases.units

    def text(self, case: int, name: str) -> str:
        """A case's mean of a measure, rounded and without its unit."""
        value = self.value(case, name)
        if name == "spr" and not math.isnan(value):
            return share_text(value, self.thresholds[case])
        return measure(name).text(value, self.units)

    def cell(self, case: int, name: str) -> Cell:
        """The mean, with its spread in small print, and a star if it leaves out some replicates."""
        if _is_frequency(name):
            spread = self.span(case, name, "ci_low", "ci_high")
        else:
            spread = self.span(case, name, "q025", "q975")
        cell = measure_cell(measure(name), self.value(case, name), self.units, spread)
        if name == "spr":  # which may need more decimals than the measure has
            decimals = _decimals_to_tell(self.value(case, name), self.thresholds[case])
            cell = replace(cell, text=self.text(case, name), decimals=decimals)
        if self.is_starred(case, name):
            cell = replace(cell, text=f"{cell.text}*", says_more=True)
        return cell

    def is_starred(self, case: int, name: str) -> bool:
        """Whether a mean is shown that leaves out the replicates which have no value."""
        if self.results is None or math.isnan(self.value(case, name)):
            return False
        return self.statistic("replicates", case, name) < self.replicates(case)

    def span(self, case: int, name: str, low: str, high: str) -> str:
        """From one statistic to another, such as "29 to 48%". Empty if there is no width."""
        low_end = self.statistic(low, case, name)
        high_end = self.statistic(high, case, name)
        has_several_values = self.statistic("replicates", case, name) > 1
        if not has_several_values or low_end == high_end:
            return ""
        low_text = measure(name).text(max(low_end, 0), self.units)
        high_text = measure(name).text(max(high_end, 0), self.units)
        return f"{low_text.removesuffix('%')} to {high_text}"

    def spread_words(self, name: str) -> str:
        """What the small print in a measure's cells is. Empty if they have none."""
        if self.replicates(0) < 2:
            return ""
        return "95% interval" if _is_frequency(name) else "95% of replicates"

    def heading(self, name: str) -> Cell:
        """The heading of a column of this measure's cells."""
        details = joined([self.spread_words(name), self.assumption_mark(name)], "; ")
        return Cell(measure(name).label(self.units), details)

    def assumption_mark(self, name: str) -> str:
        """To stand beside a figure, such as "rests on assumed steepness". It may be empty."""
        keys = self.rests_most_on(name)
        if not keys:
            return ""
        what = "recruits (r0)" if keys[0] == "recruitment.r0" else key_in_a_sentence(keys[0])
        if len(keys) == 1:
            return f"rests on assumed {what}"
        return f"rests on assumed {what} and {len(keys) - 1} more"

    @property
    def threshold_words(self) -> Message:
        """Such as "the 40% SPR threshold". It has no figure if the cases' thresholds differ."""
        figure = "" if self.threshold is None else level(self.threshold)
        return joined(["the", figure, Abbreviation.SPR, "threshold"])


def share_text(share: float, threshold: float) -> str:
    """A share as a percentage, with the decimals it takes for a failure not to read as 40.0%."""
    return percent(share, _decimals_to_tell(share, threshold))


def _decimals_to_tell(share: float, threshold: float) -> int:
    """How many decimals of a percentage show on which side of the threshold a share lies."""
    shortfall = threshold - share
    if 0 < shortfall < HIDDEN_BY_ROUNDING and Standard(threshold).lacks_spr(share):
        decimals_of_share = math.ceil(-math.log10(shortfall))
        return decimals_of_share - 2
    return 1


def key_in_a_sentence(key: str) -> str:
    """A key's label as it reads in the middle of a sentence, such as "natural mortality"."""
    declared = key_of(key)
    label = declared.label if declared else key
    label = label.split(",")[0]
    starts_with_symbol = len(label) < 3 or label.split()[0].isupper()
    if starts_with_symbol:
        return label
    return label[0].lower() + label[1:]


def _is_frequency(name: str) -> bool:
    return measure(name).summary is Summary.FREQUENCY

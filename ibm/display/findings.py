"""Each case's findings as text and cells, in a reader's units, and each verdict's word and tone."""

import math
from dataclasses import replace

from ibm.advice.findings import Findings
from ibm.advice.judging import Verdict
from ibm.display.names import Abbreviation, NamedCases
from ibm.display.tables import Cell, Tone, measure_cell
from ibm.measures import Kind, Summary, measure
from ibm.messages import Message, joined
from ibm.model.standard import Standard
from ibm.numerals import level, percent
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario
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
LEFT_OUT_MARK = "†"
NEXT_TO_NONE = 0.004  # fish or kilograms of a whole stock; under 0.01 in pounds too
WIDE_SPAN = 0.05  # of a share: its ends then need no decimals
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
        """A case's figure, rounded and without its unit."""
        value = self.value(case, name)
        if name == "spr" and not math.isnan(value):
            return share_text(value, self.thresholds[case])
        if measure(name).grows_with_stock and 0 < value < NEXT_TO_NONE:
            return "<0.01"
        return measure(name).text(value, self.units)

    def cell(self, case: int, name: str) -> Cell:
        """The same as a cell, with a mark if it leaves out some replicates."""
        cell = measure_cell(measure(name), self.value(case, name), self.units)
        cell = replace(cell, text=self.text(case, name))
        if name == "spr":  # which may need more decimals than the measure has
            decimals = _decimals_to_tell(self.value(case, name), self.thresholds[case])
            cell = replace(cell, decimals=decimals)
        if self.leaves_some_out(case, name):
            cell = replace(cell, text=cell.text + LEFT_OUT_MARK, says_more=True)
        return cell

    def leaves_some_out(self, case: int, name: str) -> bool:
        """Whether a figure is shown that leaves out the replicates which have no value."""
        if self.results is None or math.isnan(self.value(case, name)):
            return False
        return bool(0 < self.statistic("replicates", name, [case])[0] < self.replicates(case))

    def spread(self, case: int, name: str) -> str:
        """The middle 95% of the replicates or draws. A share of them has its interval instead."""
        if _is_frequency(name):
            return self.span(case, name, "ci_low", "ci_high")
        return self.span(case, name, "q025", "q975")

    def span(self, case: int, name: str, low: str, high: str) -> str:
        """From one statistic to another, such as "29 to 48%". Empty if there is no width."""
        low_end = self.statistic(low, name, [case])[0]
        high_end = self.statistic(high, name, [case])[0]
        if not low_end < high_end:
            return ""
        shown = measure(name)
        if shown.is_share and high_end - low_end > WIDE_SPAN:
            shown = replace(shown, kind=Kind.SHARE)
        low_text = shown.text(max(low_end, 0), self.units)
        high_text = shown.text(max(high_end, 0), self.units)
        return f"{low_text.removesuffix('%')} to {high_text}"

    @property
    def figure_words(self) -> str:
        """What a case's figure is."""
        if self.has_draws:
            return "Median"
        return "Mean" if self.results else "Long run"

    @property
    def spread_words(self) -> str:
        """What its `spread` is."""
        return "95% of replicates" if self.results else "95% of draws"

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


def _is_frequency(name: str) -> bool:
    return measure(name).summary is Summary.FREQUENCY

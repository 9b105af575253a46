"""What follows from a form at once, by the deterministic model: verdicts and numbers."""

import math
from dataclasses import dataclass, replace

from ibm.app.draft import Draft, stock_of
from ibm.display.tables import Table, Tone
from ibm.report.brief.brief import Brief, brief_of
from ibm.units import Units


@dataclass(frozen=True)
class Choice:
    """Which of several sets of facts, and of several rates, are shown. Blank is the usual one."""

    facts: str = ""
    rate: str = ""

    def edited(self, name: str, text: str) -> "Choice":
        if name == "show.facts":
            return replace(self, facts=text)
        return replace(self, rate=text) if name == "show.rate" else self


@dataclass(frozen=True)
class Words:
    """The parts of a brief that the page shows, worked out so that showing them takes no time."""

    headline: str
    tone: Tone
    sentences: list[str]
    abbreviations: str
    cautions: list[str]
    tables: list[Table]

    @classmethod
    def of(cls, brief: Brief, *tables: Table | None) -> "Words":
        found = [table for table in tables if table]
        return cls(
            brief.headline, brief.tone, brief.sentences, brief.abbreviations, brief.cautions, found
        )


@dataclass(frozen=True, eq=False)
class Answer:
    draft: Draft
    brief: Brief
    words: Words


@dataclass(frozen=True, eq=False)
class Numbers:
    """Every rule at one rate and one set of facts."""

    cases: list[int]
    table: Table
    chosen: Choice
    facts: list[str]  # to choose from
    rates: list[str]


def check_line(draft: Draft) -> str:
    """A slip in growth or weight shows at once in a fish that the user knows."""
    if not (stock := stock_of(draft)):
        return ""
    population, units = stock.population(), draft.form.units
    fish = population.females
    length_mm = draft.form.todays_rule.read()[0].get("min", 0)
    if not 0 < length_mm < 0.95 * fish.growth.linf_mm:
        step = 25.4 if units.inches else 10
        length_mm = max(round(0.75 * fish.growth.linf_mm / step), 1) * step
    grams = float(fish.weight.weight_at(length_mm))
    age = float(fish.growth.age_at_length(length_mm))
    length = units.length(length_mm).replace(" in", " inch")
    article = (
        "An" if length.startswith("8") or length.split()[0].split(".")[0] in ("11", "18") else "A"
    )
    who = "fish" if population.sexes_grow_and_die_alike else "female"
    years = (
        f"is {age:.{0 if age >= 3 else 1}f} years old"
        if math.isfinite(age)
        else "is too long to be"
    )
    return f"{article} {length} {who} weighs {_weight(grams, units)} and {years}."


def answer_of(draft: Draft) -> Answer:
    """It leads with the long run. The way there from today is left to the simulation."""
    brief = brief_of(draft.table, {"today": False}, draft.form.units)
    return Answer(draft, brief, Words.of(brief, brief.rule_table))


def numbers_of(answer: Answer, choice: Choice) -> Numbers:
    cases = answer.brief.findings.cases
    facts = [cases.facts_label(panel[0, 0]) for panel in cases.panels]
    row = facts.index(choice.facts) if choice.facts in facts else cases.usual_panel
    rates = [cases.rate_label(case) for case in cases.panels[row][0]]
    column = rates.index(choice.rate) if choice.rate in rates else cases.usual_rate
    shown = cases.panels[row][:, column].tolist()
    chosen = Choice(facts[row], rates[column])
    table = replace(answer.brief.case_table(shown, reasons=False), title="The numbers", note="")
    return Numbers(shown, table, chosen, facts, rates)


def _weight(grams: float, units: Units) -> str:
    unit = "lb" if units.pounds else "kg" if grams >= 1000 else "g"
    value = units.convert(grams, "g") / (1000 if unit == "kg" else 1)
    places = 0 if value >= 100 or (unit == "g" and value >= 10) else 1
    return f"{value:,.{places}f} {unit}" if 1 <= value < 1e9 else f"{value:.2g} {unit}"

"""What follows from a form at once, by the deterministic model: verdicts and numbers."""

import math
from dataclasses import dataclass, replace

from ibm.advice.cases import Cases
from ibm.app.draft import Draft, stock_of
from ibm.app.form import Form
from ibm.app.wording import AppWording
from ibm.display.document import FirstScreen
from ibm.display.tables import Table
from ibm.report.account import rule_table
from ibm.report.brief.brief import Brief, brief_of
from ibm.report.brief.tables import comparison_table
from ibm.units import MM_PER_INCH, Units

RATE_FIELD = "show.rate"
FACTS_FIELD = "show.facts"

# The fish that checks growth and weight. Its lengths are shares of L∞.
LONGEST_FISH_TO_CHECK = 0.95
FISH_TO_CHECK_BY_DEFAULT = 0.75
WHOLE_YEARS_FROM_AGE = 3

MORE_TO_COME = "Still working out what could change this…"


@dataclass(frozen=True)
class BriefOnPage:
    """What the page shows of a brief, worked out so that showing it takes no time.

    Attributes:
        first_screen: The very one that the report and the workbook start with.
        tables: Those of the details that go below it.
        wording: In which all of these are to be said, with the units that they were made in.
    """

    first_screen: FirstScreen
    tables: list[Table]
    wording: AppWording

    @classmethod
    def of(cls, brief: Brief, tables: list[Table | None]) -> "BriefOnPage":
        """With those of the tables that this brief has."""
        known_tables = [table for table in tables if table]
        return cls(brief.first_screen, known_tables, AppWording(brief.findings.units))


@dataclass(frozen=True, eq=False)
class LongRunAnswer:
    """The deterministic answer to one draft.

    Attributes:
        draft: The inputs that it answers.
        brief: All that could be told of them.
        on_page: What the page tells.
        is_whole: Whether that is all of the first screen yet.
    """

    draft: Draft
    brief: Brief
    on_page: BriefOnPage
    is_whole: bool = True


@dataclass(frozen=True)
class ConditionsShown:
    """Which of several fishing rates, and of several sets of facts, the numbers are shown for.

    Each is known by its values, so the choice outlasts a change to the other inputs. A blank, or
    one that is no longer among them, stands for the usual one.

    Attributes:
        rate: A key of `NumbersShown.rate_labels`.
        facts: A key of `NumbersShown.facts_labels`.
    """

    rate: str = ""
    facts: str = ""

    def edited(self, name: str, text: str) -> "ConditionsShown":
        """With a new choice, if the field `name` is one of its two."""
        if name == RATE_FIELD:
            return replace(self, rate=text)
        if name == FACTS_FIELD:
            return replace(self, facts=text)
        return self


@dataclass(frozen=True, eq=False)
class NumbersShown:
    """Every rule at one fishing rate and one set of facts.

    Attributes:
        cases: The number of each rule's case.
        table: The first screen's table if it has them, or else one like it.
        conditions: That rate and those facts.
        rate_labels: The rates to choose from, each with its label.
        facts_labels: Likewise, the sets of facts.
        wording: In which the table and the labels are to be said.
    """

    cases: list[int]
    table: Table
    conditions: ConditionsShown
    rate_labels: dict[str, str]
    facts_labels: dict[str, str]
    wording: AppWording


def answer_of(draft: Draft) -> LongRunAnswer:
    """The answer that `ibm equilibrium` gives for the draft's scenario.

    With draws some of it takes seconds, and is left for `in_full`.
    """
    brief = brief_of(draft.scenario or draft.table, units=draft.form.units)
    if not brief.findings.has_draws:
        return _whole_answer(draft, brief)
    first_look = replace(brief.first_look, sentences=[*brief.first_look.sentences, MORE_TO_COME])
    on_page = BriefOnPage(first_look, [], AppWording(brief.findings.units))
    return LongRunAnswer(draft, brief, on_page, is_whole=False)


def in_full(answer: LongRunAnswer) -> LongRunAnswer:
    """The same answer, with whatever `answer_of` left for later."""
    return answer if answer.is_whole else _whole_answer(answer.draft, answer.brief)


def _whole_answer(draft: Draft, brief: Brief) -> LongRunAnswer:
    return LongRunAnswer(draft, brief, BriefOnPage.of(brief, [rule_table(brief)]))


def numbers_of(answer: LongRunAnswer, wanted: ConditionsShown) -> NumbersShown:
    """Under the conditions that are wanted, or else the usual ones."""
    cases = answer.brief.findings.cases
    panels = {}
    facts_labels: dict[str, str] = {}
    for panel in cases.panels:
        facts = _facts_of(cases, panel[0, 0])
        panels[facts] = panel
        facts_labels[facts] = cases.facts_label(panel[0, 0])
    panel = panels.get(wanted.facts, cases.panels[cases.usual_panel])

    cases_at_rate = {}
    rate_labels: dict[str, str] = {}
    for column in panel.T.tolist():
        rate = _rate_of(cases, column[0])
        cases_at_rate[rate] = column
        rate_labels[rate] = cases.rate_label(column[0])
    shown_cases = cases_at_rate.get(wanted.rate, panel[:, cases.usual_rate].tolist())

    table = answer.on_page.first_screen.table
    if table is None or not set(shown_cases) <= set(answer.brief.shown_cases):
        table = comparison_table(answer.brief.findings, answer.brief.comparison, shown_cases)
    return NumbersShown(
        shown_cases,
        table,
        ConditionsShown(_rate_of(cases, shown_cases[0]), _facts_of(cases, shown_cases[0])),
        rate_labels,
        facts_labels,
        answer.on_page.wording,
    )


def _rate_of(cases: Cases, case: int) -> str:
    """What a case's fishing rate is known by, such as "harvest.u=0.3"."""
    if not cases.rate:
        return ""
    return f"{cases.rate}={cases.columns[cases.rate][case]}"


def _facts_of(cases: Cases, case: int) -> str:
    """What a case's facts are known by, such as "mortality.cm=0.15"."""
    name_place = cases.places["name"][case]
    facts = {key: values[name_place] for key, values in cases.facts_of_names.items()}
    _, swept_values = cases.scenario.place(case)
    for key in cases.fact_keys:
        facts[key] = swept_values[key]
    return " ".join(f"{key}={value}" for key, value in facts.items())


def check_line(draft: Draft) -> str:
    """A sentence about one fish, in which a slip in growth or weight shows at once.

    It is empty until growth and weight are sound.
    """
    stock = stock_of(draft)
    if not stock:
        return ""
    population = stock.population()
    females = population.females
    units = draft.form.units
    length_mm = _length_to_check_mm(draft.form, females.growth.linf_mm)
    weight = _weight_in_words(float(females.weight.weight_at(length_mm)), units)
    age = _age_in_words(float(females.growth.age_at_length(length_mm)))

    length = round(units.convert(length_mm, "mm"), 1)
    unit = "inch" if units.inches else "mm"
    fish = "fish" if population.sexes_grow_and_die_alike else "female"
    return f"{_article(length)} {length:,g} {unit} {fish} weighs {weight} and is {age}."


def _length_to_check_mm(form: Form, linf_mm: float) -> float:
    """Today's minimum length, which the user knows well. Or else a round length of an adult."""
    minimum_mm = form.todays_rule.lengths_mm.get("min", 0)
    if 0 < minimum_mm < LONGEST_FISH_TO_CHECK * linf_mm:
        return minimum_mm
    step_mm = MM_PER_INCH if form.units.inches else 10
    steps = round(FISH_TO_CHECK_BY_DEFAULT * linf_mm / step_mm)
    return max(steps, 1) * step_mm


def _article(number: float) -> str:
    """An 8, an 11, an 18 or an 850, but a 27."""
    whole = int(number)
    return "An" if str(whole)[0] == "8" or whole in (11, 18) else "A"


def _age_in_words(age: float) -> str:
    if not math.isfinite(age):
        return "too long to be"
    decimals = 0 if age >= WHOLE_YEARS_FROM_AGE else 1
    return f"{age:.{decimals}f} years old"


def _weight_in_words(weight_g: float, units: Units) -> str:
    """As it would be read from a scale. A slip can make it absurd, and then it has an exponent."""
    if units.pounds:
        unit = "lb"
        weight = units.convert(weight_g, "g")
    elif weight_g >= 1000:
        unit = "kg"
        weight = weight_g / 1000
    else:
        unit = "g"
        weight = weight_g
    if not 1 <= weight < 1e9:
        return f"{weight:.2g} {unit}"
    whole_from = 10 if unit == "g" else 100
    decimals = 0 if weight >= whole_from else 1
    return f"{weight:,.{decimals}f} {unit}"

"""The package's messages in the page's words, and the user's own words left as they are."""

import html
import io
import re
import tomllib
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from ibm.app.sample import SIMULATED
from ibm.app.wording import AppWording
from ibm.fit_options import FIT_OPTIONS
from ibm.messages import (
    Command,
    KeyName,
    Message,
    Millimetres,
    Option,
    Origin,
    SectionName,
    UsersText,
    YearlyRate,
)
from ibm.units import US
from tests.app.working import after, opened, taken

pytestmark = pytest.mark.filterwarnings("ignore::ibm.errors.InputWarning")

# Each looks like something that the app puts in its own words.
NAMES = ["u 0.3", "harvest.cf", "[growth]", "`out=`", "my rule", "70 cm 1 a day"]
UPLOAD = Path("private", "pool 13.csv")


def drawn(state, part):
    """The text of one part of the page."""
    htmltools = pytest.importorskip("htmltools")
    from ibm.app.views.parts import PARTS

    return text_of(str(htmltools.TagList(PARTS[part].view(state))))


def text_of(markup):
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def cells_of(workbook_file):
    texts = []
    for sheet in openpyxl.load_workbook(io.BytesIO(workbook_file)):
        for row in sheet.values:
            texts += [str(value) for value in row]
    return texts


def fish_of_one_pool():
    fish = pd.read_csv(SIMULATED, skiprows=1).query("Pool == 'Open'")
    return fish[["FL (mm)", "Age", "Weight (g)"]]


@pytest.mark.parametrize(
    ("pieces", "words"),
    [
        (
            [Origin("scenario"), KeyName("growth.k"), " is odd (see notes.txt)."],
            "“K” is odd (see notes.txt).",
        ),
        (
            ["It rests on natural mortality", KeyName("mortality.cm", after_label=True), "."],
            "It rests on natural mortality.",
        ),
        (
            [
                YearlyRate("u", 0.07),
                " and ",
                YearlyRate("cm", 0.3, " "),
                ", ",
                YearlyRate("f", 0.3),
            ],
            "u\xa07% and cm\xa030%, F\xa00.3",
        ),
        (["a ", YearlyRate("cf", 0.3, " of ")], "a cf of 30%"),
        (["Lower ", KeyName("min_length_mm"), "."], "Lower “Minimum length”."),
        ([KeyName("growth.kk"), " is not known."], "growth.kk is not known."),
        (["under ", Millimetres(685.8)], "under 27 in"),
        (["It needs ", SectionName("maturity"), "."], "It needs maturity."),
        ([Origin("a.toml"), SectionName("growth"), " is missing."], "Growth is missing."),
        (["It is left out. ", Command("run"), " has it."], "It is left out. A simulation has it."),
        (["Try ", Command("run"), " or ", Command("fit"), "."], "Try a simulation or “ibm fit”."),
        (["Give ", Option("length_unit", "cm"), "."], "Give “Length's unit: cm”."),
        (["Give ", Option("where", {"Pool": 13}), "."], "Give “Use only”."),
        ([Origin(str(UPLOAD)), "no column has ages."], "No column has ages."),
        ([Origin(str(UPLOAD), 'sheet "a"'), "it is empty."], 'Sheet "a": it is empty.'),
        ([UsersText(str(UPLOAD)), " is empty."], "pool 13.csv is empty."),
    ],
)
def test_each_part_is_put_in_the_pages_words(pieces, words):
    assert AppWording(US, upload=UPLOAD).say(Message(*pieces)) == words


def test_a_refused_file_is_told_of_as_it_is_written():
    wording = AppWording(upload=UPLOAD, of_a_file=True)
    keys = Message(KeyName("growth.k"), " is not in ", SectionName("growth"))
    message = Message(Origin(str(UPLOAD)), keys, ". Use ", Command("run"), ".")
    assert wording.say(message) == "pool 13.csv: growth.k is not in [growth]. Use “ibm run”."


def test_no_two_options_read_alike():
    said = {AppWording().option(Option(name)) for name in FIT_OPTIONS}
    assert len(said) == len(FIT_OPTIONS)


@pytest.mark.parametrize("name", NAMES)
def test_neither_plain_words_nor_a_users_text_are_changed(name):
    wording = AppWording(US)
    assert wording.say(name) == wording.say(Message(name)) == name
    assert wording.say(Message(Origin("scenario"), UsersText(name), " fails.")) == f"{name} fails."
    assert wording.say(Message(Option("length", name))) == f"“Length: {name}”"


def test_the_names_of_rules_and_a_files_cautions_come_through_unchanged(work, undrawn):
    cases = [f"[[cases]]\nname = '{name}'" for name in NAMES]
    opened(work, "mine.toml", "\n".join(["extends = 'umr_685mm'", f"cautions = {NAMES}", *cases]))
    limits = {f"rule.{number}.min": "500" for number in (4, 5, 6)}
    state = after(work, limits | {"harvest.cf": "20, 30"})

    cells = cells_of(taken(work, "results.xlsx"))
    report = text_of(taken(work, "report.html").decode())
    saved = tomllib.loads(taken(work, "scenario.toml").decode())
    assert [case["name"] for case in saved["cases"]] == saved["cautions"] == NAMES
    for name in NAMES:
        assert name in [line.strip() for line in drawn(state, "doubts").splitlines()]
        assert name in drawn(state, "numbers")
        assert name in drawn(state, "by_rate")
        assert name in report
        assert name in cells
    for name in NAMES[:3]:  # the best rule, and those that do as well
        assert f"“{name}”" in drawn(state, "verdicts")
        assert f"“{name}”" in report
    assert f"“{NAMES[0]}”" in drawn(state, "doubts")

    for text in (drawn(state, "verdicts"), drawn(state, "choices"), report):
        assert "cf\xa030%" in text
        assert "cf\xa00.3" not in text


def test_the_names_of_a_sheet_and_its_columns_come_through_unchanged(work, undrawn):
    sheet = pd.DataFrame({name: [300, 400, 500] for name in NAMES})
    state = opened(work, "u 0.3 [growth].csv", sheet.to_csv(index=False))
    fault = state.obstacles[0]
    assert (fault.field, fault.text[0]) == ("sample.length", "N")
    assert all(name in fault.text for name in NAMES)
    assert "“Length” and “Age”" in fault.text
    assert "ibm-app" not in fault.text
    assert state.form.name == "u 0.3 [growth]"
    assert "How u 0.3 [growth].csv was read" in drawn(state, "questions")


@pytest.mark.slow
def test_the_ways_to_name_a_limit_are_each_offered_once(work, undrawn, monkeypatch):
    monkeypatch.setattr("ibm.advice.long_run.DRAWS", 10)
    opened(work, "fish.csv", fish_of_one_pool().to_csv(index=False))
    state = after(work, {"sample.fished": "unknown", "rule.1.min": "610"})
    saved = taken(work, "scenario.toml").decode()
    for text in (drawn(state, "doubts"), " ".join(tomllib.loads(saved)["cautions"])):
        assert text.lower().count("the limit that it was fished under") == 1
        for option in (Option("limit_mm"), Option("limit_in"), Option("unfished", True)):
            assert text.count(AppWording().option(option)) == 1
    report = text_of(taken(work, "report.html").decode())
    estimates = " ".join(cells_of(taken(work, "sample.xlsx")))
    assert "“It was not fished”" in estimates
    on_screen = [drawn(state, part) for part in ("verdicts", "doubts", "fits")]
    for text in (*on_screen, saved, report, estimates):
        assert "`" not in text
        assert "ibm-app" not in text


def test_what_theory_leaves_out_points_to_a_simulation_and_not_to_a_command(work, undrawn):
    state = opened(work, "mine.toml", "extends = 'umr_685mm'\ngrowth.heritability = 0.2")
    assert ". A simulation has it." in drawn(state, "doubts")
    assert ". A simulation has it." in text_of(taken(work, "report.html").decode())


def test_a_note_that_names_a_folded_question_opens_its_fold(work, undrawn):
    def is_open(state):
        from ibm.app.views.sheet import questions

        return 'id="more-True"' in str(questions(state))

    pytest.importorskip("htmltools")
    fish = fish_of_one_pool()
    assert not is_open(opened(work, "a.csv", fish.assign(**{"`t0=`": 1}).to_csv(index=False)))
    ages_with_a_code = fish["Age"].fillna(99)
    assert is_open(opened(work, "b.csv", fish.assign(Age=ages_with_a_code).to_csv(index=False)))

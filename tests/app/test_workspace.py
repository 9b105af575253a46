"""The user's work without a browser: sheets, uploads, runs and downloads."""

import tomllib

import pandas as pd
import pytest

import ibm
from ibm.app.answer import MORE_TO_COME, answer_of
from ibm.app.sample import SIMULATED
from ibm.app.workspace import safe_name
from ibm.messages import UsersText
from ibm.report.brief.brief import brief_of
from tests.app.working import after, opened, taken

pytestmark = pytest.mark.filterwarnings("ignore::ibm.errors.InputWarning")

SMALL = {"recruitment.r0": "300", "run.years": "12", "run.replicates": "2"}


def waits_for(state):
    return [note.field for note in state.obstacles]


@pytest.mark.slow
def test_the_curves_pass_through_the_numbers_of_the_chosen_facts(work):
    work.open_example("umr_685mm")
    work.wait()
    work.add_rule()
    edits = {"harvest.cf": "10, 30", "mortality.cm": "5 to 15", "rule.2.min": "610", "units": "us"}
    state = after(work, edits | {"show.facts": "mortality.cm=0.15"})
    assert state.numbers.conditions.facts == "mortality.cm=0.15"
    assert [curve.title for curve in state.curves] == [
        "SPR",
        "Yield",
        "Fish kept",
        "Fish that reach 25.2 in",
    ]
    truth = ibm.equilibrium("umr_685mm", {"mortality.cm": 0.15, "harvest.min_length_mm": 610})
    line = state.curves[1].figure.axes[0].lines[1]
    assert line.get_label() == "24.02 in minimum"
    assert dict(line.get_xydata().tolist())[0.3] == pytest.approx(truth["yield_kg"][0] / 0.45359237)
    assert taken(work, "spr.png").startswith(b"\x89PNG")
    assert b"<svg" in taken(work, "ruler-2.svg")

    after(work, {"rule.2.min": "x"})
    for name in ("spr.png", "report.html", "scenario.toml", "../run.json"):
        with pytest.raises(ibm.InputError):
            taken(work, name)


@pytest.mark.slow
def test_the_saved_scenario_runs_to_the_very_same_numbers(work, undrawn, tmp_path):
    work.open_example("umr_raise_the_limit")
    after(work, SMALL | {"rule.2.min": "700"})
    work.simulate()
    state = work.wait()
    (tmp_path / "saved.toml").write_bytes(taken(work, "scenario.toml"))
    again = ibm.run(tmp_path / "saved.toml", out=tmp_path / "again")
    pd.testing.assert_frame_equal(again.summary, state.simulation.results.summary)

    assert not after(work, {"growth.k": "0.3"}).is_simulated
    assert after(work, {"growth.k": "0.219", "units": "us"}).is_simulated


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ({"run.replicates": "200001"}, "more than the 200,000"),
        ({"recruitment.r0": "1e7"}, "1,000,000,000 fish"),
    ],
)
def test_too_large_a_run_is_not_started(work, undrawn, edits, words):
    work.open_example("umr_685mm")
    after(work, edits)
    work.simulate()
    assert work.state.simulation is None
    assert words in work.state.notice.text


@pytest.mark.slow
def test_a_sheet_is_corrected_by_its_answers_and_fitted_as_ibm_fit_does(work, undrawn):
    fish = pd.read_csv(SIMULATED, skiprows=1).query("Pool == 'Open'")
    sheet = pd.DataFrame({"Fork length": fish["FL (mm)"] / 10, "Age": fish["Age"]})
    sheet = sheet.assign(**{"Total length": sheet["Fork length"] * 1.1, "Wt": fish["Weight (g)"]})
    state = opened(work, "pool_13.csv", sheet.to_csv(index=False))
    assert waits_for(state) == ["sample.length", "sample.fished"]
    assert "`" not in state.obstacles[0].text
    assert "ibm-app" not in state.obstacles[0].text

    state = after(work, {"sample.length": "Fork length", "sample.length_unit": "cm"})
    assert (waits_for(state), state.answer) == (["sample.fished"], None)
    state = after(work, {"sample.fished": "minimum", "sample.min": "610", "mortality.cm": "10"})
    fit = ibm.fit(
        sheet, length="Fork length", length_unit="cm", limit_mm=610, settings={"mortality.cm": 0.1}
    )
    saved = ibm.load(tomllib.loads(taken(work, "scenario.toml").decode()))
    assert saved["growth.linf_mm"] == pytest.approx(fit.corrected.linf_mm, rel=1e-6)
    assert (saved.name, saved["today"]) == ("pool_13", {"min_length_mm": 610})
    assert "growth.linf_mm" in saved.uncertainty

    state = after(work, {"sample.age": "none"})
    assert not state.is_answered
    assert waits_for(state)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.toml", "extends = '../scenarios/umr_685mm.toml'", "only extend a bundled"),
        (
            "a.toml",
            "extends = 'umr_685mm'\n[harvest.control]\nmodel = 'policy'\npolicy_file = 'p'",
            "cannot reach",
        ),
        (
            "a.toml",
            "extends = 'umr_685mm'\nsweep.'stock.max_age' = {from=10, to=200, step=0.2}",
            "951",
        ),
        ("a.toml", "extends = 'stocks/boreman_bluefish'", "[growth] is missing"),
        ("a.toml", "[growth\n", "a.toml: line 1"),
        ("empty.csv", "", "empty.csv"),
    ],
)
def test_a_refused_file_leaves_the_work_alone(work, undrawn, name, text, words):
    work.open_example("umr_685mm")
    before = after(work, {"growth.k": "0.2"})
    state = opened(work, name, text)
    assert words in state.notice.text
    assert "ibm-app" not in state.notice.text
    assert state.draft is before.draft


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("../../a.csv", "a.csv"),
        ("C:\\data\\Pool 13.xlsx", "Pool 13.xlsx"),
        ("a:b.csv", "a_b.csv"),
        ("NUL.csv", "_NUL.csv"),
        ("..", "file"),
        ("é" * 300 + ".csv", "é" * 55 + ".csv"),
    ],
)
def test_an_uploads_name_stays_in_its_folder(given, name):
    assert safe_name(given) == name


def test_an_error_of_our_own_leaves_no_old_answer_standing(work, undrawn, monkeypatch, caplog):
    work.open_example("umr_685mm")
    work.wait()
    monkeypatch.setattr("ibm.app.answer.brief_of", lambda *_, **__: 1 / 0)
    state = after(work, {"growth.k": "0.2"})
    assert not state.is_answered
    assert "ZeroDivisionError" in state.obstacles[0].text
    caplog.clear()


def test_closing_removes_what_was_uploaded(work, undrawn):
    copy = opened(work, "fish.csv", "length,age\n100,1\n200,2\n").sample.path
    assert copy.exists()
    work.close()
    assert not copy.parent.parent.exists()


def test_the_chosen_rate_outlasts_a_change_to_the_list_of_rates(work, undrawn):
    work.open_example("umr_685mm")
    labels = after(work, {"harvest.cf": "10, 30, 40"}).numbers.rate_labels
    highest = list(labels)[-1]
    state = after(work, {"show.rate": highest, "harvest.cf": "5, 10, 30, 40, 50"})
    assert state.draft.scenario.place(state.numbers.cases[0])[1] == {"harvest.cf": 0.4}
    state = after(work, {"harvest.cf": "10, 30"})
    assert state.draft.scenario.place(state.numbers.cases[0])[1] == {"harvest.cf": 0.3}


def test_the_report_ticks_the_rule_that_the_screen_ticks(work, undrawn):
    work.open_example("stocks/umr_pooled")
    work.wait()
    work.add_rule()
    rules = {"units": "us", "rule.1.min": "24", "rule.2.min": "27", "today": "2"}
    on_screen = after(work, rules | {"harvest.u": "10 to 30"}).answer.brief
    in_report = brief_of(work.state.draft.scenario)
    for brief in (on_screen, in_report):
        first_screen = brief.first_screen
        names = [piece for piece in first_screen.headline.pieces if isinstance(piece, UsersText)]
        assert (first_screen.tone, names[0].text) == ("pass", "27 in minimum")


def test_with_draws_the_verdicts_come_first_and_the_rest_of_the_answer_follows(work, undrawn):
    uncertain = '"mortality.cm" = { distribution = "list", values = [0.09, 0.1] }'
    state = opened(work, "mine.toml", f"extends = 'umr_685mm'\n[uncertainty]\n{uncertain}")
    first_look = answer_of(state.draft).on_page.first_screen
    whole = state.answer.on_page.first_screen
    assert whole is state.answer.brief.first_screen and whole.tipping
    assert (first_look.headline, first_look.table) == (whole.headline, whole.table)
    assert first_look.tipping is None and first_look.sentences[-1] == MORE_TO_COME

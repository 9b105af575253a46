"""Over random scenarios, one answer everywhere, which the scenario's own figures bear out."""

import html
import re
from io import BytesIO

import numpy as np
import openpyxl
import pytest

import ibm
from ibm.app.views import results as views
from ibm.display.findings import VERDICT_WORDS
from ibm.report.brief.brief import brief_of
from tests.advice.test_tipping import verdicts_around
from tests.app.conftest import undrawn, work
from tests.app.working import opened, taken
from tests.cli.whole_screens import printed

__all__ = ["undrawn", "work"]
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::ibm.InputWarning")]

FEATURES = ("changes", "control", "draws", "today")
PASSING = ("passes", "likely_passes", "passes_but_depleted")
A_VERDICT = "|".join(sorted(VERDICT_WORDS.values(), key=len, reverse=True))


def random_scenario(seed):
    """The sturgeon with another life and fishery. The seed's bits say which features it has."""
    rng = np.random.default_rng([24, seed])
    features = {name for bit, name in enumerate(FEATURES) if seed >> bit & 1}
    cf = round(rng.uniform(0.05, 0.5), 2)
    settings = {
        "growth.linf_cv": 0,
        "stock.max_age": int(rng.integers(12, 22)),
        "mortality.cm": round(rng.uniform(0.08, 0.2), 3),
        "recruitment.steepness": round(rng.uniform(0.35, 0.8), 2),
        "recruitment.r0": 300,
        "harvest.cf": cf,
        "run": {"years": int(rng.choice([20, 60])), "replicates": 8},
        "output.spr_threshold": float(rng.choice([0.3, 0.4])),
        "output.confidence": float(rng.choice([0.6, 0.9])),
        "output.objective": str(rng.choice(["yield_kg", "harvested"])),
        "assumed": [
            "mortality.cm",
            "recruitment.steepness",
            "harvest.release_mortality",
            "growth.k",
        ],
    }
    limits = sorted(rng.choice(range(560, 730, 10), rng.integers(1, 4), replace=False).tolist())
    cases = [{"name": f"Rule {mm}", "harvest.min_length_mm": mm} for mm in limits]
    if "changes" in features:
        year = int(rng.integers(2, 20))
        cases[-1] |= {"harvest.cf": 0.9, "harvest.changes": [{"year": year, "cf": cf / 2}]}
        cases[-1]["harvest.min_length_mm"] -= int(rng.choice([0, 200]))
    elif rng.random() < 0.4:
        settings["sweep"] = {"harvest.cf": [cf / 2, cf]}
    if "control" in features:
        cases[0]["harvest.control"] = {"model": "threshold", "closed_below": 0.2, "full_above": 0.5}
    if "draws" in features:
        settings["uncertainty"] = {"growth.linf_mm": rng.normal(767, 25, 5).round().tolist()}
    if "today" in features:
        settings["today"] = {"min_length_mm": int(rng.choice([540, limits[0]]))}
    return ibm.load("umr_685mm", settings | {"cases": cases})


def flowing(text):
    return " ".join(text.split())


def words_of(markup):
    return flowing(html.unescape(re.sub("<[^>]*>", " ", markup)))


def verdicts_in(text):
    return re.findall(rf"\b({A_VERDICT})\b(?! up)", text)


def on_the_screen(text):
    _, answer, table, *_ = text.split("\n\n")
    return flowing(answer), verdicts_in(table)


def on_a_page(markup):
    answer = re.search(r'(?s)<p class="(?:answer|headline).*?</p>', markup)[0]
    table = re.search(r"(?s)<table>.*?</table>", markup)[0]
    return words_of(answer).lstrip("(✓✗?) "), verdicts_in(words_of(table))


def in_the_workbook(content):
    book = openpyxl.load_workbook(BytesIO(content))
    cases = list(book["Cases"].values)
    verdicts = [row[cases[0].index("Verdict")] for row in cases[1:]]
    return flowing(book["Answer"]["A3"].value), verdicts


@pytest.mark.parametrize("seed", [0, 3, 5, 6, 9, 10, 12, 15])  # each pair of features, and all
def test_the_same_headline_and_verdicts_in_all_four_places(
    seed, work, undrawn, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("ibm.report.page._Pictures.lead", None)
    monkeypatch.setattr("ibm.report.page._Pictures.of", lambda *_: ())
    for name in ("change_from_today", "tradeoff", "lee"):
        monkeypatch.setattr(f"ibm.report.run_pictures.{name}", lambda *_: None)
    scenario = random_scenario(seed)
    state = opened(work, "stock.toml", scenario.to_toml())
    (tmp_path / "saved.toml").write_bytes(taken(work, "scenario.toml"))
    as_saved = ibm.verdicts("saved.toml").set_index("name")["verdict"]  # with today's rule added
    as_given = ibm.verdicts(scenario).set_index("name")["verdict"]
    assert as_saved[as_given.index].equals(as_given)

    for command in ("equilibrium", "run"):
        in_app = str(views.sentences(state.answer.on_page)) + str(views.numbers(state.numbers))
        if command == "run":
            work.simulate()
            in_app = str(views.simulated(work.wait().simulation.shown))
        flags = ("--out", "run", "--no-report", "--workers", 1) if command == "run" else ()
        text = printed(command, "saved.toml", *flags)
        x = "run" if command == "run" else "saved.toml"
        verdicts = [VERDICT_WORDS[verdict] for verdict in ibm.verdicts(x)["verdict"]]

        headline, shown_verdicts = on_a_page(in_app)
        assert on_a_page(taken(work, "report.html").decode()) == (headline, shown_verdicts)
        assert in_the_workbook(taken(work, "results.xlsx")) == (headline, verdicts)
        answer, printed_verdicts = on_the_screen(text)
        assert answer.startswith(headline) and printed_verdicts == shown_verdicts
        if len(verdicts) == 1:
            assert headline.startswith(verdicts[0].partition(",")[0])
        elif set(verdicts) != {"Not judged"}:
            assert shown_verdicts == [verdicts[case] for case in brief_of(x).shown_cases]
        assert len(text.splitlines()) <= 45 and max(map(len, text.splitlines())) <= 100


def test_no_word_of_passing_where_the_projection_ends_collapsed(tmp_path):
    hidden_by_the_long_run = 0
    for seed in range(64):
        scenario = random_scenario(seed)
        last_eggs = ibm.project(scenario).groupby("case")["relative_eggs"].last().to_numpy()
        has_control = np.array(
            [bool(scenario.inputs(case).harvest.control) for case in range(len(scenario))]
        )
        ends_collapsed = (last_eggs < 0.05) & ~has_control  # theory has no control rule
        is_hidden = ends_collapsed & (ibm.equilibrium(scenario)["relative_eggs"] > 0.2)
        hidden_by_the_long_run += is_hidden.sum()

        judged = [scenario] if ends_collapsed.any() else []
        if is_hidden.any():
            judged.append(ibm.run(scenario, out=tmp_path / str(seed), workers=1))
        for x in judged:
            table = ibm.verdicts(x)[ends_collapsed]
            assert not (table["verdict"].isin(PASSING) | table["best"]).any(), seed
    assert hidden_by_the_long_run >= 10


def test_a_key_set_to_its_tipping_point_changes_the_verdict_and_just_short_of_it_does_not():
    tried = 0
    for seed in range(32):
        scenario = random_scenario(seed)
        brief = brief_of(scenario)
        case = brief.featured_case
        verdict = brief.findings.judgements[case].verdict
        for point in brief.findings.tipping_points(case)[:2]:
            tried += 1
            assert point.judgement.verdict != verdict
            around = verdicts_around(point, None, scenario, case)
            assert around == [verdict, point.judgement.verdict], (seed, point)
    assert tried >= 30

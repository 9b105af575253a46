"""What the report of a run says."""

import json
import re
import tracemalloc

import pandas as pd
import pytest
from matplotlib.image import imread
from scipy.stats import ttest_rel

import ibm
from ibm.report import years
from ibm.report.findings import RunFindings
from ibm.results import parts

UNCERTAIN = {"mortality.cm": {"distribution": "uniform", "low": 0.03, "high": 0.25}}


def test_one_case_leads_with_its_answer_and_the_stored_numbers(simulate, seen, words_only):
    results = simulate()
    page, summary = seen(ibm.write_report(results)), results.summary.set_index("measure")
    spr, eggs = summary.loc["spr"], summary.loc["relative_eggs"]
    assert page.answer == f"✓ This rule passes the 40% SPR threshold. SPR is {spr['mean']:.1%}."
    assert f"The whole stock lays {eggs['mean']:.0%} of the eggs" in page.text
    assert f"{100 * spr.q025:.1f} to {spr.q975:.1%} (95% of futures)" in page.text
    assert page.row("SPR")[1:3] == [
        f"{spr['mean']:.1%} {100 * spr.ci_low:.1f} to {spr.ci_high:.1%}",
        f"{spr.deterministic:.1%}",
    ]
    assert "Fish of 685 mm and longer" in page.text
    assert "Seed 1, 6 replicates" in page.text
    assert "PSD is a ratio that swings" in page.text
    expected = ["Year by year", "Lengths and ages", "Simulation against theory", "Inputs"]
    assert page.headings == expected


def test_inches(report, words_only):
    page = report({"sweep": {"harvest.min_length_mm": [508, 685.8]}}, inches=True)
    assert page.row("27 in")[1] == "✓ Passes"
    assert page.row("20 in")[1] == "✗ Fails"
    assert 28 < float(page.row("27 in")[4].split()[0]) < 29
    assert not re.search(r"\bmm\b", page.text.split("averaged over")[1].split("Inputs")[0])


def test_a_short_run_does_not_pass_a_rule_that_fails_in_the_long_run(report):
    page = report({"harvest.min_length_mm": 535, "run.years": 1, "run.replicates": 1})
    long_run = ibm.equilibrium("umr_685mm", {"harvest.min_length_mm": 535})["spr"][0]
    assert "too short to say" in page.answer
    assert f"Long-run SPR {long_run:.1%}" in page.answer
    assert "One future gives no intervals" in page.text


def test_a_threshold_inside_the_interval_is_not_called(report, words_only):
    spr = ibm.equilibrium("umr_685mm")["spr"][0]
    assert "too close" in report({"output.spr_threshold": spr + 1e-6}).answer


def test_a_stock_that_dwindles_at_a_passing_spr_is_flagged(report, words_only):
    page = report({"recruitment": {"steepness": 0.22, "r0": 3000}, "run.years": 80})
    assert "passes" in page.answer
    assert "Passing does not protect the stock" in page.text


def test_under_uncertainty_the_futures_that_pass_are_counted(simulate, seen, words_only):
    results = simulate({"uncertainty": UNCERTAIN, "harvest.cf": 0.7, "run.replicates": 20})
    passing = (results.replicates["spr"] >= 0.4).sum()
    page = seen(ibm.write_report(results))
    assert 0 < passing < 20
    assert f"{passing} of 20 futures pass" in page.answer
    assert "rule passes the" not in page.answer.removeprefix("? It is uncertain whether this rule")
    assert "Which unknowns matter" in page.headings


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            {"harvest": {"cf": 0.9, "min_length_mm": 100}, "run.years": 90},
            "✗ The stock dies out in this scenario.",
        ),
        ({"harvest.cf": 0}, "Nothing is harvested"),
        (
            {"fecundity": False, "recruitment": {"model": "constant", "steepness": False}},
            "SPR is not known",
        ),
        (
            {
                "run": {"start": "empty", "years": 2},
                "recruitment": {"model": "constant", "steepness": False},
                "output.fish_replicates": 0,
                "survey": {"sample_size": 10, "min_length_mm": 900},
            },
            "not yet long-run",
        ),
    ],
)
def test_stocks_with_little_to_show(report, settings, words):
    page = report(settings)
    assert words in page.text
    assert not re.search(r"\b(nan|inf|None)\b", page.text)


def test_a_stock_lost_in_some_futures_says_in_how_many(simulate, seen, words_only):
    results = simulate(
        {
            "harvest.min_length_mm": 100,
            "run": {"years": 90, "replicates": 20},
            "uncertainty": {"harvest.cf": [0.01, 0.9]},
        }
    )
    lost = results.summary.set_index("measure").loc["extinct", "mean"]
    assert 0 < lost < 1
    assert f"lost in {lost:.0%} of futures" in seen(ibm.write_report(results)).text


def test_500_cases_stay_readable(report, words_only):
    sweep = {
        "harvest.min_length_mm": {"from": 400, "to": 780, "step": 20},
        "harvest.cf": {"from": 0, "to": 0.72, "step": 0.03},
    }
    page = report({"sweep": sweep, "recruitment.r0": 100, "run.replicates": 1})
    assert page.answer.startswith("Of 500 cases")
    assert sum(map(int, re.findall(r"(\d+) (?!cases)[a-z]", page.answer))) == 500
    assert re.sub("(?s)<details>.*?</details>", "", page.html).count("<tr>") < 80
    assert page.row("780 mm, cf 0.72")[1] == "✓ Passes"
    assert {"map_spr", "map_yield_kg", "sweep_spr", "yield_against_risk"} <= set(words_only)


def test_the_best_is_only_named_among_rules_for_one_stock(report, words_only):
    page = report({"sweep": {"harvest.min_length_mm": [535, 685, 800]}})
    assert "the highest yield comes from “685 mm”." in page.text
    assert "highest yield" not in report({"sweep": {"mortality.cm": [0.1, 0.2]}}).text


def test_rivals_follow_the_paired_t_test_however_the_table_is_cut(simulate, monkeypatch):
    results = simulate({"sweep": {"harvest.cf": [0.05, 0.29, 0.3, 0.31, 0.8]}})
    table = results.replicates
    grid = table.pivot(index="replicate", columns="case", values="yield_kg")
    tests = {case: ttest_rel(grid[case], grid[2]) for case in (0, 1, 3, 4)}
    expected = [case for case, test in tests.items() if test.confidence_interval().high >= 0]
    found = RunFindings.of(results, False)
    assert 0 < len(expected) < 4
    for size in (1, 3, 7, 30):
        pieces = [table[start : start + size] for start in range(0, len(table), size)]
        monkeypatch.setattr(results, "stream", lambda *_, pieces=pieces, **__: iter(pieces))
        assert found.rivals(2, "yield_kg") == expected


@pytest.mark.parametrize("parts_kept", [0, 1, 4])
def test_an_unfinished_run(simulate, seen, words_only, monkeypatch, parts_kept):
    monkeypatch.setattr("ibm.batch.size.Size.units_a_task", lambda *_: 1)
    monkeypatch.setattr(parts, "PART_SECONDS", (0, 0))
    folder = simulate({"sweep": {"harvest.cf": [0.1, 0.2, 0.3]}}).folder
    record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    record |= {"complete": False, "parts": record["parts"][:parts_kept]}
    (folder / "run.json").write_text(json.dumps(record), encoding="utf-8")
    with pytest.warns(ibm.InputWarning, match="unfinished"):
        page = seen(ibm.write_report(folder))
    assert "This run is unfinished" in page.text
    assert not re.search(r"\bnan\b", page.text)


def test_names_stay_text(everything, seen):
    page = seen(everything.folder / "report.html")
    assert "<script" not in page.html
    assert "<b>=A" not in page.html
    for name in everything.cases["name"]:
        assert page.row(name)
    stored = pd.read_csv(everything.folder / "summary.csv", encoding="utf-8-sig")
    assert not stored["name"].str.startswith("=").any()


def test_every_figure_is_saved(everything):
    images = {path.stem: path for path in (everything.folder / "figures").glob("*.png")}
    assert {"lee_phenomenon", "evolution", "harvest_rule", "lengths", "ages"} <= set(images)
    page = (everything.folder / "report.html").read_text(encoding="utf-8")
    assert len(images) == page.count("<img")
    assert imread(images["ages"]).shape[1] > 1400


def test_memory_is_flat_in_replicates(simulate, monkeypatch):
    monkeypatch.setattr(years, "MOST_KEPT", 100)
    results = simulate()
    rows, info = results.annual, results.info

    def peak(copies):
        batches = (rows.assign(replicate=rows["replicate"] + 6 * n) for n in range(copies))
        with monkeypatch.context() as patch:
            patch.setattr(type(results), "info", info | {"replicates": 6 * copies})
            patch.setattr(results, "stream", lambda name, **_: batches if name == "annual" else [])
            model = results.scenario.model()
            tracemalloc.start()
            found = years.Years(results, {0: model}, ["abundance"])
            size = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        assert found.mean(0, "abundance") == pytest.approx(rows.groupby("year")["abundance"].mean())
        return size

    assert peak(200) - peak(20) < 180 * rows.memory_usage().sum() / 20


def test_the_command(cli, simulate, tmp_path):
    folder = simulate({"name": "Río 鲟鱼", "run.years": 2}).folder
    (folder / "figures").mkdir()
    (folder / "figures" / "mine.png").write_text("mine")
    done = cli("report", folder, "--inches", PYTHONUTF8="0", PYTHONIOENCODING="cp437")
    assert (done.returncode, done.stderr) == (0, "")
    assert "Río 鲟鱼" in (folder / "report.html").read_text(encoding="utf-8")
    assert (folder / "figures" / "mine.png").read_text() == "mine"
    refused = cli("report", tmp_path / "nowhere")
    assert refused.returncode == 2
    assert "does not exist" in refused.stderr


def test_a_report_that_cannot_be_written_costs_no_results(simulate, words_only):
    folder = simulate().folder
    (folder / "report.html").mkdir()
    with pytest.raises(ibm.InputError, match="cannot be written"):
        ibm.write_report(folder)
    assert len(ibm.open_results(folder).annual) == 6 * 40
    assert not list(folder.glob(".report*"))

"""`ibm.write_report` and `ibm.write_workbook`. What the files hold is tested with `ibm.report`."""

import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

import ibm
from ibm.cli import ibm as command_line
from ibm.display.document import Picture

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

SMALL = {"recruitment.r0": 200, "run.years": 6, "output.fish_replicates": 0}
COARSE = {"grid.points": 6, "grid.rate_step": 0.1, "run.replicates": 8, "run.years": 5}
POUND = 0.45359237


@pytest.fixture(autouse=True)
def _scratch_folder_and_blank_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Picture, "image", lambda *_: b"")  # rendering them is slow


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return ibm.run("umr_685mm", SMALL, replicates=2, workers=1, out=tmp_path_factory.mktemp("run"))


@pytest.fixture(scope="module")
def fit():
    inches = pd.DataFrame({"length": [12.0, 16.5, 20.1, 22.3, 24.0, 25.2], "age": range(1, 7)})
    return ibm.fit(inches, length_unit="in")


@pytest.fixture(scope="module")
def optimum():
    return ibm.optimize("wabash_text", COARSE)


@pytest.fixture
def scenario():
    return ibm.load("umr_685mm")


def words(path):
    return Path(path).read_text(encoding="utf-8")


def cells(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("subject", "on_the_page", "sheet"),
    [
        ("results", "Seed 1, 2 replicates", "By year"),
        ("scenario", "Computed with ibm", "Cases"),
        ("fit", "Estimates from", "Estimates"),
        ("optimum", "The optimal policy takes", "Policy"),
    ],
)
def test_each_subject_has_a_page_with_figures_and_a_workbook(request, subject, on_the_page, sheet):
    subject = request.getfixturevalue(subject)
    assert ibm.write_report(subject, "new/a.html", figures="slides") == Path("new/a.html")
    assert on_the_page in words("new/a.html")
    assert len(list(Path("slides").glob("*.svg"))) == words("new/a.html").count("<img") > 0
    assert ibm.write_workbook(subject, "a.xlsx") == Path("a.xlsx")
    sheets = list(cells("a.xlsx"))
    assert (sheets[0], sheets[-1]) == ("Answer", "Inputs") and sheet in sheets


def test_a_runs_own_folder_is_written_to_only_without_a_path(results):
    own_page = results.folder / "report.html"
    ibm.write_report(str(results.folder), "elsewhere.html")
    assert not own_page.exists() and not (results.folder / "figures").exists()
    assert ibm.write_report(results=results.folder) == own_page
    assert words(own_page) == words("elsewhere.html")
    assert list((results.folder / "figures").glob("*.png"))


def test_a_scenario_is_anything_that_load_takes(scenario):
    scenario.save("river.toml")
    ibm.write_workbook(scenario, "loaded.xlsx")
    for source in (
        "umr_685mm",
        Path("river.toml"),
        {"extends": "umr_685mm", "name": scenario.name},
    ):
        ibm.write_workbook(source, "given.xlsx")
        assert cells("given.xlsx")["Cases"][1][:9] == cells("loaded.xlsx")["Cases"][1][:9]


@pytest.mark.slow
def test_python_writes_what_the_command_does():
    flags = "--reference-points --report a.html --xlsx a.xlsx --units us"
    done = CliRunner().invoke(command_line, ["equilibrium", "umr_685mm", *flags.split()])
    assert done.exit_code == 0
    ibm.write_report("umr_685mm", "b.html", units="us")
    ibm.write_workbook("umr_685mm", "b.xlsx", units="us", reference_points=True)
    assert words("b.html") == words("a.html")
    assert cells("b.xlsx") == cells("a.xlsx")
    assert "Reference points" in cells("b.xlsx")


def test_the_units_are_the_subjects_own_unless_others_are_asked_for(scenario, fit):
    def text_of(subject, **options):
        return str(cells(ibm.write_workbook(subject, "a.xlsx", **options)))

    in_us_units = scenario.changed({"output.units": "us"})
    assert "Yield (lb a year)" in text_of(in_us_units)
    assert "Yield (kg a year)" in text_of(in_us_units, units="metric")
    only_inches = text_of(scenario, inches=True)
    assert "Yield (kg a year)" in only_inches and "fish kept (in)" in only_inches
    assert "L-infinity (in)" in text_of(fit)
    assert "L-infinity (mm)" in text_of(fit, units="metric")


def test_the_workbook_of_an_optimum_holds_its_numbers(optimum):
    book = pd.read_excel(ibm.write_workbook(optimum, "a.xlsx", units="us"), sheet_name=None)
    pounds = book["Rules"].set_index("Rule")["Roe (lb a year)"]
    assert pounds["Optimal policy"] == pytest.approx(optimum.summary["roe_kg"] / POUND)
    assert book["Policy"].to_numpy() == pytest.approx(optimum.policy.to_numpy())
    assert book["Inputs"].set_index("Key")["Value"]["grid.points"] == 6


@pytest.mark.parametrize("write", [ibm.write_report, ibm.write_workbook])
def test_a_slip_cannot_replace_a_scenario(write, scenario):
    scenario.save("river.toml")
    before = words("river.toml")
    Path("folder.html").mkdir()
    for path in ("river.toml", "folder.html", "", 5):
        with pytest.raises(ibm.InputError) as refusal:
            write("river.toml", path)
        assert refusal.value.keys == ["path"]
    assert words("river.toml") == before


def test_a_fit_cannot_replace_its_sample():
    pd.DataFrame({"length": [300, 410, 500]}).to_excel("fish.xlsx", index=False)
    before = Path("fish.xlsx").read_bytes()
    with pytest.raises(ibm.InputError, match="itself"):
        ibm.write_workbook(ibm.fit("fish.xlsx"), "fish.xlsx")
    assert Path("fish.xlsx").read_bytes() == before


def test_refusals_name_the_argument_and_write_nothing(results, fit):
    Path("file").touch()
    for key, call in (
        ("path", lambda: ibm.write_report("umr_685mm")),
        ("path", lambda: ibm.write_report(fit)),
        ("results", lambda: ibm.write_report(results.summary, "a.html")),
        ("results", lambda: ibm.write_workbook(None, "a.xlsx")),
        ("figures", lambda: ibm.write_report(results, "a.html", figures="file")),
        ("reference_points", lambda: ibm.write_workbook(results, "a.xlsx", reference_points=True)),
    ):
        with pytest.raises(ibm.InputError) as refusal:
            call()
        assert refusal.value.keys == [key]
    assert [path.name for path in Path().iterdir()] == ["file"]


@pytest.mark.parametrize("folder", ["empty", "missing"])
def test_a_folder_with_no_run_is_refused_as_open_results_refuses_it(folder):
    Path("empty").mkdir()
    with pytest.raises(ibm.InputError) as refusal:
        ibm.open_results(folder)
    with pytest.raises(ibm.InputError, match=re.escape(str(refusal.value))):
        ibm.write_report(folder)


def test_a_workbook_never_rounds_a_failing_spr_up_to_the_threshold(tmp_path):
    just_under = ibm.load("umr_685mm", {"harvest.min_length_mm": 610, "harvest.cf": 0.22067})
    answer = openpyxl.load_workbook(ibm.write_workbook(just_under, tmp_path / "a.xlsx"))["Answer"]
    [spr] = [row[1] for row in answer.rows if str(row[0].value).splitlines()[0] == "SPR"]
    assert 0.3995 < spr.value < 0.4
    assert spr.number_format == "0.00%"

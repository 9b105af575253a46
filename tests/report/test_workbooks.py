"""The workbooks of a run and of an equilibrium, read back by two other readers."""

import zipfile

import openpyxl
import pandas as pd
import pytest

import ibm
from ibm.display import excel
from ibm.report.brief.brief import brief_of
from ibm.report.workbooks import write_brief_workbook

LB = 0.45359237


def sheets(path):
    """Each table, with the first line of its headings."""
    tables = pd.read_excel(path, sheet_name=None, engine="calamine")
    return {name: t.rename(columns=lambda c: c.split("\n")[0]) for name, t in tables.items()}


def test_a_run_has_the_answer_first_then_its_tables_in_us_units_then_its_inputs(limits, tmp_path):
    write_brief_workbook(limits, path := tmp_path / "new" / "run.xlsx", units="us")
    book, brief = sheets(path), brief_of(limits, units="us")
    assert list(book) == ["Answer", "Cases", "Intervals", "Differences", "By year", "Inputs"]
    said = book["Answer"].iloc[:, 0].tolist()
    assert said[1] == brief.first_screen.headline.replace("\N{NO-BREAK SPACE}", " ")
    assert {caution.replace("`", "") for caution in brief.first_screen.cautions} <= set(said)

    cases, summary = book["Cases"], limits.summary.set_index(["measure", "case"])
    assert cases["Minimum length (in)"].tolist() == [20] * 3 + [30] * 3
    assert cases["Verdict"].str.lower().tolist() == ibm.verdicts(limits)["verdict"].tolist()
    for heading, name, per_unit in (
        ("SPR", "spr", 1),
        ("Yield (lb a year)", "yield_kg", LB),
        ("Yield per recruit (lb)", "yield_per_recruit_g", 1000 * LB),
        ("Mean length in the stock (in)", "mean_length_mm", 25.4),
        ("Fish that reach 30 in (a year)", "number_reaching_762_mm", 1),
    ):
        stored = summary.loc[name]
        assert cases[heading][3:].tolist() == pytest.approx(stored["mean"][3:] / per_unit)
        rows = book["Intervals"].query("Measure == @heading")[3:]
        assert rows["95% of replicates, to"].tolist() == pytest.approx(
            stored["q975"][3:] / per_unit
        )

    by_year = limits.annual.groupby(["case", "year"])["yield_kg"].mean()
    assert book["By year"]["Yield (lb a year)"].tolist() == pytest.approx(by_year.values / LB)
    changes = limits.differences.query("measure == 'yield_kg'")["mean"].to_numpy()
    rows = book["Differences"].query("Measure == 'Yield (lb a year)'")
    assert rows["Mean"].tolist() == pytest.approx(changes / LB)
    inputs = book["Inputs"].set_index("Key")
    assert inputs.loc["growth.linf_mm", ["Value", "In the units shown"]].tolist() == [
        767,
        "30.2 in",
    ]
    assert inputs.loc["mortality.cm", "Assumed"] == "yes"

    sheet = openpyxl.load_workbook(path)["Cases"]
    assert sheet.cell(2, 1 + list(cases).index("SPR")).number_format == "0.0%"
    assert sheet.freeze_panes == "B2"


def test_a_users_text_stays_text(everything, tmp_path):
    write_brief_workbook(everything, path := tmp_path / "run.xlsx")
    with zipfile.ZipFile(path) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())
    assert sheets(path)["Cases"]["Case"].tolist() == everything.cases["name"].tolist()
    assert openpyxl.load_workbook(path)["Cases"]["A4"].quotePrefix


def test_a_table_that_is_cut_short_says_so(bass, tmp_path, monkeypatch):
    monkeypatch.setattr(excel, "MOST_ROWS", 5)
    write_brief_workbook(bass, tmp_path / "a.xlsx")
    assert sheets(tmp_path / "a.xlsx")["Cases"]["Case"][5] == "These are the first 5 of 18 rows."


def test_an_equilibrium_with_its_splits_and_reference_points(tmp_path):
    scenario = ibm.load("umr_685mm", {"growth.male.linf_mm": 700, "growth.linf_cv": 0})
    points = ibm.reference_points(scenario)
    write_brief_workbook(scenario, tmp_path / "a.xlsx", reference_points=points)
    book = sheets(tmp_path / "a.xlsx")
    assert list(book) == ["Answer", "Cases", "By sex", "Reference points", "Inputs"]
    assert book["By sex"]["Sex"].tolist() == ["Females", "Males"]
    total = book["Cases"]["Yield (kg a year)"][0]
    assert book["By sex"]["Yield (kg a year)"].sum() == pytest.approx(total)
    shown = book["Reference points"].set_index("Reference point")
    assert shown.loc["spr_40", "SPR"] == pytest.approx(0.4)


def test_a_failed_write_leaves_the_old_workbook(bass, tmp_path, monkeypatch):
    def full_disk(draft, contents):
        draft.write_text("half")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "a.xlsx").write_bytes(b"old")
    monkeypatch.setattr(type(path), "write_bytes", full_disk)
    with pytest.raises((OSError, ibm.InputError), match="No space"):
        write_brief_workbook(bass, path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]

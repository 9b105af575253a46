"""Files as people keep them give what a clean one gives, or a message that names the cause."""

import pandas as pd
import pytest
from pytest import approx

import ibm
from ibm.sheets import grid
from tests.sheets.workbooks import workbook

HEADER = ["Pool", "FL (mm)", "wt_g", "Age", "Sex"]
ROWS = [
    ["Côte", 182, 15.5, 1, None],
    ["Côte", 295, 80.25, 2, "F"],
    ["Côte", 402, None, 3, "M"],
    ["Pool 9", 391, 210.5, 3, "F"],
    ["Pool 9", 530, 601, 5, "M"],
    ["Pool 9", 641, 1210.5, 8, "F"],
    ["Côte", 702, 1602, 12, "F"],
    ["Pool 9", 1004, 4890, 20, "M"],
]


def text(delimiter=",", blank="", cell=str, header=HEADER, end="\n"):
    rows = [[blank if value is None else cell(value) for value in row] for row in ROWS]
    return "".join(delimiter.join(row) + end for row in [header, *rows])


def numbers(spell):
    return lambda value: value if isinstance(value, str) else spell(value)


def european(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def words(mapping):
    return lambda value: mapping.get(value, str(value))


@pytest.fixture
def file(tmp_path):
    def write(content):
        path = tmp_path / "fish.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def same_as_clean(fit):
    def numbers_of(data, **options):
        found = fit(data, by="pool", **options)
        return {key: found[key] for key in found if key not in ("sample", "notes")}

    clean = numbers_of(pd.DataFrame(ROWS, columns=HEADER))
    assert (clean["growth"]["n"], clean["weight"]["n"], clean["sex_ratio"]["n"]) == (8, 7, 7)
    assert list(clean["groups"]) == ["Côte", "Pool 9"]
    return lambda data, **options: numbers_of(data, **options) == clean


TEXTS = {
    "plain": text(),
    "tabs": text("\t"),
    "bom": text().encode("utf-8-sig"),
    "utf-16": text("\t", end="\r\n").encode("utf-16"),
    "utf-16 le, no bom": text().encode("utf-16-le"),
    "utf-16 be, no bom": text().encode("utf-16-be"),
    "windows-1252": text(end="\r\n").encode("cp1252"),
    "old mac line ends": text(end="\r"),
    "decimal commas": text(";", cell=numbers(lambda v: str(v).replace(".", ","))),
    "decimal commas, thousands points": text(";", cell=numbers(european)),
    "quoted decimal commas": text(cell=numbers(lambda v: f'"{european(v)}"')),
    "thousands commas": text(cell=numbers(lambda v: f'"{v:,}"')),
    "thousands commas, tabs": text("\t", cell=numbers(lambda v: f"{v:,}")),
    "thousands spaces": text(";", cell=numbers(lambda v: f"{v:,}".replace(",", "\u202f"))),
    "title": "Sturgeon, 2021: length, weight, age\nCrew,3\n\n" + text(),
    "title of headings": "Length,weight,age,sex\n" + text(),
    "excel's sep line": "sep=;\n" + text(";"),
    "blank rows": "\n" + text(end="\n,,,,\n\n"),
    "spaces": text(" , ", end="  \n"),
    "trailing delimiters": text(end=",,\n"),
    "capitals": text(header=[name.upper() for name in HEADER]),
    "long names": text(header=["pool", "Fork Length", "Total Weight (grams)", "Age (yr)", "sex"]),
    "r's names": text(header=["pool", "Fork.Length..mm.", "Wt", "age", "Sex (M/F)"]),
    "units row": text().replace("\n", "\n,mm,g,years,\n", 1),
    "units in cells": text().replace(",182,", ",182 mm,"),
    "NA": text(blank="NA"),
    "dots": text(blank="."),
    "sex in words": text(cell=words({"F": "female", "M": "Male"})),
    "sex in lower case": text(cell=words({"F": "f", "M": "m"})),
    "groups in mixed case": text().replace("Pool 9,530", "POOL 9 ,530"),
    "header repeated": text().replace("Pool 9,391", ",".join(HEADER) + "\nPool 9,391"),
    "a row of means": text() + "Mean,518.4,1230,6.75,\nSD,260,1700,6.4,\n",
    "a footnote": text() + "Aged from fin rays\n",
    "zero for not weighed": text().replace("402,,", "402,0,"),
}


@pytest.mark.parametrize("name", TEXTS)
def test_text_files(same_as_clean, file, name):
    assert same_as_clean(file(TEXTS[name]))


def test_workbooks(same_as_clean, tmp_path):
    as_text = [[None if cell is None else f"{cell} " for cell in row] for row in ROWS]
    assert same_as_clean(workbook(tmp_path / "a.xlsx", Fish=[HEADER, *ROWS]))
    titled = [["Sturgeon of 2021"], [], HEADER, *as_text]
    assert same_as_clean(workbook(tmp_path / "b.xlsx", Notes=[["By boat"]], Fish=titled))


def test_several_sheets_of_fish_need_a_choice(same_as_clean, tmp_path):
    path = workbook(tmp_path / "a.xlsx", Spring=[HEADER, *ROWS[:3]], Fall=[HEADER, *ROWS])
    assert same_as_clean(path, sheet="fall")
    for sheet in (None, "Winter"):
        with pytest.raises(ibm.InputError, match='`sheet=`: "Spring", "Fall"'):
            ibm.fit(path, sheet=sheet)


def test_parquet(same_as_clean, tmp_path):
    pd.DataFrame(ROWS, columns=HEADER).to_parquet(tmp_path / "a.parquet")
    assert same_as_clean(tmp_path / "a.parquet")


@pytest.mark.parametrize(
    ("length", "mm", "weight", "grams", "flags"),
    [
        ("TL (cm)", 10, "Weight (kg)", 1000, {}),
        ("length_in", 25.4, "wt_lbs", 453.59237, {}),
        ("FLcm", 10, "Weight in kg", 1000, {}),
        ("Length in mm", 1, "mass", 1, {}),
        ("length", 25.4, "weight", 453.59237, {"length_unit": "in", "weight_unit": "lb"}),
        ("Size [cm]", 10, "Poids kg", 1000, {"length": "size cm", "weight": "POIDS KG"}),
    ],
)
def test_units(fit, length, mm, weight, grams, flags):
    clean = pd.DataFrame(ROWS, columns=HEADER)
    other = pd.DataFrame({length: clean["FL (mm)"] / mm, weight: clean["wt_g"] / grams})
    assert fit(other, **flags)["weight"] == approx(fit(clean)["weight"])


def test_values_that_look_like_other_units_are_doubted(stock):
    fish = stock(50).rename(columns={"mm": "length", "g": "weight"})
    with pytest.warns(ibm.InputWarning, match='length_unit="in"'):
        ibm.fit(fish[["length"]] / 25.4)
    with pytest.warns(ibm.InputWarning, match="weight_unit="):
        ibm.fit(fish[["length", "weight"]] / [1, 1000])


def test_the_bin_width_is_in_the_files_unit_and_edges_hold(fit):
    inches = pd.DataFrame({"length_in": [2.9, 3.0, 3.0, 3.0], "age": [1, 2, None, None]})
    assert fit(inches, bin_width=0.1)["age_distribution"] == {1: 0.25, 2: 0.75}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text().replace("530", "53O"), 'row 6, column "FL (mm)" is "53O"'),
        ("A title\n\n" + text().replace("530", "53 cm"), 'row 8, column "FL (mm)" is "53 cm"'),
        (text().replace(",20,", ",18-20,"), 'row 9, column "Age" is "18-20"'),
        (text().replace(",1004,", ",100400,"), "impossible length (100400) in row 9"),
        ("fl;wt\n500;1,234\n600;2,345\n", 'row 2, column "wt" is "1,234", which may mean'),
        (text().replace("15.5", "15,5").replace(",1,\n", ",1,F\n"), "more cells than headings"),
        (text().replace("Pool 9,391", '"Pool 9,391'), "row 5, column 1 opens a quotation mark"),
        ("FL,TL,age\n1,2,3\n", "more than one length column"),
        ("fl,age,Age\n1,2,3\n", "more than one age column"),
        ("fl,age,rad,anu1,anu3\n1,2,3,1,2\n", "numbered 1, 2, 3"),
        ("<html><table><tr><td>FL</td></tr></table>", "is a web page"),
        ("x;y\n1;2\n", "Its columns are x, y."),
        ("fl,age\n", "no rows of fish"),
        (" \n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\0\0", "not plain text"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 old", "damaged"),
    ],
)
def test_a_fault_is_named(file, content, message):
    with pytest.raises(ibm.InputError) as error:
        ibm.fit(file(content))
    assert message in str(error.value)
    assert "fish.csv" in str(error.value)


def test_every_faulty_cell_is_named_at_once(file):
    with pytest.raises(ibm.InputError) as error:
        ibm.fit(file(text().replace("530", "long").replace("80.25", "<100")))
    assert len(error.value.args) == 2


@pytest.mark.parametrize(("limit", "value"), [("MAX_BYTES", 100), ("MAX_ROWS", 7)])
def test_the_size_limit(file, monkeypatch, limit, value):
    monkeypatch.setattr(grid, limit, value)
    with pytest.raises(ibm.InputError, match=r"limit|at most"):
        ibm.fit(file(text()))


def test_every_row_is_accounted_for(fit, file):
    found = fit(file(text() + "Côte,,,,\nTotal,4147,,,\n"), where={"pool": "CÔTE"})
    assert found["sample"]["rows_left_out"] == {
        "it is a total or an average": 1,
        "Pool is not CÔTE": 4,
        "nothing is measured": 1,
    }
    assert (found["sample"]["rows_read"], found["sample"]["rows_used"]) == (10, 4)
    assert "Left out row 10, where nothing is measured." in found["notes"]


def test_a_state_is_no_standard_deviation(fit):
    fish = pd.DataFrame({"state": ["IA", "SD", "SD", "NE", "NE"], "fl": [300, 400, 500, 600, 700]})
    assert fit(fish)["n"] == 5


def test_where_takes_several_values_and_names_a_missing_one(fit, file):
    assert fit(file(text()), where={"age": ["3.0", 5], "sex": "male"})["n"] == 2
    with pytest.raises(ibm.InputError, match="It holds Côte, Pool 9"):
        fit(file(text()), where={"pool": "Pool 8"})


def test_codes_that_are_not_understood_are_not_guessed(fit, stock):
    drawn = stock(100)
    fish = drawn[["mm", "age"]].rename(columns={"mm": "length"})
    sexes = (drawn["u"] < 0.58).map({True: "W", False: "M"})
    found = fit(fish.assign(sex=sexes, mature=[1, 2, 3, 4] * 25))
    assert found["sex_ratio"] is None
    assert found["maturity"]["all"]["age"] is None
    assert sum("The column is not used" in note for note in found["notes"]) == 2


def test_none_ignores_a_column(fit, file):
    found = fit(file(text().replace("80.25", "heavy")), weight="none")
    assert found["weight"] is None
    assert found["growth"]["n"] == 8

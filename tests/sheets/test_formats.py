"""Workbooks, code pages, and the record of how a sheet was read."""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ibm
from ibm.fit_options import Choices
from ibm.sheets.read import preview, read_sample
from tests.sheets.workbooks import workbook

XLS = Path(__file__).with_name("old_excel.xls")


def ods(path, *rows):
    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value.startswith("="):
            return f'<table:table-cell table:formula="of:{value}"/>'
        return f'<table:table-cell office:value-type="string" office:string-value="{value}"/>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Fish">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def with_stored(path, stored):
    """The workbook as a program that stores this for every formula would write it."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            for empty in (b"<v/>", b"<v />", b"<v></v>"):
                content = content.replace(empty, b"<v>%d</v>" % stored)
            archive.writestr(name, content)
    return path


def test_xls():
    sample = read_sample(XLS, Choices(by="pool"))
    assert list(sample.fish.length_mm) == [182, 295.5, 402, 530]
    assert sample.fish.age == approx([1, 2, np.nan, 5], nan_ok=True)
    assert list(sample.fish.row) == [4, 5, 6, 7]
    assert (sample.fish.group[0], sample.reading.sheet) == ("Côte", "Fish")


def test_a_cut_xls_is_damaged(tmp_path):
    for size in (600, 2000):
        (tmp_path / "a.xls").write_bytes(XLS.read_bytes()[:size])
        with pytest.raises(ibm.InputError, match="is damaged"):
            ibm.fit(tmp_path / "a.xls")


def test_ods(tmp_path):
    path = ods(tmp_path / "a.ods", ["FL (cm)", "Age", "K"], [18.2, 1, "=1"], [29.5, 2, "=2"])
    assert read_sample(path, Choices()).fish.length_mm == approx([182, 295])
    with pytest.raises(ibm.InputError, match="formula in C2, C3"):
        read_sample(path, Choices(weight="K"))


def test_formulas(tmp_path):
    rows = [["FL", "Age", "Note"], [300, "=1+1", "=A2"], [310, "=4/2", None]]
    path = tmp_path / "a.xlsx"
    for book in (
        lambda: workbook(path, Fish=rows),
        lambda: with_stored(workbook(path, Fish=rows), 0),
    ):
        with pytest.raises(ibm.InputError, match=r"formula in B2, B3\. Open"):
            read_sample(book(), Choices())
    assert list(read_sample(path, Choices(age="none")).fish.length_mm) == [300, 310]
    assert list(read_sample(with_stored(workbook(path, Fish=rows), 2), Choices()).fish.age) == [
        2,
        2,
    ]


def test_a_sheet_that_explains_the_columns_is_no_sheet_of_fish(tmp_path):
    legend = [
        ["Column", "Meaning"],
        ["FL", "fork length"],
        ["Age", "years"],
        ["Sex", "F or M"],
        ["Wt", "grams"],
    ]
    path = workbook(tmp_path / "a.xlsx", Legend=legend, Data=[["FL"], [300], [400]])
    assert preview(path, Choices()).sheet == "Data"


@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("cp1252", ["Þórðarvatn", "Ääneskoski", "L’Île-d’Orléans", "10°C ±½", "————"]),
        ("cp1250", ["Łódź", "Śniardwy"]),
        ("cp1251", ["Волга", "Байкал"]),
        ("cp1253", ["Αθήνα", "Τριχωνίδα"]),
        ("mac_roman", ["Rivière", "Bécancour"]),
    ],
)
def test_code_pages(read, code_page, names):
    text = "FL,Lake\n" + "".join(f"300,{name}\n" for name in names)
    groups = read(text.encode(code_page), by="Lake").fish.group
    assert set(groups) - {""} == set(names) - {"————"}


def test_north_dakota_is_a_group(read):
    assert list(read("FL,State\n300,ND\n400,SD\n500,NA\n", by="State").fish.group) == [
        "ND",
        "SD",
        "",
    ]


def test_the_record_of_a_reading():
    table = pd.DataFrame({"Len": [30.5, 41], "Unit": "cm", "Wt": [250, 600], "Depth": [2, 3]})
    reading = preview(table, Choices())
    assert [(c.heading, c.role, c.unit, c.unit_source) for c in reading.columns] == [
        ("Len", "length", "cm", "column"),
        ("Unit", "length_unit", "", ""),
        ("Wt", "weight", "g", "assumed"),
        ("Depth", "", "", ""),
    ]
    assert (reading.columns[0].examples, reading.faults) == (("30.5", "41"), ())


def test_a_refused_sheet_still_shows_what_to_choose_among(tmp_path):
    rows = [["FL", "TL", "Age"], [300, 330, 2]]
    path = workbook(tmp_path / "a.xlsx", Spring=rows, Fall=rows)
    reading = preview(path, Choices())
    assert (reading.sheets, reading.faults[0].key) == (("Spring", "Fall"), "sheet")
    reading = preview(path, Choices(sheet="Fall"))
    assert [column.role for column in reading.columns] == ["", "", "age"]
    assert reading.faults[0].key == "length"

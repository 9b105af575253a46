"""The two commands, their CSV and their plots."""

import io

import pandas as pd
import pytest

import ibm
from ibm.results.spreadsheet import write_csv


@pytest.mark.slow
def test_equilibrium_on_screen_and_as_csv(cli, tmp_path):
    done = cli("equilibrium", "umr_685mm", "--set", "name==1+1 é", "--csv", "new/out.csv")
    assert done.returncode == 0
    assert "56.7%" in done.stdout
    assert (tmp_path / "new/out.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    table = pd.read_csv(tmp_path / "new/out.csv")
    assert table["name"].item() == "'=1+1 é"
    assert table["spr"].item() == pytest.approx(ibm.equilibrium("umr_685mm")["spr"][0], rel=1e-14)


@pytest.mark.slow
def test_reference_points_on_screen(cli):
    lines = cli("equilibrium", "stocks/boreman_white_sturgeon", "--reference-points").stdout
    for words in (
        "Recruitment overfishing.",
        "by age 35.",
        "A cut in F of 7.6%.",
        "Needs [growth]",
    ):
        assert words in lines


@pytest.mark.slow
def test_project_to_standard_output(cli):
    done = cli("project", "koch_limits", "--set", "run.years=2", "--by-age", "--csv", "-")
    assert len(pd.read_csv(io.StringIO(done.stdout))) == 95 * 2 * 18


@pytest.mark.slow
@pytest.mark.parametrize("target", ["mine.toml", "."])
def test_csv_never_replaces_a_scenario_or_a_folder(cli, tmp_path, target):
    (tmp_path / "mine.toml").write_text('extends = "umr_685mm"')
    done = cli("equilibrium", "mine.toml", "--csv", target)
    assert (done.returncode, done.stdout) == (2, "")
    assert "Traceback" not in done.stderr
    assert (tmp_path / "mine.toml").read_text() == 'extends = "umr_685mm"'


def test_csv_guards_text_and_leaves_numbers():
    stream, frame = io.StringIO(), pd.DataFrame({"@a": ["-x", None, "b,c"], "n": [-1.5, 0.1, None]})
    write_csv(frame, stream)
    assert stream.getvalue() == "'@a,n\n'-x,-1.5\n,0.1\n\"b,c\",\n"
    assert frame["@a"][0] == "-x"


def test_a_curve_for_each_limit():
    table = ibm.equilibrium("koch_limits")
    ax = ibm.plot.rate_curves(table, "yield_kg", inches=True, ax=ibm.plot.panels()[1])
    assert [line.get_label() for line in ax.lines] == [
        "9.8 in",
        "21.1 in",
        "24 in",
        "27 in",
        "28 in",
    ]
    assert ax.lines[4].get_ydata().tolist() == table["yield_kg"][-19:].tolist()


def test_the_map_draws_the_threshold_where_it_lies():
    table = ibm.equilibrium(
        "koch_limits", {"sweep.harvest.min_length_mm": list(range(500, 700, 5))}
    )
    ax = ibm.plot.limit_map(table, "yield_kg", ax=ibm.plot.panels()[1])
    cf, limit = ax.collections[-1].get_paths()[0].vertices[10]
    there = ibm.equilibrium("koch_limits", {"harvest.cf": cf, "harvest.min_length_mm": limit})
    assert there["spr"].item() == pytest.approx(0.4, abs=0.01)


def test_plots_refuse_a_table_that_does_not_fit():
    with pytest.raises(ibm.InputError, match=r"needs a \[sweep\]"):
        ibm.plot.rate_curves(ibm.equilibrium("umr_685mm"))
    with pytest.raises(ibm.InputError, match=r"mortality\.cm varies too"):
        ibm.plot.limit_map(ibm.equilibrium("quist_limits"))

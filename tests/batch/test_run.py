"""`ibm run` and `ibm check`: what is stored, what is printed, and what is refused."""

import getpass
import html
import json
import shutil
import subprocess
import sys
import tomllib
from types import ModuleType, SimpleNamespace

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

import ibm
from ibm.batch import size
from ibm.batch.plan import Plan
from ibm.cli import run as run_command
from ibm.measures import summarised
from ibm.results.folder import TABLES, save_figures

QUICK = ("umr_685mm", "--set", "recruitment.r0=400", "--replicates", "5")
QUOTA = {"name": "quota", "harvest.control": {"model": "quota", "quota_fish": 20}}
CLASSES = ("stock", "quality", "preferred", "memorable", "trophy")
IMPORTS = """
import atexit, sys
from ibm import cli
atexit.register(lambda: print("imported:", *{name.split(".")[0] for name in sys.modules}))
cli.main()
"""


def imported_by(*arguments, cwd):
    command = [sys.executable, "-c", IMPORTS, *arguments]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=True)
    output, _, modules = done.stdout.partition("imported:")
    return output, set(modules.split())


@pytest.mark.slow
def test_the_summary_on_screen(tmp_path, unbroken):
    output, modules = imported_by("run", *QUICK, "--no-report", "--details", cwd=tmp_path)
    [folder] = (tmp_path / "results").iterdir()
    spr = ibm.open_results(folder).summary.set_index("measure").loc["spr"]
    [line] = [line for line in output.splitlines() if line.startswith("SPR  ")]  # not set in
    assert f"{spr['mean']:.1%}" in line
    assert line.endswith("56.7%")
    for words in (
        "Abundance",
        "Yield",
        "length of fish kept",
        "under 40%",
        "under 20%",
        folder.name,
    ):
        assert words in output
    assert "recruitment curve bends" in " ".join(output.split())
    assert "matplotlib" not in modules


@pytest.mark.slow
def test_check_prints_a_scenario_that_reads_back(tmp_path):
    output, modules = imported_by("check", "umr_compare", cwd=tmp_path)
    assert "numba" not in modules
    assert all(f"#   {word} " in output for word in ("fish-years", "memory", "disk"))
    again, first = (Plan.of(ibm.load(s)) for s in (tomllib.loads(output), "umr_compare"))
    assert again.inputs_hash == first.inputs_hash
    assert not list(tmp_path.iterdir())


def test_the_size_of_a_job_is_about_right(small, tmp_path):
    settings = {"recruitment.r0": 3000, "run.years": 100, "run.replicates": 40}
    estimate = size.Size.of(Plan.of(ibm.load(small, settings)))
    abundance = ibm.run(small, settings, out=tmp_path).annual["abundance"]
    assert estimate.fish_years == pytest.approx(abundance.sum(), rel=0.15)
    assert abundance.quantile(0.99) < estimate.largest.live_fish < 2 * abundance.max()
    stored = sum(path.stat().st_size for path in tmp_path.rglob("*.parquet"))
    assert stored / 2 < estimate.disk_bytes < stored * 2


def test_every_table_opens_as_it_is(full, tmp_path, many_parts):
    results = ibm.run(full, out=tmp_path, replicates=4)
    for name in set(TABLES) - {"by_sex", "by_fishery"}:
        frame = pd.read_parquet(tmp_path / name)
        pd.testing.assert_frame_equal(frame, results.table(name))
        pd.testing.assert_frame_equal(frame, pd.concat(results.stream(name), ignore_index=True))
        count = duckdb.execute(
            "select count(*) from read_parquet(?)", [f"{tmp_path}/{name}/*.parquet"]
        )
        assert count.fetchone()[0] == len(frame) > 0
        schemas = [pq.read_schema(path) for path in (tmp_path / name).iterdir()]
        assert all(schema == schemas[0] for schema in schemas)
        assert not any(map(pa.types.is_unsigned_integer, schemas[0].types))
    keys = results.annual[["replicate", "case", "year"]].to_numpy().tolist()
    assert keys == [[r, c, y] for r in range(4) for c in range(4) for y in range(1, 25)]
    assert set(results.fish["replicate"]) == {0, 1}
    assert list(results.survey["annuli"].map(len)) == list(results.survey["age"])
    assert list(results.estimates["n"]) == [40] * (4 * 4 * 2)
    assert pq.read_table(tmp_path / "annual")["roe_kg"].null_count == len(keys)


def test_the_record_repeats_the_run(unbroken, tmp_path, assert_same):
    text = (unbroken / "run.json").read_text(encoding="utf-8")
    assert unbroken.parent.name not in text
    assert f'"{getpass.getuser()}"' not in text
    assert_same(ibm.run(json.loads(text)["scenario"], out=tmp_path).folder, unbroken)


def test_a_limit_that_never_binds_changes_no_number(small, tmp_path):
    cases = [{"name": "minimum"}, {"name": "slot", "harvest.max_length_mm": 5000}]
    results = ibm.run(small, {"cases": cases}, out=tmp_path)
    for name in ("annual", "ages", "fish", "replicates"):
        one, other = (
            rows.drop(columns="case").reset_index(drop=True)
            for _, rows in results.table(name).groupby("case")
        )
        pd.testing.assert_frame_equal(one, other, check_exact=True)
    assert set(results.differences.query("replicates > 0")["share_tied"]) == {1}


def test_a_stock_that_dies_out(small, tmp_path):
    settings = {"harvest.cf": 1, "harvest.min_length_mm": 0, "survey.sample_size": 10}
    results = ibm.run(small, settings | {"output.summary_last_years": 3}, out=tmp_path)
    means = results.summary.set_index("measure")["mean"]
    assert means[["abundance", "yield_kg", "relative_eggs", "recovered"]].tolist() == [0] * 4
    assert means[["extinct", "risk_below_20pct"]].tolist() == [1, 1]
    assert np.isnan(means["mean_harvest_length_mm"])
    assert "nan" not in str(results).lower()
    assert len(pd.read_parquet(tmp_path / "fish")) == len(results.survey) == 0
    assert list(results.estimates["n"]) == [0] * 6


def test_the_mean_weight_is_of_the_fish_kept_and_not_of_those_that_die_on_release(small, tmp_path):
    hooking = {"harvest.release_mortality": 0.3, "harvest.gear_min_length_mm": 250}
    settings = hooking | {"recruitment.model": "constant", "run.start": "equilibrium"}
    summary = ibm.run(small, settings, replicates=20, out=tmp_path).summary.set_index("measure")
    assert summary["mean"]["release_deaths"] > summary["mean"]["harvested"]
    weight = summary.loc["mean_harvest_weight_g"]
    assert weight["deterministic"] > 10**-6.882 * 685**3.53  # what the shortest legal fish weighs
    assert abs(weight["mean"] - weight["deterministic"]) < 4 * weight["se"]
    long_run = ibm.equilibrium(small, settings)["mean_harvest_weight_g"].item()
    assert weight["deterministic"] == pytest.approx(long_run)


def test_every_declared_measure_reaches_the_summary(small, tmp_path):
    settings = {"fecundity.roe_fraction": 0.1, "output.lengths_of_interest_in": [24]}
    sizes = {f"size_classes.{name}_mm": 200 + 100 * place for place, name in enumerate(CLASSES)}
    depleted = {"harvest": {"cf": 0.6, "min_length_mm": 500, "changes": [{"year": 8, "cf": 0.01}]}}
    results = ibm.run(small, settings | sizes | depleted | {"run.years": 80}, out=tmp_path)
    declared = summarised([609.6], [0.4, 0.2])
    assert list(results.summary["measure"]) == [measure.name for measure in declared]
    with_theory = results.summary.dropna(subset="deterministic")["measure"]
    assert {m.name for m in declared if not m.is_chance} - set(with_theory) == {"recruit_linf_mm"}


def test_only_cases_with_something_to_split_have_rows_by_sex_and_by_fishery(
    small, tmp_path, many_parts
):
    cases = [
        *({"name": f"plain {cf}", "harvest.cf": cf} for cf in (0.1, 0.2, 0.3, 0.4, 0.5)),
        {"name": "sexes", "growth.male.linf_mm": 700},
        {"name": "states", "fisheries.illinois": {"cf": 0.1, "min_length_mm": 610}},
    ]
    results = ibm.run(small, {"cases": cases}, replicates=3, out=tmp_path)
    assert set(zip(results.by_sex["case"], results.by_sex["sex"], strict=True)) == {
        (5, "F"),
        (5, "M"),
    }
    assert set(results.by_fishery["fishery"]) == {"harvest", "illinois"}
    for case, split in ((5, "by_sex"), (6, "by_fishery")):
        parts = pd.read_parquet(tmp_path / split).groupby(["replicate", "year"])
        whole = results.annual[results.annual["case"] == case]
        for name in ("caught", "harvested", "yield_kg"):
            assert list(parts[name].sum()) == pytest.approx(list(whole[name]))


@pytest.mark.slow
def test_the_verdicts_are_stored_and_the_warnings_reach_a_later_report(small, tmp_path):
    own_rates = small | {"cases": [{"name": "A", "harvest.cf": 0.1}]}
    with pytest.warns(ibm.InputWarning):
        scenario = ibm.load(own_rates, {"harvest.cf": 0.2, "harvest.min_length_mm": 27})
    assert {"harvest.cf", "harvest.min_length_mm"} <= {said.key for said in scenario.warnings}
    ibm.run(scenario, out=tmp_path)
    later = ibm.open_results(tmp_path).scenario.warnings
    assert [(said, said.key) for said in later] == [(said, said.key) for said in scenario.warnings]
    page = html.unescape(ibm.write_report(tmp_path).read_text(encoding="utf-8"))
    assert all(said.split(".")[1] in page for said in scenario.warnings)
    stored = pd.read_csv(tmp_path / "verdicts.csv")
    assert list(stored["verdict"]) == list(ibm.verdicts(tmp_path)["verdict"])


def test_a_controlled_harvest_has_no_deterministic_value(small, tmp_path):
    control = {"model": "threshold", "closed_below": 0.7, "full_above": 0.9}
    results = ibm.run(small, {"harvest.control": control}, out=tmp_path)
    assert results.summary["deterministic"].isna().all()
    assert "Deterministic" not in str(results)


@pytest.mark.parametrize(
    ("reference", "expected"),
    [(False, [0, 1, 0, 1]), ("610, old", [2, 3, 2, 3]), ("685, cf 0.5", [1, 1, 1, 1])],
)
def test_reference_cases(full, reference, expected):
    plan = Plan.of(ibm.load(full, {"output.reference_case": reference}))
    assert list(plan.case_table()["reference_case"]) == expected


def test_what_the_folder_name_depends_on():
    def folder(settings):
        return Plan.of(ibm.load("umr_685mm", settings)).default_folder()

    assert folder({}) == folder({"run.replicates": 7}) == folder({"growth.k_cv": 0})
    assert folder({"run.seed": False}) == folder({"run.seed": False})
    sweep = [("harvest.cf", [0.1, 0.2]), ("mortality.cm", [0.1, 0.2])]
    others = [{}, {"run.seed": 2}, {"run.seed": False}, {"harvest.cf": 0.3000001}]
    others += [{"sweep": dict(sweep)}, {"sweep": dict(sweep[::-1])}]
    states = [
        ("iowa", {"cf": 0.1, "min_length_mm": 685}),
        ("illinois", {"cf": 0.1, "min_length_mm": 610}),
    ]
    others += [{"fisheries": dict(states)}, {"fisheries": dict(states[::-1])}]
    assert len(set(map(folder, others))) == len(others)


def test_a_policy_counts_by_its_content_and_not_its_path(small, tmp_path):
    from ibm.stages.store import STATES, Destination

    def plan(name, rate):
        grid = pd.MultiIndex.from_product([[0.0, 1e6]] * 3, names=STATES).to_frame(index=False)
        tables = {"policy": grid.assign(harvest_rate=rate)}
        Destination(tmp_path / name, ["policy"]).write(tables, {"young_survival": 0.5})
        control = {"model": "policy", "policy_file": tmp_path / name}
        return Plan.of(ibm.load(small, {"harvest.control": control}))

    first = plan("a.parquet", 0.1)
    assert first.inputs_hash == plan("b", 0.1).inputs_hash != plan("c.parquet", 0.2).inputs_hash
    results = ibm.run(first.scenario, out=tmp_path / "out")
    assert tmp_path.name not in json.dumps(results.info)
    assert results.annual["cf"].to_numpy() == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"recruitment.r0": 1e9}, "recruitment.r0 gives .* The limit is"),
        ({"sweep": {"recruitment.r0": [10, 1e9, *range(20, 40)]}}, "recruitment.r0 gives"),
        ({"uncertainty": {"recruitment.r0": [10, 10, 1e9]}}, "recruitment.r0 gives"),
        ({"recruitment.r0": 2e7}, "set output.fish_replicates = 0.* of memory"),
        ({"recruitment.r0": 2e7, "cases": [{"name": "A"}, QUOTA]}, "r0 gives .* of memory"),
        ({"recruitment.r0": 2e5, "output.record_fish_at": "all"}, "record_fish_at.* of memory"),
        ({"recruitment": {"model": "proportional", "egg_survival": 0.1}}, "egg_survival"),
        ({"run.replicates": 10**7, "run.years": 10_000}, "disk .* run.replicates"),
        ({"output.reference_case": "685"}, "reference_case .* Did you mean"),
        ({"weight": False}, r"\[weight\] is missing"),
    ],
)
def test_a_job_is_refused_at_once(settings, words, tmp_path, monkeypatch):
    monkeypatch.setattr(size, "free_memory", lambda: 2e9)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1e11))
    with pytest.raises(ibm.InputError, match=words):
        ibm.run("umr_685mm", settings, out=tmp_path / "new" / "out")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["thesis.docx", "run.json", "annual/part-00000000-000000.parquet"])
def test_a_folder_of_other_things_is_left_alone(small, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text('{"mine": 1}', encoding="utf-8")
    before = set(tmp_path.rglob("*"))
    for out in (tmp_path, tmp_path / name, tmp_path / name / "inside"):
        with pytest.raises(ibm.InputError, match="`out=`"):
            ibm.run(small, out=out, overwrite=True)
    assert set(tmp_path.rglob("*")) == before
    assert (tmp_path / name).read_text(encoding="utf-8") == '{"mine": 1}'


def test_overwrite_removes_our_files_and_only_ours(full, small, tmp_path):
    ibm.run(full, out=tmp_path, replicates=1)
    save_figures(tmp_path, {"yield.png": b"ours"})
    mine = [tmp_path / name for name in ("notes.txt", "annual/_notes.txt", "figures/mine.png")]
    for path in mine:
        path.write_bytes(b"mine")
    results = ibm.run(small, out=tmp_path, overwrite=True)
    assert all(path.exists() for path in mine)
    gone = ("survey", "draws", "differences.csv", "figures/yield.png")
    assert not any((tmp_path / name).exists() for name in gone)
    assert len(pd.read_parquet(tmp_path / "annual")) == len(results.annual) == 6 * 24


def test_a_failure_in_the_report_never_costs_the_results(tmp_path, monkeypatch):
    broken = ModuleType("ibm.report.page")
    broken.write_report = lambda folder: 1 / 0
    monkeypatch.setitem(sys.modules, broken.__name__, broken)
    with pytest.warns(ibm.InputWarning, match="report could not be written"):
        done = CliRunner().invoke(run_command.command, [*QUICK, "--out", str(tmp_path)])
    assert done.exit_code == 0
    assert ibm.open_results(tmp_path).complete

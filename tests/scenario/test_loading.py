import subprocess
import sys

import pytest

import ibm
from ibm.scenario.files import bundled, parse_settings, read_chain
from ibm.scenario.inputs import rules_of

TEXT = 'name = "Rivière à l\'Eau"\nextends = "umr_685mm"\n[harvest]\ncf = 0.2  # 20%\n'
STOCKS = [name for name in bundled() if not any("stages" in t for _, t in read_chain(name))]


def harvest(settings, source="umr_685mm"):
    return ibm.load(source, settings).inputs().harvest


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_files_saved_by_notepad_read_like_clean_ones(tmp_path, encoding, newline):
    (tmp_path / "a.toml").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    scenario = ibm.load(tmp_path / "a.toml")
    assert scenario.name == "Rivière à l'Eau"
    assert scenario.inputs() == ibm.load("umr_685mm", {"harvest.cf": 0.2}).inputs()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", STOCKS)
def test_a_bundled_scenario_loads_without_doubts_and_survives_being_resolved(name):
    scenario = ibm.load(name)
    again, last = ibm.load(scenario.as_table()), len(scenario) - 1
    assert again.inputs(last) == scenario.inputs(last)
    assert again.assumed == scenario.assumed
    assert again.uncertainty == scenario.uncertainty


def test_an_alternative_replaces_the_others():
    rule = harvest({"harvest.u": 0.2, "harvest.min_length_in": 27})
    assert (rule.cf, rule.u, rule.min_length_mm) == (None, 0.2, 685.8)


def test_false_removes_an_inherited_key():
    assert harvest({"harvest.min_length_mm": False, "harvest.min_age": 5}).min_length_mm is None


def test_nested_and_dotted_keys_mean_the_same():
    assert harvest({"harvest": {"cf": 0.1}}) == harvest({"harvest.cf": 0.1})


def test_changes_accumulate_in_order_of_year():
    changes = [{"year": 20, "f": 0.1}, {"year": 10, "min_length_in": 20}]
    rules = rules_of(harvest({"harvest.changes": changes}))
    assert {year: (r.cf, r.f, r.min_length_mm) for year, r in rules.items()} == {
        1: (0.3, None, 685),
        10: (0.3, None, 508),
        20: (None, 0.1, 508),
    }


def test_cases_are_crossed_with_the_sweep_and_a_range_keeps_its_end():
    scenario = ibm.load(
        {
            "extends": "umr_685mm",
            "cases": [{"name": "low", "harvest.min_length_mm": 610}, {"name": "high"}],
            "sweep": {"harvest.cf": {"from": 0.1, "to": 0.3, "step": 0.1}},
        }
    )
    rules = [scenario.inputs(case).harvest for case in range(len(scenario))]
    expected = [(mm, cf) for mm in (610, 685) for cf in (0.1, 0.2, 0.3)]
    assert [(rule.min_length_mm, rule.cf) for rule in rules] == expected
    assert len(ibm.load(scenario, {"harvest.u": 0.1})) == 2


def test_set_reads_numbers_lists_and_bare_words():
    texts = ["harvest.cf=.2", "harvest.protected_mm=[700, 760]", "harvest.target=females"]
    assert list(parse_settings(texts).values()) == [0.2, [700, 760], "females"]


@pytest.mark.slow
def test_examples_are_copied_out_and_an_edited_copy_is_kept(cli, tmp_path):
    assert "umr_685mm" in cli("examples").stdout
    assert cli("examples", "mine").returncode == 0
    copy = tmp_path / "mine" / "umr_685mm.toml"
    assert ibm.load(copy).inputs() == ibm.load("umr_685mm").inputs()
    copy.write_text("# my work")
    assert cli("examples", "mine").returncode == 2
    assert copy.read_text() == "# my work"


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], {"numba", "pandas", "pyarrow", "numpy"}), (["check", "umr_685mm"], {"numba"})],
)
def test_quick_commands_do_not_import_what_they_do_not_need(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "ibm", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported and not imported & unwanted

"""A run's errors and notes name options and keys as parts, which each front end words its way."""

import pickle

import pytest

import ibm
from ibm.messages import KeyName, Option, Origin
from ibm.results.folder import locked


def fault_of(scenario, settings=None, **options):
    """The first fault, as it would come back from a cluster's worker."""
    with pytest.raises(ibm.InputError) as raised:
        ibm.run(scenario, settings, **options)
    return pickle.loads(pickle.dumps(raised.value)).faults[0]


def parts_of(message):
    return [piece for piece in message.pieces if not isinstance(piece, str)]


def test_bad_options_are_named(small, tmp_path):
    assert parts_of(fault_of(small, out=tmp_path, workers=0)) == [Option("workers")]
    both = fault_of(small, out=tmp_path, workers=1, scheduler="tcp://127.0.0.1:1")
    assert parts_of(both) == [Option("workers"), Option("scheduler")]


def test_a_folder_that_cannot_be_used_names_the_way_out(small, tmp_path):
    out = Option("out")
    overwrite = Option("overwrite", True)
    folder = ibm.run(small, out=tmp_path / "run", replicates=1, seed=1).folder
    assert parts_of(fault_of(small, out=folder, seed=2)) == [out, overwrite]
    assert parts_of(fault_of(small, out=tmp_path)) == [overwrite, out]
    assert parts_of(fault_of(small, out=folder / "run.json")) == [out]
    with locked(folder):
        assert parts_of(fault_of(small, out=folder)) == [out]


def test_too_large_a_stock_names_its_scenario_and_key(tmp_path):
    fault = fault_of("umr_685mm", {"recruitment.r0": 1e9}, out=tmp_path)
    assert parts_of(fault) == [Origin(ibm.load("umr_685mm").label), KeyName("recruitment.r0")]


def test_the_note_of_a_drawn_seed_holds_the_seed(small, tmp_path):
    steps = []
    results = ibm.run(small, {"run.seed": False}, out=tmp_path, replicates=1, progress=steps.append)
    first_note = next(step.note for step in steps if step.note)
    assert parts_of(first_note) == [Option("seed", results.info["seed"])]

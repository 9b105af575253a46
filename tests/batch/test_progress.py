"""Progress is a callback, and stopping an event."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import ibm
from ibm.engine import stock
from ibm.engine.jump import cache
from ibm.engine.jump.jit import entry


def test_a_callback_hears_everything_and_nothing_is_printed(small, tmp_path, capfd, many_parts):
    heard = []
    ibm.run(small, {"run.seed": False}, out=tmp_path, replicates=2)
    results = ibm.run(
        small, {"run.seed": False}, out=tmp_path, replicates=14, progress=heard.append
    )
    counts = [step.done for step in heard]
    assert counts == sorted(counts)
    assert (counts[0], counts[-1]) == (2, 14)
    assert len(set(counts)) > 3
    assert {step.total for step in heard} == {14}
    notes = " ".join(step.note for step in heard)
    assert f"`seed={results.info['seed']}`" in notes
    assert "Going on from the 2 replicates" in notes
    assert capfd.readouterr() == ("", "")


def test_true_prints_the_notes_with_flags(small, tmp_path, capfd):
    seed = ibm.run(small, {"run.seed": False}, out=tmp_path, progress=True).info["seed"]
    output, errors = capfd.readouterr()
    assert not output
    assert errors.count(f"--seed {seed}.") == 1


@pytest.mark.slow
def test_a_stopped_run_is_returned_unfinished_and_goes_on(
    full, unbroken, tmp_path, many_parts, assert_same
):
    stop = threading.Event()

    def stop_at_ten(step):
        if step.done >= 10:
            stop.set()

    with ThreadPoolExecutor() as thread:  # as the app runs it
        stopped = thread.submit(
            ibm.run, full, out=tmp_path, progress=stop_at_ten, stop=stop
        ).result()
    assert not stopped.complete
    assert len(stopped.replicates) == 10
    assert not (tmp_path / "summary.csv").exists()
    assert_same(ibm.run(full, out=tmp_path).folder, unbroken)


def test_a_run_stopped_before_it_began_holds_nothing(small, tmp_path):
    stop = threading.Event()
    stop.set()
    results = ibm.run(small, out=tmp_path, stop=stop)
    assert not results.complete
    assert results.annual.empty
    assert "unfinished" in str(results)


def test_validate_counts_its_replicates(small):
    heard = []
    ibm.validate(small, progress=heard.append)
    assert (heard[0].done, heard[-1].done, heard[-1].total) == (0, 30, 30)


def halved(number):
    return number / 2


def test_compiling_is_announced_only_when_it_happens(small, tmp_path, monkeypatch, unbroken):
    monkeypatch.setattr(cache, "folders", lambda: [tmp_path / "cache"])
    monkeypatch.setattr(stock, "_take_no_steps", lambda: entry(halved)(1))
    for replicates, is_new in ((1, True), (2, False)):
        heard = []
        ibm.run(small, out=tmp_path / "run", replicates=replicates, progress=heard.append)
        assert any("Compiling" in step.note for step in heard) == is_new

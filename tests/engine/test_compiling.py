"""The compile cache is only a convenience. These tests compile one tiny kernel."""

import shutil

import numba
import pytest
from numba.core.compiler import CompileResult

from ibm.engine.jump import cache
from ibm.engine.jump.jit import entry

PLACES = ("chosen", "beside", "home")


def doubled(number):
    return 2 * number


def was_loaded():
    """Use the kernel as a new process would. It must work, wherever its code came from."""
    kernel = entry(doubled)
    assert kernel(21) == 42
    return bool(kernel.stats.cache_hits)


@pytest.fixture
def places(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folders", lambda: [tmp_path / name / "ibm" for name in PLACES])
    return tmp_path


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:100], flipped])
def test_a_damaged_file_is_compiled_again_and_replaced(places, damage):
    assert not was_loaded()
    [file] = (places / "chosen" / "ibm").iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert not was_loaded()
    assert was_loaded()


@pytest.mark.parametrize("blocked", [1, 2, 3])
def test_a_place_that_cannot_be_written_to_is_passed_over(places, blocked):
    for name in PLACES[:blocked]:
        (places / name).touch()  # a file in the folder's place stops even an administrator
    assert not was_loaded()
    assert was_loaded() == (blocked < len(PLACES))


def test_a_path_that_is_too_long_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folders", lambda: [tmp_path / ("long" * 100), tmp_path])
    assert not was_loaded()
    assert was_loaded()


def test_the_cache_lies_close_below_the_package():
    [beside] = [folder for folder in cache.folders() if folder.is_relative_to(cache.KERNELS)]
    assert len(str(beside.relative_to(cache.KERNELS.parents[2]) / ".ibm-01234567.tmp")) < 70


@pytest.mark.parametrize("private", ["_reduce", "_rebuild"])
def test_kernels_still_run_when_numba_changes_what_it_keeps_private(places, monkeypatch, private):
    monkeypatch.delattr(CompileResult, private)
    assert not was_loaded()
    assert not was_loaded()


def test_a_function_without_numbas_cache_is_left_as_it_is():
    assert cache.keep_compiled(doubled) is doubled


def test_an_edit_to_any_kernel_or_another_processor_starts_a_new_cache(tmp_path, monkeypatch):
    fingerprint = cache._fingerprint.__wrapped__
    kernels = shutil.copytree(cache.KERNELS, tmp_path / "k", ignore=shutil.ignore_patterns("__py*"))
    seen = [fingerprint()]
    monkeypatch.setattr(cache, "KERNELS", kernels)
    assert fingerprint() == seen[0]
    with (kernels / "jit.py").open("a") as file:
        file.write("# edited\n")
    seen.append(fingerprint())
    monkeypatch.setattr(numba.config, "CPU_NAME", "another")
    assert len({*seen, fingerprint()}) == 3

"""Where compiled code is kept. These tests compile nothing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ibm

SCRIPT = """
from ibm.engine.compiling import is_compiled
from ibm.engine.kernel.year import advance
print(is_compiled(), advance.stats.cache_path)
"""


@pytest.fixture
def kernels(tmp_path):
    shutil.copytree(
        Path(ibm.__file__).parent, tmp_path / "ibm", ignore=shutil.ignore_patterns("__pycache__")
    )
    return tmp_path / "ibm" / "engine" / "kernel"


def cache_of(kernels, home):
    environment = os.environ | {"LOCALAPPDATA": str(home), "NUMBA_CACHE_DIR": ""}
    printed = subprocess.check_output(
        [sys.executable, "-B", "-c", SCRIPT], cwd=kernels.parents[2], env=environment, text=True
    )
    compiled, path = printed.strip().split(" ", 1)
    assert compiled == "False"
    return Path(path)


def test_an_edit_to_any_kernel_starts_a_new_cache(kernels, tmp_path):
    before = cache_of(kernels, tmp_path / "home")
    with (kernels / "arithmetic.py").open("a") as file:
        file.write("# edited\n")
    after = cache_of(kernels, tmp_path / "home")
    assert before != after
    assert before.is_relative_to(kernels) and after.is_relative_to(kernels)


def test_a_package_that_cannot_be_written_to_uses_the_users_folder_or_none(kernels, tmp_path):
    (kernels / "__pycache__").touch()  # a file in the folder's place stops even an administrator
    assert cache_of(kernels, tmp_path / "home").is_relative_to(tmp_path / "home")
    assert cache_of(kernels, kernels / "__pycache__") == Path("None")

"""Fixtures that all tests share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def cli(tmp_path):
    """Run `python -m ibm ...` as a real process, in a scratch folder."""

    def run(*arguments, **environment):
        return subprocess.run(
            [sys.executable, "-m", "ibm", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"} | environment,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )

    return run

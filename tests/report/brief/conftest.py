"""The fixtures of the verdicts' own tests, and the command line in this process."""

import pytest
from click.testing import CliRunner

import ibm.cli
from tests.advice.conftest import _no_input_warnings, fault, run

__all__ = ["_no_input_warnings", "fault", "run"]


@pytest.fixture
def screen(tmp_path, monkeypatch):
    """What a command prints to standard output."""
    monkeypatch.chdir(tmp_path)

    def printed(*arguments):
        result = CliRunner().invoke(ibm.cli.ibm, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    return printed

"""The command line in this process, and the fixtures of the verdicts' and the fit's own tests."""

import pytest
from click.testing import CliRunner

import ibm.cli
from tests.advice.conftest import fault, run
from tests.estimate.conftest import draw, survivors

__all__ = ["draw", "fault", "run", "survivors"]


@pytest.fixture
def screen(tmp_path, monkeypatch):
    """What a command prints to standard output."""
    monkeypatch.chdir(tmp_path)

    def printed(*arguments):
        result = CliRunner().invoke(ibm.cli.ibm, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    return printed


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run `ibm fit ...` in this process, in a scratch folder. It gives what was printed."""
    monkeypatch.chdir(tmp_path)

    def printed(*arguments):
        capsys.readouterr()
        ibm.cli.ibm.main(["fit", *map(str, arguments)], standalone_mode=False)
        return capsys.readouterr().out

    return printed

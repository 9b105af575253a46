"""The command line on any system: file names, exit statuses, code pages and flags."""

import io
import os
import sys

import click
import pandas as pd
import pytest

from ibm import cli
from ibm.cli.flags import FLAGS
from ibm.messages import Command, Message, Option


def status_of(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["ibm", *arguments])
    return cli._run_command()


def test_brackets_in_a_file_name_are_no_pattern_on_windows(tmp_path, monkeypatch, capsys):
    for name in ("river[1]", "river1"):
        (tmp_path / f"{name}.toml").write_text('extends = "umr_685mm"')
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(click.core, "os", type("Windows", (), vars(os) | {"name": "nt"}))
    assert status_of(monkeypatch, "check", "river[1].toml") == 0
    assert 'name = "river[1]"' in capsys.readouterr().out


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [(KeyboardInterrupt, 130, "Interrupted."), (EOFError, 1, "Stopped: a file ends too early")],
)
def test_only_ctrl_c_says_interrupted(monkeypatch, capsys, error, status, words):
    def fail(*_):
        raise error

    monkeypatch.setattr("ibm.scenario.files.parse_settings", fail)
    assert status_of(monkeypatch, "validate", "umr_685mm") == status
    assert capsys.readouterr().err.strip().startswith(words)


@pytest.mark.parametrize("code_page", ["ascii", "cp1252"])
def test_csv_into_a_pipe_is_utf_8(monkeypatch, code_page):
    pipe = io.TextIOWrapper(io.BytesIO(), code_page, errors="replace")
    monkeypatch.setattr(sys, "stdout", pipe)
    assert status_of(monkeypatch, "equilibrium", "umr_685mm", "--set=name=≥ 27", "--csv=-") == 0
    pipe.flush()
    assert list(pd.read_csv(io.BytesIO(pipe.buffer.getvalue()))["name"]) == ["≥ 27"]


@pytest.mark.parametrize(
    ("option", "flag"),
    [
        (Option("out"), "--out"),
        (Option("overwrite", True), "--overwrite"),
        (Option("seed", 12), "--seed 12"),
        (Option("length_unit", "cm"), "--length-unit cm"),
        (Option("length", "Fork length"), '--length "Fork length"'),
        (Option("mature_codes", ["III", "IV"]), "--mature-codes III,IV"),
        (Option("where", {"Spec": "WAE", "Type (1)": 2}), '--where Spec=WAE --where "Type (1)=2"'),
        (Option("settings", {"harvest.cf": 0.2}), "--set harvest.cf=0.2"),
        (Command("run"), "`ibm run`"),
    ],
)
def test_an_option_is_shown_as_its_flag(option, flag):
    assert FLAGS.say(Message("Give ", option, ".")) == f"Give {flag}."

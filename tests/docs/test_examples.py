"""The manual's commands and Python run as they stand, page by page, in an empty folder."""

import re
import shlex
from pathlib import Path

import duckdb
import matplotlib
import pytest
from matplotlib import pyplot

from ibm.cli import ibm

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def follow(text, capsys):
    """Save each named TOML block, and run each `ibm` command and each block of Python or SQL."""
    namespace = {}
    for language, body in BLOCK.findall(text):
        if language == "toml" and (name := re.match(r"# (\S+\.toml)\s", body)):
            Path(name[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(name[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(compile(body, "example", "exec"), namespace)
        elif language == "sql":
            with duckdb.connect() as database:
                assert database.execute(body).fetchall(), body
        elif language == "sh":
            for line in body.replace("\\\n", " ").splitlines():
                if line.startswith("ibm "):
                    run(line, capsys)


def run(line, capsys):
    _, *words = shlex.split(line, comments=True)
    redirected = words[-2:-1] == [">"]
    capsys.readouterr()
    assert not ibm.main(words[:-2] if redirected else words, "ibm", standalone_mode=False), line
    if redirected:
        Path(words[-1]).write_text(capsys.readouterr().out, encoding="utf-8")


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    matplotlib.use("Agg")
    monkeypatch.chdir(tmp_path)
    yield
    pyplot.close("all")


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, capsys):
    follow(page.read_text(encoding="utf-8"), capsys)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("```toml\n# a.toml\n[harvest]\ncf = 30\n```\n```sh\nibm check a.toml\n```", "cf is 30"),
        ("```python\nx = 0\n```\n```python\n1 / x\n```", "division by zero"),
    ],
)
def test_a_broken_example_is_noticed(text, fault, capsys):
    with pytest.raises(Exception, match=fault):
        follow(text, capsys)

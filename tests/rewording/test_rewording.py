"""Rewording every sentence in the package changes nothing but the words.

A copy of the package gets a different mark between the words of each sentence. Code that looked for
another module's words would no longer find them, and `behaviour.py` would print something else.
"""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ibm

PACKAGE = Path(ibm.__file__).parent
ROOT = PACKAGE.parent
KERNELS = Path("engine", "jump")  # left as they are, so that they need not be compiled again

BETWEEN_WORDS = re.compile(r"(?<=[A-Za-z]) (?=[A-Za-z])")
# Patterns, queries, and the names of fonts and of a legend's places.
NOT_PROSE = re.compile(r"[|\\]|==|^(Noto|Arial|DejaVu) |^(outside )?(upper|lower) \w+$")


def is_vocabulary(statement):
    """The reader of field sheets lists the words of users' headings and cells in its constants."""
    return isinstance(statement, ast.Assign | ast.AnnAssign)


def reword(package):
    """Rewrite the package in place, and return how many strings were changed."""
    count = 0
    for path in sorted(package.rglob("*.py")):
        if path.is_relative_to(package / KERNELS):
            continue
        module = ast.parse(path.read_text(encoding="utf-8"))
        docstrings = {node.value for node in ast.walk(module) if isinstance(node, ast.Expr)}
        for statement in module.body:
            if path.parent.name == "sheets" and is_vocabulary(statement):
                continue
            for node in ast.walk(statement):
                if node in docstrings or not isinstance(node, ast.Constant):
                    continue
                text = node.value
                if (
                    isinstance(text, str)
                    and BETWEEN_WORDS.search(text)
                    and not NOT_PROSE.search(text)
                ):
                    count += 1
                    node.value = BETWEEN_WORDS.sub(f" ~{count}~ ", text)
        path.write_text(ast.unparse(module), encoding="utf-8")
    return count


def behaviour(root, folder):
    folder.mkdir()
    compiled = os.environ.get("NUMBA_CACHE_DIR", PACKAGE / KERNELS / "__pycache__")
    done = subprocess.run(
        [sys.executable, Path(__file__).with_name("behaviour.py"), ROOT],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(compiled)},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.slow
def test_rewording_every_message_changes_no_behaviour(tmp_path):
    copy = tmp_path / "reworded"
    shutil.copytree(PACKAGE, copy / "ibm", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "scenarios", copy / "scenarios")
    assert reword(copy / "ibm") > 1000

    before = behaviour(ROOT, tmp_path / "before")
    after = behaviour(copy, tmp_path / "after")
    assert "~" in after.pop("a sentence") and "~" not in before.pop("a sentence")
    for name in before:
        assert after[name] == before[name], name

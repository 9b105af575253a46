"""Rules that hold for the whole package. `lint-imports` holds the layers, and forbids circles."""

import ast
import re
from collections import defaultdict
from pathlib import Path

import ibm

PACKAGE = Path(ibm.__file__).parent
MODULES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in sorted(PACKAGE.rglob("*.py"))
}


def texts_in(module):
    """Each string in the code, less the docstrings."""
    docstrings = {node.value for node in ast.walk(module) if isinstance(node, ast.Expr)}
    for node in ast.walk(module):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            if node not in docstrings:
                yield node.value


def test_a_class_name_has_one_meaning():
    homes = defaultdict(list)
    for path, module in MODULES.items():
        for node in module.body:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(path)
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_no_sentence_spells_an_option_for_itself():
    """It would reach the command line and the app as Python. An `Option` part does not."""
    spelt = []
    for path, module in MODULES.items():
        spelt += [(path, text) for text in texts_in(module) if re.search(r"`\w+=", text)]
    assert spelt == []


def test_every_folder_has_its_own_folder_of_tests():
    folders = {path.partition("/")[0] for path in MODULES if "/" in path}
    tested = {path.parent.name for path in Path(__file__).parent.glob("*/test_*.py")}
    assert folders - tested == set()

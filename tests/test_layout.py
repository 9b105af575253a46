import re
from pathlib import Path

import pytest

import ibm

PACKAGE = Path(ibm.__file__).parent


@pytest.mark.parametrize(("part", "other"), [("engine", "theory"), ("theory", "engine")])
def test_the_engine_and_the_theory_do_not_import_each_other(part, other):
    sources = [path.read_text(encoding="utf-8") for path in (PACKAGE / part).rglob("*.py")]
    assert len(sources) > 10
    assert not any(re.search(rf"ibm(\.| import ){other}", source) for source in sources)


@pytest.mark.parametrize("name", ibm.__all__)
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(ibm, name).__doc__

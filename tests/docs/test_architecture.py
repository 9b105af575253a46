"""The page on the architecture shows the code as it is."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
EXCERPTS = re.findall(r"^```py\n# (\S+)\n(.*?)^```$", PAGE, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(("path", "excerpt"), EXCERPTS, ids=[path for path, _ in EXCERPTS])
def test_each_excerpt_stands_in_its_file(path, excerpt):
    source = (ROOT / path).read_text(encoding="utf-8")
    lines_left = iter(line.strip() for line in source.splitlines())
    for line in excerpt.splitlines():
        assert line.strip() == "..." or line.strip() in lines_left, line


def test_the_walk_through_goes_from_a_field_to_a_test():
    assert EXCERPTS[0][0].startswith("ibm/scenario/")
    assert EXCERPTS[-1][0].startswith("tests/")


def test_each_file_that_is_named_exists():
    paths = [path.as_posix() for path in (*ROOT.glob("ibm/**/*.py"), *ROOT.glob("tests/**/*.py"))]
    for name in re.findall(r"`([\w/]+\.py)`", PAGE):
        assert any(path.endswith(f"/{name}") for path in paths), name


def test_each_folder_of_the_package_is_named():
    for folder in (ROOT / "ibm").glob("*/__init__.py"):
        assert f"`{folder.parent.name}/`" in PAGE

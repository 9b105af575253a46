"""`ibm examples`: the scenarios that come with the program."""

from pathlib import Path

import click

from ibm.display.tables import table_of
from ibm.display.text import table_text
from ibm.errors import InputError


@click.command("examples")
@click.argument("folder", required=False, metavar="[DIR]", type=click.Path(path_type=Path))
def command(folder: Path | None) -> None:
    """List the bundled scenarios, or copy them into DIR."""
    if folder is None:
        _list_examples()
    else:
        _copy_examples(folder)


def _list_examples() -> None:
    from ibm.scenario.files import bundled, read_toml

    rows = [[name, read_toml(path).get("name", "")] for name, path in bundled().items()]
    click.echo(table_text(table_of([], rows)))


def _copy_examples(folder: Path) -> None:
    """Copy them all, or none if that would replace a copy which the user has edited."""
    from ibm.scenario.files import BUNDLED

    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder to copy the examples into.")
    copies = {}
    for example in BUNDLED.rglob("*"):
        if example.is_file():
            copies[folder / example.relative_to(BUNDLED)] = example.read_bytes()

    faults = []
    for path, contents in copies.items():
        if path.exists() and path.read_bytes() != contents:
            faults.append(f"{path} exists and differs from the example.")
    if faults:
        raise InputError(*faults, "Nothing was copied. Name another folder.")

    for path, contents in copies.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents)
    click.echo(f"Copied {len(copies)} files to {folder}")

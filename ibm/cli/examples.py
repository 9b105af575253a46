"""`ibm examples`"""

from pathlib import Path

import click

from ibm.errors import InputError


@click.command("examples")
@click.argument("folder", required=False, metavar="[DIR]", type=click.Path(path_type=Path))
def command(folder: Path | None) -> None:
    """List the bundled scenarios, or copy them into DIR."""
    from ibm.scenario.files import BUNDLED, bundled, read_toml

    if folder is None:
        names = bundled()
        width = max(map(len, names))
        for name, path in names.items():
            click.echo(f"{name:{width}}  {read_toml(path).get('name', '')}")
        return
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder to copy the examples into.")
    copies = {
        folder / path.relative_to(BUNDLED): path.read_bytes()
        for path in BUNDLED.rglob("*")
        if path.is_file()
    }
    if edited := [p for p, data in copies.items() if p.exists() and p.read_bytes() != data]:
        raise InputError(
            *(f"{path} exists and differs from the example." for path in edited),
            "Nothing was copied. Name another folder.",
        )
    for path, data in copies.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    click.echo(f"Copied {len(copies)} files to {folder}")

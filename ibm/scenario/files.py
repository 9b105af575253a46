"""Finding, decoding and parsing a TOML file and the files that it extends."""

import codecs
import difflib
import os
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ibm.errors import InputError
from ibm.scenario.values import shown

FORMAT_VERSION = 1
MAX_FILE_BYTES = 5_000_000

_IN_WHEEL = Path(__file__).parent / "bundled"
BUNDLED = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[2] / "scenarios"

BACKSLASHES = str.maketrans({"\\": "/", "\b": "/b", "\t": "/t", "\n": "/n", "\f": "/f", "\r": "/r"})

_HINTS = {
    r"=\s*[-+]?\d+,\d": "Write decimals with a point and thousands with no comma: 0.3, 15000.",
    r"[−–—]\s*[\d.]": "Write a minus sign as a plain hyphen (-), not a word processor's dash.",
    r"=\s*[\d.]+\s*%": "Write a percentage as a fraction: 0.3 for 30%.",
    r"=\s*[-+]?\.\d": "Write a digit before the point: 0.3.",
    r"[“”‘’]": 'Use straight quotes ("), not the curly ones of a word processor.',
    r'"[^"]*\\': "Write a path with forward slashes.",
    r"=\s*[\d.]+\s*[A-DF-Za-df-z]": "Write the number alone: its unit is in the key's name.",
    r"=\s*[A-Za-z]": "Put text in quotes.",
    "\u00a0": "It holds a no-break space: type the spaces again.",
}


def bundled() -> dict[str, Path]:
    """The scenarios that ship with the package, by name."""
    paths = sorted(BUNDLED.rglob("*.toml"), key=lambda path: (len(path.parts), path))
    return {path.relative_to(BUNDLED).with_suffix("").as_posix(): path for path in paths}


def find(name: str | os.PathLike[str], beside: Path | None = None) -> Path:
    """A path, taken from the folder of the file `beside` if given, or a bundled scenario's name."""
    text = with_slashes(os.fspath(name)) if beside else os.fspath(name)
    path = (beside.parent if beside else Path()) / Path(text).expanduser()
    if path.is_file():
        return path
    # Only a bare name: a mistyped path to the user's own copy must not run ours instead.
    examples = bundled()
    if text in examples:
        return examples[text]
    by_stem = [example for example in examples.values() if example.stem == text]
    if len(by_stem) == 1:
        return by_stem[0]
    problem = "is a folder, not a file" if path.is_dir() else "does not exist"
    nearby = [*map(str, path.parent.glob("*.toml*")), *examples]
    close = difflib.get_close_matches(str(path), nearby, 1, 0.75)
    hint = f"Did you mean {close[0]}?" if close else "`ibm examples` lists the bundled scenarios."
    subject = f"{beside}: extends names {path}, which" if beside else path
    raise InputError(f"{subject} {problem}. {hint}")


def with_slashes(path: str) -> str:
    """A Windows path as it was typed, in which TOML took \\b or \\t for one character."""
    return path.translate(BACKSLASHES)


def read_chain(name: str | os.PathLike[str]) -> list[tuple[Path, dict[str, Any]]]:
    """A file and all that it extends, the most basic first."""
    chain: list[tuple[Path, dict[str, Any]]] = []
    path = find(name)
    while True:
        if any(path.samefile(seen) for seen, _ in chain):
            loop = " extends ".join(str(p) for p in [*(seen for seen, _ in chain), path])
            raise InputError(f"{chain[0][0]}: extends goes round in a loop: {loop}.")
        table = read_toml(path)
        chain.append((path, table))
        parent = table.pop("extends", False)
        if parent is False:
            return chain[::-1]
        if not isinstance(parent, str) or "\0" in parent:
            raise InputError(f"{path}: extends is {shown(parent)}, but it must be one file's name.")
        path = find(parent, beside=path)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    return parse_toml(data, str(path))


def parse_toml(data: bytes, label: str) -> dict[str, Any]:
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{label} is larger than a scenario may be ({MAX_FILE_BYTES:,} bytes).")
    table = _parse(re.split(r"\r\n|\r|\n", _decode(data, label)), label)
    check_version(table.pop("format_version", FORMAT_VERSION), label)
    return table


def check_version(version: Any, label: str) -> None:
    if str(version).strip() not in (str(FORMAT_VERSION), f"{FORMAT_VERSION}.0"):
        raise InputError(
            f"{label}: format_version is {shown(version)}, but this version of ibm reads "
            f"format {FORMAT_VERSION}. If the file comes from a newer ibm, upgrade."
        )


def parse_settings(texts: Iterable[str]) -> dict[str, Any]:
    """The values of texts such as `harvest.cf=0.2`, in TOML's spelling; a bare word is text."""
    settings = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals and value):
            raise InputError(f"`settings=` {text}: write key=value, as in harvest.cf=0.2.")
        if re.fullmatch(r"[-+]?\d+,\d+", value):
            raise InputError(f"`settings=` {text} has a comma. {next(iter(_HINTS.values()))}")
        try:
            number = re.sub(r"^([-+]?)\.", r"\g<1>0.", re.sub(r"^[−–](?=[\d.])", "-", value))
            parsed = tomllib.loads(f"value = {number}")["value"]
        except (ValueError, RecursionError):
            parsed = value
        settings[key.replace('"', "")] = parsed
    return settings


def _decode(data: bytes, path: str) -> str:
    """Read whatever Notepad saves."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif 0 in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError(f"{path} is not a text file. A scenario is plain text in TOML.")


def _parse(lines: list[str], path: str) -> dict[str, Any]:
    """Parse, going on past a bad `key = value` line so as to name the later ones too."""
    faults: list[str] = []
    while len(faults) < 20:
        try:
            table = tomllib.loads("\n".join(lines) + "\n")
        except RecursionError:
            raise InputError(f"{path}: its brackets are nested too deeply.") from None
        except ValueError as error:
            place = re.search(r"at line (\d+)", str(error))
            if not place:
                raise InputError(*faults, f"{path} cannot be read as TOML: {error}.") from None
            number = int(place[1])
            line = lines[number - 1].strip()
            reason = re.sub(r" \(at line.*", ".", str(error))
            if "overwrite" in reason or "twice" in reason:
                hint = "It is given twice."
            else:
                code = line.partition("#")[0]
                hint = next((h for form, h in _HINTS.items() if re.search(form, code)), reason)
            faults.append(f"{path}: line {number} ({line[:60]}) cannot be read. {hint}")
            if not re.fullmatch(r"[\w.\" ]+=[^\[{]*", line.partition("#")[0]):
                break
            lines[number - 1] = ""
        else:
            if not faults:
                return table
            break
    raise InputError(*faults)

"""Scenario files: finding them, reading their TOML with those that they extend, and writing it."""

import codecs
import difflib
import os
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ibm.errors import InputError
from ibm.messages import Command, KeyName, Message, Origin, Piece, UsersText, joined
from ibm.scenario.faults import FaultKind, refusal
from ibm.scenario.layers import SETTINGS, Table
from ibm.scenario.values import as_typed, must_be

FORMAT_VERSION = 1
MAX_FILE_BYTES = 5_000_000
MOST_BAD_LINES_NAMED = 20
LONGEST_LINE_SHOWN = 60  # characters, in a message
LONGEST_LINE_WRITTEN = 100
LEAST_LIKENESS_OF_A_NAME = 0.75  # on difflib's scale, where 1 is the same spelling

_IN_WHEEL = Path(__file__).parent / "bundled"
_IN_REPOSITORY = Path(__file__).parents[2] / "scenarios"
BUNDLED = _IN_WHEEL if _IN_WHEEL.is_dir() else _IN_REPOSITORY

BACKSLASHES = str.maketrans({"\\": "/", "\b": "/b", "\t": "/t", "\n": "/n", "\f": "/f", "\r": "/r"})

NO_COMMAS = "Write decimals with a point and thousands with no comma: 0.3, 15000."
# For a line that is not TOML: a pattern that it may hold, and what to do about that.
HINTS = {
    r"=\s*[-+]?\d+,\d": NO_COMMAS,
    r"[−–—]\s*[\d.]": "Write a minus sign as a plain hyphen (-), not a word processor's dash.",
    r"=\s*[\d.]+\s*%": "Write a percentage as a fraction: 0.3 for 30%.",
    r"=\s*[-+]?\.\d": "Write a digit before the point: 0.3.",
    r"[“”‘’]": 'Use straight quotes ("), not the curly ones of a word processor.',
    r'"[^"]*\\': "Write a path with forward slashes.",
    r"=\s*[\d.]+\s*[A-DF-Za-df-z]": "Write the number alone: its unit is in the key's name.",
    r"=\s*[A-Za-z]": "Put text in quotes.",
    "\N{NO-BREAK SPACE}": "It holds a no-break space: type the spaces again.",
}


def bad_file(*pieces: Piece, key: str = "") -> InputError:
    """The error to raise for a file that cannot be found, read or used."""
    return refusal(*pieces, key=key, kind=FaultKind.BAD_FILE)


def file_name(path: object) -> UsersText:
    """A file's path or name, as a part of a message."""
    return UsersText(str(path))


# Finding.


def bundled() -> dict[str, Path]:
    """The scenarios that ship with the package, by name."""
    paths = sorted(BUNDLED.rglob("*.toml"), key=lambda path: (len(path.parts), path))
    return {path.relative_to(BUNDLED).with_suffix("").as_posix(): path for path in paths}


def find(name: str | os.PathLike[str], extended_by: Path | None = None) -> Path:
    """The file that a path or a bundled scenario's name stands for.

    Args:
        name: The path or the name.
        extended_by: The file whose `extends` gave it, if one did. A path starts from its folder.
    """
    text = os.fspath(name)
    folder = Path()
    if extended_by:
        text = with_slashes(text)
        folder = extended_by.parent
    path = folder / Path(text).expanduser()
    if path.is_file():
        return path

    # Only a bare name will do: a mistyped path to the user's own copy must not run ours instead.
    examples = bundled()
    if text in examples:
        return examples[text]
    same_name = [example for example in examples.values() if example.stem == text]
    if len(same_name) == 1:
        return same_name[0]

    words = _not_found(path, list(examples))
    if extended_by:
        subject = Message(Origin(str(extended_by)), KeyName("extends"))
        raise bad_file(subject, " names ", file_name(path), ", which ", words)
    raise bad_file(file_name(path), " ", words)


def _not_found(path: Path, bundled_names: list[str]) -> Message:
    """The words that follow a path that is no file, with the likeliest that is."""
    problem = "is a folder, not a file. " if path.is_dir() else "does not exist. "
    candidates = [str(neighbour) for neighbour in path.parent.glob("*.toml*")] + bundled_names
    nearest = difflib.get_close_matches(str(path), candidates, n=1, cutoff=LEAST_LIKENESS_OF_A_NAME)
    if nearest:
        return Message(problem, "Did you mean ", file_name(nearest[0]), "?")
    return Message(problem, Command("examples"), " lists the bundled scenarios.")


def with_slashes(path: str) -> str:
    """A Windows path as it was typed, in which TOML took \\b or \\t for one character."""
    return path.translate(BACKSLASHES)


# Reading.


def read_chain(name: str | os.PathLike[str]) -> list[tuple[Path, Table]]:
    """A file and all that it extends, each with its keys, the most basic first."""
    chain: list[tuple[Path, Table]] = []
    path = find(name)
    while True:
        paths_read = [earlier_path for earlier_path, _ in chain]
        if any(path.samefile(earlier_path) for earlier_path in paths_read):
            loop = joined([file_name(link) for link in [*paths_read, path]], " extends ")
            subject = Message(Origin(str(paths_read[0])), KeyName("extends"))
            raise bad_file(subject, " goes round in a loop: ", loop, ".")
        table = read_toml(path)
        chain.append((path, table))
        parent = table.pop("extends", False)
        if parent is False:
            return list(reversed(chain))
        if not isinstance(parent, str) or "\0" in parent:
            subject = Message(Origin(str(path)), KeyName("extends"))
            raise bad_file(subject, " ", must_be(parent, "one file's name"))
        path = find(parent, extended_by=path)


def read_toml(path: Path) -> Table:
    """The keys of one file, without those of any that it extends."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise bad_file(file_name(path), f" cannot be read: {error.strerror}.") from None
    return parse_toml(data, str(path))


def parse_toml(data: bytes, label: str) -> Table:
    """The keys in a file's contents. `label` is how messages name the file."""
    if len(data) > MAX_FILE_BYTES:
        words = f" is larger than a scenario may be ({MAX_FILE_BYTES:,} bytes)."
        raise bad_file(file_name(label), words)
    lines = re.split(r"\r\n|\r|\n", _decode(data, label))
    table = _parse(lines, label)
    check_version(table.pop("format_version", FORMAT_VERSION), label)
    return table


def check_version(version: object, label: str) -> None:
    """Refuse a `format_version` that is not ours. It may be written 1, 1.0 or "1"."""
    if str(version).strip() not in (str(FORMAT_VERSION), f"{FORMAT_VERSION}.0"):
        raise bad_file(
            Origin(label),
            KeyName("format_version"),
            " is ",
            as_typed(version),
            f", but this version of ibm reads format {FORMAT_VERSION}. ",
            "If the file comes from a newer ibm, upgrade.",
        )


def _decode(data: bytes, label: str) -> str:
    """Read whatever Notepad saves."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif 0 in data[:2]:  # UTF-16 with no mark: one byte of its first letter is 0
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
    raise bad_file(file_name(label), " is not a text file. A scenario is plain text in TOML.")


def _parse(lines: list[str], label: str) -> Table:
    """Parse TOML. A bad `key = value` line is blanked, so that later ones can be named too."""
    faults: list[Message] = []
    while len(faults) < MOST_BAD_LINES_NAMED:
        try:
            table = tomllib.loads("\n".join(lines) + "\n")
        except RecursionError:
            raise bad_file(Origin(label), "its brackets are nested too deeply.") from None
        except ValueError as error:
            complaint = str(error)
        else:
            if faults:
                break
            return table

        # tomllib tells the line, and what is wrong with it, only in words.
        line_named = re.search(r"at line (\d+)", complaint)
        if not line_named:
            words = f" cannot be read as TOML: {complaint}."
            faults.append(Message(file_name(label), words, kind=FaultKind.BAD_FILE))
            break
        line_number = int(line_named[1])
        line = lines[line_number - 1].strip()
        without_comment = line.partition("#")[0]
        fault = Message(
            Origin(label),
            f"line {line_number} (",
            UsersText(line[:LONGEST_LINE_SHOWN]),
            ") cannot be read. ",
            _hint_for_line(without_comment, complaint),
            kind=FaultKind.BAD_FILE,
        )
        faults.append(fault)
        is_one_key_and_value = re.fullmatch(r"[\w.\" ]+=[^\[{]*", without_comment)
        if not is_one_key_and_value:
            break
        lines[line_number - 1] = ""
    raise InputError(*faults)


def _hint_for_line(line: str, complaint: str) -> str:
    """What to do about a line that is not TOML, or else tomllib's own complaint."""
    reason = re.sub(r" \(at line.*", ".", complaint)
    if "overwrite" in reason or "twice" in reason:
        return "It is given twice."
    for pattern, hint in HINTS.items():
        if re.search(pattern, line):
            return hint
    return reason


def parse_settings(texts: Iterable[str]) -> Table:
    """The keys and values of texts such as `harvest.cf=0.2`."""
    settings = {}
    for text in texts:
        key, _, value = text.partition("=")
        key = key.strip()
        value = value.strip()
        subject = Message(SETTINGS, " ", UsersText(text))
        if not (key and value):
            words = ": write key=value, as in harvest.cf=0.2."
            raise refusal(subject, words, kind=FaultKind.WRONG_VALUE)
        if re.fullmatch(r"[-+]?\d+,\d+", value):
            raise refusal(subject, " has a comma. ", NO_COMMAS, kind=FaultKind.WRONG_VALUE)
        settings[key.replace('"', "")] = _setting_value(value)
    return settings


def _setting_value(text: str) -> Any:
    """A value in TOML's spelling, or else the text itself, so that a word needs no quotes."""
    tidied = re.sub(r"^[−–](?=[\d.])", "-", text)  # a dash for a minus sign
    tidied = re.sub(r"^([-+]?)\.", r"\g<1>0.", tidied)  # .2 for 0.2
    try:
        return tomllib.loads(f"value = {tidied}")["value"]
    except (ValueError, RecursionError):
        return text


# Writing.


def to_toml(table: Table) -> str:
    """A scenario's plain data as the text of a file."""
    import tomlkit

    return tomlkit.dumps(_laid_out(table))


def _laid_out(value: Any) -> Any:
    """Long lists of text, or of rows, get a line for each entry."""
    import tomlkit

    if isinstance(value, dict):
        return {name: _laid_out(inner) for name, inner in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], str | list):
        array = tomlkit.array()
        array.extend(value)
        return array.multiline(len(str(value)) > LONGEST_LINE_WRITTEN)
    return value


def with_paths(value: Any, change: Callable[[str], str], key: str = "") -> Any:
    """A copy of some keys in which the path of each policy file is changed.

    Args:
        value: A table of keys, or any value inside one.
        change: Gives the new path from the old.
        key: The key that holds `value`.
    """
    if isinstance(value, Mapping):
        table = {}
        for name, inner in value.items():
            # The values of an uncertain key stand one level below it.
            inner_key = key if name == "values" else str(name)
            table[name] = with_paths(inner, change, inner_key)
        return table
    if isinstance(value, list):
        return [with_paths(entry, change, key) for entry in value]
    if key.endswith("policy_file") and isinstance(value, str | os.PathLike):
        return change(os.fspath(value))
    return value

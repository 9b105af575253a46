"""The app's wording. The package has files, keys and fractions; the page has fields and percent.

Only a message's typed parts are put differently. Its plain words, and whatever the user wrote, are
shown as they are.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ibm.app.questions import GEAR_LABEL
from ibm.app.rules import LENGTH_LABELS
from ibm.fit_options import FIT_OPTIONS
from ibm.messages import (
    NO_BREAK_SPACE,
    Command,
    KeyName,
    Message,
    Option,
    Origin,
    Piece,
    SectionName,
    UsersText,
    Wording,
    YearlyRate,
)
from ibm.options import as_list
from ibm.scenario.keys import KEYS, key_of

# The page has one field for each of these lengths, in whichever units it is in.
LENGTH_OPTIONS = {
    "limit_mm": f"“{LENGTH_LABELS['min']}” in mm",
    "limit_in": f"“{LENGTH_LABELS['min']}” in inches",
    "gear_min_mm": f"“{GEAR_LABEL}”",
    "gear_min_in": f"“{GEAR_LABEL}” in inches",
}

# Any other section's name is a plain word already.
SECTION_WORDS = {"today": "“Today's”", "sweep": "the values tried"}


@dataclass(frozen=True)
class AppWording(Wording):
    """Keys are their fields' labels, options are the sheet's questions, and shares are in percent.

    Attributes:
        units: Those of the page.
        upload: The app's private copy of the user's file. Only its name is ever shown.
        of_a_file: Whether the messages say why a file was refused. The user must then mend the file
            itself, so its name, its keys and the commands are given as they are written.
    """

    upload: Path | None = None
    of_a_file: bool = False

    def say_each(self, message: Message) -> list[str]:
        """The words for each piece, with a capital where a sentence now starts in a new place."""
        if self.of_a_file:
            return super().say_each(message)
        said: list[str] = []
        for piece in message.pieces:
            words = self.say_piece(piece)
            if _needs_a_capital(message, piece, "".join(said)):
                words = words[:1].upper() + words[1:]
            said.append(words)
        return said

    def is_to_type(self, piece: Piece) -> bool:
        """Nothing is: an option is a field's label here."""
        return False

    def say_piece(self, piece: Piece) -> str:
        """One piece of a message in these words."""
        if isinstance(piece, UsersText):
            return self._without_folder(piece.text)
        return super().say_piece(piece)

    def key(self, key: KeyName) -> str:
        """“Oldest age”, or nothing where the words before it already say what it is."""
        # A message about a rule names that rule's other keys without their section.
        declared = key_of(key.name) or KEYS.get(f"harvest.{key.name}")
        if self.of_a_file or not declared:
            return super().key(key)
        return "" if key.after_label else f"“{declared.label}”"

    def section(self, section: SectionName) -> str:
        """maturity"""
        if self.of_a_file:
            return super().section(section)
        return SECTION_WORDS.get(section.name, section.name)

    def option(self, option: Option) -> str:
        """“Length's unit”, or “Length's unit: cm”"""
        if option.name in LENGTH_OPTIONS:
            return LENGTH_OPTIONS[option.name]
        declared = FIT_OPTIONS.get(option.name)
        label = declared.label if declared else option.name
        if option.value is None or isinstance(option.value, bool | Mapping):
            return f"“{label}”"
        values = ", ".join(str(value) for value in as_list(option.value))
        return f"“{label}: {values}”"

    def command(self, command: Command) -> str:
        """What `ibm run` does is here a simulation. The other commands keep their names."""
        if command.name == "run" and not self.of_a_file:
            return "a simulation"
        return f"“ibm {command.name}”"

    def rate(self, rate: YearlyRate) -> str:
        """cf 30%, as it is typed, or F 0.25"""
        if not rate.is_share:
            return super().rate(rate)
        link = NO_BREAK_SPACE if rate.link == " " else rate.link
        return f"{rate.spelling}{link}{100 * rate.value:.6g}%"

    def origin(self, origin: Origin) -> str:
        """The form is no file, so only the part of it is named, such as a rule."""
        if self.of_a_file:
            return super().origin(Origin(self._without_folder(origin.name), origin.within))
        return f"{self.say(origin.within)}: " if origin.within else ""

    def _without_folder(self, text: str) -> str:
        if self.upload and text == str(self.upload):
            return self.upload.name
        return text


def _needs_a_capital(message: Message, piece: Piece, said_so_far: str) -> bool:
    """Whether a piece starts a sentence in the app's own words, where in Python it did not."""
    if isinstance(piece, SectionName | Command):
        return not said_so_far or said_so_far.endswith(". ")
    has_lost_its_origin = isinstance(message.pieces[0], Origin)
    return has_lost_its_origin and not said_so_far and isinstance(piece, str | Origin)

"""A sample's estimates, the doubts about them, and the scenario that they give."""

import os
from collections.abc import Mapping
from pathlib import Path

from ibm.errors import InputError, warn
from ibm.estimate import comparisons, doubts
from ibm.estimate.corrected.doubts import NO_RULE_NAMED, of_correction
from ibm.estimate.corrected.result import Corrected, correct
from ibm.estimate.estimates import Json, json_of
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.methods.base import Reasons
from ibm.estimate.scenario_file import FittedScenario, fitted_scenario, warnings_about
from ibm.files import replacing
from ibm.messages import PYTHON, Message, Option, UsersText, Wording
from ibm.sheets.messages import Caution

FORMAT_VERSION = 1  # of the JSON


class FittedSample:
    """Everything that is estimated from one sample, and the scenario that follows from it.

    Attributes:
        whole: All the fish, with their plain estimates.
        fishing: What the user says of how the stock has been fished and sampled.
        groups: The fish of each value of the `by` column, if one was named.
        comparisons: The tests between those groups.
        corrected: The fit that is corrected for fishing, if a limit was named and it succeeded.
        reasons: Why each missing estimate of the whole sample is missing.
        notes: The doubts about the sample and its estimates. The gravest are `Caution`s.
        estimates: All of it as a tree for JSON, with its messages in Python's wording.
    """

    def __init__(self, whole: Group, fishing: Fishing, source: Path | None) -> None:
        self.whole = whole
        self.fishing = fishing
        self._source = source
        self.groups = comparisons.split(whole)
        self.comparisons = None
        if whole.sample.by is not None:
            self.comparisons = comparisons.compare_groups(whole, self.groups)
        self.reasons = Reasons(whole.estimates.reasons)
        self.corrected: Corrected | None = None
        if fishing.legal_mm:
            self.corrected = self.reasons.attempt("corrected", correct, whole, fishing)
        self.notes = self._notes()
        self.estimates = self.as_json(PYTHON)

    @property
    def source_name(self) -> str:
        """The name of the sample's file, or words that stand for one."""
        return self._source.name if self._source else "a table"

    def as_json(self, wording: Wording) -> dict[str, Json]:
        """The tree of `estimates`, with its notes and reasons put in this wording."""
        tree: dict[str, object] = {"format_version": FORMAT_VERSION}
        tree.update(self.whole.estimates.json_fields())
        if self.fishing.legal_mm:
            tree["corrected"] = self.corrected
        tree["reasons"] = self.reasons
        if self.comparisons:
            tree["groups"] = {name: group.estimates for name, group in self.groups.items()}
            tree["comparisons"] = self.comparisons
        tree["sample"] = self.whole.sample.as_json()
        tree["notes"] = self.notes
        return dict(json_of(tree, wording))

    def warn_of_notes(self) -> None:
        """Give each of the notes as a warning."""
        for note in self.notes:
            warn(note.with_origin(self.whole.sample.origin))

    def write_scenario(
        self,
        path: str | os.PathLike[str],
        settings: Mapping[str, object] | None = None,
        *,
        unfished: bool = False,
        overwrite: bool = False,
    ) -> None:
        """Write a scenario for the whole sample, each value marked estimated, assumed or given.

        Args:
            path: The TOML file to write.
            settings: Values of your own, such as `{"mortality.cm": 0.15}`, on top of any that
                `ibm.fit` was given. A corrected fit is made again with them.
            unfished: Nobody fishes the stock, so the catch curve gives natural mortality.
            overwrite: Replace the file if it exists and differs.
        """
        for warning in self._refitted(settings, unfished).save_scenario(Path(path), overwrite):
            warn(warning)

    def save_scenario(
        self, path: Path, overwrite: bool, wording: Wording = PYTHON
    ) -> list[Message]:
        """Write the scenario, with its cautions in this wording, and return what to warn of."""
        self.check_output(path)
        scenario = self._scenario()
        content = scenario.as_toml(path.stem, wording).encode(errors="replace")
        if path.exists() and path.read_bytes() != content and not overwrite:
            fault = Message(
                UsersText(str(path)),
                " exists and differs. Name another file, or give ",
                Option("overwrite", True),
                ".",
                key="overwrite",
            )
            raise InputError(fault)
        with replacing(path) as draft:
            draft.write_bytes(content)
        return warnings_about(scenario.values, self.whole.estimates, str(path))

    def scenario_text(
        self,
        settings: Mapping[str, object] | None = None,
        *,
        name: str = "Fitted stock",
        wording: Wording = PYTHON,
    ) -> str:
        """The text that `write_scenario` would write."""
        return self._refitted(settings)._scenario().as_toml(name, wording)

    def check_output(self, path: Path) -> None:
        """Refuse to write over a folder, or over the sample's own file."""
        as_given = UsersText(str(path))
        if path.is_dir():
            raise InputError(Message(as_given, " is a folder. Name a file to write."))
        if self._source and path.exists() and path.samefile(self._source):
            raise InputError(
                Message(as_given, " is the sample itself. Name another file to write.")
            )

    def _refitted(
        self, settings: Mapping[str, object] | None, unfished: bool = False
    ) -> "FittedSample":
        """The same sample, with more said about it. Any new doubt is given as a warning."""
        if not (settings or unfished):
            return self
        refitted = FittedSample(self.whole, self.fishing.changed(settings, unfished), self._source)
        for note in refitted.notes:
            if note not in self.notes:
                warn(note.with_origin(self.whole.sample.origin))
        return refitted

    def _scenario(self) -> FittedScenario:
        # With no growth curve at all, `fitted_scenario` gives the more useful reason.
        if self.whole.estimates.best_growth and "corrected" in self.reasons:
            refusal = "No scenario was written, because there is no corrected fit. "
            raise InputError(Message(refusal, self.reasons["corrected"]))
        cautions = [note for note in self.notes if isinstance(note, Caution)]
        return fitted_scenario(self.whole, self.fishing, self.corrected, cautions, self.source_name)

    def _notes(self) -> list[Message]:
        """The doubts about the sheet, the whole sample, each group and the corrected fit."""
        sample = self.whole.sample
        notes = doubts.of_sample(sample) + doubts.of_estimates(self.whole)
        if self.corrected:  # it allows for the very bias that Lee's phenomenon warns of
            notes = [note for note in notes if note.kind is not doubts.DoubtKind.LEES_PHENOMENON]
        for name, group in self.groups.items():
            # A scenario is of the whole sample, so a doubt about one group is never a caution.
            of_group = Message(UsersText(sample.by or ""), " ", UsersText(name), ": ")
            for note in doubts.of_estimates(group):
                notes.append(Message(of_group, note, kind=note.kind))
        if self.corrected:
            notes += of_correction(self.corrected, self.fishing)
        elif "corrected" in self.reasons:
            kind = doubts.DoubtKind.NO_CORRECTED_FIT
            notes.append(
                Message("There is no corrected fit. ", self.reasons["corrected"], kind=kind)
            )
        elif self.fishing.is_unknown and self.whole.estimates.best_growth:
            notes.append(NO_RULE_NAMED)
        return notes

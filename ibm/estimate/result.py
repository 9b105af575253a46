"""A sample's estimates, the doubts about them, and the scenario that they give."""

import os
from collections.abc import Mapping
from pathlib import Path

from ibm.errors import InputError, warn
from ibm.estimate import comparisons, doubts
from ibm.estimate.corrected.doubts import NO_RULE_NAMED, of_correction
from ibm.estimate.corrected.result import Corrected, correct
from ibm.estimate.estimates import Json, as_json
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.methods.base import Reasons
from ibm.estimate.scenario_file import FittedScenario, fitted_scenario, warnings_about
from ibm.files import replacing
from ibm.messages import PYTHON, Message, Wording
from ibm.sheets.messages import Caution

FORMAT_VERSION = 1


class FittedSample:
    """Everything that is estimated from one sample, and the scenario that follows from it."""

    def __init__(self, whole: Group, fishing: Fishing, source: Path | None) -> None:
        self.whole, self.fishing, self._source = whole, fishing, source
        self.groups = comparisons.split(whole)
        self.comparisons = None
        if whole.sample.by is not None:
            self.comparisons = comparisons.compare_groups(whole, self.groups)
        self.reasons = Reasons(whole.estimates.reasons)
        self.corrected: Corrected | None = None
        if fishing.legal_mm:
            self.corrected = self.reasons.attempt("corrected", correct, whole, fishing)
        self.notes = self._notes()
        self.estimates: dict[str, Json] = self._as_json()

    @property
    def source_name(self) -> str:
        return self._source.name if self._source else "a table"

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
        self._with(settings, unfished).save_scenario(Path(path), overwrite)

    def save_scenario(self, path: Path, overwrite: bool, wording: Wording = PYTHON) -> None:
        """`wording` respells the options that the file's cautions name."""
        self.check_output(path)
        scenario = self._scenario()
        content = scenario.as_toml(path.stem, wording).encode(errors="replace")
        if path.exists() and path.read_bytes() != content and not overwrite:
            sentence = f"{path} exists and differs. Name another file, or give `overwrite=True`."
            raise InputError(Message(sentence, key="overwrite"))
        with replacing(path) as draft:
            draft.write_bytes(content)
        for warning in warnings_about(scenario.values, self.whole.estimates, str(path)):
            warn(warning)

    def scenario_text(
        self,
        settings: Mapping[str, object] | None = None,
        *,
        name: str = "Fitted stock",
        wording: Wording = PYTHON,
    ) -> str:
        """What `write_scenario` would write."""
        return self._with(settings)._scenario().as_toml(name, wording)

    def check_output(self, path: Path) -> None:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file to write.")
        if self._source and path.exists() and path.samefile(self._source):
            raise InputError(f"{path} is the sample itself. Name another file to write.")

    def _with(
        self, settings: Mapping[str, object] | None, unfished: bool = False
    ) -> "FittedSample":
        """The same sample, with more said about it. Any new doubt is given as a warning."""
        if not (settings or unfished):
            return self
        other = FittedSample(self.whole, self.fishing.changed(settings, unfished), self._source)
        for note in other.notes:
            if note not in self.notes:
                warn(Message(f"{self.whole.sample.label}: {note}", key=getattr(note, "key", "")))
        return other

    def _scenario(self) -> FittedScenario:
        if self.whole.estimates.best_growth and (why := self.reasons.get("corrected")):
            raise InputError(f"No scenario was written, because there is no corrected fit. {why}")
        cautions = [note for note in self.notes if isinstance(note, Caution)]
        return fitted_scenario(self.whole, self.fishing, self.corrected, cautions, self.source_name)

    def _notes(self) -> list[str]:
        sample = self.whole.sample
        notes: list[str] = [*doubts.of_sample(sample), *doubts.of_estimates(self.whole)]
        for name, group in self.groups.items():
            notes += [f"{sample.by} {name}: {note}" for note in doubts.of_estimates(group)]
        if self.corrected:
            notes = [note for note in notes if getattr(note, "key", "") != "lee"]
            notes += of_correction(self.corrected, self.fishing)
        elif why := self.reasons.get("corrected"):
            notes.append(f"There is no corrected fit. {why}")
        elif self.fishing.is_unknown and self.whole.estimates.best_growth:
            notes.append(NO_RULE_NAMED)
        return notes

    def _as_json(self) -> dict[str, Json]:
        tree = {"format_version": FORMAT_VERSION, **self.whole.estimates.json_fields()}
        if self.fishing.legal_mm:
            tree["corrected"] = self.corrected
        tree["reasons"] = self.reasons
        if self.comparisons:
            tree["groups"] = {name: group.estimates for name, group in self.groups.items()}
            tree["comparisons"] = self.comparisons
        tree |= {"sample": self.whole.sample.as_json(), "notes": self.notes}
        return dict(as_json(tree))

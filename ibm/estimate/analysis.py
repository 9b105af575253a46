"""`ibm.fit`: from a field sample to estimates, and from those to a scenario."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ibm.errors import InputError, warn
from ibm.estimate import comparisons, doubts, summary
from ibm.estimate.estimates import as_json
from ibm.estimate.field.choices import Choices
from ibm.estimate.field.files import Data
from ibm.estimate.field.read import read_sample
from ibm.estimate.group import Group
from ibm.estimate.options import Options
from ibm.estimate.scenario_file import scenario_text
from ibm.estimate.stock import Stock

FORMAT_VERSION = 1


class Fit:
    """What `ibm.fit` returns. `estimates` holds everything, as `ibm fit --json` prints it."""

    def __init__(self, whole: Group, source: Path | None) -> None:
        self.whole, self._source = whole, source
        sample = whole.sample
        self.groups = comparisons.split(whole)
        self._whole = Stock(whole)
        self._groups = {name: Stock(group) for name, group in self.groups.items()}
        notes = doubts.of_sample(sample) + doubts.of_estimates(whole)
        for name, group in self.groups.items():
            notes += [f"{sample.by} {name}: {note}" for note in doubts.of_estimates(group)]
        self.estimates = {"format_version": FORMAT_VERSION} | as_json(whole.estimates)
        if sample.by is not None:
            self.estimates["groups"] = {name: g.estimates for name, g in self._groups.items()}
            self.estimates["comparisons"] = as_json(comparisons.compare_groups(whole, self.groups))
        self.estimates["sample"] = sample.as_json()
        self.estimates["notes"] = notes

    @property
    def table(self) -> pd.DataFrame:
        """A row an estimate: `group` (null for all the fish), `estimate`, `value`, `se`, `n`."""
        stocks = stocks_of(self)
        rows = [(name, *row) for name, s in stocks.items() for row in summary.values(s.estimates)]
        frame = pd.DataFrame(rows, columns=["group", "estimate", "value", "se", "n"])
        return frame.astype(dict.fromkeys(["value", "se", "n"], float))

    def write_scenario(
        self,
        path: str | os.PathLike[str],
        settings: Mapping[str, Any] | None = None,
        *,
        unfished: bool = False,
        overwrite: bool = False,
    ) -> None:
        """Write a scenario for the whole sample, each value marked estimated, assumed or given.

        `settings` are values of your own, such as `{"mortality.cm": 0.15}`. `unfished` says that
        nobody fishes the stock, so that the catch curve's total mortality is natural mortality.
        """
        path = Path(path)
        check_output(self, path)
        name = self._source.name if self._source else "a table"
        text, cautions = scenario_text(path, self._whole, name, settings or {}, unfished)
        content = text.encode(errors="replace")
        if path.exists() and path.read_bytes() != content and not overwrite:
            raise InputError(f"{path} exists and differs. Name another file, or give --overwrite.")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        for caution in cautions:
            warn(caution)

    def __repr__(self) -> str:
        return summary.as_text(summary.sections(self._whole, self.estimates))


def stocks_of(result: Fit) -> dict[str | None, Stock]:
    """The fish behind the estimates: all of them under None, then each group."""
    return dict([(None, result._whole), *result._groups.items()])


def check_output(result: Fit, path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file to write.")
    if result._source and path.exists() and path.samefile(result._source):
        raise InputError(f"{path} is the sample itself. Name another file to write.")


def fit(
    data: Data,
    *,
    length: str | None = None,
    weight: str | None = None,
    age: str | None = None,
    sex: str | None = None,
    mature: str | None = None,
    eggs: str | None = None,
    count: str | None = None,
    radius: str | None = None,
    annuli: str | None = None,
    increments: str | None = None,
    fish_id: str | None = None,
    across: str | None = None,
    length_unit: str | None = None,
    weight_unit: str | None = None,
    age_unit: str | None = None,
    oldest_age: int | None = None,
    plus_group: int | None = None,
    female_codes: Sequence[str | float] | None = None,
    male_codes: Sequence[str | float] | None = None,
    mature_codes: Sequence[str | float] | None = None,
    immature_codes: Sequence[str | float] | None = None,
    sheet: str | None = None,
    where: Mapping[str, Any] | None = None,
    by: str | None = None,
    bin_width: float | None = None,
    from_age: int | None = None,
    to_age: int | None = None,
    growth_from: str = "capture",
    linf_mm: float | None = None,
    t0: float | None = None,
    intercept_mm: float | None = None,
    size_classes_mm: Sequence[float] | None = None,
    standard_weight: Sequence[float] | None = None,
) -> Fit:
    """Estimate a stock from a sample of its fish.

    `data` is a CSV, TSV, xlsx or Parquet file, the results folder of a run with a survey, or a
    pandas table. The other arguments are the flags of `ibm fit`; `where` maps a column to a value
    or a list of values. An estimate that fails is None, with its reason in `estimates["reasons"]`.
    Raises `InputError` if the data cannot be read.
    """
    options = Options(
        bin_width=bin_width,
        from_age=from_age,
        to_age=to_age,
        growth_from=growth_from,
        linf_mm=linf_mm,
        t0=t0,
        intercept_mm=intercept_mm,
        size_classes_mm=size_classes_mm,
        standard_weight=standard_weight,
    )
    choices = Choices(
        length=length,
        weight=weight,
        age=age,
        sex=sex,
        mature=mature,
        eggs=eggs,
        count=count,
        radius=radius,
        annuli=annuli,
        increments=increments,
        fish_id=fish_id,
        across=across,
        length_unit=length_unit,
        weight_unit=weight_unit,
        age_unit=age_unit,
        oldest_age=oldest_age,
        plus_group=plus_group,
        female_codes=female_codes,
        male_codes=male_codes,
        mature_codes=mature_codes,
        immature_codes=immature_codes,
        sheet=sheet,
        where=where,
        by=by,
    )
    sample = read_sample(data, choices)
    source = None if isinstance(data, pd.DataFrame) else Path(data).expanduser().resolve()
    result = Fit(Group(sample.fish, sample, options), source)
    for note in result.estimates["notes"]:
        warn(f"{sample.label}: {note}")
    return result

"""`ibm.fit`: from a field sample to estimates."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from ibm.errors import InputError, warn
from ibm.estimate.fishing import read_fishing
from ibm.estimate.group import Group
from ibm.estimate.options import Options
from ibm.estimate.result import FittedSample
from ibm.messages import Message
from ibm.report import fit as summary
from ibm.scenario.values import is_number, shown
from ibm.sheets.choices import Choices
from ibm.sheets.files import Data
from ibm.sheets.read import read_sample


class Fit(FittedSample):
    """The estimates from one sample. Printing it shows them all.

    Attributes:
        estimates: Everything, as the tree that `ibm fit --json` prints.
        table: The main values, as a pandas table.
    """

    @property
    def table(self) -> pd.DataFrame:
        """A row an estimate: `group` (null for all the fish), `estimate`, `value`, `se`, `n`."""
        rows = [
            (each.group, f"{each.path}.{each.name}", each.value, each.se, each.n)
            for each in summary.quantities(self)
        ]
        frame = pd.DataFrame(rows, columns=["group", "estimate", "value", "se", "n"])
        return frame.astype(dict.fromkeys(["value", "se", "n"], float))

    @property
    def has_estimates(self) -> bool:
        groups = [self.whole, *self.groups.values()]
        return any(summary.quantities(self)) or any(g.estimates.age_distribution for g in groups)

    def __repr__(self) -> str:
        return summary.as_text(summary.sections(self))


def fit(
    data: Data,
    *,
    limit_mm: float | Sequence[float] | None = None,
    limit_in: float | Sequence[float] | None = None,
    unfished: bool = False,
    gear_min_mm: float | None = None,
    gear_min_in: float | None = None,
    net_mm: Sequence[float] | None = None,
    net_in: Sequence[float] | None = None,
    settings: Mapping[str, object] | None = None,
    temperature_c: float | None = None,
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
    where: Mapping[str, object] | None = None,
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
    """Estimate growth, weight, maturity and mortality from a sample of fish.

    The arguments are the flags of `ibm fit`. What is left out about the sheet is worked out.

    Args:
        data: A CSV, TSV, Excel, OpenDocument or Parquet file, the results folder of a run with a
            survey, or a pandas table.
        limit_mm: The minimum length under which the stock has been fished (0 for none), or the
            two ends of a harvest slot. It adds the fit that is corrected for fishing.
        limit_in: The same in inches.
        unfished: Nobody fishes the stock, so its total mortality is natural mortality.
        gear_min_mm: The length from which the survey's gear catches fish. The corrected fit leaves
            out shorter ones.
        gear_min_in: The same in inches.
        net_mm: The lengths of which the survey's net catches 50% and 95%.
        net_in: The same in inches.
        settings: Scenario keys that you know, such as `{"mortality.cm": 0.1}`. The corrected fit
            uses those of mortality, maturity, eggs and release deaths; a scenario gets them all.
        temperature_c: The mean water temperature, for Pauly's estimate of natural mortality.
        length: The column of lengths at capture. For any column, "none" uses no column.
        weight: The column of one fish's weight.
        age: The column of ages; blank if a fish was not aged.
        sex: The column of sexes.
        mature: The column that says whether a fish is mature.
        eggs: The column of a female's eggs.
        count: The column of how many fish a row stands for.
        radius: The column of the radius of the fin ray or scale at capture.
        annuli: The prefix of the columns of radius at ring 1, 2 and so on.
        increments: The prefix of the columns of growth from ring to ring.
        fish_id: The column that tells which rows are one fish.
        across: Says that the columns count fish by "ages", "lengths" or "groups".
        length_unit: "mm", "cm", "in" or "m".
        weight_unit: "g", "kg", "lb" or "oz".
        age_unit: "years", "months", "weeks" or "days".
        oldest_age: The oldest real age. Any above it is a code for "not aged".
        plus_group: An age that stands for that age or more.
        female_codes: The values that mean female.
        male_codes: The values that mean male.
        mature_codes: The values that mean mature.
        immature_codes: The values that mean immature.
        sheet: The name of a workbook's sheet.
        where: Maps a column to a value, or a list of values. Only those rows are used.
        by: A column whose groups are also estimated, and compared.
        bin_width: The width of the age-length key's classes, in the file's unit of length.
        from_age: The first age for mortality. The default is the commonest.
        to_age: The last age for the catch curves.
        growth_from: "capture", or "annuli" or "last-annulus" for back-calculated lengths.
        linf_mm: Holds L-infinity at this value.
        t0: Holds t0 at this value.
        intercept_mm: Fraser-Lee's intercept. The default is estimated.
        size_classes_mm: The stock, quality, preferred, memorable and trophy lengths.
        standard_weight: Its log10 a and b for grams and mm, and optionally its shortest length.

    Returns:
        The estimates. One that fails is None, with its reason in `estimates["reasons"]`.

    Raises:
        InputError: If an argument is wrong, or the data cannot be read.

    >>> import ibm
    >>> import pandas as pd
    >>> catch = pd.DataFrame({"age": [1, 2, 3, 4], "count": [160, 80, 40, 20]})
    >>> round(ibm.fit(catch).estimates["mortality"]["catch_curve"]["a"], 3)
    0.5
    """
    fishing = read_fishing(
        unfished,
        limit_mm=limit_mm,
        limit_in=limit_in,
        gear_min_mm=gear_min_mm,
        gear_min_in=gear_min_in,
        net_mm=net_mm,
        net_in=net_in,
    ).changed(settings)
    if temperature_c is not None and not (is_number(temperature_c) and 0 < temperature_c <= 35):
        sentence = (
            f"`temperature_c=` is {shown(temperature_c)}, but it must be in °C, from above 0 to 35."
        )
        raise InputError(Message(sentence, key="temperature_c"))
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
    result = Fit(Group(sample.fish, sample, options, temperature_c), fishing, source)
    for note in result.notes:
        warn(Message(f"{sample.label}: {note}", key=getattr(note, "key", "")))
    return result

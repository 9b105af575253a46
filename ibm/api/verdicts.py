"""`ibm.verdicts` and `ibm.change_from_today`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ibm.advice.cautions import DifferentTodays
from ibm.advice.change import changes_of
from ibm.errors import InputError, warn
from ibm.messages import Message, Origin, SectionName, UsersText
from ibm.progress import OnProgress
from ibm.report.brief.brief import brief_of
from ibm.report.brief.cautions import PLAIN_CAUTIONS
from ibm.results.reading import StoredRun
from ibm.results.stored_verdicts import store_verdicts
from ibm.scenario import Source


def verdicts(
    x: StoredRun | Source,
    settings: Mapping[str, Any] | None = None,
    *,
    progress: bool | OnProgress = False,
) -> pd.DataFrame:
    """Whether each case passes its SPR threshold, why, and what could overturn that.

    Args:
        x: A run's results or their folder; or a scenario, which is judged deterministically.
        settings: Keys to lay over a scenario, such as `{"harvest.cf": 0.2}`.
        progress: True shows a bar. A function is told how many cases are done, each counted once
            more for every draw of the uncertain inputs.

    Returns:
        A row a case: `case`, `name`, `verdict`, `reason`, `cautions`, `best`, `chance_of_passing`
        and `chance_of_collapse`. A verdict is passes, likely_passes, passes_but_depleted,
        uncertain, likely_fails, fails or not_judged.

    >>> import ibm
    >>> limits = {"sweep": {"harvest.min_length_mm": [610, 685]}}
    >>> ibm.verdicts("umr_685mm", limits)["verdict"].tolist()
    ['fails', 'passes']
    """
    brief = brief_of(x, settings)
    brief.findings.theory.work_out(progress)
    return brief.verdict_table


def change_from_today(
    x: StoredRun | Source, settings: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """What each rule costs against the reference case, starting from the stock of `[today]`.

    Args:
        x: A run's results or their folder; or a scenario, which is projected.
        settings: Keys to lay over a scenario, such as `{"today.min_length_mm": 610}`.

    Returns:
        A row a case, with `yield_lost_kg` and `yield_lost_share` in the first five years,
        `year_yield_back`, `year_loss_repaid`, and a column such as `year_eggs_above_40pct` for
        each egg threshold. Columns that end in `_low` and `_high` hold a run's 95% intervals. A
        year that does not come within the run is null.

    >>> import ibm
    >>> limits = {"today.min_length_mm": 610, "sweep": {"harvest.min_length_mm": [610, 685]}}
    >>> change = ibm.change_from_today("umr_685mm", limits)
    >>> bool(change.loc[1, "year_yield_back"] < change.loc[1, "year_loss_repaid"])
    True
    """
    brief = brief_of(x, settings)
    scenario = brief.findings.scenario
    if not all(population.knows("today") for _, population in brief.findings.populations):
        advice = " is missing. Give the present rule there, as in min_length_mm = 610."
        raise InputError(Message(Origin(scenario.label), SectionName("today"), advice, key="today"))
    scenario.require_recruitment("the change from today", "growth", "weight")
    if brief.findings.results and brief.is_empty:
        folder = UsersText(str(brief.findings.results.folder))
        raise InputError(Message(folder, " holds no finished replicate yet."))
    if brief.findings.starts_apart.any():
        warn(PLAIN_CAUTIONS[DifferentTodays])
    return changes_of(brief.findings, range(len(scenario)), over_draws=False)


def write_verdicts(results: StoredRun) -> None:
    """Store a finished run's verdicts in its folder."""
    try:
        brief = brief_of(results)
        headline = str(brief.first_look.headline)
        cautions = [str(caution) for caution in brief.first_look.cautions]
        store_verdicts(results.path, results.record, brief.verdict_table, headline, cautions)
    except InputError as error:  # a file left open in Excel must not fail a finished run
        for fault in error.faults:
            warn(fault)

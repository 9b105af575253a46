"""The sections of a run's report that say how far to trust it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ibm.report.comparisons import draw_agreement
from ibm.report.figures import single
from ibm.report.findings import RunFindings
from ibm.report.numerals import NONE
from ibm.report.page import Cell, Page
from ibm.results.console_summary import NOISE

PER_RECRUIT = ("spr", "yield_per_recruit_g")
COMPARED = (
    *PER_RECRUIT,
    *("mean_harvest_length_mm", "mean_harvest_weight_g", "harvested", "yield_kg", "roe_kg"),
    *("relative_eggs", "abundance", "biomass_kg", "psd", "psd_p", "psd_m", "psd_t"),
)


def add_sensitivity(page: Page, found: RunFindings) -> None:
    measures = [*found.products[:1], "spr", "relative_eggs"]
    rows = found.results.sensitivity
    rows = rows[rows["measure"].isin(measures)]
    if rows.empty:
        return
    medians = rows.groupby(["key", "measure"])["correlation"].median().unstack()
    medians = medians[[name for name in measures if name in medians]]
    medians = medians.loc[medians.abs().mean(axis=1).sort_values(ascending=False).index]
    page.heading("Which unknowns matter")
    page.text(
        "How closely each result follows each uncertain input, strongest first. Near +1 or −1, "
        "knowing the input would settle the result; near 0, it hardly matters. These are rank "
        f"correlations{', the median over the cases' * (len(found.cases) > 1)}, each good to "
        f"about ±{2 * rows['se'].median():.2f}."
    )
    page.table(
        ["Input", *map(found.cases.lengths.heading, medians.columns)],
        (
            [key, *(NONE if np.isnan(r) else f"{r:+.2f}".replace("-", "−") for r in row)]
            for key, *row in medians.itertuples()
        ),
    )


def add_theory(page: Page, found: RunFindings) -> None:
    theory = found.statistics["deterministic"]
    known = np.flatnonzero(theory["abundance"].notna() & found.means["abundance"].notna())
    if not len(known):
        return
    page.heading("Simulation against theory")
    page.text(
        "The deterministic model works out the same stock with equations instead of individual "
        "fish. For the same inputs the two should agree per recruit. "
        "The command ibm validate makes that a formal test."
    )
    if len(found.cases) == 1:
        header: list[str | Cell] = [
            "Measure",
            Cell("Simulated", "95% interval"),
            "Deterministic",
            "95% of futures",
        ]
        page.table(header, _rows(found))
    else:
        for measure in PER_RECRUIT:
            if measure in theory and found.statistics["mean"][measure].iloc[known].any():
                draw = partial(draw_agreement, found=found, measure=measure, whole=known.tolist())
                caption = "A mark a case, with its 95% interval. On the dashed line the two agree."
                page.figure(single(draw), caption, name=f"theory_{measure}")
    for caveat in _caveats(found):
        page.note(caveat)


def _caveats(found: RunFindings) -> Iterator[str]:
    recruitments = [model.recruitment for model in found.models if model.recruitment]
    if any(r.model in ("beverton_holt", "ricker") and np.any(r.sigma) for r in recruitments):
        yield NOISE
    if len(found.cases) == 1 and found.has("psd") and any(np.any(r.sigma) for r in recruitments):
        yield (
            "PSD is a ratio that swings with strong and weak year classes, so its mean over the "
            "years differs a little from the deterministic value."
        )
    if found.results.scenario.uncertainty:
        yield (
            "Here the inputs are not the same: theory takes each uncertain key at its median, and "
            "the simulation averages over all of its values. Some difference is to be expected."
        )
    if any(model.growth and np.any(model.growth.heritability) for model in found.models):
        yield "Theory leaves out the evolution of growth, so heritable cases may differ from it."
    if found.statistics["deterministic"]["abundance"].isna().any() and found.results.complete:
        yield "Cases under a control rule have no deterministic value, and are left out."


def _rows(found: RunFindings) -> Iterator[list[str | Cell]]:
    lengths = found.cases.lengths
    for measure in filter(found.has, COMPARED):
        mean = lengths.number(measure, found.statistic("mean", 0, measure))
        yield [
            lengths.heading(measure),
            Cell(mean, found.span(0, measure, "ci_low", "ci_high")),
            lengths.number(measure, found.statistic("deterministic", 0, measure)),
            found.span(0, measure, "q025", "q975") or NONE,
        ]

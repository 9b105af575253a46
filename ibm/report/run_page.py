"""`ibm.write_report`: a run's answer, and then the figures and checks behind it."""

import os
from pathlib import Path

from ibm.report import run_checks, run_figures
from ibm.report.answer import add_answer, add_terms
from ibm.report.cases import Cases
from ibm.report.findings import RunFindings
from ibm.report.inputs import add_inputs
from ibm.report.numerals import counted, listed
from ibm.report.page import Page
from ibm.report.style import style
from ibm.report.sweeps import add_sweep
from ibm.results.folder import save_figures
from ibm.results.reading import Results, open_results

FEW_FUTURES = 40  # with fewer, not one is expected outside each end of a 95% range


@style()
def write_report(results: Results | str | os.PathLike[str], *, inches: bool = False) -> Path:
    """Write `report.html` and `figures/` into a run's folder, and return the page's path."""
    if not isinstance(results, Results):
        results = open_results(results)
    page = Page(results.scenario.name)
    if results.info["parts"]:
        _add_findings(page, RunFindings.of(results, inches))
    else:
        page.warning("This run is unfinished, and has no results yet.")
    add_inputs(page, Cases(results.scenario, inches), _made_by(results))
    page.write(results._root / "report.html")
    save_figures(results._root, page.images)
    return results.folder / "report.html"


def _add_findings(page: Page, found: RunFindings) -> None:
    page.subtitle = _extent(found)
    add_answer(page, found, _warnings(found), "summary.csv has them all.")
    add_terms(page, found, _terms(found))
    add_sweep(page, found)
    run_figures.add_comparisons(page, found)
    run_checks.add_sensitivity(page, found)
    run_figures.add_cases(page, found)
    run_checks.add_theory(page, found)


def _extent(found: RunFindings) -> str:
    windows = {model.summary_years for model in found.models}
    first, last = (years := windows.pop())[0], years[-1]
    when = f"year {last}" if first == last else f"years {first} to {last}"
    each = f" of each of {len(found.cases):,} cases" * (len(found.cases) > 1)
    futures = counted(found.futures(0), "simulated future")
    return f"{futures}{each}, averaged over {'their last years' if windows else when}."


def _warnings(found: RunFindings) -> list[str]:
    warnings, futures = [], found.futures(0)
    if not found.results.complete:
        warnings.append(
            f"This run is unfinished: {futures:,} of its {found.results.info['replicates']:,} "
            "replicates are stored. Give the same command again to finish it."
        )
    if futures == 1:
        warnings.append("One future gives no intervals, and may be a lucky or an unlucky one.")
    elif futures < FEW_FUTURES:
        warnings.append(
            f"With only {futures} futures, the means are rough and the ranges too narrow. "
            "Run more replicates before deciding."
        )
    if found.unsettled.any():
        some = " in some cases" * (not found.unsettled.all())
        warnings.append(
            f"These are not yet long-run results{some}: in the years averaged, the stock is still "
            "adjusting to its start or to the last rule. Raise run.years for the long run."
        )
    return warnings


def _terms(found: RunFindings) -> dict[str, str]:
    uncertain = list(found.results.scenario.uncertainty)
    futures = "Each is one replicate of the simulation, with its own good and bad years"
    if uncertain:
        futures += f" and its own draw of {listed(uncertain)}"
    futures += (
        ". “95% of futures” is the range of their averages; single years vary more. "
        "“95% interval” is only the error from simulating a limited number of them. "
        f"Neither allows for errors in the {'other ' * bool(uncertain)}inputs."
    )
    terms = {"Futures": futures}
    if found.has("spr") and uncertain:
        terms["Passing"] = (
            "A case passes when we can be confident that its SPR reaches the threshold in at least "
            "90% of futures, and likely passes at 60%. Failing is judged in the same way."
        )
    elif found.has("spr") and len(found.cases) > 1:
        terms["Passing"] = (
            "A case passes or fails only when the whole 95% interval of its mean SPR lies on one "
            "side of the threshold, and the deterministic value agrees wherever that is exact. "
            "“Likely” means that the deterministic value is clear but the simulation is not."
        )
    shown = [name for name in ("spr", "mean_harvest_length_mm") if found.has(name)]
    counts = found.statistics["replicates"]
    partial = counts[shown].lt(counts["abundance"], axis=0) & found.means[shown].notna()
    if partial.any(axis=None):
        terms["Star (*)"] = (
            "Futures with no harvest have no length of catch, and those with a dead stock no SPR. "
            "The mean is of the others, which may flatter the case; with no others, SPR is the "
            "deterministic value."
        )
    return terms


def _made_by(results: Results) -> str:
    info = results.info
    versions = listed([f"{name} {version}" for name, version in info["versions"].items()])
    return (
        f"Seed {info['seed']}, {counted(info['replicates'], 'replicate')}. Simulated with "
        f"{versions}. The inputs' hash is {info['inputs_hash'][:8]}; run.json has them in full."
    )

"""Print, as JSON, what the package does with many inputs, but none of the words that it says.

Run it in an empty folder, with the project's root as its argument.
"""

import json
import re
import sys
import tomllib
import warnings
from dataclasses import fields, is_dataclass
from pathlib import Path

import openpyxl

import ibm
from ibm.report.account import account_of
from ibm.report.brief.brief import brief_of

ROOT = Path(sys.argv[1])
SAMPLE = ROOT / "scenarios" / "samples" / "simulated_sturgeon.csv"
SMALL = {"recruitment.r0": 300, "run.years": 30, "run.replicates": 3, "run.seed": 1}
LIMITS = {"harvest.min_length_mm": [610, 685], "harvest.cf": [0.1, 0.4]}

# In most of these one fault hides another, or one doubt holds for several cases.
SETTINGS = [
    {"harvest.cf": 30},
    {"growth.linf": 767, "growth.linf_mm": False},
    {"harvest.min_lenght_in": 27},
    {"recruitment.model": "rickers", "recruitment.steepness": False},
    {"recruitment.model": "rickers", "recruitment.sigma": -1},
    {"harvest.selectivity": {"model": "domed", "peak_mm": 600}},
    {"harvest.max_length_mm": 500, "today.min_length_mm": 610},
    {"harvest.release_mortality": 2, "today.min_length_mm": 610},
    {"harvest.max_length_mm": 500, "harvest.changes": [{"year": 5, "cf": 0.1}]},
    {"harvest.changes": [{"year": 5, "cf": 3}, {"year": 9, "min_length_mm": 610}]},
    {"sweep": {"harvest.min_length_mm": [24, 27, 685]}},
    {"sweep": {"harvest.min_length_in": [610, 685]}},
    {"cases": [{"name": "a", "growth.t0": 9}, {"name": "b", "growth.t0": 8}]},
    {"growth.heritability": 0.2, "growth.linf_cv": 0},
]
JUDGED = [
    {},
    {"sweep": LIMITS | {"mortality.cm": [0.05, 0.1]}},
    {"sweep": LIMITS, "today.min_length_mm": 610},
    {"harvest.control": {"model": "quota", "quota_fish": 100}},
    {"growth.heritability": 0.2},
    {"uncertainty": {"mortality.cm": [0.05, 0.1, 0.2]}},
]
FITS = [
    {"by": "pool"},
    {"weight": "none", "sex": "none", "unfished": True},
    {"where": {"pool": "Open"}, "limit_mm": 610, "settings": {"mortality.cm": 0.1}},
]


def outcome(work, *arguments, **options):
    """What the work returns, with the key of each of its faults and warnings."""
    with warnings.catch_warnings(record=True, action="always", category=ibm.InputWarning) as log:
        try:
            value, faults = work(*arguments, **options), []
        except ibm.InputError as error:
            value, faults = None, error.keys
    warned = [entry.message.args[0] for entry in log if entry.category is ibm.InputWarning]
    keys = [getattr(message, "key", "") for message in warned]
    return {"value": value, "faults": faults, "warnings": keys}


def without_words(tree):
    if isinstance(tree, dict):
        return {key: without_words(value) for key, value in tree.items()}
    if isinstance(tree, list):
        return [without_words(value) for value in tree]
    return "" if isinstance(tree, str) and " " in tree else repr(tree)


def shape_of(part):
    """A part of an account, with its figures and tones. Its sentences all read alike."""
    if is_dataclass(part):
        return {field.name: shape_of(getattr(part, field.name)) for field in fields(part)}
    if isinstance(part, dict):
        return shape_of(list(part.items()))
    if isinstance(part, list | tuple):
        return [shape_of(inner_part) for inner_part in part]
    if isinstance(part, str) and len(part.split()) > 1:
        return "some words"
    return repr(part)


def files_of(subject):
    """A page's tags with their classes, and a workbook's numbers, each in its place."""
    page = ibm.write_report(subject, "page.html").read_text(encoding="utf-8")
    book = openpyxl.load_workbook(ibm.write_workbook(subject, "book.xlsx"))
    cells = [[list(row) for row in sheet.values] for sheet in book]
    return [re.findall(r'<(\w+)(?: class="([^"]*)")?', page), without_words(cells)]


def judged(subject):
    verdicts = ibm.verdicts(subject).drop(columns=["name", "reason", "cautions"])
    return [
        without_words(verdicts.to_dict("list")),
        shape_of(account_of(brief_of(subject)).all_blocks),
    ]


def fitted(path, **options):
    fit = ibm.fit(path, **options)
    return [without_words(fit.estimates), len(fit.notes)]


def fitted_and_written(**options):
    fit = ibm.fit(SAMPLE, **options)
    fit.write_scenario("fitted.toml", overwrite=True)
    scenario = tomllib.loads(Path("fitted.toml").read_text(encoding="utf-8"))
    return [without_words([fit.estimates, scenario]), files_of(fit)]


def simulated(settings):
    results = ibm.run("umr_685mm", SMALL | settings, out="run", workers=1, overwrite=True)
    return [judged(results), files_of(results)]


seen = {"a sentence": ibm.verdicts("umr_685mm")["cautions"][0]}
for settings in SETTINGS:
    seen[f"load {settings}"] = outcome(lambda keys: len(ibm.load("umr_685mm", keys)), settings)
for settings in JUDGED:
    seen[f"judge {settings}"] = outcome(lambda keys: judged(ibm.load("umr_685mm", keys)), settings)
for settings in JUDGED[:3]:
    seen[f"write {settings}"] = outcome(
        lambda keys: files_of(ibm.load("umr_685mm", keys)), settings
    )
seen["run"] = outcome(simulated, JUDGED[2])
for options in FITS[1:]:
    seen[f"fit and write {options}"] = outcome(fitted_and_written, **options)
seen["fit by group"] = outcome(fitted, SAMPLE, **FITS[0])
for path in sorted((ROOT / "tests" / "sheets" / "misread").glob("*.csv")):
    seen[f"read {path.name}"] = outcome(fitted, path)
print(json.dumps(seen))

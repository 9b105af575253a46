"""A scenario's first screen: the brief, with the one figure that shows what it is about."""

from ibm.report import rate_pictures, run_pictures
from ibm.report.brief.brief import Brief
from ibm.report.page import FirstScreen, Page, Picture


def first_screen_of(brief: Brief) -> FirstScreen:
    return FirstScreen(
        brief.title,
        brief.subtitle,
        brief.headline,
        brief.tone,
        brief.sentences,
        brief.table,
        brief.cautions,
        brief.abbreviations,
    )


def opening_page(brief: Brief) -> Page:
    return Page(first_screen_of(brief), lead_picture(brief))


def lead_picture(brief: Brief) -> Picture | None:
    findings = brief.findings
    results, cases = findings.results, findings.cases
    if brief.lead == "today":
        return run_pictures.change_from_today(findings)
    if brief.lead == "survey" and results and (lee := run_pictures.lee(findings, results)):
        return lee
    if not (names := rate_pictures.main_measures(findings)):
        return None
    if cases.axis:
        if names[0] != "spr":
            return rate_pictures.catch_curves(findings)
        return rate_pictures.curves(findings, "spr")
    if len(cases) > 1:
        return rate_pictures.case_marks(findings, names[0])
    if results and findings.scenario.uncertainty and findings.has("spr"):
        return run_pictures.spr_of_futures(findings, results)
    if other_rates := rate_pictures.other_rates(findings, names[0]):
        return other_rates
    if results:
        return run_pictures.stock_by_year(findings, results)
    return rate_pictures.ruler(findings)

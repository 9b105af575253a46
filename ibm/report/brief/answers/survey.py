"""The answer where a survey is simulated: which cases show Lee's phenomenon."""

from collections.abc import Sequence

from ibm.advice.lee import LeeSlope
from ibm.display.findings import ShownFindings
from ibm.measures import measure
from ibm.messages import listed
from ibm.numerals import counted
from ibm.report.brief.wording import Answer, named, quoted

MEANING = "older fish were smaller at age 1"
CAUSES = (
    "A fishery that takes the fast growers does this, and so can a survey net that misses small "
    "fish, so the slope alone does not prove that harvest is the cause."
)
MOST_TOLD = 3


def answer(found: ShownFindings, slopes: Sequence[LeeSlope], rest: Answer) -> Answer:
    """`rest` is the answer that the scenario would have with no survey."""
    label, falling = found.cases.label, [slope for slope in slopes if slope.falls]
    others = [label(slope.case) for slope in slopes if not slope.falls]
    if not falling:
        few = " One sample is too few to tell." if slopes[0].samples < 2 else ""
        headline = f"The surveys do not show Lee's phenomenon, that {MEANING}.{few}"
        return Answer(headline, "", [rest.headline])
    where = f" under {named([label(s.case) for s in falling])}" if len(found.cases) > 1 else ""
    headline = f"The surveys show Lee's phenomenon{where}: {MEANING}."
    told = [_told(found, slope) for slope in falling[:MOST_TOLD]]
    sentences = [f"For each year of age, length at age 1 falls by {listed(told)}."]
    if others:
        sentences.append(f"There is no clear fall under {named(others)}.")
    return Answer(headline, "", [*sentences, CAUSES, rest.headline])


def _told(found: ShownFindings, slope: LeeSlope) -> str:
    fall = measure("lee_slope")
    where = f" under {quoted(found.cases.label(slope.case))}" if len(found.cases) > 1 else ""
    return (
        f"{fall.text(-slope.mean, found.units)} {fall.symbol(found.units)}{where} "
        f"({slope.showing:,} of {counted(slope.samples, 'sample')} show it)"
    )

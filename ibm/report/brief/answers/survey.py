"""The answer where a survey is simulated: which cases show Lee's phenomenon."""

from collections.abc import Sequence

from ibm.advice.lee import SurveyedSlope
from ibm.display.findings import ShownFindings
from ibm.measures import measure
from ibm.messages import Message, listed
from ibm.numerals import counted
from ibm.report.brief.wording import BriefAnswer, fill, named

MEANING = "older fish were smaller at age 1"
CAUSES = Message(
    "A fishery that takes the fast growers does this, and so can a survey net that misses small "
    "fish, so the slope alone does not prove that harvest is the cause."
)
MOST_TOLD = 3  # of the slopes that fall


def answer(
    findings: ShownFindings, slopes: Sequence[SurveyedSlope], without_survey: BriefAnswer
) -> BriefAnswer:
    """Whether and where the slope falls, and then the headline that there would be otherwise."""
    falling = [slope for slope in slopes if slope.falls]
    not_falling = [slope for slope in slopes if not slope.falls]
    if not falling:
        headline = Message(f"The surveys do not show Lee's phenomenon, that {MEANING}.")
        if slopes[0].samples < 2:
            headline += " One sample is too few to tell."
        return BriefAnswer(headline, sentences=[without_survey.headline])
    where = _under(findings, falling)
    headline = Message("The surveys show Lee's phenomenon", where, f": {MEANING}.")
    falls = listed([_fall_words(findings, slope) for slope in falling[:MOST_TOLD]])
    sentences = [fill("For each year of age, length at age 1 falls by {falls}.", falls=falls)]
    if not_falling:
        sentences.append(Message("There is no clear fall", _under(findings, not_falling), "."))
    sentences += [CAUSES, without_survey.headline]
    return BriefAnswer(headline, sentences=sentences)


def _under(findings: ShownFindings, slopes: Sequence[SurveyedSlope]) -> Message:
    """Which cases these slopes are of, unless there is only one case."""
    if len(findings.cases) == 1:
        return Message()
    return Message(" under ", named([findings.cases.label(slope.case) for slope in slopes]))


def _fall_words(findings: ShownFindings, slope: SurveyedSlope) -> Message:
    lee_slope = measure("lee_slope")
    return fill(
        "{fall} {unit}{where} ({showing:,} of {samples} show it)",
        fall=lee_slope.text(-slope.mean, findings.units),
        unit=lee_slope.symbol(findings.units),
        where=_under(findings, [slope]),
        showing=slope.showing,
        samples=counted(slope.samples, "sample"),
    )

"""Each case's findings as text and cells, in a reader's units."""

from ibm.advice.findings import Findings
from ibm.display.names import NamedCases


class ShownFindings(Findings):
    """The findings, with what it takes to show them."""

    cases: NamedCases

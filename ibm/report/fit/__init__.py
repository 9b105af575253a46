"""The estimates in words and tables, for the terminal, the page and the workbook."""

from ibm.report.fit.headline import Overview, overview
from ibm.report.fit.labels import WHOLE, Quantity, Section, quantities
from ibm.report.fit.topics import as_text, sections

__all__ = [
    "WHOLE",
    "Overview",
    "Quantity",
    "Section",
    "as_text",
    "overview",
    "quantities",
    "sections",
]

"""The estimates in words and tables, for the terminal, the page and the workbook."""

from ibm.estimate.summary.headline import Overview, overview
from ibm.estimate.summary.labels import WHOLE, Quantity, Section, quantities
from ibm.estimate.summary.topics import as_text, sections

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

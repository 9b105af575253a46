"""The small runs of the pages' own tests."""

from tests.report.conftest import bass, everything, limits, one_case, simulate

__all__ = ["bass", "everything", "limits", "one_case", "simulate"]

"""`ibm.plot`: every plot takes `ax=` and returns the axes that it drew on."""

from ibm.report.style import panels, save, style

__all__ = ["panels", "save", "style"]

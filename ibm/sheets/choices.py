"""What the user may say about how a sheet is to be read."""

from ibm.fit_options import COLUMN_OPTIONS, FIT_OPTIONS, NONE, Choices
from ibm.options import TakesOneOf

__all__ = ["ALLOWED", "COLUMN_OPTIONS", "NONE", "Choices"]

ALLOWED = {
    name: declaration.takes.words
    for name, declaration in FIT_OPTIONS.items()
    if isinstance(declaration.takes, TakesOneOf)
}

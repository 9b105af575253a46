"""Old names, kept until their last importer has moved."""

from ibm.estimate.survey import COLUMNS, estimate_sample  # noqa: F401

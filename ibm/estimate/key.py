"""Old names, kept until their last importer has moved."""

from ibm.estimate.methods.key import age_length_key  # noqa: F401

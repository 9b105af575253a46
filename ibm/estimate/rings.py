"""Old names, kept until their last importer has moved."""

from ibm.estimate.methods.rings import back_calculate, class_means, lee_by_class  # noqa: F401

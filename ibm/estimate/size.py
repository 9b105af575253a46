"""Old names, kept until their last importer has moved."""

from ibm.estimate.methods.size import SIZE_CLASSES, _on_power_law  # noqa: F401


def on_power_law(length_mm, law):
    return _on_power_law(length_mm, law["log10_a"], law["b"])

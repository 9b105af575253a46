"""Old names, kept until their last importer has moved."""

from ibm.estimate.methods.reproduction import Ogive, share_of_sex  # noqa: F401


def share_mature(x, curve):
    return Ogive(**{k: float("nan") if v is None else v for k, v in curve.items()}).share_mature(x)

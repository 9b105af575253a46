"""Old names, kept until their last importer has moved."""

from ibm.estimate.methods.growth import PARAMETERS, Curve


def length_at(age, growth):
    return Curve(*(growth[name] for name in PARAMETERS)).length_at(age)

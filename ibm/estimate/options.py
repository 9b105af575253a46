"""The choices that `ibm fit` offers about the estimates."""

from ibm.fit_options import EstimateOptions as Options

__all__ = ["DEFAULT_CLASS_MM", "Options"]

DEFAULT_CLASS_MM = 10.0

"""Names that have moved to `ibm.measures`."""

from ibm.measures import risk_name as risk_name

RISK = "risk_below_"
SHARES = (RISK, "extinct", "recovered", "closed_share")

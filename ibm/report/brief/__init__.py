"""The brief of a run or an equilibrium: what `ibm.advice` decides, put into words."""

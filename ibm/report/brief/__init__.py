"""The brief of a run or an equilibrium: what `ibm.advice` decides, put into words.

Start with `brief`, which builds the first screen. Its sentences come from `answer`. The other
modules each word one thing: `reasons`, `tipping`, `cautions`, `rules`, `tables` and `terms`.
"""

"""The brief of a run or an equilibrium: what `ibm.advice` decides, put into words.

Start with `brief`, which holds all that a reader is told. Its top comes from `answers`. The other
modules each word one thing: `reasons`, `cautions`, `rules`, `tables` and `terms`.
"""

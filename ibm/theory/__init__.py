"""Deterministic models: what the simulated fish are expected to do.

Read them from the fish upwards:

- `body`, `fish` and `spread`: a few hundred fish of known growth stand for all of them.
- `fishing`, `kinds`, `instant`, `months` and `year`: what a year does to each of those fish.
- `per_recruit` sums their lives; `recruitment` and `columns` make a stock of the sums.
- `equilibrium`; `start`, `projection` and `lee`; `effort` and `points`: the three kinds of result.
- `tables` and `reference` are the public functions, and `omissions` says what they leave out.
"""

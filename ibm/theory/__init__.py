"""Deterministic models: what the simulated fish are expected to do.

Start with `per_recruit`, which sums a recruit's life, and then `year`, which is one step of it.
Each file can be read alone, beside `ibm.model`.

| Read | For |
|---|---|
| `fish`, `kinds` | The few hundred fish of known growth that stand for a whole cohort |
| `fishing` | Each fishery's F, and the same rate as a cf or a u |
| `instant`, `season`, `year` | What a year does to each of those fish |
| `per_recruit`, `columns` | The sums over their lives, and the columns that are made of the sums |
| `equilibrium` | The long run under one set of rules |
| `start`, `projection`, `lee` | The stock year by year, and what a survey of it would show |
| `effort`, `reference` | The same rules at any rate, and `ibm.reference_points` |
| `tables` | `ibm.equilibrium` and `ibm.project` |
| `omissions` | What all of this leaves out |
| `arrays`, `cases` | How thousands of a scenario's cases are worked out at once |
"""

"""Whitehead's (2004) models of a caviar fishery: a stage matrix, and its optimal harvest.

They follow only females, in a few life stages, with no lengths. They stand apart from `ibm.model`.

| Read | For |
|---|---|
| `file` | The inputs, and their checks. Start here |
| `dynamics` | Who stays in a stage and who moves on; and a stock followed through random years |
| `matrix` | `ibm.matrix`: the growth rate λ, and how much harvest it allows |
| `solver`, `policy` | The best harvest rate for each state of the stock |
| `optimum` | `ibm.optimize`: that policy, beside fixed rates |
| `store` | The files that the two commands write, and reading a policy back |
"""

"""Many replicates of many cases: threads or Dask, progress, and resuming.

| Read | For |
|---|---|
| `job` | A run from start to finish, and going on from an earlier one. Start here |
| `plan` | Its checked inputs, and what the engine takes from theory |
| `size` | The fish, memory and disk that it needs, and whether this machine has them |
| `tasks` | One task: some replicates in, their rows of every table out |
| `workers`, `cluster` | Doing the tasks on threads, or on a Dask cluster |
| `validation`, `agreement` | The engine against theory, and when the two disagree |

Work is counted in units. A unit is one replicate of one case.
"""

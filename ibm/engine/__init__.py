"""The individuals: some cases and replicate numbers in, tables out.

| Read | For |
|---|---|
| `contract` | What goes in and what comes out |
| `replicates` | The one way in. Start here |
| `life`, `bands`, `rules` | A `Population`, as the records that the kernels read |
| `stock` | Running the kernels |
| `pauses`, `control`, `survey` | Stopping in a year, for a control rule or to list or sample fish |
| `tables` | The kernels' sums, as tables |
| `size` | The memory that a replicate takes |
| `jump/` | The compiled kernels |

docs/engine.md explains the method.
"""

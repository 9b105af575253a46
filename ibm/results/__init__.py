"""A run's result folder: the only code that touches its files. It words nothing but its errors.

| Read | For |
|---|---|
| `record` | run.json, which says what the folder holds. Start here |
| `folder` | Claiming a folder, and removing only what ibm wrote |
| `parts` | Writing each table as Parquet files, while the run goes on |
| `replicates` | The measures of one replicate, from its years |
| `summary`, `statistics` | Means, intervals and differences across replicates |
| `reading` | A stored run as whole pandas tables |
| `pieces` | The same a piece at a time, for runs of any size |
| `stored_verdicts`, `spreadsheet` | The verdicts' files, and CSV for Excel |
"""

"""What a reader is told of a run, an equilibrium, a fit or a stage model, as documents and tables.

It lays out what `ibm.advice` and `ibm.estimate` give, and decides nothing. `ibm.display` renders.

| Read | For |
|---|---|
| `brief/`, then `answer` | A scenario's answer in words, and where it goes. Start here |
| `screens`, `run_summary`, `validation` | What is printed of theory, of a run, and of both |
| `scenario_page`, `run_page` | The page of an equilibrium, and what a run's page adds |
| `rate_pictures`, `run_pictures` | Their figures |
| `workbooks` | The workbooks |
| `catch`, `inputs` | Two subjects that the screen, the page and the workbook share |
| `stages`, `optimum_page` | The stage model |
| `fit/` | A field sample's estimates |
"""

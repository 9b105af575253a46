"""What a reader is told of a run, an equilibrium, a fit or a stage model, as documents and tables.

It lays out what `ibm.advice` and `ibm.estimate` give, and decides nothing. `ibm.display` renders.

| Read | For |
|---|---|
| `brief/`, then `account` | The first screen of a run or an equilibrium, and the rest. Start here |
| `screens`, `page`, `workbooks` | What each of those adds to that one account |
| `rate_pictures`, `run_pictures` | The page's figures |
| `validation` | The engine against theory |
| `catch`, `inputs` | Two subjects that the screen, the page and the workbook share |
| `stages`, `optimum_page` | The stage model |
| `fit/` | A field sample's estimates |
"""

"""What a biologist computes from a sample of fish, real or simulated. Start at `result`.

| Read | For |
|---|---|
| `result` | One fitted sample: its estimates, the doubts about them, and its scenario |
| `group` | Which estimators are tried on some fish, and what each one needs |
| `estimates` | What they give, and its form in JSON |
| `methods` | The estimators themselves |
| `corrected` | The fit that allows for the fish that a fishery has taken |
| `doubts` | What a careful analyst would point out |
| `comparisons`, `standards` | Tests between groups; the built-in size classes and standard weight |
| `scenario_values`, `scenario_draws`, `scenario_file` | A scenario's values, uncertainty and text |
| `survey` | The few estimates that a run makes of each simulated sample |
"""

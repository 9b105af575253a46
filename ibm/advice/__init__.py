"""Verdicts, cautions and the comparison of rules, as data. `ibm.report.brief` puts them in words.

Start with `judging`, which gives one case its verdict and the `reasons` for it. Its `evidence`
comes from theory (`fates`, gathered by `long_run`) and from a run (`replicates`), and `findings`
holds that for every case. The rest builds on it. `cases` and `panels` compare rules at equal facts,
`tipping` and `cautions` say what could overturn a verdict, and `change` what a new rule costs at
first.
"""

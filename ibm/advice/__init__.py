"""Every decision, as data. The screen, the pages, the workbook and the app only lay it out.

`long_run` and `futures` gather the evidence, `judging` gives each case its verdict, `panels`
compares the rules, and `brief` puts it all into words. `api` holds the public functions.
"""

"""Pages and workbooks. They lay out what `ibm.advice` and `ibm.estimate` give, and decide nothing.

Start with `run_page.py`. `opening.py` makes the first screen, and `page.py` the HTML.
"""

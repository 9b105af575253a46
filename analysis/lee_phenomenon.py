"""Does harvest explain the Lee's phenomenon that Koch et al. (2009) saw, and does it matter?

Each question is a module of `analysis.lee`. The findings are in docs/studies/lee.md.
"""

from analysis import DOCS
from analysis.lee import bias, closure, detection, mortality, pools, rules, sources
from analysis.study import publish

QUESTIONS = [
    module.answer for module in (pools, rules, sources, mortality, detection, bias, closure)
]
PAGE = DOCS / "studies" / "lee.md"

if __name__ == "__main__":
    publish(PAGE, QUESTIONS)

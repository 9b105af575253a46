"""The textbook estimators. Each takes arrays and gives a frozen dataclass, and reads no file.

| Read | For |
|---|---|
| `base` | What they all share, and how one fails without stopping the rest |
| `key` | The age-length key, which most of the others are weighted by |
| `growth` | The von Bertalanffy curve, the spread about it, and whether the sexes differ |
| `mortality` | Total mortality, from the catch at each age |
| `natural_mortality` | The published rules of thumb for M |
| `reproduction` | Sex ratio and maturity |
| `size` | Weight at length, relative weight and size structure |
| `rings` | Back-calculated lengths, and Lee's phenomenon |
| `compare` | Tests between groups |
| `lines` | The least-squares line |

An array has an entry for each row of the sample, and NaN where the value is not known.
"""

"""The fish and the fishery, with their formulas. Start here.

| Read | For |
|---|---|
| `growth` | Length at age, and weight at length |
| `mortality` | Natural deaths |
| `reproduction` | Maturity and eggs |
| `recruitment` | The young fish that the eggs give: that year at age 0, or the next at age 1 |
| `fishery` | Which fish are caught, at what rate, and what becomes of them |
| `population` | All of those together: one stock under one set of regulations |
| `standard` | What a regulation must leave in the water to pass |
| `observation` | What is counted and sampled |
| `curves` | Two shapes that several of them share: a value by age, and the logistic |

Lengths are in mm, weights in grams, and ages in years, counted from the spawning day. Mortality
rates M and F are instantaneous and per year: a rate Z leaves the share e^-Z alive after a year.

A year has these steps, in order:

1. Recruits enter, if they are counted at age 1. Every fish is counted and measured.
2. Fisheries that work just before spawning take their catch, in one instant.
3. The fish spawn.
4. Fisheries that work just after spawning take theirs.
5. Recruits enter, if they are counted at age 0, and are added to the count. The oldest fish leave.
6. For twelve months the fish grow, die of natural causes, and meet the year-round fisheries.

`ibm.theory` works out what that does on average, and `ibm.engine` what it does to each fish.

A *case* is one combination of a scenario's inputs, such as one limit at one fishing rate.

A formula takes arrays as well as single numbers, and works on them entry by entry, unless its
argument is a plain `float`. A curve's own numbers may be arrays too, with an entry for each case
or each fish. Ages then go in a column, so that the result has a row for each age and a column for
each case or fish.
"""

MAX_AGE = 200  # years: no fish is followed for longer

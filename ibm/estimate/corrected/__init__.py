"""Growth, fishing mortality and SPR, corrected for the fish that a fishery has taken.

A length limit removes the fast growers first, so a plain curve through the survivors levels off
too low. This fit asks what growth, under what fishing, would have left the fish that were sampled.
The idea is that of Taylor, Walters and Martell (2005). Read in this order:

| Read | For |
|---|---|
| `survivors` | Which fish a survey would find, given their growth and the fishing |
| `likelihood` | How probable that makes a sample |
| `search` | Which values make it most probable, and how far from them the truth may lie |
| `setup` | What the fit takes from the sample and from the user |
| `spr` | The SPR of the fitted stock, by `ibm.theory` |
| `result` | All of those in turn, and what comes of them |
| `doubts` | Where the sample cannot tell, or does not suit the fit |
"""

"""How much the app takes on. The commands have no such limits, so they are the way past them."""

MAX_UPLOAD_BYTES = 50_000_000  # what `ibm fit` reads
MAX_MESSAGE_BYTES = 1_000_000
MAX_TEXT = 200  # characters in a field
MAX_RULES = 8  # as many as there are colours for their curves
MAX_VALUES = 25  # in one field
MAX_CASES = 600
MAX_FISH_A_REPLICATE = 200_000_000  # recruits × years; Cancel waits for a replicate to end
MAX_REPLICATES_IN_ALL = 200_000  # cases × replicates

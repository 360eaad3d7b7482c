"""Index reads and genomes, and match millions of patterns in little memory.

>>> import bwx
>>> bwx.Automaton(["he", "she"]).find_all("ushers")
[(1, 1, 4), (0, 2, 4)]
>>> bwx.Index.from_strings(["GATTACA", "TAC"]).count("TAC")
2
"""

from bwx._native import Automaton, Index, __version__, fewest_runs_order, set_threads
from bwx._results import Hit, Hits, InputWarning, Matches, Mem, Mems

__all__ = [
    "Automaton",
    "Hit",
    "Hits",
    "Index",
    "InputWarning",
    "Matches",
    "Mem",
    "Mems",
    "__version__",
    "fewest_runs_order",
    "set_threads",
]

# Pickles and tracebacks then give the public names.
for _class in (Hit, Hits, InputWarning, Matches, Mem, Mems):
    _class.__module__ = __name__

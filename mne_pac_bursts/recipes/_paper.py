"""Keeps a paper's own liberal test beside the calibrated one.

``pvalue`` is always the calibrated p-value. Whatever comes from a test that finds too many
effects has a name that starts with ``paper_``: a column, a table or a cluster test.
"""

from collections.abc import Sequence

import pandas as pd

PAPER = "paper_"
_KEPT = ("n", "mean", "statistic", "pvalue", "pvalue_corrected")


def beside(
    calibrated: pd.DataFrame, papers: pd.DataFrame, on: Sequence[str], test: str
) -> pd.DataFrame:
    """Add the paper's test to the rows of the calibrated one that match it in ``on``."""
    theirs = papers[[name for name in _KEPT if name in papers]].add_prefix(PAPER)
    theirs.insert(0, f"{PAPER}test", test)
    if not len(on):
        return calibrated.join(theirs)
    theirs = pd.concat([papers[list(on)], theirs], axis=1)
    return calibrated.merge(theirs, on=list(on), how="left", validate="many_to_one")

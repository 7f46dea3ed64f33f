"""Corrections over a family of p-values."""

from typing import Any

import numpy as np

from ..utils.checks import check_option
from ..utils.types import Array

_METHODS = ("holm", "bonferroni", "fdr", "none")


def correct_family(pvalues: Any, correction: str) -> Array:
    """Correct for the number of p-values that are not NaN."""
    from statsmodels.stats.multitest import fdrcorrection

    check_option("correction", correction, _METHODS)
    corrected = np.array(pvalues, float)
    known = np.flatnonzero(~np.isnan(corrected))
    rising = known[np.argsort(corrected[known])]
    if correction == "bonferroni":
        corrected *= len(known)
    elif correction == "holm":  # statsmodels' version collects garbage at every call
        factors = np.arange(len(known), 0, -1)
        corrected[rising] = np.maximum.accumulate(factors * corrected[rising])
    elif correction == "fdr" and len(known):
        corrected[known] = fdrcorrection(corrected[known])[1]
    return np.minimum(corrected, 1.0)

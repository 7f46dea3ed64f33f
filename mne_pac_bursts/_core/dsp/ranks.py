"""Normal scores: values replaced by the normal quantiles of their ranks."""

import functools

import numpy as np
import scipy

from ..utils.types import Array


def to_normal_scores(series: Array, used: Array | None = None) -> Array:
    """Return the quantiles at rank / (n + 1), along the last axis. Ties share a rank.

    With the mask ``used``, only those samples are ranked. Each of the others gets the
    score that its value has among them.
    """
    scores = np.empty(series.shape)
    used = np.ones(series.shape[-1], bool) if used is None else used
    positions, others = np.flatnonzero(used), np.flatnonzero(~used)
    if not len(positions):
        return np.zeros(series.shape)
    for index in np.ndindex(series.shape[:-1]):
        values = series[index]
        order = positions[np.argsort(values[positions])]
        ordered, quantiles = values[order], _quantiles(len(order))
        if (ordered[1:] == ordered[:-1]).any():
            quantiles = scipy.special.ndtri(
                scipy.stats.rankdata(ordered) / (len(order) + 1)
            )
        scores[index][order] = quantiles
        scores[index][others] = np.interp(values[others], ordered, quantiles)
    return scores


@functools.lru_cache(maxsize=1)
def _quantiles(n: int) -> Array:
    return scipy.special.ndtri(np.arange(1, n + 1) / (n + 1))

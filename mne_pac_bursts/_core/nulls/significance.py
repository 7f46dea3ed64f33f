"""P-values, effect sizes and corrections from a statistic and its surrogates.

``values`` always has the arrangements on its first axis, the observed one first.
Larger values are stronger evidence. A cell with any NaN gets NaN.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from ..utils.checks import check_alpha, check_option
from ..utils.messages import warn
from ..utils.types import Array, Correction

# A surrogate that ties with the observed value up to rounding counts against it.
_TIE_TOLERANCE = 1e-6
_CLUSTER_FORMING_ALPHA = 0.05
# A normal distribution's standard deviation over its median absolute deviation.
SD_PER_MAD = 1.4826


def share_reaching(null: Array, observed: Array) -> Array:
    """Return (k + 1) / (n + 1), where k of the n null values reach the observed."""
    reached = (null >= observed - _TIE_TOLERANCE * np.abs(observed)).sum(axis=0)
    return np.where(np.isnan(observed), np.nan, (reached + 1) / (len(null) + 1))


def rank_pvalues(values: Array) -> Array:
    """Return each cell's uncorrected p-value."""
    unknown = np.isnan(values).any(axis=0) | (len(values) == 1)
    return np.where(unknown, np.nan, share_reaching(values[1:], values[0]))


def zscores(observed: Array, null: Array) -> Array:
    """Return the distance from the null's mean in its standard deviations."""
    if len(null) < 2:
        return np.full(np.shape(observed), np.nan)
    return divide(observed - null.mean(axis=0), null.std(axis=0, ddof=1))


def normal_scores(values: Array) -> Array:
    """Return the observed value's rank among the arrangements as a normal quantile.

    Under the null each rank is as likely as any other, so the score is symmetric about
    0 however skewed the values are. Sign flips across recordings need that symmetry.
    """
    quantiles = scipy.special.ndtri((np.arange(len(values)) + 0.5) / len(values))
    margin = _TIE_TOLERANCE * np.abs(values[0])
    n_below = (values < values[0] - margin).sum(axis=0)
    n_up_to = (values <= values[0] + margin).sum(axis=0)
    # Tied values share the mean of their quantiles, which keeps the null's mean at 0.
    sums = np.r_[0, np.cumsum(quantiles)]
    scores = divide(sums[n_up_to] - sums[n_below], n_up_to - n_below)
    return np.where(np.isnan(values).any(axis=0), np.nan, scores)


def divide(numerator: Any, denominator: Any) -> Array:
    """Divide, with NaN and no NumPy warning where the denominator is 0."""
    with np.errstate(invalid="ignore"):
        return np.divide(numerator, np.where(denominator == 0, np.nan, denominator))


def nanmean(values: Array, axis: int | tuple[int, ...]) -> Array:
    """Average what is not NaN; NaN, with no NumPy warning, where nothing is."""
    return divide(np.nansum(values, axis=axis), (~np.isnan(values)).sum(axis=axis))


def standardize(values: Array) -> Array:
    """Put cells on one scale, treating every arrangement alike.

    Median and MAD are used since shifts near 0 keep some of a true effect.
    """
    centred = values - np.median(values, axis=0)
    spread = SD_PER_MAD * np.median(np.abs(centred), axis=0)
    return centred / np.where(spread == 0, np.inf, spread)


def maxstat_pvalues(values: Array) -> Array:
    """Compare each cell with the largest cell of every arrangement."""
    return _against_maxima(standardize(values))


def _against_maxima(scores: Array) -> Array:
    flat = scores.reshape(len(scores), -1)
    maxima = np.sort(np.fmax.reduce(flat[1:], axis=1, initial=-np.inf))
    observed = scores[0]
    below = np.searchsorted(maxima, observed - _TIE_TOLERANCE * np.abs(observed))
    return np.where(np.isnan(observed), np.nan, 1 - below / len(scores))


def fdr_pvalues(pvalues: Array) -> Array:
    """Adjust by Benjamini and Hochberg's procedure, leaving NaN out."""
    adjusted = np.full(pvalues.shape, np.nan)
    known = ~np.isnan(pvalues)
    if known.any():
        adjusted[known] = scipy.stats.false_discovery_control(pvalues[known])
    return adjusted


def label_clusters(mask: Array, axes: Sequence[int], circular: bool = False) -> Array:
    """Number the groups of neighbouring True cells from 1.

    Cells are neighbours along ``axes`` only. ``circular`` joins the last axis's ends.
    """
    structure = np.zeros((3,) * mask.ndim, bool)
    for axis in axes:
        structure[tuple(slice(None) if i == axis else 1 for i in range(mask.ndim))] = (
            True
        )
    labels, _ = scipy.ndimage.label(mask, structure)
    if circular:
        for row in labels.reshape(-1, labels.shape[-1]):
            if row[0] and row[-1]:
                labels[labels == row[-1]] = row[0]
    return labels


def cluster_masses(
    scores: Array, mask: Array, axes: Sequence[int], circular: bool = False
) -> Array:
    """Give each masked cell the summed score of its cluster, and the others 0."""
    labels = label_clusters(mask, [axis % mask.ndim for axis in axes], circular)
    masses = np.bincount(labels.ravel(), np.where(mask, scores, 0.0).ravel())
    return np.where(np.isnan(scores), np.nan, masses[labels])


def cluster_pvalues(
    values: Array, axes: Sequence[int], circular: bool = False
) -> Array:
    """Compare each cell's cluster with the heaviest cluster of every arrangement.

    ``axes`` count from the end.
    """
    scores = standardize(values)
    ranks = scipy.stats.rankdata(-values, method="max", axis=0) / len(values)
    strong = (ranks <= _CLUSTER_FORMING_ALPHA) & (scores > 0)
    return _against_maxima(cluster_masses(scores, strong, axes, circular))


def correct_pvalues(
    values: Array,
    correction: Correction,
    cluster_axes: Sequence[int],
    circular: bool = False,
) -> Array:
    """Return p-values corrected over all the cells of ``values``."""
    check_option("correction", correction, ("maxstat", "fdr", "cluster", "none", None))
    if len(values) == 1:
        raise ValueError(
            "Significance needs surrogates, but this result was computed with "
            "n_surrogates=0. Compute it again with n_surrogates=200 or more."
        )
    if correction == "maxstat":
        return maxstat_pvalues(values)
    if correction == "cluster":
        return cluster_pvalues(values, cluster_axes, circular)
    pvalues = rank_pvalues(values)
    return fdr_pvalues(pvalues) if correction == "fdr" else pvalues


def threshold_pvalues(pvalues: Array, alpha: float, n_surrogates: int) -> Array:
    """Mask p <= alpha, with a warning if no p-value could be that small."""
    if check_alpha(alpha) < 1 / (n_surrogates + 1):
        warn(
            f"With {n_surrogates} surrogates no p-value can reach alpha={alpha:g}. Use "
            f"n_surrogates={int(np.ceil(1 / alpha)) - 1} or more."
        )
    return pvalues <= alpha + 1e-12

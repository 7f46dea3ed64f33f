"""A result averaged over a region of frequencies, with its surrogates, for plots in time."""

import copy
from typing import NamedTuple

import numpy as np

from .._core.nulls.significance import correct_pvalues, nanmean, threshold_pvalues
from .._core.results.surrogate_result import stack_with_surrogates
from .._core.utils.checks import check_alpha
from .._core.utils.types import Array, Correction
from ._jackknife import JackknifedPAC

_CHANCE_PERCENTILES = (2.5, 97.5)


class Course(NamedTuple):
    """Arrays with the pairs on their first axis, and the times or epochs on their last."""

    values: Array
    #: The lower and upper limits of the surrogates, and of the confidence interval.
    chance: Array | None
    interval: Array | None
    significant: Array | None


def band_course(
    pac: JackknifedPAC,
    inside: Array,
    measure: str,
    alpha: float | None,
    correction: Correction,
) -> Course:
    """Average the masked cells, giving shape (n_pairs, n_times or n_epochs)."""

    def reduce(values: Array) -> Array:
        means = nanmean(pac._in_region(values, inside), len(pac.dims) - 2)
        return means.swapaxes(0, 1) if pac.times is None else _over_epochs(pac, means)

    observed, surrogates = reduce(pac.data), reduce(pac.surrogates)
    chance = None
    if measure == "pac" and surrogates.size:  # by chance, debiased values are about 0
        chance = np.percentile(surrogates, _CHANCE_PERCENTILES, axis=-1)
    return Course(
        reduce(pac._measure(measure)),
        chance,
        _interval(pac, inside, measure),
        _significant(pac, observed, surrogates, [], alpha, correction),
    )


def frequency_course(
    pac: JackknifedPAC,
    along: str,
    measure: str,
    alpha: float | None,
    correction: Correction,
) -> Course:
    """Average over the other frequency axis, giving shape (n_pairs, n_freqs, n_times)."""
    other = pac.dims.index("phase" if along == "amp" else "amp")
    values, observed, surrogates = (
        _over_epochs(pac, nanmean(array, other))
        for array in (pac._measure(measure), pac.data, pac.surrogates)
    )
    return Course(
        values,
        None,
        None,
        _significant(pac, observed, surrogates, [-2], alpha, correction),
    )


def _over_epochs(pac: JackknifedPAC, values: Array) -> Array:
    return values if pac.epochs is None else nanmean(values, 0)


def _significant(
    pac: JackknifedPAC,
    observed: Array,
    surrogates: Array,
    cluster_axes: list[int],
    alpha: float | None,
    correction: Correction,
) -> Array | None:
    """Test the means against the means of their surrogates, each pair on its own."""
    if alpha is None or not surrogates.size:
        return None
    # One permutation of the trials serves all times, so it keeps the likeness of
    # neighbouring times. Shifts within each window do not.
    if pac.params.get("null") == "trials":
        cluster_axes = [*cluster_axes, -1]
    pvalues = [
        correct_pvalues(stack_with_surrogates(*of_pair), correction, cluster_axes)
        for of_pair in zip(observed, surrogates, strict=True)
    ]
    return threshold_pvalues(
        np.array(pvalues), check_alpha(alpha), surrogates.shape[-1]
    )


def _interval(pac: JackknifedPAC, inside: Array, measure: str) -> Array | None:
    """Return the limits round the measure, shape (2, n_pairs, n_times or n_epochs)."""
    if pac.epochs is not None and pac.times is not None:
        pac = copy.copy(pac)
        if measure == "pac" and pac.jackknife_errors is not None:
            # The plain values' spread between the epochs needs no jackknife within them.
            pac.jackknife_estimate = pac.data**2 if pac._holds_squares else pac.data
            pac.jackknife_errors = np.nan_to_num(pac.jackknife_errors)
        pac = pac._average("mean")
    if pac.jackknife_errors is None:
        return None
    if measure == "pac":  # the same interval, without the step down by the bias
        plain, debiased, _ = pac._jackknife()
        pac = copy.copy(pac)
        pac.jackknife_estimate = np.where(np.isnan(debiased), np.nan, plain)
    columns = pac._summarize_debiased(inside)
    limits = np.array([columns["debiased_low"], columns["debiased_high"]])
    if np.isnan(limits).all():
        return None
    limits = np.maximum(limits, 0) if measure == "pac" else limits
    return limits.swapaxes(1, 2) if pac.times is None else limits

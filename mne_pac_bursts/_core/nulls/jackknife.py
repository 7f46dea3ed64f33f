"""The block jackknife: an estimate without its bias, and how certain it is.

The data are cut into contiguous *folds*. A statistic that is a function of sums is then
computed again without each fold, and without each two neighbouring folds. The folds may
differ in size, and some may be empty.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ..utils.types import Array
from .significance import divide, nanmean

MAX_FOLDS = 20
MIN_FOLDS = 4
# Of all pairs of samples, the share that must lie in folds that are not neighbours. Four
# equal folds have 0.375, and three have 0.22.
_MIN_DISTANT_SHARE = 0.3


class Jackknife(NamedTuple):
    """The estimates of a statistic that cannot be negative, with their uncertainty."""

    plain: Array
    debiased: Array
    #: Each fold's part of the sampling error, on a further axis; NaN for an empty fold.
    #: Their squares sum to the variance. Those of a mean of cells are the cells' means.
    errors: Array

    @property
    def df(self) -> Array:
        """The degrees of freedom of the variance."""
        n_folds = (~np.isnan(self.errors)).sum(axis=-1)
        return np.where(n_folds > 1, n_folds - 1, np.nan)

    @property
    def root_error(self) -> Array:
        """The standard error of the plain value's square root."""
        variance = np.nansum(self.errors**2, axis=-1)
        return np.sqrt(variance / (4 * np.where(self.plain > 0, self.plain, np.inf)))

    def mean(self) -> "Jackknife":
        """Average the cells of the last axis that have a debiased value."""
        known = ~np.isnan(self.debiased)
        errors = np.where(known[..., None], self.errors, np.nan)
        mean_errors = divide(np.nansum(errors, axis=-2), known.sum(axis=-1)[..., None])
        return Jackknife(
            nanmean(np.where(known, self.plain, np.nan), -1),
            nanmean(self.debiased, -1),
            np.where(np.isnan(errors).all(axis=-2), np.nan, mean_errors),
        )

    def interval(self, confidence: float) -> tuple[Array, Array]:
        """Return the limits for the value that endless data would give."""
        t = scipy.special.stdtrit(self.df, (1 + confidence) / 2)
        down, up = reach(self.plain, self.root_error, t)
        return self.debiased - down, self.debiased + up


def reach(plain: Array, root_error: Array, t: Array) -> tuple[Array, Array]:
    """Return how far an interval reaches down and up.

    The variance of a coupling, or of a count, grows in proportion to its value, so a
    symmetric interval round a value that is low by chance is too narrow. The variance of
    the square root is steady. The interval is therefore that of the root, squared.
    """
    root = np.sqrt(np.maximum(plain, 0))
    low, high = root - t * root_error, root + t * root_error
    # A mean square exceeds the squared mean by the variance. That is added above only,
    # where it matters: heavy tails make a value that is low by chance look certain.
    excess = (np.minimum(t, 1) * root_error) ** 2
    # The lower limit keeps its sign, since the bias that is subtracted is uncertain too.
    return root**2 - low * np.abs(low), high**2 - root**2 + excess


def count_folds(n_samples: int, shortest: float) -> int:
    """Return how many folds of at least ``shortest`` samples to cut, at least one."""
    return int(np.clip(n_samples // shortest, 1, MAX_FOLDS))


def fold_bounds(n_units: int, n_folds: int) -> Array:
    """Return the first sample, or trial, of each fold, and then the end of the last."""
    return np.arange(n_folds + 1) * n_units // n_folds


def deletions(by_fold: Array) -> Array:
    """Return the sums without each fold, and then without each two neighbours.

    The folds are on the first axis, whose length goes from n to 2 n - 1.
    """
    without_one = by_fold.sum(axis=0) - by_fold
    return np.concatenate([without_one, without_one[:-1] - by_fold[1:]])


def jackknife(plain: Array, deleted: Array, sizes: Array) -> Jackknife:
    """Estimate the bias and the error of a statistic; NaN with too few folds.

    ``deleted`` holds the statistic of the sums that ``deletions`` gives, and ``sizes``
    the amount of data in each fold. Both have the folds on their first axis.
    """
    n_folds = len(sizes)
    shares = divide(sizes, sizes.sum(axis=0))
    pair_shares = shares[:-1] + shares[1:]
    # To second order, the statistic is a mean over all pairs of samples. Its bias comes
    # from the pairs that lie close in time, whose noise is correlated. Scaled as below,
    # each value is the sum over the pairs that are left.
    without_one = (1 - shares) ** 2 * deleted[:n_folds]
    without_two = (1 - pair_shares) ** 2 * deleted[n_folds:]
    within_folds = without_one.sum(axis=0) - (n_folds - 2) * plain
    # Leaving this term out gives the textbook jackknife, which keeps the part of the
    # bias that comes from samples on either side of a fold's boundary.
    between_neighbours = plain - without_one[:-1] - without_one[1:] + without_two
    distant_share = (
        1 - (shares**2).sum(axis=0) - 2 * (shares[:-1] * shares[1:]).sum(axis=0)
    )
    debiased = (plain - within_folds - between_neighbours.sum(axis=0)) / np.where(
        distant_share >= _MIN_DISTANT_SHARE, distant_share, np.nan
    )

    # With n equal folds, the errors' squares sum to the textbook variance,
    # (n - 1) / n * sum over folds of (value without the fold - mean of those values)^2.
    pulls = (1 - shares) * (plain - deleted[:n_folds])
    errors = divide(pulls - shares * pulls.sum(axis=0), np.sqrt(1 - shares))
    padded = np.full((*debiased.shape, MAX_FOLDS), np.nan)
    padded[..., :n_folds] = np.moveaxis(
        np.where((sizes > 0) & ~np.isnan(debiased), errors, np.nan), 0, -1
    )
    return Jackknife(plain, debiased, padded)


def jackknife_ratio(sums: Array, sizes: Array) -> Jackknife:
    """Jackknife a mean or a rate, which has no bias to remove.

    It is the total of ``sums`` over that of ``sizes``, whose first axis is the folds.
    """
    plain = divide(sums.sum(axis=0), sizes.sum(axis=0))
    found = jackknife(plain, divide(deletions(sums), deletions(sizes)), sizes)
    return found._replace(debiased=np.where(np.isnan(found.debiased), np.nan, plain))


def signed_root(squares: Array, n_folds: Array) -> Array:
    """Turn debiased squares of a vector's length back into lengths.

    Without coupling the squares have a mean of 0, but they are skewed, so their signed
    roots would have a negative mean. Shrinking the negative squares by the factor below
    restores a mean of 0. The factor is a fit to their distribution, which is that of
    the summed products of distant folds' vectors, taken as Gaussian.
    """
    shrunk = squares * (0.5 + 2 / n_folds)
    return np.sign(squares) * np.sqrt(np.where(squares < 0, -shrunk, squares))

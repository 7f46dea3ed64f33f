"""An activity's median or mean by phase bin, under every arrangement."""

import numpy as np

from .._core.nulls.surrogates import BlockShifts, TrialPermutations
from .._core.utils.resources import thread_map
from .._core.utils.types import Array

# The coarse levels fill one byte.
_N_LEVELS = 256
# The levels need only be about equally full, so part of the samples sets them.
_SAMPLES_FOR_LEVELS = 20_000


def bin_activity(
    bins: Array,
    activity: Array,
    n_bins: int,
    statistic: str,
    null: BlockShifts | TrialPermutations,
    n_arrangements: int,
    n_workers: int,
) -> Array:
    """Return shape (n_arrangements, n_bins). No bin is empty; bin ``n_bins`` is unused."""
    counts = np.bincount(bins, minlength=n_bins)[:n_bins]
    # The samples in use, bin after bin. The phase is fixed, so this never changes.
    order = np.argsort(bins, kind="stable")[: counts.sum()]

    def mean(arrangement: int) -> Array:
        values = null.arrange(activity, arrangement).take(order)
        return np.add.reduceat(values, np.cumsum(counts) - counts, dtype=float) / counts

    profile = mean if statistic == "mean" else _Medians(activity, order, counts, null)
    return np.array(list(thread_map(profile, range(n_arrangements), n_workers)))


class _Medians:
    """Exact medians, found by counting rather than by selecting in every bin.

    A count of coarse levels tells which of them holds a bin's median. Only the few
    samples at that level are then sorted.
    """

    def __init__(
        self,
        activity: Array,
        order: Array,
        counts: Array,
        null: BlockShifts | TrialPermutations,
    ) -> None:
        self._activity, self._null = activity, null
        self._order, self._counts = order, counts
        sample = activity[:: len(activity) // _SAMPLES_FOR_LEVELS + 1]
        limits = np.quantile(sample, np.arange(1, _N_LEVELS) / _N_LEVELS)
        self._levels = np.searchsorted(limits, activity).astype(np.uint8)
        self._bins = np.repeat(np.arange(len(counts)), counts)
        self._offsets = (self._bins * _N_LEVELS).astype(np.uint32)
        # The ranks whose mean is a bin's median; they are one rank if its count is odd.
        self._middle_ranks = np.array([(counts - 1) // 2, counts // 2])

    def __call__(self, arrangement: int) -> Array:
        n_bins, counts = len(self._counts), self._counts
        # Count each bin's samples by level, and find the levels of its middle ranks.
        levels = self._null.arrange(self._levels, arrangement).take(self._order)
        at_level = np.bincount(self._offsets + levels, minlength=n_bins * _N_LEVELS)
        at_level = at_level.reshape(n_bins, _N_LEVELS)
        up_to_level = at_level.cumsum(axis=1)
        passed = up_to_level <= self._middle_ranks[..., None]
        low, high = passed.sum(axis=-1).astype(np.uint8)

        # The candidates have low <= level <= high. One comparison tests both, since an
        # unsigned difference below 0 wraps round to a large number.
        candidates = np.flatnonzero(
            levels - low.repeat(counts) <= (high - low).repeat(counts)
        )
        (met,) = self._null.samples_met(
            self._order[candidates], np.array([arrangement])
        )
        values, bins = self._activity[met], self._bins[candidates]
        values = values[np.lexsort((values, bins))]

        # A middle rank among a bin's candidates is less by the samples at lower levels.
        first_of_bin = np.searchsorted(bins, np.arange(n_bins))
        n_lower = (up_to_level - at_level)[np.arange(n_bins), low]
        middles = values[first_of_bin + self._middle_ranks - n_lower]
        return middles.mean(axis=0, dtype=float)

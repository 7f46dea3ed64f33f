"""The arithmetic: an activity's median or mean by phase bin, under every surrogate."""

import numpy as np

from .._core.nulls.surrogates import BlockShifts, TrialPermutations
from .._core.utils.resources import thread_map
from .._core.utils.types import Array

_N_LEVELS = 256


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
    order = np.argsort(bins, kind="stable")[: counts.sum()]

    def mean(index: int) -> Array:
        values = null.arrange(activity, index).take(order)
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
        self._activity, self._order, self._counts, self._null = (
            activity,
            order,
            counts,
            null,
        )
        sample = activity[:: len(activity) // 20_000 + 1]
        limits = np.quantile(sample, np.arange(1, _N_LEVELS) / _N_LEVELS)
        self._levels = np.searchsorted(limits, activity).astype(np.uint8)
        self._bins = np.repeat(np.arange(len(counts)), counts)
        self._offsets = (self._bins * _N_LEVELS).astype(np.uint32)
        self._middles = np.array([(counts - 1) // 2, counts // 2])

    def __call__(self, index: int) -> Array:
        n_bins = len(self._counts)
        levels = self._null.arrange(self._levels, index).take(self._order)
        tally = np.bincount(
            self._offsets + levels, minlength=n_bins * _N_LEVELS
        ).reshape(n_bins, -1)
        reached = tally.cumsum(axis=1)
        low, high = (reached <= self._middles[..., None]).sum(axis=-1).astype(np.uint8)
        # Below its bin's low level, the difference wraps round to a large number.
        near = np.flatnonzero(
            levels - low.repeat(self._counts) <= (high - low).repeat(self._counts)
        )
        values = self._activity[
            self._null.move(self._order[near], np.array([index]))[0]
        ]
        values = values[np.lexsort((values, self._bins[near]))]
        firsts = np.searchsorted(self._bins[near], np.arange(n_bins))
        below = (reached - tally)[np.arange(n_bins), low]
        return values[firsts + self._middles - below].mean(axis=0, dtype=float)

"""The arithmetic: an activity's median or mean by phase bin, under every surrogate."""

import numpy as np

from .._core import spans as sp
from .._core.resources import thread_map
from .._core.surrogates import BlockShifts, TrialPermutations
from .._core.types import Array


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
    # Sorting by bin once makes each bin a slice, in which a selection finds the median.
    order = np.argsort(bins, kind="stable")[: counts.sum()]
    slices = sp.pack(np.column_stack([np.zeros_like(counts), counts]))

    def profile(index: int) -> Array:
        values = null.arrange(activity, index).take(order)
        if statistic == "mean":
            return np.add.reduceat(values, slices[:, 0], dtype=float) / counts
        return np.array(
            [_median(values[start:stop]) for start, stop in slices.tolist()]
        )

    return np.array(list(thread_map(profile, range(n_arrangements), n_workers)))


def _median(values: Array) -> float:
    """Reorder the values around one rank, which unlike two has a vectorised selection."""
    middle = len(values) // 2
    values.partition(middle)
    if len(values) % 2:
        return float(values[middle])
    return (float(values[middle]) + float(values[:middle].max())) / 2

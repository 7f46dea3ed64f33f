"""Regions of a comodulogram, and their preferred phases."""

from typing import Any

import numpy as np

from .._core.utils.types import Band


def highest_bin_phase(pac: Any, cells: Any) -> Any:
    """Return each pair's circular mean, over some cells, of the bin of greatest amplitude."""
    vectors = np.exp(1j * pac.phases[np.nan_to_num(pac.histogram).argmax(axis=-1)])
    return mean_phase(vectors, cells & ~np.isnan(pac.data))


def mean_phase(vectors: Any, cells: Any) -> Any:
    """Return each pair's direction of the sum over some cells; NaN if there are none."""
    return np.where(
        cells.any(axis=(1, 2)),
        np.angle(np.where(cells, vectors, 0).sum(axis=(1, 2))),
        np.nan,
    )


def region(pac: Any, phase_band: Band, amp_band: Band) -> Any:
    """Mask the cells whose centres lie in two bands."""
    rows, columns = (
        (f >= low) & (f <= high)
        for f, (low, high) in ((pac.phase_freqs, phase_band), (pac.amp_freqs, amp_band))
    )
    return np.outer(rows, columns)

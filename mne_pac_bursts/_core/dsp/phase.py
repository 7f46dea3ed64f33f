"""The phase convention: radians in (-pi, pi], 0 at the peak and pi at the trough."""

import numpy as np
import scipy

from ..utils.types import Array

_CHUNK_SAMPLES = 2**14


def wrap(angles: Array | float) -> Array:
    """Bring angles into (-pi, pi]."""
    wrapped = np.pi - (np.pi - np.asarray(angles)) % (2 * np.pi)
    return np.where(wrapped == -np.pi, np.pi, wrapped)


def direction(vectors: Array) -> Array:
    """Return the angle of complex numbers; NaN where they are 0."""
    return np.where(vectors == 0, np.nan, wrap(np.angle(vectors)))


def unit_vectors(analytic: Array) -> Array:
    """Return exp(i x phase); 0 stays 0."""
    return analytic / np.maximum(np.abs(analytic), np.finfo(float).tiny)


def bin_centres(n_bins: int) -> Array:
    """Return the centres of equal bins from -pi to pi."""
    return (np.arange(n_bins) + 0.5) * (2 * np.pi / n_bins) - np.pi


def bin_dtype(n_bins: int) -> np.dtype:
    """Return a type for bin numbers, in which ``n_bins`` itself means 'unused'."""
    return np.min_scalar_type(n_bins)


def to_bins(phases: Array, n_bins: int) -> Array:
    """Return the bin of each phase, which must lie between -pi and pi."""
    position = (phases + np.pi) * (n_bins / (2 * np.pi))
    return np.minimum(position.astype(bin_dtype(n_bins)), n_bins - 1)


def sum_by_bin(bins: Array, values: Array, n_bins: int) -> tuple[Array, Array]:
    """Sum signals by phase bin, in double precision.

    ``bins`` is (n_phases, n) and ``values`` (n_signals, n). Returns the sums,
    (n_phases, n_bins, n_signals), and the samples in each bin, (n_phases, n_bins).
    """
    n_phases, n_samples = bins.shape
    n_rows = n_phases * (n_bins + 1)
    offsets = np.arange(0, n_rows, n_bins + 1, dtype=np.int32)
    sums = np.zeros((n_rows, len(values) + 1))
    for start in range(0, n_samples, _CHUNK_SAMPLES):
        chunk = slice(start, start + _CHUNK_SAMPLES)
        rows = np.ascontiguousarray(bins[:, chunk].T) + offsets
        pointers = np.arange(0, rows.size + 1, n_phases, dtype=np.int32)
        indicators = scipy.sparse.csc_array(
            (np.ones(rows.size), rows.ravel(), pointers), shape=(n_rows, len(rows))
        )
        columns = np.ones((len(rows), len(values) + 1))
        columns[:, :-1] = values[:, chunk].T
        sums += indicators @ columns
    by_bin = sums.reshape(n_phases, n_bins + 1, -1)[:, :n_bins]
    return by_bin[..., :-1], by_bin[..., -1]


def histogram_direction(heights: Array) -> Array:
    """Return the vector mean's angle for histograms along the last axis."""
    centred = heights - heights[..., :1]  # so that a flat one gives exactly 0
    return direction((centred * np.exp(1j * bin_centres(heights.shape[-1]))).sum(-1))


def smooth_circular(values: Array, width: int) -> Array:
    """Take a centred moving average round the last axis.

    An even width gives half weight to the bin at each end, so that nothing is shifted.
    """
    weights = np.ones(width | 1)
    if width % 2 == 0:
        weights[[0, -1]] = 0.5
    return scipy.ndimage.convolve1d(values, weights / weights.sum(), mode="wrap")

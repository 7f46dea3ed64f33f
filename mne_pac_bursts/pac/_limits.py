"""Refuses, before the work starts, what the data or the machine cannot give."""

import math

import numpy as np

from .._core.data import spans as sp
from .._core.data.recording import Recording
from .._core.data.segments import MIN_SHARE_OF_WINDOW
from .._core.nulls.block_correlation import CHUNK_SAMPLES
from .._core.nulls.jackknife import MAX_FOLDS
from .._core.utils.resources import check_fits_in_memory
from .._core.utils.types import Array, Pair
from ._cells import Cell
from ._grid import Grid

# A value in double precision, and the mask that ranking it makes.
_BYTES_PER_VALUE = 9.0
# The histogram is copied twice for its direction.
_COPIES_OF_HISTOGRAM = 3
# The coupling, its z-score, p-value, preferred phase, duration and jackknife.
_VALUES_PER_CELL = 6 + MAX_FOLDS
# A bin's indicator of one sample, and the transform's two buffers for it.
_BYTES_PER_INDICATOR = 8.0
# A bin's sum in one surrogate: the cross-spectrum, its inverse, and the formula's copies.
_BYTES_PER_BIN_SUM = 40.0


def check_result_fits(shape: tuple[int, ...], n_surrogates: int, n_bins: int) -> None:
    """Raise if a result with this shape of cells would not fit in memory."""
    per_cell = n_surrogates + _COPIES_OF_HISTOGRAM * n_bins + _VALUES_PER_CELL
    check_fits_in_memory(
        _BYTES_PER_VALUE * math.prod(shape) * per_cell,
        "Use fewer channels, cells, surrogates or bins, or a longer step.",
    )


def check_bins_fit(
    recording: Recording, n_amp: int, n_surrogates: int, n_bins: int
) -> None:
    """Raise if there are more bins than samples, or than their surrogates have room for."""
    n_samples = recording.timeline.n_samples
    if n_bins > n_samples:
        raise ValueError(
            f"n_bins={n_bins} is more than the recording's {n_samples} samples, so most "
            "bins would be empty. Use far fewer, such as 18."
        )
    indicators = (
        _BYTES_PER_INDICATOR * min(n_samples, CHUNK_SAMPLES) * bool(n_surrogates)
    )
    n_sums = (n_surrogates + 2 * MAX_FOLDS) * n_amp
    check_fits_in_memory(
        n_bins * (indicators + _BYTES_PER_BIN_SUM * n_sums),
        "Use fewer bins or surrogates.",
    )


def check_length(
    recording: Recording,
    pairs: list[Pair],
    grid: Grid,
    cells: list[Cell],
    windows: Array | None,
) -> Array | None:
    """Raise if no cell has enough data; drop the end windows that no cell can use."""
    easiest = min(cells, key=lambda cell: 2 * cell.edge + cell.cycle)
    purpose = f"a {grid.phase_freqs[easiest.row]:g} Hz phase"
    recording.require(pairs, easiest.edge, easiest.cycle, purpose)
    if windows is None:
        return None
    size = int(sp.lengths(windows)[0])
    if size < easiest.cycle:
        raise ValueError(
            f"window={size / recording.sfreq:g} s is too short for {purpose}. It must "
            f"hold a cycle, {easiest.cycle / recording.sfreq:.3g} s, and should hold "
            "many."
        )
    edge = min(cell.edge for cell in cells)
    unspoiled = np.clip(windows, edge, max(recording.timeline.n_times - edge, edge))
    windows = windows[sp.lengths(unspoiled) >= int(MIN_SHARE_OF_WINDOW * size)]
    if not len(windows):
        raise ValueError(
            f"The data are too short for window={size / recording.sfreq:g} s: "
            f"filtering spoils {edge / recording.sfreq:.3g} s at each end. Use more "
            "data, or a shorter window or step."
        )
    return windows

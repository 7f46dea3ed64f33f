"""The cells of a comodulogram, in batches that share filtering and fit in memory."""

from dataclasses import dataclass

from .._core.dsp.filter_design import Filter
from ._grid import Grid
from ._sums import Estimator

# The memory that one batch may take for its amplitude series and for its phase series.
_AMP_BYTES = 2**29
_PHASE_BYTES = 2**28
# Bytes for each sample of one series, with the copies that the engine makes of it.
_BYTES_OF_BINS, _BYTES_OF_ANALYTIC_PHASE = 2, 34
_BYTES_OF_SINGLE_ENVELOPE, _BYTES_OF_ENVELOPE, _BYTES_OF_FILTERED_ENVELOPE = 4, 8, 56
# With filtered envelopes each cell has its own edge, so a wider batch shares nothing.
_MAX_FILTERED_ENVELOPES = 4


@dataclass(frozen=True)
class Cell:
    """One phase band (a row of the grid) with one amplitude band (a column)."""

    row: int
    column: int
    phase_filter: Filter
    amp_filter: Filter
    #: Samples spoiled at each end of a stretch, in the amplitude series.
    amp_edge: int
    #: Samples in one cycle of the phase band: the least that can be estimated from.
    cycle: int
    #: Samples over which the amplitude series stays correlated, and at least a cycle.
    memory: float

    @property
    def edge(self) -> int:
        """Samples spoiled at each end of a stretch, in either series."""
        return max(self.phase_filter.edge, self.amp_edge)


def make_cells(grid: Grid, estimator: Estimator, sfreq: float) -> list[Cell]:
    """List the cells that have meaning."""
    cells = []
    for (row, column), (phase_filter, amp_filter) in grid.filters.items():
        amp_edge, last_filter = amp_filter.edge, amp_filter
        if estimator.filters_envelope:  # the edges of two filters in series add up
            amp_edge, last_filter = amp_edge + phase_filter.edge, phase_filter
        cycle = round(sfreq / grid.phase_freqs[row])
        low, high = last_filter.passband
        memory = max(cycle, sfreq / (high - low))
        cells.append(
            Cell(row, column, phase_filter, amp_filter, amp_edge, cycle, memory)
        )
    return cells


def make_batches(
    cells: list[Cell], grid: Grid, estimator: Estimator, n_samples: int
) -> list[list[Cell]]:
    """Group the cells so that, within a batch, each column has one amplitude series."""
    max_rows, max_columns = _largest_batch(estimator, n_samples)
    batches: dict[object, list[Cell]] = {}
    for cell in cells:
        # Rows share their envelopes if they have the same amplitude bands. An envelope
        # that is filtered in the phase band belongs to one row.
        envelopes = (
            cell.row
            if estimator.filters_envelope
            else grid.amp_bands[cell.row].tobytes()
        )
        # Ranks are taken among the samples in use, which depend on the edge.
        edge = cell.edge if estimator.uses_ranks else None
        key = envelopes, edge, cell.row // max_rows, cell.column // max_columns
        batches.setdefault(key, []).append(cell)
    return list(batches.values())


def _largest_batch(estimator: Estimator, n_samples: int) -> tuple[int, int]:
    """Return the numbers of rows and of columns that fit in a batch's memory."""
    if estimator.uses_bins:
        phase_bytes, amp_bytes = _BYTES_OF_BINS, _BYTES_OF_SINGLE_ENVELOPE
    elif estimator.filters_envelope:
        phase_bytes, amp_bytes = _BYTES_OF_ANALYTIC_PHASE, _BYTES_OF_FILTERED_ENVELOPE
    else:
        phase_bytes, amp_bytes = _BYTES_OF_ANALYTIC_PHASE, _BYTES_OF_ENVELOPE
    if estimator.uses_ranks:  # the scores are further copies
        phase_bytes, amp_bytes = 3 * phase_bytes, 2 * amp_bytes
    n_rows = max(_PHASE_BYTES // (phase_bytes * n_samples), 1)
    n_columns = max(_AMP_BYTES // (amp_bytes * n_samples), 1)
    if estimator.filters_envelope:
        n_columns = min(n_columns, _MAX_FILTERED_ENVELOPES)
    return n_rows, n_columns

"""Splits a grid into tiles whose cells share filtering and fit in memory."""

from dataclasses import dataclass

from .._core.dsp.filter_design import Filter
from ._estimators import Estimator
from ._grid import Grid

_ENVELOPE_BYTES = 2**29
_PHASE_BYTES = 2**28


@dataclass(frozen=True)
class Cell:
    """One cell of a comodulogram."""

    row: int
    column: int
    phase_filter: Filter
    amp_filter: Filter
    #: Samples spoiled at each end of a stretch, in the fast signal.
    fast_edge: int
    #: Samples in one cycle of the phase band: the least that can be estimated from.
    cycle: int

    @property
    def edge(self) -> int:
        """Samples spoiled at each end of a stretch, in either signal."""
        return max(self.phase_filter.edge, self.fast_edge)


def make_cells(grid: Grid, estimator: Estimator, sfreq: float) -> list[Cell]:
    """List the cells that have meaning."""
    return [
        Cell(
            row,
            column,
            slow,
            fast,
            fast.edge + (slow.edge if estimator.filters_envelope else 0),
            round(sfreq / grid.phase_freqs[row]),
        )
        for (row, column), (slow, fast) in grid.filters.items()
    ]


def make_tiles(
    cells: list[Cell], grid: Grid, estimator: Estimator, n_samples: int
) -> list[list[Cell]]:
    """Group the cells whose rows have the same envelopes."""
    binned = estimator.slow is None
    envelope_bytes = 4 if binned else 56 if estimator.filters_envelope else 8
    n_columns = max(_ENVELOPE_BYTES // (envelope_bytes * n_samples), 1)
    if estimator.filters_envelope:  # each cell has its own edge, so little is shared
        n_columns = min(n_columns, 4)
    n_rows = max(_PHASE_BYTES // ((2 if binned else 34) * n_samples), 1)
    tiles: dict[object, list[Cell]] = {}
    for cell in cells:
        bands = (
            cell.row
            if estimator.filters_envelope
            else grid.amp_bands[cell.row].tobytes()
        )
        key = bands, cell.row // n_rows, cell.column // n_columns
        tiles.setdefault(key, []).append(cell)
    return list(tiles.values())

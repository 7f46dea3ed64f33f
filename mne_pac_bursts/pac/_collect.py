"""Runs the engine over all pairs and batches, and collects what it gives."""

import functools
from typing import NamedTuple

import numpy as np

from .._core.data import spans as sp
from .._core.data.duration import ExactDuration
from .._core.data.pair import SignalPair
from .._core.data.recording import Recording
from .._core.data.segments import Layout
from .._core.nulls.jackknife import MAX_FOLDS
from .._core.utils.messages import progress
from .._core.utils.resources import thread_map
from .._core.utils.types import Array, Pair
from ._cells import Cell, make_batches
from ._engine import Engine
from ._grid import Grid
from ._limits import check_result_fits
from ._sums import Estimator

_GAPS = "Epochs or windows that meet a BAD span, a seam or missing data are NaN."


class Estimates(NamedTuple):
    """Arrays whose first five axes are epoch, pair, phase, amplitude and time."""

    #: The observed value and then the surrogates, on a further axis.
    values: Array
    zscore: Array
    #: The bins are on a further axis.
    histogram: Array
    duration: Array
    jackknife_estimate: Array
    #: The folds are on a further axis.
    jackknife_errors: Array


def estimate_all(
    recording: Recording,
    pairs: list[Pair],
    grid: Grid,
    cells: list[Cell],
    layout: Layout,
    exact_duration: ExactDuration | None,
    estimator: Estimator,
    n_bins: int,
    n_workers: int,
) -> Estimates:
    """Estimate every cell of every pair; NaN, with a duration of 0, where that fails."""
    n_epochs, n_windows = layout.shape
    shape = (n_epochs, len(pairs), *grid.shape, n_windows)
    check_result_fits(shape, layout.n_surrogates, n_bins)
    output = Estimates(
        values=np.full((*shape, layout.n_surrogates + 1), np.nan),
        zscore=np.full(shape, np.nan),
        histogram=np.full((*shape, n_bins), np.nan),
        duration=np.zeros(shape),
        jackknife_estimate=np.full(shape, np.nan),
        jackknife_errors=np.full((*shape, MAX_FOLDS), np.nan),
    )
    batches = make_batches(cells, grid, estimator, sp.total(recording.selected))
    # Threads take a batch each if there are enough batches, and otherwise share each one.
    across_batches, within_batch = (
        (n_workers, 1) if len(batches) >= n_workers else (1, n_workers)
    )

    def run(batch: list[Cell], engine: Engine, pair_index: int) -> None:
        for found in engine.run(batch):
            segment = found.segment
            at = segment.epoch, pair_index, found.rows, found.columns, segment.window
            output.values[at], output.zscore[at] = found.values, found.zscores
            output.histogram[at] = found.histograms
            output.duration[at] = found.n_samples / recording.sfreq
            output.jackknife_estimate[at] = found.jackknife.debiased
            output.jackknife_errors[at] = found.jackknife.errors

    with progress(None, "PAC", len(pairs) * len(batches)) as bar:
        for pair_index, names in enumerate(pairs):
            pair = SignalPair.read(recording, names)
            n_segments = sum(1 for _ in layout.segments(pair.spans))
            if len(pair.spans) and n_segments < n_epochs * n_windows:
                pair.complain(_GAPS)
            if exact_duration:
                pair = exact_duration.cut(pair)
            if not len(pair.spans):
                bar.update(len(batches))
                continue
            engine = Engine(pair, layout, estimator, n_bins, within_batch)
            task = functools.partial(run, engine=engine, pair_index=pair_index)
            for _ in thread_map(task, batches, across_batches):
                bar.update()
    return output

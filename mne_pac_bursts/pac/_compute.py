"""``compute_pac``: from an MNE object to a result."""

import functools
import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from .._core.artifacts.check import check_used_data
from .._core.data import spans as sp
from .._core.data.pair import SignalPair, bands_by_channel
from .._core.data.picks import channels_of, check_instance, pick_pairs
from .._core.data.recording import Recording
from .._core.data.segments import MIN_SHARE_OF_WINDOW, Layout, make_layout, make_windows
from .._core.dsp.phase import histogram_direction
from .._core.nulls.significance import rank_pvalues
from .._core.results.result import record_params
from .._core.utils.checks import check_count, check_option
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import progress
from .._core.utils.resources import (
    analysis_context,
    check_fits_in_memory,
    count_workers,
    thread_map,
)
from .._core.utils.types import (
    Array,
    Bands,
    During,
    FilterParams,
    Instance,
    Numbers,
    Pair,
    Picks,
    Seed,
    Verbose,
)
from ._engine import Engine
from ._estimators import ESTIMATORS, Estimator
from ._grid import Grid, make_grid
from ._result import PACResult
from ._cells import Cell, make_cells, make_tiles

_GAPS = "Epochs or windows that meet a BAD span, a seam or missing data are NaN."
_DIMS = ("epoch", "pair", "phase", "amp", "time")


@fill_doc
def compute_pac(
    inst: Instance,
    phase_freqs: Numbers | None = None,
    amp_freqs: Numbers | None = None,
    *,
    phase_bands: Bands | None = None,
    amp_bands: Bands | None = None,
    phase_bandwidth: float = 2.0,
    amp_bandwidth: Numbers | Literal["auto"] = "auto",
    method: Literal[
        "tort", "mvl", "ozkurt", "dpac", "plv", "glm", "coherence"
    ] = "tort",
    n_bins: int = 18,
    pairs: Sequence[Pair] | None = None,
    window: float | None = None,
    step: float | None = None,
    average: bool = True,
    n_surrogates: int = 200,
    rng: Seed = None,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    during: During = None,
    filter_params: FilterParams = None,
    reject_by_annotation: bool = True,
    check_artifacts: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> PACResult:
    """Compute phase-amplitude coupling and its significance.

    Each good stretch of the recording is filtered on its own, and the samples that the
    filters' edges spoil are dropped. Only then are times selected.

    Parameters
    ----------
    %(inst)s
    phase_freqs : array-like | None
        Centres of the phase bands in Hz. The default is 6 to 40 in steps of 2.
    amp_freqs : array-like | None
        Centres of the amplitude bands in Hz. The default is 50 to 200 in steps of 10,
        as far as the sampling rate and ``info["lowpass"]`` allow.
    phase_bands, amp_bands : tuple | list of tuple | None
        ``(low, high)`` in Hz, or several, instead of centres and a bandwidth.
    phase_bandwidth : float
        The width of each phase band in Hz.
    amp_bandwidth : float | array-like, shape (n_phase,) | "auto"
        The width of the amplitude bands in Hz, or a width for each phase band.
        ``"auto"`` is twice each phase band's upper edge, which covers both sidebands.
        One width for all is much faster, since the envelopes are then shared.
    method : str
        ``"tort"`` (modulation index), ``"mvl"`` (mean vector length), ``"ozkurt"``
        (its normalised form), ``"dpac"`` (its debiased form), ``"plv"`` (phase-locking
        value), ``"glm"`` or ``"coherence"``. See :mod:`mne_pac_bursts.pac`.
    n_bins : int
        The number of phase bins, for the modulation index and the histograms.
    %(pairs)s
    window : float | None
        The length of sliding windows in seconds, which adds a time axis. Windows tile
        each span of ``during``. Those at either end of the data that the filters spoil
        for every cell are left out.
    step : float | None
        Seconds from one window's start to the next. The default is ``window``.
    average : bool
        For Epochs, whether to pool their samples, or to estimate each on its own,
        which adds a leading epoch axis.
    n_surrogates : int
        The number of surrogates: evenly spaced circular shifts of the envelope, or,
        for pooled Epochs, random permutations of the trials. 0 skips the statistics.
    rng : int | numpy.random.Generator | None
        The seed for permuting trials. Shifts are not random.
    %(common)s
    %(check_artifacts)s

    Returns
    -------
    pac : PACResult
        The comodulograms. Cells whose amplitude band reaches into their phase band,
        past Nyquist or past the recording's low-pass are NaN.

    Notes
    -----
    Every estimator is biased upward in short data. Compare conditions at equal length.
    A rhythm that is not sinusoidal gives coupling by its shape alone.

    References
    ----------
    Tort, Komorowski, Eichenbaum and Kopell (2010). J Neurophysiol 104:1195.

    de Hemptinne et al. (2015). Nat Neurosci 18:779.
    """
    params = record_params(locals())
    check_instance(inst)
    check_option("method", method, ESTIMATORS)
    n_bins = check_count("n_bins", n_bins, 2)
    n_surrogates = check_count("n_surrogates", n_surrogates)
    n_workers = count_workers(n_jobs)
    estimator = ESTIMATORS[method]
    with analysis_context(verbose):
        pairs = pick_pairs(inst.info, picks, pairs)
        recording = Recording(
            inst,
            channels_of(pairs),
            tmin=tmin,
            tmax=tmax,
            during=during,
            reject_by_annotation=reject_by_annotation,
        )
        grid = make_grid(
            inst.info,
            phase_freqs,
            amp_freqs,
            phase_bands,
            amp_bands,
            phase_bandwidth,
            amp_bandwidth,
            filter_params,
        )
        cells = make_cells(grid, estimator, recording.sfreq)
        windows = make_windows(recording, window, step)
        windows = _check_length(recording, pairs, grid, cells, windows)
        layout = make_layout(recording, pairs, windows, average, n_surrogates, rng)
        arrays = _estimate(
            recording, pairs, grid, cells, layout, estimator, n_bins, n_workers
        )
        recording.problems.report()
        findings = (
            _check_artifacts(recording, pairs, grid, arrays[-1])
            if check_artifacts
            else None
        )

    present = (not average, True, True, True, windows is not None)
    index = tuple(slice(None) if kept else 0 for kept in present)
    values, zscore, histogram, duration = (array[index] for array in arrays)
    phase_passbands, amp_passbands = grid.passbands()
    return PACResult(
        info=recording.info,
        params=params | {"null": layout.null},
        findings=findings,
        data=values[..., 0].copy(),
        zscore=zscore,
        pvalue=rank_pvalues(np.moveaxis(values, -1, 0)),
        preferred_phase=histogram_direction(histogram),
        surrogates=values[..., 1:],
        histogram=histogram,
        duration=duration,
        dims=tuple(dim for dim, kept in zip(_DIMS, present, strict=True) if kept),
        pairs=pairs,
        phase_freqs=grid.phase_freqs,
        amp_freqs=grid.amp_freqs,
        phase_bands=grid.phase_bands,
        amp_bands=grid.amp_bands,
        phase_passbands=phase_passbands,
        amp_passbands=amp_passbands,
        times=None if windows is None else recording.timeline.to_times(windows.mean(1)),
        epochs=None if average else recording.epoch_numbers,
    )


def _check_length(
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
    size = int(windows[0, 1] - windows[0, 0])
    if size < easiest.cycle:
        raise ValueError(
            f"window={size / recording.sfreq:g} s is too short for {purpose}. It must "
            f"hold a cycle, {easiest.cycle / recording.sfreq:.3g} s, and should hold "
            "many."
        )
    edge = min(cell.edge for cell in cells)
    inner = np.clip(windows, edge, max(recording.timeline.n_times - edge, edge))
    windows = windows[sp.lengths(inner) >= int(MIN_SHARE_OF_WINDOW * size)]
    if not len(windows):
        raise ValueError(
            f"The data are too short for window={size / recording.sfreq:g} s: "
            f"filtering spoils {edge / recording.sfreq:.3g} s at each end. Use more "
            "data, or a shorter window or step."
        )
    return windows


def _check_artifacts(
    recording: Recording, pairs: list[Pair], grid: Grid, duration: Array
) -> list[dict[str, Any]]:
    """Check each channel in the pass bands of the cells that were estimated from it."""
    phase_passbands, amp_passbands = grid.passbands()
    estimated = (duration > 0).any(axis=(0, -1))
    return check_used_data(
        recording,
        "pac",
        bands_by_channel(
            (name, phase_passbands[cells.any(axis=1)])
            for (name, _), cells in zip(pairs, estimated, strict=True)
        ),
        bands_by_channel(
            (name, amp_passbands[cells])
            for (_, name), cells in zip(pairs, estimated, strict=True)
        ),
    )


def _estimate(
    recording: Recording,
    pairs: list[Pair],
    grid: Grid,
    cells: list[Cell],
    layout: Layout,
    estimator: Estimator,
    n_bins: int,
    n_workers: int,
) -> tuple[Array, Array, Array, Array]:
    """Return values, z-scores, histograms and durations, with all five axes."""
    n_epochs, n_windows = layout.shape
    shape = (n_epochs, len(pairs), *grid.shape, n_windows)
    check_fits_in_memory(
        9.0 * math.prod(shape) * (layout.n_surrogates + 3 * n_bins + 5),
        "Use fewer channels, cells or surrogates, or a longer step.",
    )
    values = np.full((*shape, layout.n_surrogates + 1), np.nan)
    histogram = np.full((*shape, n_bins), np.nan)
    zscore, duration = np.full(shape, np.nan), np.zeros(shape)
    tiles = make_tiles(cells, grid, estimator, sp.total(recording.selected))
    outer, inner = (n_workers, 1) if len(tiles) >= n_workers else (1, n_workers)

    def run(tile: list[Cell], engine: Engine, index: int) -> None:
        for found in engine.run(tile):
            segment = found.segment
            at = segment.epoch, index, found.rows, found.columns, segment.window
            values[at], histogram[at] = found.values, found.histograms
            zscore[at], duration[at] = found.zscores, found.n_samples / recording.sfreq

    with progress(None, "PAC", len(pairs) * len(tiles)) as bar:
        for index, names in enumerate(pairs):
            pair = SignalPair.read(recording, names)
            if not len(pair.spans):
                bar.update(len(tiles))
                continue
            if sum(1 for _ in layout.segments(pair.spans)) < n_epochs * n_windows:
                pair.complain(_GAPS)
            engine = Engine(pair, layout, estimator, n_bins, inner)
            task = functools.partial(run, engine=engine, index=index)
            for _ in thread_map(task, tiles, outer):
                bar.update()
    return values, zscore, histogram, duration

"""Waveform shape of the channels of an MNE object."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.data import spans as sp
from .._core.data.picks import check_instance, pick_names
from .._core.data.recording import Recording
from .._core.dsp.filter_bank import apply_filters, filter_whole
from .._core.dsp.filter_design import (
    check_filter_params,
    check_fits_recording,
    design_filter,
    fits_recording,
)
from .._core.dsp.phase import sum_by_bin, to_bins
from .._core.nulls.significance import divide
from .._core.results.result import signal_unit
from .._core.utils.checks import check_band, check_positive
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import progress
from .._core.utils.resources import analysis_context, count_workers, thread_map
from .._core.utils.types import (
    Array,
    Band,
    During,
    FilterParams,
    Instance,
    Picks,
    Spans,
    Verbose,
)
from ._shape import harmonic_ratio, measure_cycles

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_N_BINS = 36
_TOO_FEW = "There are too few whole cycles to measure their shape, which gives NaN."


@fill_doc
def compute_waveform_shape(
    inst: Instance,
    band: Band = (13.0, 30.0),
    *,
    width: float = 0.005,
    lowpass: float | None = 200.0,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    during: During = None,
    filter_params: FilterParams = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> "DataFrame":
    """Measure how far a rhythm's cycles are from a sine.

    The band-passed signal's zero crossings delimit the half cycles. Their extrema and
    flanks are then measured in the broadband signal.

    Parameters
    ----------
    %(inst)s
    band : tuple of float
        The rhythm, in Hz.
    width : float
        Sharpness is the mean difference between an extremum and the signal this many
        seconds to either side.
    lowpass : float | None
        The broadband signal's upper edge in Hz, unless the recording ends below it.
    %(common)s

    Returns
    -------
    table : pandas.DataFrame
        A row for each ``ch_name``. ``sharpness_ratio`` is the larger over the smaller of
        ``peak_sharpness`` and ``trough_sharpness`` (V). ``steepness_ratio`` is the same
        for ``rise_steepness`` and ``decay_steepness``, the flanks' mean steepest slopes
        (V/s). Both are 1 for a sine, but fast activity that rides on one phase raises
        them too. ``harmonic_ratio``, the amplitude of harmonics 2 to 5 of the
        phase-locked average over that of the first, is near 0 even then. Also ``n_cycles``.

    References
    ----------
    Cole et al. (2017). J Neurosci 37:4830.
    """
    import pandas as pd

    check_positive("width", width)
    with analysis_context(verbose):
        recording = _open(inst, picks, tmin, tmax, during, reject_by_annotation)
        prepare = _preparer(recording, band, lowpass, filter_params)

        def measure(name: str) -> dict[str, Any]:
            signal, rhythm, spans, waveform = prepare(name)
            row = measure_cycles(signal, rhythm, spans, width * recording.sfreq)
            for slope in ("rise_steepness", "decay_steepness"):
                row[slope] *= recording.sfreq
            return {"ch_name": name, "harmonic_ratio": harmonic_ratio(waveform), **row}

        rows = thread_map(measure, recording.ch_names, count_workers(n_jobs))
        table = pd.DataFrame(list(progress(rows, "Waveforms", len(recording.ch_names))))
        recording.problems.report()
    return table


@fill_doc
def plot_waveform(
    inst: Instance,
    band: Band = (13.0, 30.0),
    *,
    lowpass: float | None = 200.0,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    during: During = None,
    filter_params: FilterParams = None,
    reject_by_annotation: bool = True,
    axes: Any = None,
    show: bool = True,
) -> "Figure":
    """Draw each channel's phase-locked average waveform, beside the best-fitting sine.

    Parameters
    ----------
    %(inst)s
    band, lowpass : tuple of float, float | None
        As for :func:`~mne_pac_bursts.compute_waveform_shape`.
    %(picks)s
    %(selection)s
    %(filter_params)s
    %(reject_by_annotation)s
    %(axes_show)s

    Returns
    -------
    %(figure)s
    """
    from ..viz.curves import plot_waveforms

    recording = _open(inst, picks, tmin, tmax, during, reject_by_annotation)
    prepare = _preparer(recording, band, lowpass, filter_params)
    waveforms = {name: prepare(name)[-1] for name in recording.ch_names}
    recording.problems.report()
    return plot_waveforms(
        waveforms,
        [signal_unit(recording.info, [name]) for name in waveforms],
        axes,
        show,
    )


def _open(
    inst: Instance,
    picks: Picks,
    tmin: float | None,
    tmax: float | None,
    during: During,
    reject: bool,
) -> Recording:
    check_instance(inst)
    names = pick_names(inst.info, picks)
    return Recording(
        inst, names, tmin=tmin, tmax=tmax, during=during, reject_by_annotation=reject
    )


def _preparer(
    recording: Recording, band: Band, lowpass: float | None, params: FilterParams
) -> Callable[[str], tuple[Array, Array, Spans, Array]]:
    """Return a function from a name to signal, rhythm, valid spans and mean waveform."""
    check_filter_params(params)
    low, high = check_band("band", band)
    check_fits_recording("band", high, recording.info)
    narrow, broad = design_filter(recording.sfreq, low, high, params), None
    if lowpass is not None and check_positive("lowpass", lowpass) <= high:
        raise ValueError(
            f"lowpass={lowpass:g} must lie well above the band, which ends at "
            f"{high:g} Hz."
        )
    if lowpass is not None and fits_recording(1.1 * lowpass, recording.info):
        broad = design_filter(recording.sfreq, 0, lowpass)
    edge = max(narrow.edge, broad.edge if broad else 0)
    groups = [[name] for name in recording.ch_names]
    recording.require(
        groups, edge, round(6 * recording.sfreq / (low + high)), "three cycles"
    )

    def prepare(name: str) -> tuple[Array, Array, Spans, Array]:
        channel = recording.read(name)
        spans = sp.intersect(sp.shrink(channel.stretches, edge), recording.selected)
        signal = (
            filter_whole(channel.signal, channel.stretches, broad)
            if broad
            else channel.signal
        )
        (analytic,) = apply_filters(channel.signal, channel.stretches, [narrow], spans)
        values = signal[sp.to_mask(spans, len(signal))]
        # Each stretch may have its own offset, which would otherwise leak into the bins.
        starts, sizes = sp.pack(spans)[:, 0], sp.lengths(spans)
        values -= np.repeat(np.add.reduceat(values, starts) / sizes, sizes)
        sums, counts = sum_by_bin(
            to_bins(np.angle(analytic), _N_BINS)[None], values[None], _N_BINS
        )
        if len(channel.stretches) and not counts.all():
            recording.problems.add(_TOO_FEW, name)
        signal, rhythm = (
            sp.unpack(x, spans, len(signal)) for x in (values, analytic.real)
        )
        return signal, rhythm, spans, divide(sums[0, :, 0], counts[0])

    return prepare

"""Gives bipolar signals, whose sign is arbitrary, a common polarity."""

from __future__ import annotations

import numpy as np

from .._core.data import spans as sp
from .._core.data.history import read_history, record_step
from .._core.data.picks import check_instance, pick_names
from .._core.data.recording import Recording
from .._core.dsp.activity import Activity
from .._core.dsp.filter_bank import apply_filters
from .._core.dsp.filter_design import (
    check_filter_params,
    check_fits_recording,
    design_filter,
)
from .._core.dsp.phase import bin_centres, smooth_circular, sum_by_bin, to_bins
from .._core.dsp.prefiltering import checked_limits, warn_of_filtered_bands
from .._core.nulls.significance import divide
from .._core.utils.checks import check_band, check_count, quote
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import logger
from .._core.utils.resources import analysis_context, check_fits_in_memory
from .._core.utils.types import Band, FilterParams, Instance, Picks, Verbose

_NEAR = 0.2 * np.pi
_UNKNOWN = (
    "There is too little data to fill every phase bin, so the polarity was left as "
    "it is."
)


@fill_doc
def standardize_polarity(
    inst: Instance,
    *,
    phase_band: Band = (60.0, 80.0),
    amp_band: tuple[float, float | None] | None = None,
    lowpass: float = 100.0,
    n_bins: int = 126,
    smooth_bins: int = 20,
    picks: Picks = None,
    filter_params: FilterParams = "fieldtrip_butter",
    verbose: Verbose = None,
) -> Instance:
    """Flip channels, in place, so that high-frequency activity is larger at the peaks.

    Rectified activity is averaged by the phase of a rhythm in the same channel. A channel
    is flipped if the mean within 0.2 π of the peak is below that around the trough.
    :func:`get_flipped_channels` tells which were.

    Parameters
    ----------
    inst : mne.io.Raw | mne.Epochs
        The recording. It is loaded if it is not yet.
    phase_band : tuple of float
        The rhythm, in Hz.
    amp_band : tuple | None
        The activity, in Hz; an upper edge of None makes a high-pass. The default is
        above 300 Hz, or above 150 Hz if the recording ends below 400 Hz.
    lowpass : float
        The smoothing of the rectified activity, in Hz.
    n_bins, smooth_bins : int
        The number of phase bins, and the width of their moving average.
    %(picks)s
    %(filter_params)s
    %(verbose)s

    Returns
    -------
    inst : mne.io.Raw | mne.Epochs
        The same instance.

    References
    ----------
    Fischer et al. (2020). eLife 9:e51956.
    """
    check_instance(inst)
    check_filter_params(filter_params)
    check_fits_in_memory(100.0 * check_count("n_bins", n_bins, 10), "Use fewer bins.")
    check_count("smooth_bins", smooth_bins, 1)
    low, high = check_band("phase_band", phase_band)
    recording = Recording(inst, pick_names(inst.info, picks))
    limits = checked_limits(recording)
    check_fits_recording("phase_band", high, limits)
    if amp_band is None:
        amp_band = (300.0 if limits["lowpass"] >= 400 else 150.0, None)
    with analysis_context(verbose):
        activity = Activity.design(limits, "amp_band", amp_band, lowpass, filter_params)
        rhythm = design_filter(inst.info["sfreq"], low, high, filter_params)
        bands = [rhythm.passband, activity.used_band]
        warn_of_filtered_bands(recording, dict.fromkeys(recording.ch_names, bands))
        distance, flipped = np.abs(bin_centres(n_bins)), []
        for name in recording.ch_names:
            channel = recording.read(name)
            clean = sp.shrink(channel.stretches, max(activity.edge, rhythm.edge))
            phase = apply_filters(
                channel.signal,
                channel.stretches,
                [rhythm],
                clean,
                transform=np.angle,
                dtype=float,
            )
            level = activity(channel.signal, channel.stretches, rectify=True)
            sums, counts = sum_by_bin(
                to_bins(phase, n_bins),
                level[None, sp.to_mask(clean, len(level))],
                n_bins,
            )
            profile = smooth_circular(divide(sums[0, :, 0], counts[0]), smooth_bins)
            if np.isnan(profile).any():
                recording.problems.add(_UNKNOWN, name)
            elif (
                profile[distance <= _NEAR].mean()
                < profile[distance >= np.pi - _NEAR].mean()
            ):
                flipped.append(name)
        recording.problems.report()
        logger.info(f"Flipped channels: {quote(flipped, 100)}")
    if flipped:
        indices = [inst.ch_names.index(name) for name in flipped]
        inst.load_data().apply_function(
            lambda signal: -signal, picks=indices, verbose="error"
        )
    record_step(
        inst,
        "The polarity of each channel was chosen so that high-frequency activity was "
        f"larger at the peaks of the {low:g}-{high:g} Hz rhythm.",
        flipped=sorted(set(read_history(inst.info)["flipped"]) ^ set(flipped)),
    )
    return inst

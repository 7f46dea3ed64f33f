"""Checks the envelope and the frequencies that a burst analysis was asked for."""

from typing import Any

import numpy as np

from .._core.data import spans as sp
from .._core.data.picks import check_channel
from .._core.data.recording import Recording
from .._core.dsp.filter_design import (
    check_filter_params,
    check_fits_recording,
    check_freq_count,
    warn_of_overshoot,
)
from .._core.dsp.prefiltering import checked_limits
from .._core.utils.centres import check_centres
from .._core.utils.checks import (
    check_band,
    check_number,
    check_option,
    quote,
)
from .._core.utils.resources import check_fits_in_memory
from .._core.utils.types import (
    Array,
    Band,
    FilterParams,
)
from ._decompose import Transform
from ._set import BurstSet

_DEFAULT_FREQS = np.arange(10.0, 36.0)
_DEFAULT_WAVELET_SMOOTHING = 0.2
_BURSTS_PER_SECOND = 0.7
_BYTES_PER_TRACK, _BYTES_PER_BURST = 2000, 100


def make_transform(
    n_cycles: float,
    smoothing: float | None,
    band: Band | None,
    filter_params: FilterParams,
) -> Transform:
    """Check how the envelope is to be made."""
    check_filter_params(filter_params)
    if band is None and filter_params is not None:
        raise ValueError("filter_params applies to band= only: wavelets have n_cycles.")
    if smoothing is None:
        smoothing = _DEFAULT_WAVELET_SMOOTHING if band is None else 0.0
    return Transform(
        check_number("n_cycles", n_cycles, 2),
        check_number("smoothing", smoothing, 0),
        None if band is None else check_band("band", band),
        filter_params,
    )


def check_transform(
    recording: Recording, transform: Transform, highest_freq: float
) -> None:
    """Raise unless the recording is fast and long enough for the highest frequency."""
    limits = checked_limits(recording)
    if transform.band is None:
        check_fits_recording("freqs", highest_freq, limits)
    else:
        check_fits_recording("band", transform.band[1], limits)
    kernel = transform.kernel(recording.sfreq, highest_freq)
    warn_of_overshoot([kernel.filter])
    groups = [[name] for name in recording.ch_names]
    two_cycles = round(2 * recording.sfreq / highest_freq)
    recording.require(groups, kernel.edge, two_cycles, f"bursts at {highest_freq:g} Hz")


def count_likely_bursts(recording: Recording) -> float:
    """Return about how many bursts one channel has at one frequency."""
    return _BURSTS_PER_SECOND * sp.total(recording.selected) / recording.sfreq


def check_bursts_fit(recording: Recording, n_freqs: int) -> None:
    """Refuse more frequencies than their bursts leave room for, or than make sense."""
    per_track = _BYTES_PER_TRACK + _BYTES_PER_BURST * count_likely_bursts(recording)
    check_fits_in_memory(
        len(recording.ch_names) * n_freqs * per_track,
        f"Use fewer than {n_freqs:,} frequencies, or fewer channels.",
    )
    check_freq_count(n_freqs)


def resolve_freqs(
    freqs: Any, transform: Transform, names: list[str], lender: BurstSet | None
) -> Array:
    """Return each channel's frequencies; NaN stands for its peak."""
    if lender is not None:
        rows = [
            lender.ch_names.index(check_channel(name, lender.ch_names))
            for name in names
        ]
        return lender.channel_freqs[rows]
    if transform.band is not None:
        if freqs is not None:
            raise ValueError("Give freqs or band, not both.")
        return np.full((len(names), 1), np.mean(transform.band))
    if isinstance(freqs, str):
        check_option("freqs", freqs, ["peak"])
        return np.full((len(names), 1), np.nan)
    centres = check_centres("freqs", _DEFAULT_FREQS if freqs is None else freqs, "band")
    return np.broadcast_to(centres, (len(names), len(centres)))


def check_lender(
    lender: BurstSet, transform: Transform, names: list[str], freqs: Array
) -> None:
    """Raise unless a BurstSet's thresholds apply to this envelope and these channels."""
    lenders_transform = lender._transform()
    if lenders_transform != transform:
        raise ValueError(
            f"The BurstSet given as threshold has the envelope of {lenders_transform}, "
            f"not of {transform}. Its thresholds hold only with the same settings."
        )
    for name, wanted in zip(names, freqs, strict=True):
        known = lender.channel_freqs[
            lender.ch_names.index(check_channel(name, lender.ch_names))
        ]
        if not np.isin(wanted, known).all() and not np.isnan(known).all():
            raise ValueError(
                f"The BurstSet given as threshold has {name!r} at "
                f"{quote(known.tolist())} Hz only. Leave freqs out to use those."
            )

"""Checks the envelope and the frequencies that a burst analysis was asked for."""

from typing import Any

import numpy as np

from .._core.data.picks import check_channel
from .._core.data.recording import Recording
from .._core.dsp.filter_design import (
    check_filter_params,
    check_fits_recording,
    warn_of_overshoot,
)
from .._core.utils.checks import (
    check_band,
    check_freqs,
    check_number,
    check_option,
    quote,
)
from .._core.utils.types import (
    Array,
    Band,
    FilterParams,
)
from ._decompose import Transform
from ._set import BurstSet

_DEFAULT_FREQS = np.arange(10.0, 36.0)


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
        smoothing = 0.2 if band is None else 0.0
    return Transform(
        check_number("n_cycles", n_cycles, 2),
        check_number("smoothing", smoothing, 0),
        None if band is None else check_band("band", band),
        filter_params,
    )


def check_transform(recording: Recording, transform: Transform, top: float) -> None:
    """Raise unless the recording is fast and long enough for the highest frequency."""
    if transform.band is None:
        check_fits_recording("freqs", top, recording.info)
    else:
        check_fits_recording("band", transform.band[1], recording.info)
    kernel = transform.kernel(recording.sfreq, top)
    warn_of_overshoot([kernel.filter])
    groups = [[name] for name in recording.ch_names]
    recording.require(
        groups, kernel.edge, round(2 * recording.sfreq / top), f"bursts at {top:g} Hz"
    )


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
    return np.tile(
        check_freqs("freqs", _DEFAULT_FREQS if freqs is None else freqs),
        (len(names), 1),
    )


def check_lender(
    lender: BurstSet, transform: Transform, names: list[str], freqs: Array
) -> None:
    theirs = lender._transform()
    if theirs != transform:
        raise ValueError(
            f"The BurstSet given as threshold has the envelope of {theirs}, not of "
            f"{transform}. Its thresholds hold only with the same settings."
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

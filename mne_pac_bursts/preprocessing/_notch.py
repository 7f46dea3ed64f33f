"""Notch filters that keep to a channel's good stretches."""

from __future__ import annotations

import mne
import numpy as np
import scipy

from .._core.data.history import read_history, record_step
from .._core.data.picks import pick_names
from .._core.utils.checks import as_floats, check_count, check_positive, quote
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import log_level, logger
from .._core.utils.resources import check_fits_in_memory
from .._core.utils.types import Array, Numbers, Picks, Verbose
from ._pieces import check_raw, transform_pieces

_MOST_SECTIONS = 5000


@fill_doc
def notch(
    raw: mne.io.BaseRaw,
    freqs: Numbers,
    *,
    width: float = 4.0,
    order: int = 3,
    picks: Picks = None,
    verbose: Verbose = None,
) -> mne.io.BaseRaw:
    """Remove lines with Butterworth band-stops, forward and backward, in place.

    Unlike :meth:`mne.io.Raw.notch_filter`, it lets nothing cross a seam, a NaN or the
    border of a BAD span, and it continues the lines past each end, so that an artefact
    of 80 dB leaves little ringing there.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. It is loaded if it is not yet.
    freqs : float | array-like
        The centres in Hz.
    width : float
        The width of each notch in Hz.
    order : int
        The Butterworth order.
    %(picks)s
    %(verbose)s

    Returns
    -------
    raw : mne.io.Raw
        The same Raw.
    """
    check_raw(raw)
    sfreq, names = raw.info["sfreq"], pick_names(raw.info, picks)
    centres = np.unique(as_floats("freqs", freqs, "frequencies in Hz"))
    bands = centres[:, None] + check_positive("width", width) * np.array([-0.5, 0.5])
    if (
        not centres.size
        or not ((centres > 0) & (centres <= sfreq / 2)).all()
        or width >= sfreq / 4
    ):
        raise ValueError(
            f"freqs must lie between 0 and the Nyquist frequency of {sfreq / 2:g} Hz, "
            f"with a width well below it; got {quote(centres.tolist())} and "
            f"width={width:g}."
        )
    if len(centres) * check_count("order", order, 1) > _MOST_SECTIONS:
        raise ValueError(
            f"{len(centres)} notches of order {order} are more than can be computed "
            f"accurately. Their product must be at most {_MOST_SECTIONS}."
        )
    padding = round(4 * order / width * sfreq)
    check_fits_in_memory(
        50.0 * padding * len(centres), f"Use a width above {width:g} Hz."
    )
    sections = np.vstack([_band_stop(band, order, sfreq) for band in bands])

    def without_lines(piece: Array) -> Array:
        head, tail = (
            _continue_lines(x, centres / sfreq, padding) for x in (piece, piece[::-1])
        )
        padded = np.concatenate([head, piece, tail[::-1]])
        return scipy.signal.sosfiltfilt(sections, padded, padlen=0)[padding:-padding]

    with log_level(verbose):
        logger.info(f"Notching {quote(centres.round(2).tolist(), 40)} Hz")
    transform_pieces(raw, names, without_lines)
    known = read_history(raw.info)["notched"]
    listed = ", ".join(f"{centre:.1f}" for centre in centres)
    record_step(
        raw,
        f"Butterworth notches (order {order}, {width:g} Hz wide, forward and backward) "
        f"were applied at {listed} Hz.",
        notched=known + [band for band in bands.round(3).tolist() if band not in known],
    )
    return raw


def _band_stop(band: Array, order: int, sfreq: float) -> Array:
    low, high = band
    if low <= 0:
        return scipy.signal.butter(order, high, "highpass", fs=sfreq, output="sos")
    if high >= sfreq / 2:
        return scipy.signal.butter(order, low, "lowpass", fs=sfreq, output="sos")
    return scipy.signal.butter(order, band, "bandstop", fs=sfreq, output="sos")


def _continue_lines(signal: Array, cycles_per_sample: Array, padding: int) -> Array:
    """Return samples to go before a signal: its lines run on, and the rest mirrored."""
    start = signal[: max(padding // 6, 8 * len(cycles_per_sample))]
    angles = 2 * np.pi * np.outer(np.arange(-padding, len(start)), cycles_per_sample)
    waves = np.hstack([np.cos(angles), np.sin(angles)])
    if len(start) < 4 * waves.shape[1]:  # too short to fit
        waves = waves[:, :0]
    weights = np.linalg.lstsq(waves[padding:], start - start.mean(), rcond=1e-2)[0]
    rest = start - waves[padding:] @ weights
    return np.pad(rest, (padding, 0), "reflect")[:padding] + waves[:padding] @ weights

"""Notches for stimulation and line noise."""

import mne
import numpy as np
import scipy

from .._core.data.history import read_history, write_history
from .._core.data.picks import pick_names
from .._core.data.recording import Recording
from .._core.utils.checks import as_floats, check_count, check_positive, quote
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import logger, warn
from .._core.utils.types import Array, Instance, Numbers, Picks, Verbose
from ._pieces import check_raw, transform_pieces
from ._stimulation import Lines, find_stimulation_frequency, fold

_ALIAS_HEIGHT_DB = 10.0
_N_ALIASED_HARMONICS = 60


def get_notched_bands(inst: Instance) -> Array:
    """Return what :func:`notch` and the functions built on it have removed.

    The record is a line of ``info["description"]``, so Epochs, spectra and FIF files
    keep it. ``anonymize`` erases it, and joined recordings keep the first one's alone.

    Parameters
    ----------
    inst : mne.io.Raw | mne.Epochs | mne.time_frequency.Spectrum
        Anything with an ``info``.

    Returns
    -------
    bands : ndarray, shape (n_bands, 2)
        In Hz, notched in at least one channel.
    """
    return np.reshape(read_history(inst.info)["notched"], (-1, 2))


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
    sections = np.vstack(
        [_band_stop(band, check_count("order", order, 1), sfreq) for band in bands]
    )
    padding = round(4 * order / width * sfreq)

    def without_lines(piece: Array) -> Array:
        head, tail = (
            _continue_lines(x, centres / sfreq, padding) for x in (piece, piece[::-1])
        )
        padded = np.concatenate([head, piece, tail[::-1]])
        return scipy.signal.sosfiltfilt(sections, padded, padlen=0)[padding:-padding]

    with mne.use_log_level(verbose):
        logger.info(f"Notching {quote(centres.round(2).tolist(), 40)} Hz")
    transform_pieces(raw, names, without_lines)
    history = read_history(raw.info)
    history["notched"] += [
        b for b in bands.round(3).tolist() if b not in history["notched"]
    ]
    write_history(raw.info, history)
    return raw


@fill_doc
def remove_line_noise(
    raw: mne.io.BaseRaw,
    freq: float | None = None,
    *,
    width: float = 4.0,
    order: int = 3,
    picks: Picks = None,
    verbose: Verbose = None,
) -> mne.io.BaseRaw:
    """Notch the mains frequency, its harmonics and the aliases present, in place.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. It is loaded if it is not yet.
    freq : float | None
        The mains frequency in Hz; by default ``raw.info["line_freq"]``.
    width, order : float, int
        As for :func:`notch`.
    %(picks)s
    %(verbose)s

    Returns
    -------
    raw : mne.io.Raw
        The same Raw.
    """
    check_raw(raw)
    freq = raw.info["line_freq"] if freq is None else freq
    if freq is None:
        raise ValueError(
            "The mains frequency is unknown. Pass 50 or 60, or set "
            "raw.info['line_freq']."
        )
    lines = _harmonics(raw, freq, picks)
    return notch(raw, lines, width=width, order=order, picks=picks, verbose=verbose)


@fill_doc
def remove_stimulation(
    raw: mne.io.BaseRaw,
    freq: float | None = None,
    *,
    width: float = 4.0,
    order: int = 3,
    picks: Picks = None,
    verbose: Verbose = None,
) -> mne.io.BaseRaw:
    """Notch the stimulation rate, its harmonics and the aliases present, in place.

    Notches change a signal, so give every condition the same ones: apply
    ``get_notched_bands(raw).mean(axis=1)`` to the others with :func:`notch`.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. It is loaded if it is not yet.
    freq : float | None
        The true rate in Hz. By default :func:`find_stimulation_frequency` measures it,
        and nothing is done, with a warning, if there is none.
    width, order : float, int
        As for :func:`notch`.
    %(picks)s
    %(verbose)s

    Returns
    -------
    raw : mne.io.Raw
        The same Raw.
    """
    check_raw(raw)
    hint = None if freq is None else check_positive("freq", freq)
    measured = find_stimulation_frequency(raw, expected=hint, picks=picks)
    if freq is None and measured is None:
        warn("No stimulation was found, so nothing was removed.")
        return raw
    if hint and measured and abs(hint - measured) > width / 20:
        warn(
            f"freq={hint:g}, but the line in the data is at {measured:.2f} Hz, so the "
            "notches will miss its harmonics. Leave freq out to use the measured rate."
        )
    lines = _harmonics(raw, hint or measured or 0.0, picks)
    return notch(raw, lines, width=width, order=order, picks=picks, verbose=verbose)


def _harmonics(raw: mne.io.BaseRaw, freq: float, picks: Picks) -> Array:
    """Return the harmonics up to Nyquist, and the higher ones that show as aliases."""
    sfreq = raw.info["sfreq"]
    n_direct = int(sfreq / 2 // check_positive("freq", freq))
    recording = Recording(raw, pick_names(raw.info, picks), allow_no_data=True)
    lines = Lines.find(recording, _ALIAS_HEIGHT_DB)
    kept = (freq * np.arange(1, n_direct + 1)).tolist()
    orders = np.arange(n_direct + 1, n_direct + _N_ALIASED_HARMONICS)
    aliases = fold(freq * orders, sfreq)
    for alias, matches in zip(aliases, lines.near(aliases, orders), strict=True):
        if matches.any() or not kept:
            seen = (
                lines.freqs[matches][lines.heights[matches].argmax()]
                if matches.any()
                else alias
            )
            if all(abs(seen - other) > 2 * lines.resolution for other in [0, *kept]):
                kept.append(seen)
    return np.array(kept)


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

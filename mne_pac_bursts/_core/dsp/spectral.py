"""Power spectra of good stretches, their 1/f background and their peaks."""

from typing import Any

import mne
import numpy as np
import scipy

from ..data import spans as sp
from ..utils.checks import check_type
from ..utils.types import Array, Band, Spans

_CHUNK_SAMPLES = 2**20


def cut_windows(spans: Spans, size: int, hop: int) -> Array:
    """Return the starts of the windows that fit wholly inside the spans."""
    counts = np.maximum((sp.lengths(spans) - size) // hop + 1, 0)
    return np.repeat(spans[:, 0], counts) + hop * sp.ranges(
        np.zeros_like(counts), counts
    )


def welch(
    signal: Array, spans: Spans, sfreq: float, size: int, window: str = "hann"
) -> tuple[Array, Array]:
    """Return frequencies and density from half-overlapping windows; NaN if none fits."""
    taper = scipy.signal.get_window(window, size)
    starts = cut_windows(spans, size, size - size // 2)
    freqs = scipy.fft.rfftfreq(size, 1 / sfreq)
    if not len(starts):
        return freqs, np.full(len(freqs), np.nan)
    power = np.zeros(len(freqs))
    for chunk in np.array_split(starts, len(starts) * size // _CHUNK_SAMPLES + 1):
        windows = signal[chunk[:, None] + np.arange(size)]
        windows -= windows.mean(axis=1, keepdims=True)
        power += (np.abs(scipy.fft.rfft(windows * taper)) ** 2).sum(axis=0)
    power[1 : (size + 1) // 2] *= 2
    return freqs, power / (len(starts) * sfreq * (taper**2).sum())


def fit_background(freqs: Array, power: Array, fit_range: Band) -> Array:
    """Return a power law at every frequency, fitted so that peaks hardly sway it."""
    used = np.flatnonzero(
        (freqs >= fit_range[0]) & (freqs <= fit_range[1]) & (power > 0)
    )
    if len(used) < 3:
        return np.full(len(freqs), np.nan)
    used = used[:: len(used) // 200 + 1]
    slope, intercept = scipy.stats.siegelslopes(
        np.log(power[used]), np.log(freqs[used])
    )
    return np.exp(intercept + slope * np.log(np.maximum(freqs, fit_range[0])))


def background_range(sfreq: float, highpass: float, lowpass: float, top: float) -> Band:
    """Return where to fit a background that must hold up to ``top`` Hz."""
    return max(3.0, 1.5 * highpass), min(max(80.0, 2 * top), 0.4 * sfreq, lowpass)


def find_peak(freqs: Array, power: Array, background: Array, band: Band) -> int | None:
    """Return the local maximum in the band that stands highest above the background."""
    peaks = scipy.signal.find_peaks(power)[0]
    peaks = peaks[(freqs[peaks] >= band[0]) & (freqs[peaks] <= band[1])]
    peaks = peaks[power[peaks] > background[peaks]]
    return (
        int(peaks[(power[peaks] / background[peaks]).argmax()]) if len(peaks) else None
    )


def mean_power(spectrum: Any) -> Array:
    """Return an MNE spectrum's power in all of its channels, (n_channels, n_freqs)."""
    kinds = mne.time_frequency.Spectrum | mne.time_frequency.EpochsSpectrum
    check_type("spectrum", spectrum, kinds, "an MNE Spectrum or EpochsSpectrum")
    power = spectrum.get_data(picks="all", exclude=())
    if isinstance(spectrum, mne.time_frequency.EpochsSpectrum):
        power = power.mean(axis=0)
    if power.ndim != 2 or np.iscomplexobj(power):
        raise ValueError(
            "The spectrum must hold averaged power, not tapers, segments or complex "
            "values."
        )
    return power

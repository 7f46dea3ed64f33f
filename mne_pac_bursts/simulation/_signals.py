"""Building blocks of simulated signals. Each has unit variance unless it is a phase."""

from collections.abc import Callable, Sequence

import mne
import numpy as np
import scipy

from .._core.utils.checks import check_positive
from .._core.utils.resources import check_fits_in_memory
from .._core.utils.types import Array, Band

MICROVOLT = 1e-6
_BYTES_FOR_A_SAMPLE = 16


def count_samples(duration: float, sfreq: float, n_channels: int = 1) -> int:
    """Return the number of samples in a duration."""
    n_times = round(
        check_positive("duration", duration) * check_positive("sfreq", sfreq)
    )
    check_fits_in_memory(
        _BYTES_FOR_A_SAMPLE * float(n_times) * n_channels,
        "Simulate a shorter duration, a lower sfreq or fewer channels.",
    )
    if n_times < 16:
        raise ValueError(
            f"duration={duration:g} s is too short: it has {n_times} samples."
        )
    return n_times


def shaped_noise(
    n_times: int, sfreq: float, gain: Callable[[Array], Array], rng: np.random.Generator
) -> Array:
    """Return Gaussian noise with the given amplitude spectrum."""
    # Cut from a longer signal, or its two ends would join up as no recording's do.
    n_fft = scipy.fft.next_fast_len(n_times + round(4 * sfreq), real=True)
    gains = gain(scipy.fft.rfftfreq(n_fft, 1 / sfreq))
    spectrum = scipy.fft.rfft(rng.standard_normal(n_fft)) * gains
    return scipy.fft.irfft(spectrum, n_fft)[:n_times] / np.sqrt(np.mean(gains**2))


def pink_noise(
    n_times: int, sfreq: float, rng: np.random.Generator, exponent: float = 1.0
) -> Array:
    """Return noise whose power falls as 1 / f ** exponent above 1 Hz."""
    return shaped_noise(
        n_times, sfreq, lambda f: np.maximum(f, 1) ** (-exponent / 2), rng
    )


def band_noise(
    n_times: int, sfreq: float, band: Band, rng: np.random.Generator
) -> Array:
    """Return noise that is confined to a band."""
    return shaped_noise(n_times, sfreq, lambda f: (f >= band[0]) & (f <= band[1]), rng)


def slow_noise(
    n_times: int, sfreq: float, rate: float, rng: np.random.Generator
) -> Array:
    """Return noise that varies smoothly, at about ``rate`` Hz and below."""
    return shaped_noise(n_times, sfreq, lambda f: np.exp(-0.5 * (f / rate) ** 2), rng)


def waxing_amplitude(n_times: int, sfreq: float, rng: np.random.Generator) -> Array:
    """Return an amplitude that waxes and wanes around 1, as beta's does."""
    return np.exp(0.45 * slow_noise(n_times, sfreq, 1.5, rng) - 0.1)


def drifting_phase(
    n_times: int, sfreq: float, freq: float, drift: float, rng: np.random.Generator
) -> Array:
    """Return the phase of a rhythm whose frequency wanders with SD ``drift`` Hz."""
    freqs = freq + drift * slow_noise(n_times, sfreq, 1.5, rng)
    return rng.uniform(-np.pi, np.pi) + 2 * np.pi * np.cumsum(freqs) / sfreq


def make_raw(
    data: Array | Sequence[Array],
    names: Sequence[str],
    types: str | Sequence[str],
    sfreq: float,
) -> mne.io.RawArray:
    """Wrap simulated signals, and mark them as such."""
    info = mne.create_info(list(names), sfreq, types)
    info["description"] = "Simulated by mne_pac_bursts"
    return mne.io.RawArray(np.asarray(data), info, verbose="error")

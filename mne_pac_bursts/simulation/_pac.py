"""Simulated phase-amplitude coupling."""

from __future__ import annotations

import mne
import numpy as np

from .._core.utils.checks import (
    as_floats,
    check_band,
    check_count,
    check_number,
    check_positive,
)
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array, Band, Numbers, Seed
from ._signals import (
    MICROVOLT,
    band_noise,
    count_samples,
    drifting_phase,
    make_raw,
    pink_noise,
)


@fill_doc
def simulate_pac(
    duration: float = 60.0,
    sfreq: float = 1000.0,
    *,
    phase_freq: float = 20.0,
    amp_band: Band = (80.0, 120.0),
    strength: Numbers = 0.5,
    preferred_phase: float = 0.0,
    drift: float = 1.5,
    noise: float = 1.0,
    n_channels: int = 1,
    rng: Seed = None,
) -> mne.io.RawArray:
    """Simulate ECoG in which a slow rhythm's phase modulates fast activity.

    Each channel is the sum of a 20 µV rhythm ``cos(phase)``, of band-limited noise of
    8 µV RMS times ``1 + strength * cos(phase - preferred_phase)``, and of 1/f noise.

    Parameters
    ----------
    duration : float
        The length in seconds.
    sfreq : float
        The sampling rate in Hz.
    phase_freq : float
        The slow rhythm's mean frequency in Hz.
    amp_band : tuple of float
        The band of the fast activity in Hz, before modulation widens it.
    strength : float | array-like, shape (n_times,)
        The depth of modulation from 0 to 1, or its value at each sample.
    preferred_phase : float
        Where the fast activity is largest, in radians: 0 is the peak, π the trough.
    drift : float
        The standard deviation of the slow rhythm's frequency in Hz. With 0 it is a
        pure sine, on which shift surrogates have no power.
    noise : float
        The RMS of the 1/f background, in units of 20 µV.
    n_channels : int
        The number of independent channels, named ``ECOG1``, ``ECOG2`` and so on.
    %(rng)s

    Returns
    -------
    raw : mne.io.RawArray
        The simulated recording.

    See Also
    --------
    mne_pac_bursts.compute_pac

    Examples
    --------
    >>> import mne_pac_bursts
    >>> raw = mne_pac_bursts.simulate_pac(10, 500, strength=0.7, rng=0)
    >>> raw.ch_names
    ['ECOG1']
    """
    n_times = count_samples(duration, sfreq, check_count("n_channels", n_channels, 1))
    low, high = check_band("amp_band", amp_band)
    if high + check_positive("phase_freq", phase_freq) >= sfreq / 2:
        raise ValueError(
            f"amp_band and its sideband reach {high + phase_freq:g} Hz, past the "
            f"Nyquist frequency of {sfreq / 2:g} Hz. Lower amp_band, or raise sfreq."
        )
    depth = check_strength(strength, n_times)
    check_number("preferred_phase", preferred_phase)
    check_number("drift", drift, 0)
    check_number("noise", noise, 0)
    generator = np.random.default_rng(rng)
    data = np.empty((n_channels, n_times))
    for signal in data:
        phase = drifting_phase(n_times, sfreq, phase_freq, drift, generator)
        fast = band_noise(n_times, sfreq, (low, high), generator)
        fast *= 1 + depth * np.cos(phase - preferred_phase)
        background = noise * pink_noise(n_times, sfreq, generator)
        signal[:] = MICROVOLT * (20 * np.cos(phase) + 8 * fast + 20 * background)
    return make_raw(data, [f"ECOG{i + 1}" for i in range(n_channels)], "ecog", sfreq)


def check_strength(strength: Numbers, n_times: int) -> Array:
    """Return a depth of modulation, constant or by sample."""
    description = f"a number from 0 to 1, or one for each of the {n_times} samples"
    depth = as_floats("strength", strength, description)
    if depth.shape not in ((), (n_times,)) or not ((depth >= 0) & (depth <= 1)).all():
        raise ValueError(f"strength must be {description}, got {strength!r:.80}.")
    return depth

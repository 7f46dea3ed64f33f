"""Simulated high-frequency activity that follows the phase of cortical beta."""

from __future__ import annotations

from collections.abc import Mapping

import mne
import numpy as np

from .._core.utils.checks import check_number
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array, Numbers, Seed
from ._pac import check_strength
from ._signals import (
    MICROVOLT,
    band_noise,
    count_samples,
    drifting_phase,
    make_raw,
    pink_noise,
    waxing_amplitude,
)


@fill_doc
def simulate_phase_profile(
    duration: float = 120.0,
    sfreq: float = 1000.0,
    *,
    peak_phases: Mapping[str, float] | None = None,
    strength: Numbers = 0.1,
    phase_freq: float = 20.0,
    rng: Seed = None,
) -> mne.io.RawArray:
    """Simulate EEG with a beta rhythm, and LFPs whose activity above 150 Hz follows it.

    Parameters
    ----------
    duration : float
        The length in seconds.
    sfreq : float
        The sampling rate in Hz, at least 500.
    peak_phases : dict | None
        For each LFP channel, the beta phase of its greatest activity, in radians. The
        default is ``{"STN": π, "GPi": 0}``.
    strength : float | array-like, shape (n_times,)
        The activity is multiplied by ``1 + strength * cos(phase - peak_phase)``.
    phase_freq : float
        The rhythm's mean frequency in Hz.
    %(rng)s

    Returns
    -------
    raw : mne.io.RawArray
        The simulated recording: ``C3`` and the LFPs, each with a 1/f background.

    See Also
    --------
    mne_pac_bursts.compute_phase_profile

    Examples
    --------
    >>> import mne_pac_bursts
    >>> raw = mne_pac_bursts.simulate_phase_profile(10, rng=0)
    >>> float(raw.duration)
    10.0
    """
    n_times = count_samples(duration, check_number("sfreq", sfreq, 500))
    peaks = {"STN": np.pi, "GPi": 0.0} if peak_phases is None else peak_phases
    depth, generator = check_strength(strength, n_times), np.random.default_rng(rng)
    phase = drifting_phase(
        n_times, sfreq, check_number("phase_freq", phase_freq, 1, 100), 1.5, generator
    )
    beta = waxing_amplitude(n_times, sfreq, generator) * np.cos(phase)
    data = [10 * (beta + pink_noise(n_times, sfreq, generator))]
    for peak in peaks.values():
        activity = modulated_activity(phase, peak, depth, sfreq, generator)
        data.append(2 * activity + 10 * pink_noise(n_times, sfreq, generator, 1.7))
    return make_raw(
        MICROVOLT * np.array(data),
        ["C3", *peaks],
        ["eeg"] + ["dbs"] * len(peaks),
        sfreq,
    )


def modulated_activity(
    phase: Array,
    peak: float,
    depth: Array | float,
    sfreq: float,
    rng: np.random.Generator,
) -> Array:
    """Return noise above 160 Hz that is largest at one phase."""
    return band_noise(len(phase), sfreq, (160, 0.45 * sfreq), rng) * (
        1 + depth * np.cos(phase - peak)
    )

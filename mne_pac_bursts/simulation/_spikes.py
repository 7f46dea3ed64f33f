"""A simulated cued grip task, with spikes that lock to cortical gamma."""

from __future__ import annotations

from typing import TYPE_CHECKING

import mne
import numpy as np
import scipy

from .._core.utils.checks import check_count, check_number, check_positive
from .._core.utils.docstrings import fill_doc
from .._core.utils.resources import check_fits_in_memory
from .._core.utils.types import Array, Seed
from ._signals import (
    MICROVOLT,
    band_noise,
    drifting_phase,
    make_raw,
    pink_noise,
    waxing_amplitude,
)

if TYPE_CHECKING:
    from pandas import DataFrame


@fill_doc
def simulate_spike_task(
    n_trials: int = 20,
    sfreq: float = 1000.0,
    *,
    freq: float = 70.0,
    kappa: float = 0.8,
    ipsi_kappa: float = 0.0,
    baseline_kappa: float = 0.0,
    preferred_phase: float = 0.0,
    rate: float = 30.0,
    rate_gain: float = 1.0,
    rt_effect: float = 0.0,
    n_channels: int = 3,
    rng: Seed = None,
) -> tuple[mne.io.RawArray, dict[str, Array], DataFrame]:
    """Simulate ECoG and one unit in a task of cued contralateral and ipsilateral grips.

    The unit fires as a Poisson process whose rate follows a von Mises function of the
    phase of the first channel's rhythm. The other channels have rhythms of their own.

    Parameters
    ----------
    n_trials : int
        The number of trials for each side.
    sfreq : float
        The sampling rate in Hz, at least 500.
    freq : float
        The rhythms' mean frequency in Hz.
    kappa, ipsi_kappa : float
        The von Mises concentration from -0.1 to 0.4 s around contralateral and
        ipsilateral grip onsets. Ipsilateral spikes prefer the opposite phase.
    baseline_kappa : float
        The concentration at all other times.
    preferred_phase : float
        In radians.
    rate : float
        The firing rate in Hz.
    rate_gain : float
        The factor on it during a grip.
    rt_effect : float
        From 0 to 1: how much of ``kappa`` the fastest contralateral trials have already in
        the 0.5 s after "go". It falls to nothing in the slowest.
    n_channels : int
        The number of channels, named ``ECOG1``, ``ECOG2`` and so on.
    %(rng)s

    Returns
    -------
    raw : mne.io.RawArray
        The simulated recording, annotated with ``"cue/contra"`` or ``"cue/ipsi"``, ``"go"``,
        ``"onset"`` and ``"offset"``. Its activity above 300 Hz is largest at the rhythms' peaks.
    spikes : dict
        The unit's spike times in seconds, under ``"STN"``.
    trials : pandas.DataFrame
        The times ``cue``, ``go``, ``onset`` and ``offset``, the side as ``condition``, and ``rt``.

    See Also
    --------
    mne_pac_bursts.compute_spike_phase

    Examples
    --------
    >>> import mne_pac_bursts
    >>> raw, spikes, trials = mne_pac_bursts.simulate_spike_task(3, n_channels=1, rng=0)
    >>> len(trials)
    6
    """
    check_fits_in_memory(
        1e5
        * check_count("n_trials", n_trials, 1)
        * check_count("n_channels", n_channels, 1),
        "Simulate fewer trials or channels.",
    )
    import pandas as pd

    generator = np.random.default_rng(rng)
    sides = generator.permutation(
        np.repeat(["contra", "ipsi"], check_count("n_trials", n_trials, 1))
    )
    intervals = generator.uniform(
        [2.0, 0.8, 0.3, 0.6], [2.5, 1.2, 0.9, 1.0], (len(sides), 4)
    )
    events = 2 + np.cumsum(intervals).reshape(-1, 4)
    trials = pd.DataFrame(events, columns=["cue", "go", "onset", "offset"]).assign(
        condition=sides, rt=intervals[:, 2]
    )
    n_times = round((events[-1, -1] + 3) * check_number("sfreq", sfreq, 500))
    check_number("freq", freq, 1, sfreq / 4)
    phases = [
        drifting_phase(n_times, sfreq, freq, freq / 20, generator)
        for _ in range(check_count("n_channels", n_channels, 1))
    ]
    data = [_field(phase, sfreq, generator) for phase in phases]

    locking, rates = (
        np.full(n_times, float(baseline_kappa)),
        np.full(n_times, check_positive("rate", rate)),
    )
    for (_, go, onset, offset), side, rt in zip(
        np.round(events * sfreq).astype(int), sides, trials.rt, strict=True
    ):
        if side == "contra" and check_number("rt_effect", rt_effect, 0, 1):
            locking[go : go + round(0.5 * sfreq)] = kappa * rt_effect * (0.9 - rt) / 0.6
        locking[onset - round(0.1 * sfreq) : onset + round(0.4 * sfreq)] = (
            kappa if side == "contra" else -ipsi_kappa
        )
        rates[onset:offset] *= check_number("rate_gain", rate_gain, 0)
    spikes = von_mises_spikes(
        phases[0] - preferred_phase, rates, locking, sfreq, generator
    )

    raw = make_raw(
        data, [f"ECOG{index + 1}" for index in range(n_channels)], "ecog", sfreq
    )
    names = [
        name for side in sides for name in (f"cue/{side}", "go", "onset", "offset")
    ]
    return (
        raw.set_annotations(mne.Annotations(events.ravel(), 0, names)),
        {"STN": spikes},
        trials,
    )


def von_mises_spikes(
    phase: Array, rates: Array, kappa: Array, sfreq: float, rng: np.random.Generator
) -> Array:
    """Return spike times from an unwrapped phase, by thinning. Locking leaves the rate as it is."""
    peak = (rates / scipy.special.i0e(kappa)).max()
    positions = np.sort(
        rng.uniform(0, len(phase) - 1, rng.poisson(peak * len(phase) / sfreq))
    )
    samples, angles = (
        positions.astype(int),
        np.interp(positions, np.arange(len(phase)), phase),
    )
    intensity = (
        rates[samples]
        * np.exp(kappa[samples] * np.cos(angles))
        / scipy.special.i0(kappa[samples])
    )
    return positions[rng.uniform(0, peak, len(positions)) < intensity] / sfreq


def _field(phase: Array, sfreq: float, rng: np.random.Generator) -> Array:
    n_times = len(phase)
    rhythm = waxing_amplitude(n_times, sfreq, rng) * np.cos(phase)
    fast = band_noise(n_times, sfreq, (min(300, 0.32 * sfreq), 0.48 * sfreq), rng) * (
        1 + 0.3 * np.cos(phase)
    )
    return MICROVOLT * (
        8 * rhythm + 3 * fast + 20 * pink_noise(n_times, sfreq, rng, 1.4)
    )

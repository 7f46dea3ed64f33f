"""Simulated bursts at several sites."""

from __future__ import annotations

from collections.abc import Sequence

import mne
import numpy as np
import scipy

from .._core.data import spans as sp
from .._core.utils.checks import check_number, check_positive, check_range
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array, Band, Seed, Spans
from ._signals import MICROVOLT, count_samples, drifting_phase, make_raw, pink_noise

_PAUSE = 0.4


@fill_doc
def simulate_bursts(
    duration: float = 120.0,
    sfreq: float = 500.0,
    *,
    ch_names: Sequence[str] = ("STN_L", "STN_R", "C3"),
    freq: float = 20.0,
    rate: float = 0.4,
    burst_duration: Band = (0.3, 0.9),
    common: float = 0.5,
    phase_lag: float = np.pi / 3,
    snr: float = 6.0,
    mixing: float = 0.0,
    rng: Seed = None,
) -> mne.io.RawArray:
    """Simulate sites with beta bursts, some of which they have in common.

    Parameters
    ----------
    duration : float
        The length in seconds.
    sfreq : float
        The sampling rate in Hz.
    ch_names : list of str
        The sites. Names that start with ``STN`` or ``GPi`` are DBS channels, others EEG.
    freq : float
        The bursts' frequency in Hz.
    rate : float
        Bursts per second at each site. They are at least 0.4 s apart.
    burst_duration : tuple of float
        The range of their durations, in seconds.
    common : float
        The share of each site's bursts that all sites have, 0 to 1. The rest are
        independent between sites.
    phase_lag : float
        How far each site lags the one before in a common burst, in radians.
    snr : float
        The bursts' amplitude over the RMS of the 1/f background within 2.5 Hz of ``freq``.
    mixing : float
        The share of every other site that each one picks up with no lag, as by volume
        conduction.
    %(rng)s

    Returns
    -------
    raw : mne.io.RawArray
        The simulated recording. The planted bursts are its channel-specific annotations
        ``"planted/common"`` and ``"planted/own"``.

    See Also
    --------
    mne_pac_bursts.detect_bursts

    Examples
    --------
    >>> import mne_pac_bursts
    >>> raw = mne_pac_bursts.simulate_bursts(20, 250, rng=0)
    >>> len(raw.annotations) > 0
    True
    """
    n_times = count_samples(duration, sfreq)
    check_number("freq", freq, 3, sfreq / 2 - 3)
    lengths = check_range(
        "burst_duration", burst_duration, "(shortest, longest) in seconds"
    )
    check_number(
        "rate", check_positive("rate", rate), 0, 1 / (np.mean(lengths) + _PAUSE)
    )
    check_number("common", common, 0, 1)
    check_number("snr", snr, 0)
    check_number("mixing", mixing, 0, 1)
    generator = np.random.default_rng(rng)
    train = draw_bursts(n_times, sfreq, rate, lengths, generator)
    shared = train[
        np.sort(generator.permutation(len(train))[: round(common * len(train))])
    ]
    shared_phase = drifting_phase(n_times, sfreq, freq, 0.5, generator)
    data, annotations = [], mne.Annotations([], [], [])
    for index, name in enumerate(ch_names):
        own = away_from(
            draw_bursts(n_times, sfreq, rate, lengths, generator), shared, sfreq
        )
        own = own[np.sort(generator.permutation(len(own))[: len(train) - len(shared)])]
        own_phase = drifting_phase(n_times, sfreq, freq, 0.5, generator)
        rhythm = burst_envelope(own, n_times, sfreq) * np.cos(own_phase)
        rhythm += burst_envelope(shared, n_times, sfreq) * np.cos(
            shared_phase - index * phase_lag
        )
        background = pink_noise(n_times, sfreq, generator)
        data.append(background + snr * band_rms(background, sfreq, freq) * rhythm)
        for kind, spans in (("common", shared), ("own", own)):
            if len(spans):
                times = spans[:, 0] / sfreq, sp.lengths(spans) / sfreq
                annotations.append(*times, f"planted/{kind}", [(name,)] * len(spans))
    sources = 10 * MICROVOLT * np.array(data)
    types = [
        "dbs" if name.upper().startswith(("STN", "GPI")) else "eeg" for name in ch_names
    ]
    raw = make_raw(
        sources + mixing * (sources.sum(axis=0) - sources), ch_names, types, sfreq
    )
    return raw.set_annotations(annotations)


def draw_bursts(
    n_times: int, sfreq: float, rate: float, durations: Band, rng: np.random.Generator
) -> Spans:
    """Return a train of bursts with random durations and pauses."""
    count = int(2 * rate * n_times / sfreq) + 50
    lengths = rng.uniform(*durations, count)
    pauses = _PAUSE + rng.exponential(1 / rate - np.mean(durations) - _PAUSE, count)
    stops = np.cumsum(lengths + pauses) - 10 / rate  # trains start out of step
    spans = sp.as_spans(np.column_stack([stops - lengths, stops]) * sfreq)
    return spans[(spans[:, 0] >= 0) & (spans[:, 1] < n_times)]


def away_from(bursts: Spans, others: Spans, sfreq: float) -> Spans:
    """Drop the bursts that come close to any of the others."""
    close, _ = sp.cut_by(sp.shrink(bursts, -round(_PAUSE * sfreq)), others)
    return np.delete(bursts, close, axis=0)


def burst_envelope(bursts: Spans, n_times: int, sfreq: float) -> Array:
    """Return 1 in the bursts and 0 outside, with soft edges."""
    return scipy.ndimage.gaussian_filter1d(
        sp.to_mask(bursts, n_times).astype(float), 0.02 * sfreq
    )


def band_rms(signal: Array, sfreq: float, freq: float) -> float:
    """Return the RMS within 2.5 Hz of a frequency."""
    near = np.abs(scipy.fft.rfftfreq(len(signal), 1 / sfreq) - freq) <= 2.5
    return float(
        np.sqrt(2) * np.linalg.norm(scipy.fft.rfft(signal)[near]) / len(signal)
    )

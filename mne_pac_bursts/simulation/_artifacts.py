"""Simulated artefacts whose truth is known."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import mne
import numpy as np
import scipy

from .._core.data import spans as sp
from .._core.data.picks import pick_names
from .._core.utils.checks import (
    check_count,
    check_number,
    check_option,
    check_positive,
    check_ranges,
    check_type,
)
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array, Bands, Picks, Seed
from ._signals import slow_noise

# For each kind: the default size, and the default rate in Hz.
_DEFAULTS = {
    "stimulation": (20.0, 130.0),
    "line": (1.0, 50.0),
    "ecg": (3.0, 1.25),
    "clipping": (1.5, None),
    "dropout": (0.1, 0.2),
    "pop": (30.0, 0.05),
    "step": (10.0, 0.02),
}
# The P, Q, R, S and T waves as Gaussians: height, time and SD in seconds.
_WAVES = (
    (0.12, -0.17, 0.025),
    (-0.15, -0.025, 0.008),
    (1.0, 0.0, 0.009),
    (-0.3, 0.027, 0.009),
    (0.3, 0.26, 0.05),
)
_POP_SECONDS = 0.005
_BREATHS_PER_SECOND = 0.24


@dataclass(frozen=True)
class PlantedArtifact:
    """What :func:`add_artifact` has added.

    Attributes
    ----------
    data : ndarray, shape (n_picks, n_times)
        The change to each picked channel, in the channel's unit.
    times : ndarray, shape (n_events, 2)
        The start and stop of each event, in seconds on the clock of
        ``raw.annotations.onset``. Both are the same for a heartbeat or a step.
    """

    data: Array
    times: Array


@fill_doc
def add_artifact(
    raw: mne.io.BaseRaw,
    kind: Literal["stimulation", "line", "ecg", "clipping", "dropout", "pop", "step"],
    size: float | None = None,
    *,
    freq: float | None = None,
    times: Bands | None = None,
    ramp: float = 0.0,
    drift: float = 0.0,
    n_harmonics: int | None = None,
    picks: Picks = None,
    rng: Seed = None,
) -> PlantedArtifact:
    """Add a simulated artefact to a real or simulated recording, in place.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. It is loaded if it is not yet.
    kind : str
        ``"stimulation"`` and ``"line"`` are sums of harmonics whose amplitudes fall as
        1 / k, and which alias above Nyquist. ``"ecg"`` is a heartbeat whose rate and size
        vary. ``"dropout"`` fills gaps with zeros. A ``"pop"`` lasts 5 ms, and a
        ``"step"`` lasts for ever. ``"clipping"`` cuts the signal off on both sides.
    size : float | None
        For the heartbeat, its 13-30 Hz power over the channel's own (3). For a dropout,
        its length in seconds (0.1). For the other kinds it is in standard deviations of
        the channel: the SD of stimulation (20) and of line noise (1), the limit of
        clipping (1.5), and the height of a pop (30) or a step (10).
    freq : float | None
        The rate in Hz: of stimulation (130), the mains (50), the heart (1.25), dropouts
        (0.2), pops (0.05) or steps (0.02). There is always at least one event.
    times : array-like, shape (n_spans, 2) | None
        When stimulation or line noise is on, on the clock of ``raw.annotations.onset``.
        The default is all the time.
    ramp : float
        The seconds over which stimulation or line noise rises after each start.
    drift : float
        The standard deviation, in Hz, of the slow drift of their rate.
    n_harmonics : int | None
        Their number of harmonics: by default 30 for stimulation, and 5 for line noise.
    %(picks)s
    %(rng)s

    Returns
    -------
    truth : PlantedArtifact
        What was added, and when.

    See Also
    --------
    mne_pac_bursts.find_artifacts

    Examples
    --------
    >>> import mne_pac_bursts
    >>> raw = mne_pac_bursts.simulate_pac(20, rng=0)
    >>> truth = mne_pac_bursts.simulation.add_artifact(raw, "dropout", rng=0)
    >>> len(truth.times), len(raw.find_artifacts())
    (4, 4)
    """
    check_type("raw", raw, mne.io.BaseRaw, "an MNE Raw")
    check_option("kind", kind, _DEFAULTS)
    usual_size, usual_freq = _DEFAULTS[kind]
    size = check_positive("size", usual_size if size is None else size)
    rate = check_positive("freq", (usual_freq or 1.0) if freq is None else freq)
    indices = [raw.ch_names.index(name) for name in pick_names(raw.info, picks)]
    sfreq, generator = raw.info["sfreq"], np.random.default_rng(rng)
    data = raw.get_data(indices)
    spread = np.nanstd(data, axis=1, keepdims=True)
    if kind in ("stimulation", "line"):
        spans = _spans_on(raw, times)
        harmonics = n_harmonics or (30 if kind == "stimulation" else 5)
        wave = _periodic(raw.n_times, sfreq, rate, drift, harmonics, generator)
        change = size * spread * wave * _gate(spans, raw.n_times, ramp, sfreq)
    elif kind == "ecg":
        wave, beats = _heartbeat(raw.times, rate, generator)
        spans = np.c_[beats, beats] * sfreq
        change = wave * np.sqrt(
            size * _beta_power(data, sfreq) / _beta_power(wave, sfreq)
        )
    elif kind == "clipping":
        centre = np.nanmean(data, axis=1, keepdims=True)
        clipped = np.clip(data, centre - size * spread, centre + size * spread)
        change, spans = (
            clipped - data,
            sp.from_mask((np.abs(clipped - data) > 0).any(axis=0)),
        )
        data = clipped
    else:
        seconds = {"dropout": size, "pop": _POP_SECONDS, "step": 0.0}[kind]
        spans = _scatter(raw.n_times, sfreq, rate, seconds, generator)
        is_inside = sp.to_mask(sp.merge(spans), raw.n_times)
        if kind == "step":
            is_inside = (
                np.searchsorted(spans[:, 0], np.arange(raw.n_times), "right") % 2
            )
        change = -data * is_inside if kind == "dropout" else size * spread * is_inside
    # Clipped samples must be exactly equal, which a sum would spoil by rounding.
    raw.load_data(verbose="error")[indices] = (
        data if kind == "clipping" else data + change
    )
    return PlantedArtifact(change, raw.first_time + spans / sfreq)


def _spans_on(raw: mne.io.BaseRaw, times: Any) -> Array:
    if times is None:
        return sp.as_spans([0, raw.n_times])
    samples = (check_ranges("times", times) - raw.first_time) * raw.info["sfreq"]
    return sp.merge(np.clip(np.round(samples), 0, raw.n_times))


def _gate(spans: Array, n_times: int, ramp: float, sfreq: float) -> Array:
    gate, rise = np.zeros(n_times), max(check_number("ramp", ramp, 0) * sfreq, 1)
    for start, stop in spans:
        gate[start:stop] = np.minimum(np.arange(1, stop - start + 1) / rise, 1)
    return gate


def _periodic(
    n_times: int,
    sfreq: float,
    rate: float,
    drift: float,
    n_harmonics: int,
    rng: np.random.Generator,
) -> Array:
    """Return harmonics of amplitude 1 / k, with unit variance."""
    rates = np.full(n_times, rate)
    if check_number("drift", drift, 0):
        wander = slow_noise(n_times, sfreq, 0.03, rng)
        rates += drift * (wander - wander.mean()) / (wander.std() or 1)
    cycles = np.cumsum(rates) / sfreq + rng.uniform()
    orders = np.arange(1, check_count("n_harmonics", n_harmonics, 1) + 1)
    wave = sum(np.cos(2 * np.pi * order * cycles) / order for order in orders)
    return wave / np.sqrt(np.sum(0.5 / orders**2))


def _heartbeat(
    times: Array, rate: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return an ECG whose rate and size follow the breath, and the times of its beats."""
    wave, beats = np.zeros(len(times)), [rng.uniform(0.3, 0.3 + 1 / rate)]
    while beats[-1] < times[-1]:
        breath = np.sin(2 * np.pi * _BREATHS_PER_SECOND * beats[-1])
        near = slice(*np.searchsorted(times, [beats[-1] - 0.4, beats[-1] + 0.6]))
        lags = times[near] - beats[-1]
        shape = sum(h * np.exp(-0.5 * ((lags - at) / sd) ** 2) for h, at, sd in _WAVES)
        wave[near] += (1 + 0.2 * breath + 0.1 * rng.normal()) * shape
        slow = 0.1 * np.sin(beats[-1] / 9)
        beats.append(
            beats[-1] + (1 + 0.05 * breath + slow + 0.025 * rng.normal()) / rate
        )
    return wave, np.array(beats[:-1])


def _beta_power(data: Array, sfreq: float) -> Array:
    sections = scipy.signal.butter(4, (13, 30), "bandpass", fs=sfreq, output="sos")
    return scipy.signal.sosfiltfilt(sections, np.nan_to_num(data)).var(
        -1, keepdims=True
    )


def _scatter(
    n_times: int, sfreq: float, rate: float, seconds: float, rng: np.random.Generator
) -> Array:
    """Return spans at random places, one in each of some equal parts of the time."""
    n_events = max(round(rate * n_times / sfreq), 1)
    starts = (
        (np.arange(n_events) + rng.uniform(0.2, 0.8, n_events)) * n_times / n_events
    )
    length = max(round(seconds * sfreq), 1) if seconds else 0
    return np.minimum(starts.astype(np.int64)[:, None] + [0, length], n_times)

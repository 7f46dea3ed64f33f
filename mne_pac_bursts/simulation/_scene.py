"""A simulated recording under construction: its time axis, signals and interference."""

from collections.abc import Mapping, Sequence
from typing import Any

import mne
import numpy as np
import scipy

from .._core.data import spans as sp
from .._core.utils.types import Array
from ._signals import (
    MICROVOLT,
    drifting_phase,
    make_raw,
    pink_noise,
    shaped_noise,
    waxing_amplitude,
)


class Scene:
    """Signals are in microvolts until ``to_raw``."""

    def __init__(self, duration: float, sfreq: float, rng: np.random.Generator) -> None:
        self.n_times, self.sfreq, self.rng = round(duration * sfreq), sfreq, rng
        self.times = np.arange(self.n_times) / sfreq
        self.annotations = mne.Annotations([], [], [])
        self._channels: dict[str, tuple[str, Array]] = {}

    def mark(self, description: str, onsets: Any, durations: Any) -> Array:
        """Annotate some time, and return it as 0 or 1 by sample."""
        onsets, durations = np.broadcast_arrays(np.atleast_1d(onsets), durations)
        self.annotations.append(onsets, durations, description)
        return self.gate(onsets, onsets + durations)

    def gate(self, starts: Array, stops: Array) -> Array:
        """Return 1 between start and stop times, and 0 elsewhere."""
        samples = np.clip(
            np.column_stack([starts, stops]) * self.sfreq, 0, self.n_times
        )
        return sp.to_mask(sp.merge(samples), self.n_times).astype(float)

    def smooth(self, signal: Array, seconds: float) -> Array:
        """Turn steps into ramps."""
        return scipy.ndimage.uniform_filter1d(signal, round(seconds * self.sfreq))

    def rhythm(self, freq: float, drift: float = 1.5) -> tuple[Array, Array]:
        """Return a waxing and waning rhythm, and its phase."""
        phase = drifting_phase(self.n_times, self.sfreq, freq, drift, self.rng)
        return waxing_amplitude(self.n_times, self.sfreq, self.rng) * np.cos(
            phase
        ), phase

    def background(self, exponent: float = 1.7) -> Array:
        """Return 1/f noise."""
        return pink_noise(self.n_times, self.sfreq, self.rng, exponent)

    def broadband(self) -> Array:
        """Return activity from 50 to 250 Hz that falls with frequency."""
        return shaped_noise(
            self.n_times,
            self.sfreq,
            lambda f: ((f > 50) & (f < 250)) / np.maximum(f, 1) ** 0.7,
            self.rng,
        )

    def stimulation(self, freq: float, gate: Array) -> Array:
        """Return an artefact whose upper harmonics are aliased."""
        freq *= self.rng.uniform(0.99, 1.0)
        return self.smooth(gate, 0.5) * sum(
            np.cos(2 * np.pi * k * freq * self.times) / k for k in range(1, 6)
        )

    def add(self, name: str, kind: str, signal: Array) -> None:
        """Add a channel."""
        self._channels[name] = kind, signal

    def add_lead(
        self,
        template: str,
        kind: str,
        sources: Sequence[Array],
        artefact: Array | float = 0.0,
    ) -> None:
        """Add contacts whose neighbours' differences are the sources."""
        common = 30 * self.background()
        contacts = common - np.cumsum([np.zeros(self.n_times), *sources], axis=0)
        for number, signal in enumerate(contacts):
            self.add(
                template.format(number),
                kind,
                signal + self.rng.uniform(0.5, 1.5) * artefact,
            )

    def to_raw(
        self, line_freq: float, positions: Mapping[str, Array] | None = None
    ) -> mne.io.RawArray:
        """Add line noise, and wrap the channels."""
        kinds, signals = zip(*self._channels.values(), strict=True)
        hum = sum(np.cos(2 * np.pi * k * line_freq * self.times) / k for k in (1, 2, 3))
        data = np.array(signals) + np.outer(self.rng.uniform(2, 12, len(kinds)), hum)
        raw = make_raw(MICROVOLT * data, list(self._channels), list(kinds), self.sfreq)
        raw.info["line_freq"] = line_freq
        for name, position in (positions or {}).items():
            raw.info["chs"][raw.ch_names.index(name)]["loc"][:3] = position
        return raw.set_annotations(self.annotations)

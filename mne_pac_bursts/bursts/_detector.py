"""Sets the thresholds of one channel, and finds its bursts at each frequency."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.data import spans as sp
from .._core.data.recording import Recording, find_dropouts
from .._core.utils.types import (
    Array,
    Band,
    Spans,
)
from ._background import ChannelSpectrum
from ._decompose import Component, Decomposition, Transform
from ._envelope import Columns, extract_bursts
from ._set import BurstSet
from ._thresholds import FLAT_ENVELOPE, Rule

_NO_PEAK = "The spectrum has no peak in peak_band, so no bursts were looked for."
_DROPOUTS = (
    "The signal stays constant for a while, which counts as time without bursts and "
    "lowers the threshold. If these are dropouts, mark them BAD."
)
_NO_TIME = (
    "At some frequencies no valid time is left for the bursts or their threshold, so "
    "rate and occupancy are NaN."
)


@dataclass(frozen=True)
class Track:
    """The outcome for one channel at one frequency."""

    freq: float
    passband: Band
    thresholds: Array
    valid: Spans
    columns: Columns


@dataclass(frozen=True)
class Detector:
    recording: Recording
    transform: Transform
    rule: Rule
    lender: BurstSet | None
    baseline: Spans
    min_cycles: float
    min_duration: float | None
    peak_band: Band
    top: float

    def run(self, name: str, freqs: Array) -> list[Track]:
        decomposition = Decomposition(self.recording, name, self.transform)
        spectrum = functools.cache(
            lambda: ChannelSpectrum(decomposition, self.baseline, self.top)
        )
        has_signal = len(decomposition.channel.stretches) > 0
        if self.lender is None and self.rule.method != "absolute":
            channel = decomposition.channel
            dropouts = find_dropouts(channel.signal, self.recording.sfreq)
            if len(
                sp.intersect(sp.intersect(dropouts, channel.stretches), self.baseline)
            ):
                self.recording.problems.add(_DROPOUTS, name)
        tracks = []
        for freq in freqs.tolist():
            if np.isnan(freq) and self.lender is None:
                freq = spectrum().peak(self.peak_band)
            component = decomposition.at(self.top if np.isnan(freq) else freq)
            valid, _ = component.within(self.recording.selected)
            thresholds, problem = self._thresholds(name, freq, component, spectrum)
            if problem in (_NO_PEAK, _NO_TIME):
                valid = valid[:0]
            if has_signal and (problem or not len(valid)):
                self.recording.problems.add(problem or _NO_TIME, name)
            shortest = (
                self.min_cycles / freq
                if self.min_duration is None
                else self.min_duration
            )
            columns = extract_bursts(
                component.envelope, component.grid, valid, thresholds, shortest
            )
            passband = (
                (np.nan, np.nan) if np.isnan(freq) else component.kernel.filter.passband
            )
            tracks.append(Track(freq, passband, thresholds, valid, columns))
        return tracks

    def _thresholds(
        self, name: str, freq: float, component: Component, spectrum: Any
    ) -> tuple[Array, str | None]:
        """Return both thresholds, and the reason if there are none."""
        if np.isnan(freq):
            return np.full(2, np.nan), _NO_PEAK
        if self.lender is not None:
            row = self.lender.ch_names.index(name)
            at = row, np.abs(self.lender.channel_freqs[row] - freq).argmin()
            thresholds = np.array(
                [self.lender.thresholds[at], self.lender.peak_thresholds[at]]
            )
            return thresholds, _NO_TIME if np.isnan(thresholds).any() else None
        values = component.values(self.baseline)
        is_background = self.rule.method == "background"
        level = (
            spectrum().background_amplitude(component.kernel)
            if is_background
            else np.nan
        )
        thresholds = self.rule.apply(values, level)
        if not np.isnan(thresholds).any():
            return thresholds, None
        return (
            thresholds,
            FLAT_ENVELOPE if values.size and not is_background else _NO_TIME,
        )

"""Finds a channel's periodic sources one by one, by subtracting each and looking again.

A stimulator's lines can hide those of the mains, or of a second stimulator.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import scipy

from ..data import spans as sp
from ..utils.types import Array, Spans
from .lines import FineSpectrum
from .periodic import estimate_periodic
from .sources import Source, find_sources

_MOST_SUBTRACTIONS = 6
#: Two rates that are this close, in Hz, are those of one source.
SAME_RATE = 0.05
# A source that holds this share of the power in this band hides other artefacts.
_DOMINANT_SHARE = 0.2
_DOMINANT_BAND = (40.0, 250.0)
# A line that is lower than this, in dB, cannot be followed in time.
_HEIGHT_TO_FOLLOW = 20.0
_FOLLOWING_SECONDS = 0.5
_SHORTEST_PAUSE_SECONDS = 1.0


@dataclass(frozen=True)
class Hints:
    """What the recording, or the user, says about the frequencies to expect."""

    line_freq: float | None = None
    stim_freqs: Sequence[float] = ()

    def find_sources(self, spectrum: FineSpectrum | None) -> list[Source]:
        """Return the sources of a spectrum's lines."""
        if spectrum is None:
            return []
        return find_sources(spectrum, self.line_freq, self.stim_freqs)


@dataclass
class Separation:
    """A channel, split into periodic artefacts and the rest."""

    rest: Array
    #: The sources that were subtracted, each with its artefact.
    subtracted: list[tuple[Source, Array]] = field(default_factory=list)
    #: The sources that are still in the rest.
    remaining: list[Source] = field(default_factory=list)


def is_dominant(source: Source, spectrum: FineSpectrum) -> bool:
    """Tell whether a source is large enough to hide heartbeats, pops and other lines."""
    low, high = _DOMINANT_BAND
    background = spectrum.background[(spectrum.freqs >= low) & (spectrum.freqs <= high)]
    lines = spectrum.excess_of(source.bins)[spectrum.freqs <= 2 * high].sum()
    return bool(lines > _DOMINANT_SHARE * (lines + background.sum()))


def separate(
    signal: Array,
    good: Spans,
    pieces: Spans,
    sfreq: float,
    hints: Hints,
    is_wanted: Callable[[Source], bool],
) -> Separation:
    """Subtract the dominant sources and the wanted ones.

    Sources are looked for in the ``good`` spans, and fitted in each of the ``pieces``.
    """
    found = Separation(signal.copy())
    while True:
        spectrum = FineSpectrum.of(found.rest, good, sfreq)
        found.remaining = hints.find_sources(spectrum)
        rates = np.array([source.rate for source, _ in found.subtracted])
        waiting = [
            source
            for source in found.remaining
            if spectrum is not None
            and (is_wanted(source) or is_dominant(source, spectrum))
            and (np.abs(rates - source.rate) < SAME_RATE).sum() < 2
        ]
        if spectrum is None or not waiting or len(rates) == _MOST_SUBTRACTIONS:
            return found
        found.subtracted.append((waiting[0], np.zeros(len(signal))))
        # A dominant source disturbed the fits before it, so those are made again.
        again = is_dominant(waiting[0], spectrum) and len(rates) > 0
        for index in [-1, *range(len(rates)), -1] if again else [-1]:
            source, artefact = found.subtracted[index]
            found.rest += artefact
            artefact[:] = estimate_periodic(
                found.rest, pieces, sfreq, source.rate, source.clearest_order
            )
            found.rest -= artefact


def find_times_on(signal: Array, good: Spans, sfreq: float, source: Source) -> Spans:
    """Return the times at which a source's line is there."""
    if source.heights.max() < _HEIGHT_TO_FOLLOW:
        return np.array([[good[0, 0], good[-1, 1]]])
    step = max(round(_FOLLOWING_SECONDS * sfreq / 25), 1)
    is_good = sp.to_mask(good, len(signal))
    # Differences keep slow drifts and the steps between stretches out of the line.
    changes = np.diff(np.where(is_good, signal, 0), prepend=0) * is_good
    changes[good[:, 0]] = 0

    def follow(values: Array) -> Array:
        sums = np.add.reduceat(values, np.arange(0, len(values), step))
        return scipy.ndimage.convolve1d(sums, np.hanning(27), mode="constant")

    def amplitude_at(freq: float) -> Array:
        turns = np.exp(-2j * np.pi * freq / sfreq * np.arange(len(signal)))
        return np.abs(follow(changes * turns)) / np.maximum(follow(is_good * 1.0), 1e-9)

    freq = source.clearest_order * source.rate
    amplitude, has_data = amplitude_at(freq), is_good[::step]
    noise = min(np.median(amplitude_at(freq + side)[has_data]) for side in (-8.0, 8.0))
    # At a switch the smoothed amplitude passes half of its nearby maximum.
    nearby = scipy.ndimage.maximum_filter1d(amplitude * has_data, 27)
    floor = max(3.5 * noise, 0.002 * nearby.max())
    is_on = (amplitude > np.maximum(nearby / 2, floor)) & has_data
    pause = round(_SHORTEST_PAUSE_SECONDS * sfreq)
    times_on = sp.merge(sp.from_mask(is_on) * step, gap=pause)
    times_on = times_on[sp.lengths(times_on) >= min(pause, sp.lengths(good).max()) / 3]
    parts = sp.intersect(good, times_on) if len(times_on) else good
    # It stays on through a BAD span if it is on at both sides of it.
    packed = sp.merge(sp.count_before(good, parts), gap=max(pause // 4, 1))
    in_packed = sp.count_before(good, parts)
    first = np.searchsorted(in_packed[:, 0], packed[:, 0])
    last = np.searchsorted(in_packed[:, 1], packed[:, 1])
    return np.column_stack([parts[first, 0], parts[last, 1]])

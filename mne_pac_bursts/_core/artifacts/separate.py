"""Finds a channel's periodic sources one by one, by subtracting each and looking again.

A stimulator's lines can hide those of the mains, or of a second stimulator.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np
import scipy

from ..data import spans as sp
from ..utils.types import Array, Spans
from .lines import FineSpectrum, fold
from .periodic import Effort, estimate_periodic
from .sources import Source, find_sources

_MOST_SUBTRACTIONS = 6
_MOST_AT_ONCE = 3
# Two stimulators with one setting differ by less than this, in Hz.
_TWIN_HZ = 1.0
_LOW_HARMONICS = 3
# A source this high, in dB, can leave lines within this many Hz of its harmonics.
_HEIGHT_TO_LEAVE_REMNANTS, _REMNANT_HZ = 30.0, 0.6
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

    def find_sources(self, spectrum: FineSpectrum) -> list[Source]:
        """Return the sources of a spectrum's lines."""
        return find_sources(spectrum, self.line_freq, self.stim_freqs)


@dataclass
class Separation:
    """A channel, split into periodic artefacts and the rest."""

    rest: Array
    #: The sources that were subtracted, each with its artefact.
    subtracted: list[tuple[Source, Array]] = field(default_factory=list)
    #: The sources that are still in the rest.
    remaining: list[Source] = field(default_factory=list)
    #: The highest line, in dB, that each kind of source has left after its subtraction.
    remnants: dict[str, float] = field(default_factory=dict)

    def sort_sources(
        self, sources: list[Source], spectrum: FineSpectrum
    ) -> list[Source]:
        """Tell new sources from the remnants of old ones. Return the dominant new ones."""
        self.remaining, self.remnants, dominant = [], {}, []
        for source in sources:
            parents = [
                old for old, _ in self.subtracted if _lies_on(source, old, spectrum)
            ]
            # A second stimulator can run so near the first one's rate as to look like it.
            is_twin = (
                len(parents) == 1 and abs(parents[0].rate - source.rate) < _TWIN_HZ
            )
            if (
                is_dominant(source, spectrum)
                and _is_whole(source)
                and (is_twin or not parents)
            ):
                dominant.append(source)
            elif parents:
                kind = parents[0].kind
                if source.kind == kind:  # a line of the mains can lie there by chance
                    height = source.heights.max()
                    self.remnants[kind] = max(self.remnants.get(kind, 0), height)
                continue
            self.remaining.append(source)
        return (
            dominant
            if dominant
            else [s for s in self.remaining if is_dominant(s, spectrum)][:1]
        )


def _is_whole(source: Source) -> bool:
    """Tell a source with a series of harmonics from a stray alias of another one."""
    return {1, 2} <= set(source.orders)


def _is_alias_of(source: Source, other: Source, sfreq: float) -> bool:
    aliases = fold(np.arange(1, 100) * other.rate, sfreq)
    return bool(np.abs(aliases - source.rate).min() < SAME_RATE)


def _lies_on(source: Source, other: Source, spectrum: FineSpectrum) -> bool:
    """Tell whether most of a source's lines lie on the harmonics of another."""
    harmonics = fold(np.arange(1, other.orders.max() + 3) * other.rate, spectrum.sfreq)
    tolerance = _REMNANT_HZ if other.heights.max() > _HEIGHT_TO_LEAVE_REMNANTS else 0.1
    distances = np.abs(source.freqs[:, None] - harmonics).min(axis=1)
    return bool(np.mean(distances < tolerance) > 0.6)


def is_dominant(
    source: Source, spectrum: FineSpectrum, share: float = _DOMINANT_SHARE
) -> bool:
    """Tell whether a source is large enough to hide heartbeats, pops and other lines."""
    low, high = _DOMINANT_BAND
    background = spectrum.background[(spectrum.freqs >= low) & (spectrum.freqs <= high)]
    lines = spectrum.excess_of(source.bins)[spectrum.freqs <= 2 * high].sum()
    return bool(lines > share * (lines + background.sum()))


def separate(
    signal: Array,
    good: Spans,
    pieces: Spans,
    sfreq: float,
    hints: Hints,
    kinds: Collection[str] = (),
    thorough: bool = False,
) -> Separation:
    """Subtract the dominant sources, and all sources of some kinds.

    Sources are looked for in the ``good`` spans, and fitted in each of the ``pieces``.
    A source that shows only in high harmonics loses only those, unless ``thorough``.
    """
    found = Separation(signal.copy())

    def refit(index: int, effort: Effort = "full") -> None:
        source, artefact = found.subtracted[index]
        found.rest += artefact
        artefact[:] = estimate_periodic(
            found.rest,
            pieces,
            sfreq,
            source.rate,
            source.clearest_order,
            only_orders=_orders_to_fit(source, sfreq, thorough),
            effort=effort,
        )
        found.rest -= artefact

    while spectrum := FineSpectrum.of(found.rest, good, sfreq):
        dominant = found.sort_sources(hints.find_sources(spectrum), spectrum)
        wanted = [source for source in found.remaining if source.kind in kinds]
        n_before = len(found.subtracted)
        # A stimulator's template would swallow a mains that lies on its aliases, as 50 Hz
        # does for 130 Hz at 1000 Hz. Such a mains is fitted first.
        swallowed = [
            source
            for source in found.remaining
            if source.kind == "line"
            and all(source is not other for other in dominant)
            and any(_is_alias_of(source, other, sfreq) for other in dominant)
        ]
        new = swallowed[:1] + dominant[:_MOST_AT_ONCE] or wanted[:1]
        new = sorted(new, key=lambda source: source.kind != "line")
        new = new[: _MOST_SUBTRACTIONS - n_before]
        if not new:
            break
        found.subtracted += [(source, np.zeros(len(signal))) for source in new]
        everything = list(range(len(found.subtracted)))
        if not dominant or len(everything) == 1:
            refit(-1)
            continue
        # Large sources disturb each other's fits, so all are first fitted roughly.
        rates = np.sort([source.rate for source, _ in found.subtracted])
        if np.diff(rates).min() < _TWIN_HZ:
            for _, artefact in found.subtracted:
                found.rest += artefact
                artefact[:] = 0
            for index in 3 * everything:
                refit(index, "rigid")
        else:
            for index in everything[n_before:] + everything:
                refit(index, "rough")
        for index in everything:
            refit(index)
    return found


def _orders_to_fit(source: Source, sfreq: float, thorough: bool) -> Array | None:
    """Return the harmonics that a source may have; None for all, as pulses have."""
    if source.orders.min() > _LOW_HARMONICS and not thorough:
        return source.orders
    if source.kind == "line":
        return np.arange(
            1, max(2 * source.orders.max(), int(sfreq / 2 / source.rate)) + 1
        )
    return None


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
    floor = max(3.5 * noise, 0.02 * nearby.max())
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

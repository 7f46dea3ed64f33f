"""Reads from a power spectrum which frequencies earlier filters have left.

A filter shows as a cliff: the power falls faster than any brain signal's does (1/f^4 is
12 dB an octave, and the flank of a beta peak adds to that) and does not come back. The
header's filters count unless the spectrum shows that they were not applied.
"""

import numpy as np
import scipy

from ..utils.types import Array, Band
from .spectral import even_levels

# The fall within an octave, in dB, that proves a filter which the header does not know.
_LOWPASS_CLIFF_DB = 30.0
_HIGHPASS_CLIFF_DB = 25.0
# A filter that the header names is believed on less: a step plus a slope, in dB.
_HEADER_STEP_DB, _HEADER_DB_PER_OCTAVE = 6.0, 18.0
# The fall is measured this far beyond the header's edge, as ratios of frequency. The
# first suits steep filters in spectra that leak, and the second suits gentle filters.
_HEADER_RATIOS = (4 / 3, 2.0)
# A filter's edge is put where the fall becomes steeper than this.
_EDGE_DB_PER_OCTAVE = 36.0
# Two edges within this ratio of each other are those of one filter.
_SAME_EDGE = 1.25
# Peaks, lines and notches up to this width, in Hz, are not part of the continuum.
_FEATURE_WIDTH = 9.0
# However coarse the spectrum, a line's leakage fills this many bins.
_LEAKAGE_BINS = 6
# A continuum this far below a nearby peak is only the window's leakage of that peak.
_LEAKAGE_DB = 35.0
# A line counts no more than this, in dB above the continuum, in placing an edge.
_TALLEST_RIPPLE_DB = 5.0
# Filters leave one unbroken band, so a gap this deep marks a noise-free simulation.
_GAP_DB = 15.0
# Anything this far below the strongest frequency is leakage or rounding error.
_DYNAMIC_RANGE_DB = 120.0
_FEWEST_BINS, _DRIFT_BINS = 8, 2.5
# Below this, in Hz, windows of a few seconds cannot resolve a filter's edge.
_LOWEST_EDGE = 3.0
# Nearly every recording has an anti-alias filter above this share of Nyquist.
_ANTI_ALIAS_SHARE = 0.8


def find_bandwidth(freqs: Array, power: Array, sfreq: float, header: Band) -> Band:
    """Return the high-pass and low-pass edges in Hz; (0, Nyquist) if there are none.

    ``header`` holds the edges that the Info claims. They are returned as they are where
    the spectrum is too short, too coarse or too empty to judge them.
    """
    known = np.isfinite(power) & (freqs > 0)
    if (power[known] > 0).sum() < _FEWEST_BINS:
        return header
    freqs, decibels = even_levels(freqs[known], power[known])
    if len(freqs) < _FEWEST_BINS:
        return header
    levels = _Levels(freqs, decibels)
    highpass, lowpass = header
    seen_highpass, seen_lowpass = levels.find_edges(sfreq / 2)
    # A cliff well inside the header's band comes from a further filter.
    if seen_lowpass < lowpass / _SAME_EDGE or levels.contradicts(lowpass, side=1):
        lowpass = seen_lowpass
    if seen_highpass > _SAME_EDGE * highpass or levels.contradicts(highpass, side=-1):
        highpass = seen_highpass
    return highpass, lowpass


class _Levels:
    """A spectrum in dB: in ``detail``, and as a ``continuum`` without narrow features."""

    def __init__(self, freqs: Array, decibels: Array) -> None:
        self.freqs = freqs
        strongest = decibels[freqs >= min(_LOWEST_EDGE, freqs[-1])].max()
        decibels = np.maximum(decibels, strongest - _DYNAMIC_RANGE_DB)
        spacing = freqs[1] - freqs[0]
        # A running median removes what fills less than half of its window.
        reach = max(round(_FEATURE_WIDTH / spacing), _LEAKAGE_BINS)
        self.detail = scipy.ndimage.median_filter(decibels, 3, mode="nearest")
        self.continuum = scipy.ndimage.median_filter(
            decibels, 2 * reach + 1, mode="nearest"
        )

    def contradicts(self, edge: float, side: int) -> bool:
        """Tell whether the power goes on above (1) or below (-1) a claimed edge."""
        beyond = edge * np.array(_HEADER_RATIOS) ** side
        in_view = (beyond >= self.freqs[0]) & (beyond <= self.freqs[-1])
        if edge <= _LOWEST_EDGE or not in_view[0] or not self._covers(edge):
            return False
        beyond = np.clip(beyond, self.freqs[0], self.freqs[-1])
        needed = _HEADER_STEP_DB + _HEADER_DB_PER_OCTAVE * np.abs(
            np.log2(beyond / edge)
        )
        if side < 0:  # a high-pass works against the 1/f slope, not with it
            needed = needed / 2
        # Low stop bands are too narrow to show in the continuum.
        outside = self._at(self.continuum if side > 0 else self.detail, beyond)
        # The continuum keeps a peak at the edge from passing for a filter. It also
        # flattens a narrow pass band, which only the detail shows as a full cliff.
        fall = self._at(self.continuum, edge) - outside
        cliff = self._at(self.detail, edge) - outside
        return not ((fall >= needed) | (cliff >= _LOWPASS_CLIFF_DB)).any()

    def find_edges(self, nyquist: float) -> Band:
        """Return the edges of the filters that the spectrum alone proves."""
        highpass, lowpass = self._highpass_edge(), self._lowpass_edge()
        if lowpass is None or lowpass > _ANTI_ALIAS_SHARE * nyquist:
            lowpass = nyquist
        inside = self.continuum[(self.freqs >= highpass) & (self.freqs <= lowpass)]
        rim = np.minimum(np.maximum.accumulate(inside), _highest_from_here(inside))
        if not inside.size or (rim - inside).max() > _GAP_DB:
            return 0.0, nyquist
        return highpass, lowpass

    def _lowpass_edge(self) -> float | None:
        # fall(f) = level(f) - the highest level from 2 f upward
        octave_up = np.minimum(2 * self.freqs, self.freqs[-_LEAKAGE_BINS])
        fall = self.continuum - self._at(_highest_from_here(self.continuum), octave_up)
        tops = self.freqs[(fall >= _LOWPASS_CLIFF_DB) & (self.freqs >= _LOWEST_EDGE)]
        if not tops.size:
            return None
        return self._knee((tops[0], 2 * tops[0]), side=1)

    def _highpass_edge(self) -> float:
        # fall(f) = level(f) - the highest level from f / 2 downward. The lowest bins
        # are left out, since they hold the leakage of drift.
        resolved = self.freqs > _DRIFT_BINS * (self.freqs[1] - self.freqs[0])
        if not resolved.any():
            return 0.0
        freqs = self.freqs[resolved]
        highest_below = np.maximum.accumulate(self.detail[resolved])
        fall = self.continuum[resolved] - np.interp(freqs / 2, freqs, highest_below)
        tops = freqs[(fall >= _HIGHPASS_CLIFF_DB) & (freqs >= 2 * freqs[0])]
        if not tops.size:
            return 0.0
        return self._knee((tops[-1] / 2, tops[-1]), side=-1) or 0.0

    def _knee(self, search: Band, side: int) -> float | None:
        """Return where the cliff begins; None if it is only the skirt of a line."""
        near = np.flatnonzero((self.freqs >= search[0]) & (self.freqs <= search[1]))
        # A line whose skirt this is would lie on the side of the pass band.
        low, high = (
            (search[0] / 2, search[1]) if side > 0 else (search[0], 2 * search[1])
        )
        around = (self.freqs >= low) & (self.freqs <= high)
        if self.detail[around].max() - self.continuum[around].max() > _LEAKAGE_DB:
            return None
        # Once tilted by a slope, the spectrum peaks where it becomes steeper than that.
        tilt = side * _EDGE_DB_PER_OCTAVE * np.log2(self.freqs[near])
        level = np.minimum(self.detail, self.continuum + _TALLEST_RIPPLE_DB)[near]
        return float(self.freqs[near[(level + tilt).argmax()]])

    def _covers(self, freq: float) -> bool:
        return bool(self.freqs[0] <= freq <= self.freqs[-1])

    def _at(self, levels: Array, freqs: Array | float) -> Array:
        return np.asarray(np.interp(freqs, self.freqs, levels))


def _highest_from_here(levels: Array) -> Array:
    return np.maximum.accumulate(levels[::-1])[::-1]

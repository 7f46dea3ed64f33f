"""A channel's analytic signal in one band, ready to be sampled at spikes."""

import functools
from dataclasses import dataclass

import numpy as np

from .._core.data import spans as sp
from .._core.dsp.filter_bank import apply_filters
from .._core.dsp.filter_design import Filter
from .._core.utils.types import Array, Band, Spans

_SAMPLES_FOR_SCALE = 1000
# Dividing by at least this leaves a vector of 0 as it is.
_TINY = np.float32(1e-30)


@dataclass(frozen=True)
class Field:
    """The signal at each sample and at the next; both 0 where it may not be used.

    The two single-precision values share one ``complex128``, so that they are fetched,
    copied and shifted as one.
    """

    neighbours: Array
    usable: Spans

    @classmethod
    def filter(
        cls, signal: Array, stretches: Spans, selected: Spans, filt: Filter
    ) -> "Field":
        """Filter the stretches, and keep what is selected and unspoiled."""
        usable = sp.intersect(sp.shrink(stretches, filt.edge), selected)
        # A spike on the last usable sample lies between it and the next.
        needed = sp.intersect(stretches, sp.merge(usable + np.array([0, 1])))
        (packed,) = apply_filters(signal, stretches, [filt], needed)
        # At unit scale, single precision serves volts and teslas alike.
        sample = packed[:: len(packed) // _SAMPLES_FOR_SCALE + 1]
        packed *= 1 / (np.abs(sample).max(initial=0.0) or 1.0)
        analytic = sp.unpack(packed.astype(np.complex64), needed, len(signal) + 1)
        this_and_next = np.column_stack([analytic[:-1], analytic[1:]])
        neighbours = this_and_next.view(np.complex128)[:, 0]
        neighbours[~sp.to_mask(usable, len(signal))] = 0
        return cls(neighbours, usable)

    @property
    def analytic(self) -> Array:
        """The signal at each sample."""
        return self.neighbours.view(np.complex64)[::2]

    @functools.cached_property
    def energy_before(self) -> Array:
        """The running sum of power over the usable samples, laid end to end, from 0."""
        parts = [self.analytic[start:stop] for start, stop in self.usable]
        power = np.abs(np.concatenate([np.zeros(1, np.complex64), *parts])) ** 2
        return np.cumsum(power, dtype=float)

    def at(self, positions: Array) -> Array:
        """Return the unit vectors at positions between samples; 0 where unusable."""
        positions = np.clip(positions, 0, len(self.neighbours) - 1)
        samples = positions.astype(np.int64)
        return interpolate(
            self.neighbours, samples, (positions - samples).astype(np.float32)
        )


def interpolate(neighbours: Array, samples: Array, fractions: Array) -> Array:
    """Return unit vectors. The complex signal is interpolated, never its angle."""
    both = neighbours.take(samples).view(np.complex64)
    this, following = both[..., ::2], both[..., 1::2]
    # this + fraction * (following - this), computed in place
    vectors = following - this
    vectors *= fractions
    vectors += this
    vectors *= 1 / np.maximum(np.abs(vectors), _TINY)
    return vectors


def bridge_spikes(
    signal: Array, stretches: Spans, positions: Array, window: Band, sfreq: float
) -> Array:
    """Return a copy in which a straight line replaces the signal around each spike."""
    samples = np.round(positions[:, None] + np.array(window) * sfreq).astype(np.int64)
    holes = sp.intersect(sp.merge(samples + np.array([0, 1])), sp.shrink(stretches, 1))
    bridged, missing = signal.copy(), sp.to_mask(holes, len(signal))
    if len(holes):
        ends = np.unique(sp.merge(holes, gap=1) + np.array([-1, 0]))
        bridged[missing] = np.interp(np.flatnonzero(missing), ends, signal[ends])
    return bridged

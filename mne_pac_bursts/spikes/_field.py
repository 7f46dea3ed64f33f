"""A channel's analytic signal in one band, ready to be sampled at spikes."""

from dataclasses import dataclass

import numpy as np

from .._core.data import spans as sp
from .._core.dsp.filter_bank import apply_filters
from .._core.dsp.filter_design import Filter
from .._core.utils.types import Array, Band, Spans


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
        needed = sp.intersect(stretches, sp.merge(usable + np.array([0, 1])))
        (packed,) = apply_filters(signal, stretches, [filt], needed)
        # At unit scale, single precision serves volts and teslas alike.
        packed *= 1 / (
            np.abs(packed[:: len(packed) // 1000 + 1]).max(initial=0.0) or 1.0
        )
        analytic = sp.unpack(packed.astype(np.complex64), needed, len(signal) + 1)
        neighbours = np.column_stack([analytic[:-1], analytic[1:]]).view(np.complex128)[
            :, 0
        ]
        neighbours[
            sp.to_mask(sp.subtract(sp.as_spans([0, len(signal)]), usable), len(signal))
        ] = 0
        return cls(neighbours, usable)

    @property
    def analytic(self) -> Array:
        """The signal at each sample."""
        return self.neighbours.view(np.complex64)[::2]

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
    vectors = both[..., 1::2] - both[..., ::2]
    vectors *= fractions
    vectors += both[..., ::2]
    vectors *= 1 / np.maximum(np.abs(vectors), np.float32(1e-30))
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

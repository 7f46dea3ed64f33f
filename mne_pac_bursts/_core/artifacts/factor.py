"""Estimates a slowly changing factor of a known waveform, such as an artefact's gain."""

import itertools
from dataclasses import dataclass

import numpy as np
import scipy

from ..utils.types import Array
from .background import WHITENING_ORDER, Background
from .smoothing import fit_curve

_GROUPS_FOR_LOUDNESS = 21
# A jump shows between the medians of this many groups on either side.
_GROUPS_BESIDE_A_JUMP = 7
_Z_OF_A_JUMP = 8.0
# A segment's factor is 0 unless it is this many standard errors from 0.
_Z_OF_A_FACTOR = 3.0


@dataclass(frozen=True)
class Readings:
    """One least-squares reading of the factor from each short group of samples."""

    #: Each group's first sample, and the centre of its weight.
    starts: Array
    times: Array
    values: Array
    #: The inverse of each value's variance.
    weights: Array

    @classmethod
    def take(
        cls,
        signal: Array,
        waveform: Array,
        group_size: int,
        background: Background,
        noise: float,
    ) -> "Readings":
        """Read ``signal = factor x waveform``; ``noise`` is the whitened variance."""
        signal, waveform = background.whiten(signal), background.whiten(waveform)
        starts = np.arange(0, len(signal) - group_size + 1, group_size)

        def sum_groups(products: Array) -> Array:
            return products[: starts[-1] + group_size].reshape(-1, group_size).sum(1)

        energy = sum_groups(waveform**2)
        energy += 1e-12 * energy.max() + 1e-300
        values = sum_groups(signal * waveform) / energy
        offsets = np.arange(len(signal)) % group_size
        times = starts + sum_groups(offsets * waveform**2) / energy
        # The brain is louder at some times, as in bursts, and must not be fitted there.
        unexplained = sum_groups(signal**2) - values**2 * energy
        loudness = scipy.ndimage.uniform_filter1d(unexplained, _GROUPS_FOR_LOUDNESS)
        # Another source that is still in the signal makes every reading less certain.
        usual = min(
            abs(np.median(loudness)), (group_size - 1) * background.whitened_total
        )
        loudness = np.maximum(loudness / (usual + 1e-300), 1)
        return cls(starts, times, values, energy / (noise * loudness))

    def smooth(
        self, n_samples: int, jumps: Array, finest: float = 0, may_vanish: bool = False
    ) -> Array:
        """Return the factor at every sample, as one smooth curve between two jumps.

        Knots are at least ``finest`` samples apart. With ``may_vanish``, the factor is
        exactly 0 between two jumps if nothing is measurable there.
        """
        factor, group_size = np.zeros(n_samples), self.starts[1]
        for start, stop in itertools.pairwise([0, *jumps, n_samples]):
            inside = (self.starts >= start + WHITENING_ORDER * (start > 0)) & (
                self.starts + group_size <= stop
            )
            if not inside.any():
                continue
            times, weights = self.times[inside], self.weights[inside]
            curve = fit_curve(times, self.values[inside], weights, finest / group_size)
            if not may_vanish or weights @ curve(times) ** 2 > _Z_OF_A_FACTOR**2:
                factor[start:stop] = curve(np.arange(start, stop))
        return factor

    def find_jumps(
        self, signal: Array, waveform: Array, background: Background
    ) -> Array:
        """Return the samples at which the factor changes at once."""
        n, group_size = _GROUPS_BESIDE_A_JUMP, self.starts[1]
        if len(self.values) < 8 * n:
            return np.zeros(0, int)
        level = scipy.ndimage.median_filter(self.values, n, mode="nearest")
        # From the median just before each group to the median just after it.
        reach = n // 2 + 1 + -(-WHITENING_ORDER // group_size)
        before, after = np.roll(level, reach), np.roll(level, -reach)
        change = np.abs(after - before)
        error = np.sqrt(np.pi / n / np.median(self.weights))
        # A ramp goes on changing on both sides, and a jump does not.
        beside = np.maximum(np.roll(change, 2 * reach), np.roll(change, -2 * reach))
        is_jump = (change > _Z_OF_A_JUMP * error) & (change > 4 * beside)
        is_jump[: 3 * reach] = is_jump[-3 * reach :] = False
        groups = scipy.signal.find_peaks(change * is_jump, distance=3 * reach)[0]
        jumps = []
        for group in groups:
            near = slice(self.starts[group - 2 * reach], self.starts[group + 2 * reach])
            sides = before[group - reach // 2], after[group + reach // 2]
            # Squared errors with the factor from before, and with that from after.
            first, second = (
                background.whiten(signal[near] - side * waveform[near]) ** 2
                for side in sides
            )
            rough = int(np.cumsum(first - second).argmin())
            # Whitening smears a jump, so the samples round that one are tried in full.
            tried = np.arange(rough - WHITENING_ORDER - 2, rough + 4).clip(0)
            index = np.arange(near.stop - near.start)
            errors = [
                background.whiten(
                    signal[near] - np.where(index < at, *sides) * waveform[near]
                )
                for at in tried
            ]
            jumps.append(near.start + tried[np.square(errors).sum(axis=1).argmin()])
        return np.unique(np.array(jumps, int))

"""Windows around the points of each trial, and the spikes in them."""

from dataclasses import dataclass

import numpy as np

from .._core.data import spans as sp
from .._core.utils.types import Array, Spans

# Distances in samples that agree to this many decimals are equal.
_DECIMALS_OF_A_TIE = 4


@dataclass(frozen=True)
class Windows:
    """A window at each point, equal in all trials. Spikes are ordered by point and trial."""

    #: In samples on the timeline, shape (n_trials, n_points).
    centres: Array
    #: Start and stop from the centre, in samples, shape (n_points, 2).
    limits: Array
    #: The first spike of each window and their number, shape (n_points, n_trials).
    firsts: Array
    counts: Array
    #: For each spike in a window: its point, and its distance from the centre.
    points: Array
    offsets: Array

    @classmethod
    def fixed(cls, positions: Array, centres: Array, limits: Array) -> "Windows":
        """Collect the spikes within given limits."""
        firsts, lasts = (
            np.searchsorted(positions, centres.T + limits[:, side, None])
            for side in (0, 1)
        )
        counts = lasts - firsts
        spikes = positions[sp.ranges(firsts.ravel(), counts.ravel())]
        offsets = spikes - np.repeat(centres.T.ravel(), counts.ravel())
        points = np.repeat(np.arange(len(limits)), counts.sum(axis=1))
        return cls(centres, limits, firsts, counts, points, offsets)

    @classmethod
    def of_equal_count(
        cls, positions: Array, centres: Array, target_width: float, min_spikes: int
    ) -> "Windows":
        """Widen each window until its spikes, summed over trials, come closest to a target.

        The target is the mean such sum in ``target_width`` samples, or ``min_spikes`` if
        that is more.
        """
        first_and_last = np.searchsorted(positions, centres[:, [0, -1]])
        n_in_trials = np.ptp(first_and_last, axis=1).sum()
        mean_length = max(np.ptp(centres, axis=1).mean(), 1.0)
        target = max(round(n_in_trials / mean_length * target_width), min_spikes)
        # A window that outgrows the trial would no longer belong to its point.
        widest = max(mean_length, target_width) / 2
        half_widths = np.full(centres.shape[1], widest)
        for point, by_trial in enumerate(centres.T):
            nearby = cls.fixed(
                positions, by_trial[:, None], np.array([[-widest, widest]])
            )
            distances, repeats = np.unique(
                np.abs(nearby.offsets).round(_DECIMALS_OF_A_TIE), return_counts=True
            )
            if repeats.sum() > target:
                # The limit lies midway between the last spike taken and the next one.
                last = np.abs(np.cumsum(repeats) - target).argmin()
                half_widths[point] = np.r_[distances, widest][last : last + 2].mean()
        return cls.fixed(positions, centres, half_widths[:, None] * [-1, 1])

    @property
    def spans(self) -> Spans:
        """The samples that lie in a window."""
        return sp.merge(np.round(self.centres[..., None] + self.limits))

    @property
    def groups(self) -> Array:
        """Each spike's window, numbered by point and then by trial."""
        return np.repeat(np.arange(self.counts.size), self.counts.ravel())

    @property
    def positions(self) -> Array:
        """Each spike's position on the timeline."""
        return self.centres.T.ravel()[self.groups] + self.offsets

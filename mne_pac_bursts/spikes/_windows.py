"""Windows around the points of each trial, and the spikes in them."""

from dataclasses import dataclass

import numpy as np

from .._core.data import spans as sp
from .._core.utils.types import Array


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
        return cls(
            centres,
            limits,
            firsts,
            counts,
            np.repeat(np.arange(len(limits)), counts.sum(axis=1)),
            offsets,
        )

    @classmethod
    def of_equal_count(
        cls, positions: Array, centres: Array, span: float, min_spikes: int
    ) -> "Windows":
        """Widen each window until its spikes, summed over trials, come closest to a target.

        The target is the mean such sum in ``span`` samples, or ``min_spikes`` if that is more.
        """
        in_trials = np.ptp(
            np.searchsorted(positions, centres[:, [0, -1]]), axis=1
        ).sum()
        mean_length = max(np.ptp(centres, axis=1).mean(), 1.0)
        target = max(round(in_trials / mean_length * span), min_spikes)
        # A window that outgrows the trial would no longer belong to its point.
        widest = max(mean_length, span) / 2
        halves = np.full(centres.shape[1], widest)
        for point, own in enumerate(centres.T):
            nearby = cls.fixed(positions, own[:, None], np.array([[-widest, widest]]))
            distances, repeats = np.unique(
                np.abs(nearby.offsets).round(4), return_counts=True
            )
            if repeats.sum() > target:
                best = np.abs(np.cumsum(repeats) - target).argmin()
                halves[point] = np.r_[distances, widest][best : best + 2].mean()
        return cls.fixed(positions, centres, halves[:, None] * [-1, 1])

    @property
    def groups(self) -> Array:
        """Each spike's window, numbered by point and then by trial."""
        return np.repeat(np.arange(self.counts.size), self.counts.ravel())

    @property
    def positions(self) -> Array:
        """Each spike's position on the timeline."""
        return self.centres.T.ravel()[self.groups] + self.offsets

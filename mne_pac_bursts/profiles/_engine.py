"""The arithmetic: from a pair of signals to the activity's level in each phase bin."""

from dataclasses import dataclass

import numpy as np

from .._core.data.pair import SignalPair
from .._core.data.segments import Layout, Segment
from .._core.dsp.activity import Activity
from .._core.dsp.filter_bank import apply_filters
from .._core.dsp.filter_design import Filter
from .._core.dsp.phase import to_bins
from .._core.utils.types import Array
from ._binning import bin_activity

_EMPTY_BIN = "A phase bin is empty, so the profile is NaN. Use more data or fewer bins."


@dataclass(frozen=True)
class Engine:
    """Estimates one pair after another. The phase is fixed, and the activity is moved."""

    layout: Layout
    rhythm: Filter
    activity: Activity
    n_bins: int
    statistic: str
    min_percentile: float
    n_workers: int

    def run(self, pair: SignalPair, rectify: bool) -> tuple[Array, float] | None:
        """Return the levels, (n_arrangements, n_bins), and the seconds that they rest on.

        Where nothing can be estimated, the cause is noted and None is returned.
        """
        segment = next(self.layout.segments(pair.spans), None)  # there are no windows
        if segment is None or pair.is_flat(segment):
            return None
        bins = self._phase_bins(pair, segment)
        counts = np.bincount(bins, minlength=self.n_bins)[: self.n_bins]
        if not counts.all():
            pair.complain(_EMPTY_BIN)
            return None
        level = pair.pack(self.activity(pair.amp_signal, pair.stretches, rectify))
        clean = pair.clean(self.activity.edge)
        levels = bin_activity(
            bins,
            segment.take_with_stand_ins(level.astype(np.float32), clean),
            self.n_bins,
            self.statistic,
            segment.null,
            self.layout.n_surrogates + 1,
            self.n_workers,
        )
        return levels, counts.sum() / pair.recording.sfreq

    def _phase_bins(self, pair: SignalPair, segment: Segment) -> Array:
        """Return each sample's bin, or ``n_bins`` where the phase is not to be used."""
        (analytic,) = apply_filters(
            pair.phase_signal, pair.stretches, [self.rhythm], pair.spans
        )
        bins = to_bins(np.angle(analytic), self.n_bins)
        if self.layout.makes_shifts:
            pair.check_not_periodic(
                pair.phase_from_bins(bins, self.n_bins), self.rhythm
            )
        used = segment.take_mask(pair.clean(max(self.rhythm.edge, self.activity.edge)))
        if used.any():
            amplitude = segment.take(np.abs(analytic))
            used &= amplitude >= np.percentile(amplitude[used], self.min_percentile)
        return np.where(used, segment.take(bins), self.n_bins)

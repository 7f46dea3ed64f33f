"""Two channels on the samples that they share: one for phase, one for amplitude."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..dsp.filter_design import Filter
from ..dsp.phase import bin_centres
from ..utils.types import Array, Pair, Spans
from . import spans as sp
from .picks import label_pair
from .recording import FLAT, Recording
from .segments import Segment

_PERIODIC = (
    "The phase signal is periodic. Shifting it changes its phase but not its coupling, "
    "so shift surrogates have no power: p-values and z-scores say nothing here."
)


@dataclass(frozen=True)
class SignalPair:
    """Series derived from it are packed: they hold the samples of ``spans`` alone."""

    recording: Recording
    names: Pair
    phase_signal: Array
    amp_signal: Array
    #: Good in both channels.
    stretches: Spans
    #: The selected part of the stretches.
    spans: Spans

    @classmethod
    def read(cls, recording: Recording, names: Pair) -> "SignalPair":
        """Read both channels."""
        slow = recording.read(names[0])
        fast = slow if names[0] == names[1] else recording.read(names[1])
        stretches = sp.intersect(slow.stretches, fast.stretches)
        spans = sp.intersect(stretches, recording.selected)
        pair = cls(recording, names, slow.signal, fast.signal, stretches, spans)
        if not len(spans) and len(slow.stretches) and len(fast.stretches):
            pair.complain("No good data is left in the selection, which gives NaN.")
        return pair

    def complain(self, cause: str) -> None:
        """Note a problem with this pair."""
        self.recording.problems.add(cause, label_pair(self.names))

    def clean(self, edge: int) -> Array:
        """Mask the packed samples that a filter with this edge does not spoil."""
        return sp.packed_mask(self.spans, sp.shrink(self.stretches, edge))

    @functools.cached_property
    def _changes(self) -> list[Array]:
        """Mask, for each signal, the packed samples that differ from the one before."""
        selected = sp.to_mask(self.spans, len(self.phase_signal))
        masks = []
        for signal in (self.phase_signal, self.amp_signal):
            changed = np.r_[False, signal[1:] != signal[:-1]]
            changed[self.spans[:, 0]] = False
            masks.append(changed[selected])
        return masks

    def is_flat(self, segment: Segment | None = None) -> bool:
        """Tell, and complain, if either signal is constant in a segment, or in all."""
        masks = map(segment.take_mask, self._changes) if segment else self._changes
        flat = not all(mask[1:].any() for mask in masks)
        if flat:
            self.complain(FLAT)
        return flat

    def check_not_periodic(
        self, phase_at: Callable[[Array], Array], filt: Filter
    ) -> None:
        """Complain if the phase, by sample, stays predictable over much of the data."""
        spans = sp.intersect(self.spans, sp.shrink(self.stretches, filt.edge))
        if not len(spans):
            return
        start, stop = spans[sp.lengths(spans).argmax()]
        size = stop - start
        # Over only a few of the filter's time constants, noise looks periodic too.
        if size / self.recording.sfreq * np.ptp(filt.passband) < 12:
            return
        probes = np.linspace(start, start + size // 2 - 1, 256).astype(int)
        advance = phase_at(probes + size // np.array([[2], [3], [4]])) - phase_at(
            probes
        )
        if (np.abs(np.exp(1j * advance).mean(axis=1)) > 0.9).all():
            self.complain(_PERIODIC)

    def phase_from_bins(self, bins: Array, n_bins: int) -> Callable[[Array], Array]:
        """Look phases up by sample in packed bins."""
        return lambda at: bin_centres(n_bins)[bins[sp.count_before(self.spans, at)]]


def bands_by_channel(used: Iterable[tuple[str, Any]]) -> dict[str, Array]:
    """Gather ``(channel, bands)`` entries into each channel's distinct bands."""
    gathered: dict[str, Array] = {}
    for name, bands in used:
        if np.size(bands):
            earlier = gathered.get(name, np.empty((0, 2)))
            gathered[name] = np.unique(np.vstack([earlier, bands]), axis=0)
    return gathered

"""The pieces of a recording that are estimated together: all, epochs, windows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..nulls.surrogates import BlockShifts, TrialPermutations, draw_trial_keys
from ..utils.checks import check_positive
from ..utils.messages import warn
from ..utils.types import Array, Pair, Seed, Spans
from . import spans as sp
from .recording import Recording
from .timeline import Timeline

# MI's bias grows as data shrink, so windows must be of nearly equal length to compare.
MIN_SHARE_OF_WINDOW = 0.75


@dataclass(frozen=True)
class Segment:
    """Samples that are estimated together, as positions among the packed ones."""

    epoch: int
    window: int
    #: A range, or (n_trials, n_times) with -1 where a trial has no sample.
    positions: slice | Array
    null: BlockShifts | TrialPermutations
    min_samples: int

    def take_mask(self, mask: Array) -> Array:
        """Cut this segment out of a mask over the packed samples."""
        if isinstance(self.positions, slice):
            return mask[self.positions]
        return (mask[self.positions] & (self.positions >= 0)).ravel()

    def take(self, values: Array) -> Array:
        """Cut this segment out of the last axis; a view where that is possible."""
        if isinstance(self.positions, slice):
            return values[..., self.positions]
        return values[..., self.positions.ravel()]

    def place(self, packed: Array) -> Array:
        """Return where packed samples lie in what ``take`` gives."""
        if isinstance(self.positions, slice):
            return packed - self.positions.start
        present = np.flatnonzero(self.positions >= 0)
        return present[np.searchsorted(self.positions.ravel()[present], packed)]

    def take_with_stand_ins(self, values: Array, clean: Array) -> Array:
        """Return a copy of this segment in which clean samples replace spoiled ones."""
        own = self.take(values).copy()
        spoiled, donors = self.stand_ins(self.take_mask(clean))
        own[..., spoiled] = own[..., donors]
        return own

    def stand_ins(self, clean: Array) -> tuple[Array, Array]:
        """Return the spoiled samples, and a clean one to take the place of each.

        The observed value uses clean samples alone, but surrogates bring the whole
        envelope round to meet them. With stand-ins every surrogate has just as many
        samples as the observed value, and every cell has the same shifts.
        """
        spoiled = np.flatnonzero(~clean)
        if isinstance(self.positions, slice):
            first_clean = np.flatnonzero(clean[: 2 * len(spoiled) + 1])
            return spoiled, np.resize(first_clean, len(spoiled))
        # Another trial's sample at the same time keeps an evoked response in the null.
        index = np.where(clean, np.arange(clean.size), -1).reshape(self.positions.shape)
        earlier = np.maximum.accumulate(index, axis=0)
        donors = np.where(earlier < 0, earlier[-1], earlier).ravel()[spoiled]
        return spoiled, np.where(donors < 0, clean.argmax(), donors)


@dataclass(frozen=True)
class Layout:
    """How the timeline is divided; the same for every pair of channels."""

    timeline: Timeline
    #: Counted from an epoch's start; they may overlap.
    windows: Array | None
    #: Sort keys for permuting trials; None if each epoch stands alone.
    trial_keys: Array | None
    n_surrogates: int

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of epochs and of windows in the result."""
        n_epochs = self.timeline.n_epochs if self.trial_keys is None else 1
        return n_epochs, 1 if self.windows is None else len(self.windows)

    @property
    def null(self) -> str:
        """The kind of surrogates, for a result's parameters."""
        return "shifts" if self.trial_keys is None else "trials"

    def segments(self, spans: Spans) -> Iterator[Segment]:
        """Yield the segments that have data, given a pair's usable spans."""
        offsets = self.timeline.epochs[:, 0]
        whole = [(0, self.timeline.n_times)]
        for window, (start, stop) in enumerate(
            whole if self.windows is None else self.windows
        ):
            first = sp.count_before(spans, offsets + start)
            last = sp.count_before(spans, offsets + stop)
            if self.windows is None:
                epochs, needed = np.flatnonzero(last > first), 0.0
            else:  # no window may cross a seam or a gap
                inside = sp.locate(spans, offsets + start, offsets + stop) >= 0
                epochs, needed = (
                    np.flatnonzero(inside),
                    MIN_SHARE_OF_WINDOW * (stop - start),
                )
            if self.trial_keys is None:
                for epoch in epochs.tolist():
                    null = BlockShifts(last[epoch] - first[epoch], self.n_surrogates)
                    positions = slice(first[epoch], last[epoch])
                    yield Segment(epoch, window, positions, null, int(needed))
            elif len(epochs):
                samples = offsets[epochs, None] + np.arange(start, stop)
                present = sp.locate(spans, samples, samples + 1) >= 0
                aligned = np.where(present, sp.count_before(spans, samples), -1)
                yield Segment(
                    0,
                    window,
                    aligned[:, present.any(axis=0)],
                    TrialPermutations.among(
                        self.trial_keys, epochs, present.any(axis=0).sum()
                    ),
                    int(needed * len(epochs)),
                )


def make_windows(
    recording: Recording, window: float | None, step: float | None
) -> Array | None:
    """Tile each selected span with windows, counted from an epoch's start."""
    if window is None:
        if step is not None:
            raise ValueError(f"step={step} needs a window. Give window= in seconds.")
        return None
    sfreq, n_times = recording.sfreq, recording.timeline.n_times
    size = round(check_positive("window", window) * sfreq)
    hop = size if step is None else check_positive("step", step) * sfreq
    if min(size, hop) < 1:
        raise ValueError(
            f"window and step must be at least one sample, {1 / sfreq:g} s."
        )
    selected = recording.selected
    spans = sp.merge(selected - selected[:, :1] // n_times * n_times)
    if size > sp.lengths(spans).max():
        raise ValueError(
            f"window={window:g} s is longer than the longest selected span, "
            f"{sp.lengths(spans).max() / sfreq:g} s. Use a shorter window."
        )
    starts = np.concatenate(
        [np.round(np.arange(a, b - size + 0.5, hop)).astype(np.int64) for a, b in spans]
    )
    return np.column_stack([starts, starts + size])


def make_layout(
    recording: Recording,
    pairs: list[Pair],
    windows: Array | None,
    average: bool,
    n_surrogates: int,
    rng: Seed,
) -> Layout:
    """Choose between permuting trials and shifting in time."""
    timeline = recording.timeline
    if not average and not timeline.is_epochs:
        raise ValueError("average=False is for Epochs. For Raw over time, use window=.")
    if average and timeline.n_epochs > 1:
        if n_surrogates and timeline.n_epochs < 4:
            warn(
                f"{timeline.n_epochs} epochs have only "
                f"{math.factorial(timeline.n_epochs)} orders, too few for p < 0.05. "
                "Use more epochs, or the Raw with during=."
            )
        keys = draw_trial_keys(timeline.n_epochs, n_surrogates, rng)
        return Layout(timeline, windows, keys, n_surrogates)
    if average and timeline.is_epochs and n_surrogates:
        warn("One epoch cannot be permuted, so the surrogates are shifts in time.")
    if windows is None:
        usable = [recording.usable(pair, 0) for pair in pairs]
        size = max(
            sp.lengths(sp.count_before(u, timeline.epochs)).max() for u in usable
        )
    else:
        size = windows[0, 1] - windows[0, 0]
    if size <= n_surrogates:
        raise ValueError(
            f"n_surrogates={n_surrogates} needs more samples than the {size} that are "
            f"estimated together. Use at most {size - 1}, or more data."
        )
    return Layout(timeline, windows, None, n_surrogates)

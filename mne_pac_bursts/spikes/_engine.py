"""The arithmetic: the locking of one unit to one band, and its surrogates."""

from typing import Any

import numpy as np
import scipy

from .._core.data import spans as sp
from .._core.data.pair import SignalPair
from .._core.data.segments import Segment
from .._core.dsp.phase import to_bins
from .._core.nulls.significance import divide, zscores
from .._core.utils.types import Array
from ._arrays import locking_from_sums, sum_by_group
from ._field import Field, interpolate
from ._windows import Windows

N_HISTOGRAM_BINS = 360
_CHUNK_SPIKES = 2**15


class Overall:
    """Locking over all selected time, against shifts or permuted epochs."""

    def __init__(
        self, pair: SignalPair, segment: Segment, field: Field, n_surrogates: int
    ) -> None:
        self._pair, self._segment, self._field, self._n_surrogates = (
            pair,
            segment,
            field,
            n_surrogates,
        )
        self._series = None
        if segment.null.is_possible and len(field.usable):
            packed = field.neighbours[sp.to_mask(pair.spans, len(field.neighbours))]
            clean = sp.packed_mask(pair.spans, field.usable)
            self._series = segment.take_with_stand_ins(packed, clean)

    def __call__(self, positions: Array) -> dict[str, Any]:
        """Return the measures for the spikes that lie in the field's usable time."""
        samples, recording = positions.astype(np.int64), self._pair.recording
        trials = (
            recording.timeline.epochs
            if recording.timeline.is_epochs
            else recording.selected
        )
        groups = sp.locate(trials, samples, samples + 1)
        vectors = self._field.at(positions)
        found = locking_from_sums(
            sum_by_group(vectors, groups, 1), np.bincount(groups, minlength=1)
        )
        null = np.full(self._n_surrogates, np.nan)
        if self._series is not None and len(positions) > 1:
            places = self._segment.place(sp.count_before(self._pair.spans, samples))
            # Spikes at one place in their blocks meet the same samples, which stay cached.
            order = np.argsort(places % self._segment.null.block_size)
            places, fractions = (
                places[order],
                (positions - samples).astype(np.float32)[order],
            )
            steps, size = np.arange(1, self._n_surrogates + 1), 64
            sums = np.zeros(len(steps), complex)
            for start in range(0, len(places), size):
                moved = self._segment.null.move(places[start : start + size], steps)
                sums += interpolate(
                    self._series, moved, fractions[start : start + size]
                ).sum(axis=1)
            null = np.abs(sums) / len(places)
        far = null[self._segment.null.far(recording.sfreq)]
        histogram = np.bincount(
            to_bins(np.angle(vectors), N_HISTOGRAM_BINS), minlength=N_HISTOGRAM_BINS
        )
        return found | {
            "surrogates": null,
            "zscore": zscores(found["plv"], far),
            "histogram": histogram,
        }


def lock_in_windows(
    field: Field, windows: Windows, events: Array, partners: Array
) -> dict[str, Any]:
    """Return the measures at each point. One permutation serves all of them.

    In another trial, a spike keeps its distance from its nearest event. So it meets one
    phase in all the windows that hold it, as it does in its own trial. Placing it by
    each window's centre would make the surrogates rougher over time than the observed
    map, and their clusters too small.
    """
    n_points, n_trials = windows.counts.shape
    groups, n_spikes = windows.groups, len(windows.offsets)
    pointers = np.r_[0, np.cumsum(windows.counts)]
    adder = scipy.sparse.csr_array(
        (np.ones(n_spikes, np.float32), np.arange(n_spikes), pointers),
        (n_points * n_trials, n_spikes),
    )
    distances = windows.positions[:, None] - events[groups % n_trials]
    nearest = np.abs(distances).argmin(axis=1)
    delays = distances[np.arange(n_spikes), nearest]
    # Sums and counts for the spikes of every trial in the field of every trial.
    crossed = np.empty((n_points * n_trials, n_trials, 3))
    for chunk in np.array_split(
        np.arange(n_trials), min(n_trials * n_spikes // _CHUNK_SPIKES + 1, n_trials)
    ):
        vectors = field.at(events[chunk].T[nearest] + delays[:, None])
        for index, part in enumerate((vectors.real, vectors.imag, vectors != 0)):
            crossed[:, chunk, index] = adder @ part
    by_pairing = (
        crossed.reshape(n_points, -1, 3).swapaxes(0, 1).reshape(n_trials**2, -1)
    )
    pairings = (np.arange(n_trials) * n_trials + partners).ravel()
    chooser = scipy.sparse.csr_array(
        (np.ones(pairings.size), pairings, np.arange(0, pairings.size + 1, n_trials)),
        (len(partners), n_trials**2),
    )
    real, imaginary, count = (
        (chooser @ by_pairing).reshape(len(partners), n_points, 3).T
    )
    null = divide(np.sqrt(real**2 + imaginary**2), count)[:, 1:]

    vectors = field.at(windows.positions)
    used = vectors != 0
    found = locking_from_sums(
        sum_by_group(vectors, groups, windows.counts.size).reshape(n_points, n_trials),
        np.bincount(groups[used], minlength=windows.counts.size).reshape(
            n_points, n_trials
        ),
    )
    cells = windows.points * N_HISTOGRAM_BINS + to_bins(
        np.angle(vectors), N_HISTOGRAM_BINS
    )
    return found | {
        "surrogates": null,
        "zscore": zscores(found["plv"], null.T),
        "histogram": np.bincount(
            cells[used], minlength=n_points * N_HISTOGRAM_BINS
        ).reshape(n_points, -1),
        "power": _relative_power(field, windows),
    }


def _relative_power(field: Field, windows: Windows) -> Array:
    power = np.abs(field.analytic) ** 2
    if not len(field.usable):
        return np.full(len(windows.limits), np.nan)
    ends = np.clip(
        np.round(windows.centres[..., None] + windows.limits), 0, len(power)
    ).astype(np.int64)
    energy = np.diff(np.r_[0.0, np.cumsum(power, dtype=float)][ends]).sum(axis=(0, 2))
    samples = np.diff(sp.count_before(field.usable, ends)).sum(axis=(0, 2))
    # An envelope changes slowly, so part of its samples gives the median as well.
    usable = power[sp.to_mask(field.usable, len(power))]
    return divide(
        divide(energy, samples), np.median(usable[:: len(usable) // 30_000 + 1])
    )

"""The arithmetic: from filtered series to coupling values and their surrogates.

In each segment, the phase stays fixed and is blanked where it may not be used, so that
those samples add nothing to any sum. The observed value comes from direct sums of
products. The surrogates come from the same sums with the amplitude moved in time.
The direct sums are kept by fold, from which the jackknife needs no further pass.
"""

import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._core.data.pair import SignalPair
from .._core.data.segments import MIN_SHARE_OF_WINDOW, Layout, Segment
from .._core.dsp.phase import bin_dtype, sum_by_bin
from .._core.nulls.jackknife import Jackknife, deletions, jackknife
from .._core.nulls.significance import divide, zscores
from .._core.utils.types import Array
from ._cells import Cell
from ._series import Series, filter_batch, precision_of
from ._sums import Estimator, to_ranks

_TOO_SHORT = (
    "Some cells are NaN, since too little data is left once their filters' edges are "
    f"dropped: less than one cycle, or less than {MIN_SHARE_OF_WINDOW:.0%} of a window."
)
_EMPTY_BIN = "A phase bin is empty, which gives NaN. Use more data or fewer bins."
_NO_NULL = (
    "There are too few samples or trials for surrogates that differ, so some z-scores "
    "are NaN. Use more data."
)
# With fewer surrogates than this, nobody expects a z-score.
_MIN_SURROGATES_FOR_ZSCORE = 3
_CHUNK_SAMPLES = 2**16

#: From a filter's edge to the mask of the packed samples that it does not spoil.
_CleanMask = Callable[[int], Array]


@dataclass(frozen=True)
class Estimate:
    """Some cells in one segment; the cells are on the first axis of each array."""

    segment: Segment
    rows: list[int]
    columns: list[int]
    #: Shape (n_cells, n_arrangements): the observed value, then the surrogates.
    values: Array
    zscores: Array
    histograms: Array
    n_samples: Array
    #: Of the squared values, if the estimator is a length.
    jackknife: Jackknife


@dataclass(frozen=True)
class Engine:
    """Estimates the cells of one pair of channels."""

    pair: SignalPair
    layout: Layout
    estimator: Estimator
    n_bins: int
    n_workers: int

    def run(self, batch: list[Cell]) -> Iterator[Estimate]:
        """Filter for one batch of cells, then estimate them in each segment."""
        pair = self.pair
        series = filter_batch(pair, batch, self.estimator, self.n_bins, self.n_workers)
        clean = functools.cache(pair.clean)
        any_estimated = False
        for segment in self.layout.segments(pair.spans):
            if not pair.is_flat(segment):
                any_estimated = True
                yield from self._estimate(segment, batch, series, clean)
        if any_estimated and self.layout.makes_shifts:
            for row, filt in {cell.row: cell.phase_filter for cell in batch}.items():
                phase_at = pair.phase_from_bins(series.phase_bins[row], self.n_bins)
                pair.check_not_periodic(phase_at, filt)

    def _estimate(
        self, segment: Segment, batch: list[Cell], series: Series, clean: _CleanMask
    ) -> Iterator[Estimate]:
        """Yield the estimate of the cells that have enough data, if any has."""
        edges = {cell.edge for cell in batch}
        used = {edge: segment.take_mask(clean(edge)) for edge in edges}
        n_used = {edge: int(np.count_nonzero(mask)) for edge, mask in used.items()}
        cells = [
            c for c in batch if n_used[c.edge] >= max(c.cycle, segment.min_samples)
        ]
        if len(cells) < len(batch):
            self.pair.complain(_TOO_SHORT)
        if not cells:
            return

        # The cells of a row share one blanked phase series, unless their edges differ.
        phase_keys = list(dict.fromkeys((cell.row, cell.edge) for cell in cells))

        def blank_unused(by_row: dict[int, Array], blank: int) -> Array:
            return np.array(
                [
                    np.where(used[edge], segment.take(by_row[row]), blank)
                    for row, edge in phase_keys
                ]
            )

        bins = blank_unused(series.phase_bins, self.n_bins)  # one past the last bin
        envelopes = segment.take(series.envelopes)
        bounds, longest_memory = segment.folds(self.pair.recording.sfreq)
        bin_sums, bin_counts = self._sum_by_bin(bins, envelopes, bounds)
        histograms = divide(bin_sums.sum(axis=0), bin_counts.sum(axis=0)[..., None])
        if not bin_counts.any(axis=0).all():
            self.pair.complain(_EMPTY_BIN)

        amps = self._take_with_stand_ins(segment, series, clean)
        if self.estimator.uses_bins:
            phases, products, totals = bins, bin_sums, bin_counts
        else:
            phases = blank_unused(series.phase_inputs, 0)
            if self.estimator.uses_ranks:  # the cells of such a batch have one edge
                phases, amps = to_ranks(phases, amps, used[cells[0].edge])
            products, totals = self._sum_directly(phases, amps, bounds)
        values = self._all_arrangements(
            segment, phases, amps, products.sum(axis=0), totals.sum(axis=0)
        )
        decoupled = segment.null.breaks_coupling(self.pair.recording.sfreq)
        scores = zscores(values[0], values[1 + np.flatnonzero(decoupled)])

        # Every phase series has met every amplitude series. The cells are among those.
        phase_index = [phase_keys.index((cell.row, cell.edge)) for cell in cells]
        amp_index = [series.columns.index(cell.column) for cell in cells]
        deleted = self._combine(deletions(products), deletions(totals), len(amps))
        fold_sizes = bin_counts.sum(axis=-1)[:, phase_index]
        folds_are_long = np.array([cell.memory <= longest_memory for cell in cells])
        power = 2 if self.estimator.is_length else 1
        estimate = Estimate(
            segment=segment,
            rows=[cell.row for cell in cells],
            columns=[cell.column for cell in cells],
            values=values[:, phase_index, amp_index].T,
            zscores=scores[phase_index, amp_index],
            histograms=histograms[phase_index, :, amp_index],
            n_samples=np.array([n_used[cell.edge] for cell in cells]),
            jackknife=jackknife(
                values[0, phase_index, amp_index] ** power,
                deleted[:, phase_index, amp_index] ** power,
                fold_sizes * folds_are_long,
            ),
        )
        unscored = np.isnan(estimate.zscores) & np.isfinite(estimate.values[:, 0])
        if self.layout.n_surrogates >= _MIN_SURROGATES_FOR_ZSCORE and unscored.any():
            self.pair.complain(_NO_NULL)
        yield estimate

    def _take_with_stand_ins(
        self, segment: Segment, series: Series, clean: _CleanMask
    ) -> Array:
        """Return the segment's amplitude series with their spoiled samples replaced.

        This is ``Segment.take_with_stand_ins`` for series whose edges differ. It works
        in place where it can, since the envelopes are the largest arrays here.
        """
        amps = segment.take(series.amp_inputs)
        if not self.layout.n_surrogates:
            return amps
        if self.layout.windows is not None:  # the next window may overlap this one
            amps = amps.copy()
        for edge in np.unique(series.amp_edges).tolist():
            mask = segment.take_mask(clean(edge))
            if mask.any():
                spoiled, stand_ins = segment.stand_ins(mask)
                with_edge = np.flatnonzero(series.amp_edges == edge)[:, None]
                amps[with_edge, spoiled] = amps[with_edge, stand_ins]
        return amps

    def _sum_by_bin(
        self, bins: Array, envelopes: Array, bounds: Array
    ) -> tuple[Array, Array]:
        """Return the envelopes' sums and the numbers of samples, by fold and phase bin.

        Their shapes are (n_folds, n_phases, n_bins, n_amps) and the same without n_amps.
        """
        # Each fold gets its own range of bin numbers, so that one pass serves them all.
        n_folds, stride = len(bounds) - 1, self.n_bins + 1
        firsts = (np.arange(n_folds) * stride).astype(bin_dtype(n_folds * stride))
        sums, counts = (
            by_bin.reshape(len(bins), n_folds, stride, *by_bin.shape[2:])
            for by_bin in sum_by_bin(
                bins + np.repeat(firsts, np.diff(bounds)), envelopes, n_folds * stride
            )
        )
        return sums[:, :, :-1].swapaxes(0, 1), counts[:, :, :-1].swapaxes(0, 1)

    def _sum_directly(
        self, phases: Array, amps: Array, bounds: Array
    ) -> tuple[Array, Array]:
        """Return each fold's observed sums of products, and sums of the phase features.

        Their shapes are (n_folds, n_phases, n_phase_features, n_amp_features * n_amps)
        and (n_folds, n_phases, n_phase_features).
        """
        phase_features, amp_features = self.estimator.features(self.n_bins)

        def sum_fold(first: int, stop: int) -> tuple[Array, Array]:
            products, totals = np.zeros(()), np.zeros(())
            for start in range(first, stop, _CHUNK_SAMPLES):
                chunk = slice(start, min(start + _CHUNK_SAMPLES, stop))
                features = phase_features(phases[:, None, chunk])
                products = products + features @ amp_features(amps[:, chunk]).T
                totals = totals + features.sum(axis=-1)
            return products, totals

        products, totals = zip(
            *itertools.starmap(sum_fold, itertools.pairwise(bounds)), strict=True
        )
        return np.array(products), np.array(totals)

    def _combine(self, products: Array, totals: Array, n_amps: int) -> Array:
        """Apply the estimator to sums whose leading axes are any, giving (..., n_amps).

        ``products`` is (..., n_phase_features, n_amp_features * n_amps), and ``totals``
        is (..., n_phase_features).
        """
        by_feature = products.reshape(*products.shape[:-1], -1, n_amps)
        return self.estimator.combine(
            np.moveaxis(by_feature, (-3, -2), (0, 1)),
            np.moveaxis(totals, -1, 0)[..., None],
        )

    def _all_arrangements(
        self,
        segment: Segment,
        phases: Array,
        amps: Array,
        observed_products: Array,
        totals: Array,
    ) -> Array:
        """Return the estimates, shape (n_surrogates + 1, n_phases, n_amps).

        The observed one comes from the direct sums, so the surrogates cannot affect it.
        The phase does not move, so ``totals`` holds for every arrangement.
        """
        values = np.full((self.layout.n_surrogates + 1, len(phases), len(amps)), np.nan)
        values[0] = self._combine(observed_products, totals, len(amps))
        if segment.null.is_possible:
            by_phase = segment.null.correlate(
                phases,
                amps,
                *self.estimator.features(self.n_bins),
                precision_of(self.estimator),
                self.n_workers,
            )
            for index, products in enumerate(by_phase):
                values[1:, index] = self._combine(
                    products[1:], totals[index, None], len(amps)
                )
        return values

"""The arithmetic: from filtered series to coupling values and their surrogates."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._core.data.pair import SignalPair
from .._core.data.segments import MIN_SHARE_OF_WINDOW, Layout, Segment
from .._core.dsp.phase import sum_by_bin
from .._core.nulls.significance import divide, zscores
from .._core.nulls.surrogates import Expand
from .._core.utils.types import Array
from ._estimators import Estimator, bin_indicators, stack
from ._series import Series, filter_tile
from ._cells import Cell

_TOO_SHORT = (
    "Some cells are NaN, since too little data is left once their filters' edges are "
    f"dropped: less than one cycle, or less than {MIN_SHARE_OF_WINDOW:.0%} of a window."
)
_EMPTY_BIN = "A phase bin is empty, which gives NaN. Use more data or fewer bins."
_NO_NULL = (
    "There are too few samples or trials for surrogates that differ, so some z-scores "
    "are NaN. Use more data."
)
_DIRECT_CHUNK = 2**16


@dataclass(frozen=True)
class Estimate:
    """Some cells in one segment; the cells are on the first axis of each array."""

    segment: Segment
    rows: list[int]
    columns: list[int]
    #: The observed value, then the surrogates.
    values: Array
    zscores: Array
    histograms: Array
    n_samples: Array


@dataclass(frozen=True)
class Engine:
    """Estimates the cells of one pair of channels."""

    pair: SignalPair
    layout: Layout
    estimator: Estimator
    n_bins: int
    n_workers: int

    def run(self, cells: list[Cell]) -> Iterator[Estimate]:
        """Filter for one tile, then estimate each segment."""
        series = filter_tile(
            self.pair, cells, self.estimator, self.n_bins, self.n_workers
        )
        clean = functools.cache(self.pair.clean)
        any_estimated = False
        for segment in self.layout.segments(self.pair.spans):
            if not self.pair.is_flat(segment):
                any_estimated = True
                yield from self._estimate(segment, cells, series, clean)
        if (
            any_estimated
            and self.layout.n_surrogates
            and self.layout.trial_keys is None
        ):
            for row, filt in {cell.row: cell.phase_filter for cell in cells}.items():
                phase_at = self.pair.phase_from_bins(series.bins[row], self.n_bins)
                self.pair.check_not_periodic(phase_at, filt)

    def _estimate(
        self,
        segment: Segment,
        cells: list[Cell],
        series: Series,
        clean: Callable[[int], Array],
    ) -> Iterator[Estimate]:
        used = {
            edge: segment.take_mask(clean(edge)) for edge in {c.edge for c in cells}
        }
        n_used = {edge: int(np.count_nonzero(mask)) for edge, mask in used.items()}
        enough = [
            c for c in cells if n_used[c.edge] >= max(c.cycle, segment.min_samples)
        ]
        if len(enough) < len(cells):
            self.pair.complain(_TOO_SHORT)
        if not enough:
            return
        # The cells of a row share a slow series, unless their edges differ.
        keys = list({(cell.row, cell.edge): None for cell in enough})

        def blanked(by_row: dict[int, Array], blank: int) -> Array:
            return np.array(
                [np.where(used[e], segment.take(by_row[r]), blank) for r, e in keys]
            )

        lefts = blanked(series.bins, self.n_bins)
        sums, counts = sum_by_bin(lefts, segment.take(series.envelopes), self.n_bins)
        histograms = divide(sums, counts[..., None])
        if not counts.all():
            self.pair.complain(_EMPTY_BIN)
        right = self._with_stand_ins(segment, series, clean)
        if self.estimator.slow is not None:
            lefts = blanked(series.slow, 0)
            sums, counts = _sum_directly(lefts, right, *self._expanders())
        values = self._values(segment, lefts, right, sums, counts)
        far = 1 + np.flatnonzero(segment.null.far(self.pair.recording.sfreq))
        scores = zscores(values[0], values[far])
        slow = [keys.index((cell.row, cell.edge)) for cell in enough]
        fast = [series.columns.index(cell.column) for cell in enough]
        estimate = Estimate(
            segment=segment,
            rows=[cell.row for cell in enough],
            columns=[cell.column for cell in enough],
            values=values[:, slow, fast].T,
            zscores=scores[slow, fast],
            histograms=histograms[slow, :, fast],
            n_samples=np.array([n_used[cell.edge] for cell in enough]),
        )
        unscored = np.isnan(estimate.zscores) & np.isfinite(estimate.values[:, 0])
        if self.layout.n_surrogates > 2 and unscored.any():
            self.pair.complain(_NO_NULL)
        yield estimate

    def _with_stand_ins(
        self, segment: Segment, series: Series, clean: Callable[[int], Array]
    ) -> Array:
        right = segment.take(series.fast)
        if not self.layout.n_surrogates:
            return right
        if self.layout.windows is not None:  # the next window may overlap this one
            right = right.copy()
        for edge in np.unique(series.fast_edges).tolist():
            mask = segment.take_mask(clean(edge))
            if mask.any():
                spoiled, donors = segment.stand_ins(mask)
                rows = np.flatnonzero(series.fast_edges == edge)[:, None]
                right[rows, spoiled] = right[rows, donors]
        return right

    def _expanders(self) -> tuple[Expand, Expand]:
        slow, fast = self.estimator.slow, stack(self.estimator.fast)
        if slow is None:
            return functools.partial(bin_indicators, n_bins=self.n_bins), np.asarray
        return stack(slow), fast

    def _values(
        self, segment: Segment, lefts: Array, right: Array, sums: Array, totals: Array
    ) -> Array:
        """Return the estimates, shape (n_surrogates + 1, n_lefts, n_right).

        The observed one comes from direct sums, so the surrogates cannot affect it.
        """

        def combine(products: Array, left_totals: Array) -> Array:
            by_feature = products.reshape(*products.shape[:2], -1, len(right))
            return self.estimator.combine(
                np.moveaxis(by_feature, 0, 2), left_totals[..., None]
            )

        values = np.full((self.layout.n_surrogates + 1, len(lefts), len(right)), np.nan)
        values[0] = combine(sums, totals.T)
        if segment.null.is_possible:
            dtype = np.float32 if self.estimator.slow is None else np.float64
            products = segment.null.correlate(
                lefts, right, *self._expanders(), dtype, self.n_workers
            )
            for index, shifted in enumerate(products):
                values[1:, index] = combine(shifted[1:], totals[index, :, None])
        return values


def _sum_directly(
    lefts: Array, right: Array, expand_left: Expand, expand_right: Expand
) -> tuple[Array, Array]:
    """Return the unshifted sums of products, and the left features' totals."""
    sums, totals = np.zeros(()), np.zeros(())
    for start in range(0, right.shape[1], _DIRECT_CHUNK):
        chunk = slice(start, start + _DIRECT_CHUNK)
        features = expand_left(lefts[:, None, chunk])
        sums = sums + features @ expand_right(right[:, chunk]).T
        totals = totals + features.sum(axis=-1)
    return sums, totals

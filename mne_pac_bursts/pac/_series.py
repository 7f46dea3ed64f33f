"""Filters a pair of signals into the phases and envelopes that a tile needs."""

import functools
from dataclasses import dataclass

import numpy as np

from .._core.data import spans as sp
from .._core.data.pair import SignalPair
from .._core.dsp.filter_bank import apply_filters, filter_whole
from .._core.dsp.filter_design import Filter
from .._core.dsp.phase import bin_dtype, to_bins
from .._core.utils.types import Array
from ._estimators import Estimator
from ._cells import Cell


@dataclass(frozen=True)
class Series:
    """Packed series; the slow ones by row of the grid, the fast ones by ``columns``."""

    bins: dict[int, Array]
    #: What the estimator takes: the bins again, or the analytic signals.
    slow: dict[int, Array]
    columns: list[int]
    envelopes: Array
    #: What the estimator takes: the envelopes again, or their analytic signals.
    fast: Array
    fast_edges: Array


def filter_tile(
    pair: SignalPair,
    cells: list[Cell],
    estimator: Estimator,
    n_bins: int,
    n_workers: int,
) -> Series:
    """Apply each of the tile's filters once."""
    phase_filters = {cell.row: cell.phase_filter for cell in cells}
    by_column = {cell.column: cell for cell in cells}
    bank = functools.partial(
        apply_filters, stretches=pair.stretches, spans=pair.spans, n_workers=n_workers
    )

    def binned(analytic: Array) -> Array:
        return to_bins(np.angle(analytic), n_bins)

    filters = list(phase_filters.values())
    if estimator.slow is None:
        slow = bins = bank(
            pair.phase_signal,
            filters=filters,
            transform=binned,
            dtype=bin_dtype(n_bins),
        )
    else:
        slow = bank(pair.phase_signal, filters=filters)
        bins = np.array([binned(analytic) for analytic in slow])
    amp_filters = [cell.amp_filter for cell in by_column.values()]
    if estimator.filters_envelope:
        envelopes, fast = _filter_envelopes(pair, amp_filters, filters[0])
    else:
        dtype = np.float32 if estimator.slow is None else float
        envelopes = fast = bank(
            pair.amp_signal, filters=amp_filters, transform=np.abs, dtype=dtype
        )
    return Series(
        bins=dict(zip(phase_filters, bins, strict=True)),
        slow=dict(zip(phase_filters, slow, strict=True)),
        columns=list(by_column),
        envelopes=envelopes,
        fast=fast,
        fast_edges=np.array([cell.fast_edge for cell in by_column.values()]),
    )


def _filter_envelopes(
    pair: SignalPair, amp_filters: list[Filter], phase_filter: Filter
) -> tuple[Array, Array]:
    """Return the envelopes, and their analytic signals in the phase band."""
    envelopes = np.empty((len(amp_filters), sp.total(pair.spans)))
    filtered = np.zeros(envelopes.shape, complex)
    selected = sp.to_mask(pair.spans, len(pair.amp_signal))
    for index, amp_filter in enumerate(amp_filters):
        envelope = filter_whole(pair.amp_signal, pair.stretches, amp_filter, np.abs)
        envelopes[index] = envelope[selected]
        inner = sp.shrink(pair.stretches, amp_filter.edge)
        filtered[index, pair.clean(amp_filter.edge)] = apply_filters(
            envelope, inner, [phase_filter], sp.intersect(inner, pair.spans)
        )[0]
    return envelopes, filtered

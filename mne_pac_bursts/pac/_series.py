"""Filters a pair of signals into the phases and envelopes that a batch of cells needs."""

import functools
from dataclasses import dataclass

import numpy as np

from .._core.data import spans as sp
from .._core.data.pair import SignalPair
from .._core.dsp.filter_bank import apply_filters, filter_whole
from .._core.dsp.filter_design import Filter
from .._core.dsp.phase import bin_dtype, to_bins
from .._core.utils.types import Array
from ._cells import Cell
from ._sums import Estimator


@dataclass(frozen=True)
class Series:
    """The packed series of one batch. Every method gets a histogram of the envelopes."""

    #: By row of the grid: each sample's phase bin.
    phase_bins: dict[int, Array]
    #: By row, what the estimator takes: the bins again, or the analytic signal.
    phase_inputs: dict[int, Array]
    #: The columns of the grid that the first axis of the arrays below stands for.
    columns: list[int]
    envelopes: Array
    #: What the estimator takes: the envelopes again, or their analytic signals.
    amp_inputs: Array
    #: The samples spoiled at each end of a stretch, in each of ``amp_inputs``.
    amp_edges: Array


def filter_batch(
    pair: SignalPair,
    cells: list[Cell],
    estimator: Estimator,
    n_bins: int,
    n_workers: int,
) -> Series:
    """Apply each of the batch's filters once."""
    by_row = {cell.row: cell for cell in cells}
    by_column = {cell.column: cell for cell in cells}
    phase_filters = [cell.phase_filter for cell in by_row.values()]
    amp_filters = [cell.amp_filter for cell in by_column.values()]
    apply = functools.partial(
        apply_filters, stretches=pair.stretches, spans=pair.spans, n_workers=n_workers
    )

    def to_phase_bins(analytic: Array) -> Array:
        return to_bins(np.angle(analytic), n_bins)

    if estimator.uses_bins:
        phase_inputs = phase_bins = apply(
            pair.phase_signal,
            filters=phase_filters,
            transform=to_phase_bins,
            dtype=bin_dtype(n_bins),
        )
    else:
        phase_inputs = apply(pair.phase_signal, filters=phase_filters)
        phase_bins = np.array([to_phase_bins(analytic) for analytic in phase_inputs])
    if estimator.filters_envelope:
        (phase_filter,) = phase_filters  # such a batch has one row
        envelopes, amp_inputs = _filter_envelopes(pair, amp_filters, phase_filter)
    else:
        envelopes = amp_inputs = apply(
            pair.amp_signal,
            filters=amp_filters,
            transform=np.abs,
            dtype=precision_of(estimator),
        )
    return Series(
        phase_bins=dict(zip(by_row, phase_bins, strict=True)),
        phase_inputs=dict(zip(by_row, phase_inputs, strict=True)),
        columns=list(by_column),
        envelopes=envelopes,
        amp_inputs=amp_inputs,
        amp_edges=np.array([cell.amp_edge for cell in by_column.values()]),
    )


def precision_of(estimator: Estimator) -> type:
    """Return the type for envelopes and surrogate sums.

    Sums by bin are all positive, so single precision serves them. Other sums cancel.
    """
    return np.float32 if estimator.uses_bins else np.float64


def _filter_envelopes(
    pair: SignalPair, amp_filters: list[Filter], phase_filter: Filter
) -> tuple[Array, Array]:
    """Return the envelopes, and their analytic signals in the phase band."""
    envelopes = np.empty((len(amp_filters), sp.total(pair.spans)))
    analytic = np.zeros(envelopes.shape, complex)
    for index, amp_filter in enumerate(amp_filters):
        envelope = filter_whole(pair.amp_signal, pair.stretches, amp_filter, np.abs)
        envelopes[index] = pair.pack(envelope)
        # The second filter must not read the samples that the first one spoiled.
        unspoiled = sp.shrink(pair.stretches, amp_filter.edge)
        analytic[index, pair.clean(amp_filter.edge)] = apply_filters(
            envelope, unspoiled, [phase_filter], sp.intersect(unspoiled, pair.spans)
        )[0]
    return envelopes, analytic

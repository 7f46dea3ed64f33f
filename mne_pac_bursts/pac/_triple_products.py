"""The arithmetic of bicoherence and its surrogates; see ``_core/dsp/bispectrum.py``.

Each segment's two fast coefficients stay where they are. A surrogate takes the slow
coefficient from another time, or from the same time in another trial.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._core.data import spans as sp
from .._core.data.pair import SignalPair
from .._core.data.segments import Segment
from .._core.dsp.bispectrum import HannSegments, cubes
from .._core.dsp.filter_bank import apply_filters
from .._core.dsp.phase import direction
from .._core.nulls.jackknife import deletions, jackknife
from .._core.nulls.significance import divide
from .._core.utils.resources import thread_map
from .._core.utils.types import Array
from ._assemble import Found

#: A single segment has a bicoherence of 1 whatever it holds, and a few have nearly that.
MIN_SEGMENTS = 4
# Where the two terms cancel exactly, what is left is rounding error and must not be ranked.
_ROUNDING_ERROR = 1e-9
_TOO_FEW = f"Fewer than {MIN_SEGMENTS} whole segments are left, which gives NaN."


class _Term(NamedTuple):
    """One bispectrum. The segments are on the last axis of each array."""

    sign: int
    #: The coefficients at f1, shape (n_arrangements, n_segments).
    slow: Array
    #: The coefficients at f2 and at f1 + f2, shape (n_columns, n_segments).
    fast: Array
    at_sum: Array


def estimate_rows(
    pair: SignalPair,
    data: Segment,
    hann: HannSegments,
    slow_freqs: Array,
    fast_freqs: Array,
    valid: Array,
    antisymmetrize: bool,
    n_workers: int,
) -> Iterator[tuple[int, Found]]:
    """Yield each row of the grid with the estimates of its valid cells."""
    sfreq = pair.recording.sfreq
    centres = hann.centres(
        sp.intersect(pair.spans, sp.shrink(pair.stretches, hann.edge))
    )
    if len(centres) < MIN_SEGMENTS:
        pair.complain(_TOO_FEW)
        return
    positions = data.index_of(sp.count_before(pair.spans, centres))
    n_arrangements = len(data.null.breaks_coupling(sfreq)) + 1
    met = data.null.samples_met(positions, np.arange(n_arrangements))
    clean = pair.clean(hann.edge)
    bounds, longest_memory = data.folds(sfreq)
    # Products of three tapers half a segment apart are nearly independent.
    in_fold = (bounds[:-1, None] <= positions) & (positions < bounds[1:, None])
    sizes = in_fold.sum(axis=1) * (hann.edge <= longest_memory)
    covered = sp.merge(centres[:, None] + [-hann.edge, hann.edge + 1])

    sums = np.round(slow_freqs[:, None] + fast_freqs, 9)
    sum_freqs = np.unique(sums[valid])
    at_sums = hann.coefficients(pair.amp_signal, centres, sum_freqs)
    # Antisymmetrising subtracts the bispectrum with the first two channels exchanged.
    roles = [
        (1, pair.phase_signal, pair.amp_signal),
        (-1, pair.amp_signal, pair.phase_signal),
    ]
    roles = roles[: 1 + antisymmetrize]
    fast = [hann.coefficients(signal, centres, fast_freqs) for *_, signal in roles]

    def slow_coefficients(signal: Array, freq: float) -> Array:
        if n_arrangements == 1:
            return hann.coefficients(signal, centres, np.array([freq]))
        (series,) = apply_filters(
            signal, pair.stretches, [hann.as_filter(freq)], pair.spans
        )
        return data.take_with_stand_ins(series, clean)[met]

    def estimate(row: int) -> tuple[int, Found]:
        at_sum = at_sums[np.searchsorted(sum_freqs, sums[row, valid[row]])]
        terms = [
            _Term(
                sign,
                slow_coefficients(signal, slow_freqs[row]),
                own[valid[row]],
                at_sum,
            )
            for (sign, signal, _), own in zip(roles, fast, strict=True)
        ]
        ratios = _all_arrangements(terms)
        values = np.where(np.abs(ratios) < _ROUNDING_ERROR, 0, np.abs(ratios))
        return row, Found(
            values=values,
            decoupled=data.null.breaks_coupling(sfreq),
            preferred_phase=np.where(values[0] > 0, direction(ratios[0]), np.nan),
            seconds=sp.total(covered) / sfreq,
            jackknife=jackknife(
                values[0] ** 2, _without_folds(terms, in_fold) ** 2, sizes[:, None]
            ),
        )

    yield from thread_map(
        estimate, np.flatnonzero(valid.any(axis=1)).tolist(), n_workers
    )


def _all_arrangements(terms: list[_Term]) -> Array:
    """Return the complex bicoherence, shape (n_arrangements, n_columns)."""
    bispectrum, norm = 0, 0
    for sign, slow, fast, at_sum in terms:
        bispectrum += sign * (slow @ (fast * at_sum.conj()).T)
        norms = [np.cbrt(cubes(own).sum(axis=-1)) for own in (slow[0], fast, at_sum)]
        norm += norms[0] * norms[1] * norms[2]
    # In a burst all three coefficients are large at once, which scatters the observed sum
    # more widely than a surrogate's even without phase coupling. Giving each surrogate
    # the observed scatter makes the test one of studentised values.
    scatter = _scatter(terms)
    return divide(bispectrum * divide(scatter[0], scatter), norm)


def _scatter(terms: list[_Term]) -> Array:
    """Return the root of the segments' summed squared products, in each arrangement."""
    slows = [term.slow for term in terms]
    fasts = [term.sign * term.fast * term.at_sum.conj() for term in terms]
    # |a x + b y|^2 = |a|^2 |x|^2 + |b|^2 |y|^2 + 2 Re(a conj(b) x conj(y))
    squares = sum(
        np.abs(slow) ** 2 @ np.abs(fast.T) ** 2
        for slow, fast in zip(slows, fasts, strict=True)
    )
    if len(terms) == 1:
        return np.sqrt(squares)
    cross = (slows[0] * slows[1].conj()) @ (fasts[0] * fasts[1].conj()).T
    return np.sqrt(np.maximum(squares + 2 * cross.real, _ROUNDING_ERROR * squares))


def _without_folds(terms: list[_Term], in_fold: Array) -> Array:
    """Return the observed bicoherence under each of the jackknife's deletions."""
    kept = deletions(in_fold.astype(float))
    bispectrum, norm = 0, 0
    for sign, slow, fast, at_sum in terms:
        bispectrum += sign * (kept @ (slow[0] * fast * at_sum.conj()).T)
        norms = (np.cbrt(kept @ cubes(own).T) for own in (slow[:1], fast, at_sum))
        norm += functools.reduce(np.multiply, norms)
    sizes = np.abs(divide(bispectrum, norm))
    return np.where(sizes < _ROUNDING_ERROR, 0, sizes)

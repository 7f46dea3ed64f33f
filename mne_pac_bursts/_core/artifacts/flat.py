"""Finds where a signal stands still: dropouts, and clipping at an amplifier's limits."""

import numpy as np

from ..data import spans as sp
from ..utils.types import Array, Spans

# In seconds: shorter runs of one value are never dropouts, and longer ones always are.
_SHORTEST_DROPOUT = 0.008
_CERTAIN_DROPOUT = 0.2
# A coarsely quantised signal repeats values by chance. If 1 % of its runs reach some
# length, then about 0.01 ** 5 of them reach five times that length.
_TIMES_THE_USUAL_RUN = 5
_LEAST_CLIPPED_SAMPLES = 8
#: From this share of the samples, clipping changes results.
COMMON_CLIPPING = 0.005
_LONG_CLIPPING_SECONDS = 0.02
# Unclipped, the most extreme value is rarer than the one next to it.
_TIMES_THE_NEXT_VALUE = 4
# A limit is still found if this share of the samples lies beyond it, as after a join.
_SHARE_BEYOND_A_LIMIT = 0.005


def find_dropouts(signal: Array, sfreq: float) -> Spans:
    """Return the runs of one value that are too long for chance, but are not clipping."""
    runs = _runs_of_one_value(signal)
    if not len(runs):
        return runs
    lengths = sp.lengths(runs)
    n_runs = len(runs) + len(signal) - lengths.sum()
    rank = len(runs) - 1 - n_runs // 100
    usual = np.partition(lengths, rank)[rank] if rank >= 0 else 1
    shortest = np.clip(
        _TIMES_THE_USUAL_RUN * usual,
        _SHORTEST_DROPOUT * sfreq,
        _CERTAIN_DROPOUT * sfreq,
    )
    runs = runs[lengths >= shortest]
    if len(runs):
        runs = runs[sp.locate(find_clipping(signal, sfreq), *runs.T) < 0]
    return sp.merge(runs)


def find_clipping(signal: Array, sfreq: float) -> Spans:
    """Return the runs of samples at a limit at which the signal piles up."""
    finite = signal[np.isfinite(signal)]
    if len(finite) < 10 * _LEAST_CLIPPED_SAMPLES:
        return sp.as_spans([])
    tolerance = 1e-7 * np.ptp(finite)
    clipped = np.zeros(len(signal), bool)
    for sign in (1, -1):
        limit = _upper_limit(sign * finite, tolerance)
        # Zeros are how devices fill gaps. With a DC offset they are the extreme too.
        if limit:
            at_limit = np.abs(signal - sign * limit) <= tolerance
            # A wave rises to the limit, whereas a brief pop with a flat top jumps there.
            approach = sign * signal[:-1][at_limit[1:] & ~at_limit[:-1]]
            approach = approach[np.isfinite(approach)]
            usual = np.median(sign * finite)
            rises = len(approach) and np.median(approach) - usual >= (limit - usual) / 4
            longest = sp.lengths(sp.from_mask(at_limit)).max()
            if rises or longest >= _LONG_CLIPPING_SECONDS * sfreq:
                clipped |= at_limit
    return sp.from_mask(clipped)


def notable_clipping(clipped: Spans, n_searched: int, sfreq: float) -> Spans:
    """Return all of the clipping if it is common, and otherwise its long runs.

    A peak that is shaved off now and then does less harm than cutting it out would.
    """
    if sp.total(clipped) >= COMMON_CLIPPING * n_searched:
        return clipped
    return clipped[sp.lengths(clipped) >= _LONG_CLIPPING_SECONDS * sfreq]


def _runs_of_one_value(signal: Array) -> Spans:
    return sp.from_mask(signal[1:] == signal[:-1]) + np.array([0, 1])


def _upper_limit(values: Array, tolerance: float) -> float | None:
    """Return a value at the top that is far more common than the next one below it."""
    rank = len(values) - 1 - int(_SHARE_BEYOND_A_LIMIT * len(values))
    for limit in (values.max(), np.partition(values, rank)[rank]):
        n_at_limit = np.count_nonzero(np.abs(values - limit) <= tolerance)
        if n_at_limit < _LEAST_CLIPPED_SAMPLES:
            continue
        below = values[values < limit - tolerance]
        # A signal with few values, such as a square wave, has no slopes to be cut off.
        if len(np.unique(below[:: len(below) // 2000 + 1])) < 10:
            continue
        n_next = np.count_nonzero(below >= below.max() - tolerance)
        if n_at_limit > _TIMES_THE_NEXT_VALUE * n_next + _LEAST_CLIPPED_SAMPLES / 2:
            return float(limit)
    return None

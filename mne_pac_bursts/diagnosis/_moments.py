"""When a coupling happens: in a few moments, in the bursts, or throughout.

The coupling vector, the sum of (a - mean of a) exp(i phase), is a sum over samples. So
each sample has a share of it: its own term, projected on the whole vector's direction.
"""

import numpy as np

from .._core.dsp.phase import sum_by_bin, to_bins, unit_vectors
from .._core.nulls.significance import divide
from .._core.utils.types import Array

#: A moment lasts this many cycles, and the strongest ones take this share of the time.
CYCLES_PER_MOMENT, STRONGEST_SHARE = 2, 0.01
#: The rhythm counts as bursting while its amplitude is above this percentile.
BURST_PERCENTILE = 75
#: The shares of the time at which the concentration is kept.
TIME_SHARES = np.linspace(0, 1, 201)
N_BINS = 18


def examine_moments(
    slow: Array, envelope: Array, samples_per_cycle: float
) -> tuple[dict[str, float], dict[str, Array]]:
    """Return the table's columns and the curves to draw."""
    terms = (envelope - envelope.mean()) * unit_vectors(slow)
    shares = divide(terms, terms.sum()).real
    size = max(round(CYCLES_PER_MOMENT * samples_per_cycle), 1)
    by_moment = np.add.reduceat(shares, np.arange(0, len(shares), size))
    gathered = np.r_[0, np.cumsum(np.sort(by_moment)[::-1])]
    concentration = np.interp(TIME_SHARES, np.linspace(0, 1, len(gathered)), gathered)

    amplitude, bins = np.abs(slow), to_bins(np.angle(slow), N_BINS)
    bursting = amplitude > np.percentile(amplitude, BURST_PERCENTILE)
    # A sample in bin N_BINS is not counted.
    sums, counts = sum_by_bin(
        np.where([bursting, ~bursting], bins, N_BINS), envelope[None], N_BINS
    )
    columns = {
        "moments_share": float(np.interp(STRONGEST_SHARE, TIME_SHARES, concentration)),
        "burst_share": float(shares[bursting].sum()),
    }
    curves = {
        "concentration": concentration,
        "histograms": divide(sums[..., 0], counts),
    }
    return columns, curves

"""The narrow features of a spectrum that no brain makes: lines and notches."""

from dataclasses import dataclass

import numpy as np
import scipy

from ..utils.types import Array
from .scatter import robust_sd

# The level around a frequency is the median over this many Hz to either side.
_SURROUNDINGS = 5.0
# A line or a notch differs from that level by this many dB, and by this many SDs.
_LEAST_DB, _LEAST_SDS = 6.0, 4.0
# Two bins from a sine, a Hann window leaves at most 0.02 of its power. Bursts of half a
# second, the narrowest of rhythms, leave 0.05 or more at a resolution of 1 Hz.
_LINE_SIDE_SHARE = 0.03
# A line's skirt may lie this far above its leakage, in dB, before it counts as ended.
_SKIRT_MARGIN_DB = 12.0
# A notch still lowers the level this many Hz beyond its deep part.
_NOTCH_SHOULDER = 2.0
# In bins wider than this, in Hz, a rhythm is as narrow as a line.
_COARSEST_SPACING = 1.05
_MAINS = (50.0, 60.0)


@dataclass(frozen=True)
class NarrowFeatures:
    """Masks over a spectrum's bins."""

    #: The top bin of each line.
    line_tops: Array
    #: The lines with their skirts.
    lines: Array
    notches: Array
    #: The level around each bin, in dB.
    surroundings: Array


def find_narrow_features(freqs: Array, levels: Array) -> NarrowFeatures:
    """Find the lines and notches in levels (dB) at evenly spaced frequencies."""
    spacing = freqs[1] - freqs[0]
    reach = max(round(_SURROUNDINGS / spacing), 3)
    surroundings = scipy.ndimage.median_filter(levels, 2 * reach + 1, mode="nearest")
    heights = levels - surroundings
    bin_noise = robust_sd(levels[2:] - levels[:-2]) / np.sqrt(2)
    least = max(_LEAST_DB, _LEAST_SDS * bin_noise)

    tops = scipy.signal.find_peaks(heights, height=least)[0]
    excess = np.pad(10 ** (heights / 10) - 1, 2)
    sides = (excess[tops] + excess[tops + 4]) / 2
    is_narrow = sides <= _LINE_SIDE_SHARE * excess[tops + 2]
    if spacing > _COARSEST_SPACING:
        is_narrow &= freqs[tops] > _MAINS[0] - spacing
    tops = tops[is_narrow | is_mains(freqs[tops], spacing)]

    lines = np.zeros(len(freqs), bool)
    for top in tops:
        lines[top - _skirt(levels[top::-1]) : top + _skirt(levels[top:]) + 1] = True
    notches = scipy.ndimage.binary_dilation(
        heights < -least, iterations=max(round(_NOTCH_SHOULDER / spacing), 1)
    )
    line_tops = np.isin(np.arange(len(freqs)), tops)
    return NarrowFeatures(line_tops, lines, notches, surroundings)


def _skirt(levels: Array) -> int:
    """Count the bins that a line's leakage raises, given the levels from its top on."""
    # k bins from a sine, a Hann window leaks 1 / (pi k^3) of its amplitude, at most.
    # The skirt ends where the levels lie far above that, or stop falling.
    distances = np.arange(2, len(levels))
    leakage = levels[0] - 20 * np.log10(np.pi * (distances - 0.5) ** 3)
    in_skirt = (levels[2:] < leakage + _SKIRT_MARGIN_DB) & (np.diff(levels)[1:] < 0)
    return min(1 + int(np.cumprod(in_skirt).sum()), len(levels) - 1)


def is_mains(freqs: Array, spacing: float) -> Array:
    """Mask the frequencies that lie at a multiple of 50 or 60 Hz."""
    mains = np.array(_MAINS)[:, None]
    multiples = np.maximum(np.round(freqs / mains), 1)
    # The mains' own frequency strays by up to 0.2 %.
    tolerance = 0.6 * spacing + 0.002 * freqs
    return (np.abs(freqs - multiples * mains) <= tolerance).any(axis=0)

"""How far chance moves a spectrum, measured from the spectrum itself.

MNE's spectra do not say how many windows were averaged. So the noise is taken from
h(f) - (h(f - d) + h(f + d)) / 2, which cancels slow trends, and has 1.5 times the
variance of h if the distance d is too long for the noise to be correlated.
"""

import numpy as np
import scipy

from ..utils.types import Array

# The SD of the Gaussian that smooths the spectrum before peaks are judged, in Hz.
_SMOOTHING = 1.0
# Smoothed values are independent at this many of those SDs from each other.
_INDEPENDENT_SDS = 3.5
# Multitaper spectra are correlated over up to 8 Hz. A short spectrum cannot afford so
# long a distance, since one peak would then touch most of the differences.
_DISTANCE_HZ, _DISTANCES_IN_SPECTRUM = (3.0, 8.0), 25
# A Hann window spreads each frequency over this many bins' worth of noise, and leaves
# bins independent at this distance in Hz, unless it is shorter than a second.
_HANN_CORRELATED_BINS, _WELCH_DISTANCE_HZ = 1.9, 2.0
# Zero-padded windows are correlated further, for which this factor allows.
_WELCH_MARGIN = 1.3
_OUTLIER_SDS = 3.0
_FEWEST_DIFFERENCES = 5


def smooth(freqs: Array, levels: Array) -> Array:
    """Smooth over about 1 Hz, which is narrower than any beta peak."""
    width = _SMOOTHING / (freqs[1] - freqs[0])
    return scipy.ndimage.gaussian_filter1d(levels, width, mode="nearest")


def noise_of_smoothed(freqs: Array, smoothed: Array, usable: Array) -> float:
    """Return the SD of smoothed levels by chance, whatever method made the spectrum."""
    span = freqs[-1] - freqs[0]
    distance = np.clip(span / _DISTANCES_IN_SPECTRUM, *_DISTANCE_HZ)
    # As with Student's t, an SD from few independent values must be taken as larger.
    n_independent = span / (_INDEPENDENT_SDS * _SMOOTHING)
    return float(_scatter(freqs, smoothed, usable, distance) * (1 + 2 / n_independent))


def noise_from_bins(freqs: Array, levels: Array, usable: Array) -> float:
    """Return an upper bound for the same SD, from unsmoothed levels of Welch's method.

    Near neighbours are compared, so the bound stays low where peaks fill the spectrum,
    as alpha and beta do in EEG that was low-passed at 40 Hz.
    """
    # Smoothing averages 2 sqrt(pi) SD / spacing bins, not all of them independent.
    n_averaged = 2 * np.sqrt(np.pi) * _SMOOTHING / (freqs[1] - freqs[0])
    n_independent = max(n_averaged / _HANN_CORRELATED_BINS, 1)
    bin_noise = _scatter(freqs, levels, usable, _WELCH_DISTANCE_HZ)
    return float(_WELCH_MARGIN * bin_noise / np.sqrt(n_independent))


def _scatter(freqs: Array, levels: Array, usable: Array, distance: float) -> float:
    lag = min(max(round(distance / (freqs[1] - freqs[0])), 2), (len(freqs) - 1) // 2)
    below, centre, above = slice(-2 * lag), slice(lag, -lag), slice(2 * lag, None)
    deviations = levels[centre] - (levels[below] + levels[above]) / 2
    measured = usable[below] & usable[centre] & usable[above]
    if measured.sum() >= _FEWEST_DIFFERENCES:
        deviations = deviations[measured]
    return robust_sd(deviations) / float(np.sqrt(1.5))


def robust_sd(deviations: Array) -> float:
    """Return the SD of noise about 0, without its outliers."""
    # The median's estimate is robust but noisy, so it only decides what an outlier is.
    rough = np.median(np.abs(deviations)) / scipy.special.ndtri(0.75)
    kept = deviations[np.abs(deviations) <= _OUTLIER_SDS * rough]
    return float(np.sqrt(np.mean(kept**2)))

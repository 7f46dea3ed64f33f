"""A spectrum split into its 1/f background and what stands above that."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ..data.history import in_bands
from ..utils.types import Array, Band
from .narrow import NarrowFeatures, find_narrow_features
from .scatter import noise_from_bins, noise_of_smoothed, smooth
from .spectral import even_levels

# The scatter of a spectrum is measured up to this frequency, in Hz.
_HIGHEST_FOR_NOISE = 400.0
# In a spectrum shorter than this, in Hz, peaks would pass for scatter.
_SHORT_SPECTRUM = 80.0
# A high-pass still bends the spectrum up to this multiple of its edge.
_HIGHPASS_MARGIN = 1.5
# A power law needs this many bins, and this ratio of its highest to its lowest frequency.
_FEWEST_BINS, _NARROWEST_FIT = 5, 2.0
# A bump is left out of the fit if it reaches the first of these, in SDs of the noise.
# It then extends as far as it stays above the second.
_BUMP_TOP_SDS, _BUMP_FOOT_SDS = 2.5, 0.5
_N_REFITS = 3
# The fit always keeps this share of its bins.
_LEAST_SHARE_FITTED = 0.4


@dataclass(frozen=True)
class PowerLaw:
    """log10(power) = offset - exponent * log10(frequency)."""

    offset: float
    exponent: float

    def level(self, freqs: Array) -> Array:
        """Return the power in dB."""
        return 10 * (self.offset - self.exponent * np.log10(freqs))


@dataclass(frozen=True)
class SpectrumModel:
    """One channel's spectrum in dB, with the power law that was fitted to it."""

    #: Evenly spaced, above 0 Hz, and within the channel's bandwidth.
    freqs: Array
    levels: Array
    narrow: NarrowFeatures
    #: False in lines and notches.
    usable: Array
    background: PowerLaw
    fit_range: Band
    #: The levels less the background, bridged over lines and notches, and smoothed.
    heights: Array
    #: The SD that chance alone gives those heights.
    noise: float


def limit_fit_range(wanted: Band, bandwidth: Band, sfreq: float) -> Band:
    """Keep a range clear of the skirts of earlier filters and of the anti-alias filter."""
    return (
        max(wanted[0], _HIGHPASS_MARGIN * bandwidth[0]),
        min(wanted[1], bandwidth[1], 0.4 * sfreq),
    )


def can_fit(fit_range: Band | Array) -> bool:
    """Tell whether a range is wide enough to tell a slope from a peak."""
    return bool(fit_range[1] >= _NARROWEST_FIT * fit_range[0])


def fit_spectrum(
    freqs: Array,
    power: Array,
    fit_range: Band,
    bandwidth: Band,
    notched: Any,
    *,
    refit: bool = True,
    is_multitaper: bool = False,
) -> SpectrumModel | None:
    """Fit a power law that peaks, lines and notches do not sway; None if none can be.

    ``notched`` lists the bands that are known to be notched. Others are found. Without
    ``refit`` the line runs through the typical level, not beneath the peaks.
    ``is_multitaper`` says that neighbouring bins share their noise.
    """
    top = min(bandwidth[1], max(_HIGHEST_FOR_NOISE, 1.25 * fit_range[1]))
    held = (freqs > 0) & (freqs >= bandwidth[0]) & (freqs <= top) & np.isfinite(power)
    if (power[held] > 0).sum() < _FEWEST_BINS:
        return None
    freqs, levels = even_levels(freqs[held], power[held])
    if len(freqs) < _FEWEST_BINS:
        return None
    narrow = find_narrow_features(freqs, levels)
    # A notch's shoulders reach about 1 Hz beyond its nominal edges.
    widened = np.reshape(notched, (-1, 2)) + np.array([-1.0, 1.0])
    usable = ~(narrow.lines | narrow.notches | in_bands(freqs, widened))
    in_range = usable & in_bands(freqs, fit_range)
    if in_range.sum() < _FEWEST_BINS or not can_fit(freqs[in_range][[0, -1]]):
        return None

    def heights_above(background: PowerLaw) -> Array:
        heights = (levels - background.level(freqs))[usable]
        return smooth(freqs, np.interp(freqs, freqs[usable], heights))

    # Repeated medians give a first line even if peaks fill half of the range. Least
    # squares on the bins between the peaks then remove the bias that is left.
    background = _fit_line(freqs[in_range], levels[in_range], robust=True)
    noise = noise_of_smoothed(freqs, heights_above(background), usable)
    if freqs[-1] - freqs[0] < _SHORT_SPECTRUM and not is_multitaper:
        residuals = levels - background.level(freqs)
        noise = min(noise, noise_from_bins(freqs, residuals, usable))
    for _ in range(_N_REFITS if refit else 0):
        fitted = in_range & ~_find_bumps(heights_above(background), noise, in_range)
        if fitted.sum() < max(_LEAST_SHARE_FITTED * in_range.sum(), _FEWEST_BINS):
            break
        if not can_fit(freqs[fitted][[0, -1]]):
            break
        background = _fit_line(freqs[fitted], levels[fitted], robust=False)
    used_range = float(freqs[in_range][0]), float(freqs[in_range][-1])
    heights = heights_above(background)
    return SpectrumModel(
        freqs, levels, narrow, usable, background, used_range, heights, noise
    )


def _fit_line(freqs: Array, levels: Array, robust: bool) -> PowerLaw:
    log_freqs, log_power = np.log10(freqs), levels / 10
    if robust:
        step = len(freqs) // 200 + 1  # the cost grows with the square of the count
        slope, offset = scipy.stats.siegelslopes(log_power[::step], log_freqs[::step])
    else:
        slope, offset = np.polyfit(log_freqs, log_power, 1)
    return PowerLaw(float(offset), float(-slope))


def _find_bumps(heights: Array, noise: float, in_range: Array) -> Array:
    """Mask the bumps. A mere rise toward an end of the range is slope, not a bump."""
    labels, _ = scipy.ndimage.label(heights > _BUMP_FOOT_SDS * noise)
    first, last = np.flatnonzero(in_range)[[0, -1]]
    bumps = np.zeros(len(heights), bool)
    for label in np.unique(labels[in_range & (heights > _BUMP_TOP_SDS * noise)]):
        members = np.flatnonzero(labels == label)
        top = members[heights[members].argmax()]
        bumps[members] = first < top < last
    return bumps

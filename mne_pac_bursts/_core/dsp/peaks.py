"""The one finder of spectral peaks."""

from dataclasses import dataclass

import numpy as np
import scipy

from ..data.history import in_bands
from ..utils.types import Array, Band
from .aperiodic import SpectrumModel
from .narrow import is_mains

# A peak stands this far above the background: in SDs of the noise, and in dB.
_LEAST_SDS, _LEAST_DB = 3.5, 1.0
# It also stands out from its neighbourhood by this many SDs; see _is_bump.
_LEAST_SHARPNESS_SDS, _LEAST_RISE_SDS = 3.0, 2.0
_FLANK_HZ = 4.0
# Stimulation leaves lines above this frequency, in Hz, wherever else its aliases fall.
_LOWEST_STIMULATION = 45.0


@dataclass(frozen=True)
class Peak:
    """A rhythm in a spectrum."""

    freq: float
    #: In dB above the background.
    height: float
    #: The full width at half of the power above the background, in Hz.
    width: float


def fit_range_around(band: Band) -> Band:
    """Return where to fit the background of a band: 3-45 Hz or so for beta.

    A wider range would take in the bend of cortical spectra, and then a straight line
    leaves its largest residual near 30 Hz, whether or not there is a rhythm.
    """
    return max(band[0] / 5, 1.0), max(1.25 * band[1], 45.0)


def find_peaks(model: SpectrumModel, band: Band) -> list[Peak]:
    """Return the peaks in a band that chance would not give, the highest first."""
    inside = in_bands(model.freqs, np.add(band, [-1e-9, 1e-9]))
    least = max(_LEAST_SDS * model.noise, _LEAST_DB)
    tops = scipy.signal.find_peaks(model.heights, height=least)[0]
    tops = [top for top in tops[inside[tops]] if _is_bump(model, top)]
    lines = _lone_lines(model, inside)
    # A top inside a line's skirt is that of a narrow rhythm, cut off by the bridge.
    beside_line = scipy.ndimage.binary_dilation(model.narrow.lines)
    broad = [top for top in tops if not (lines and beside_line[top])]
    peaks = [_describe(model, model.heights, top) for top in broad]
    if len(broad) < len(tops) or not broad:
        peaks += lines
    return sorted(peaks, key=lambda peak: -peak.height)


def _is_bump(model: SpectrumModel, top: int) -> bool:
    """Tell a peak from the bend of a spectrum that only falls faster and faster.

    Either the peak is sharp, or it rises above the trend of the frequencies below it.
    """
    freqs, freq = model.freqs, model.freqs[top]
    flank = max(_FLANK_HZ, 2 * (freqs[1] - freqs[0]))
    flanks = np.interp([freq - flank, freq + flank], freqs, model.heights)
    sharpness = model.heights[top] - flanks.mean()

    levels = model.heights + model.background.level(freqs)
    below = in_bands(freqs, (freq / 5, freq / 1.5))
    if below.sum() >= 3:
        slope = np.polyfit(np.log(freqs[below]), levels[below], 1)[0]
        levels = levels - min(slope, 0) * np.log(freqs)
    rise = levels[top] - levels[in_bands(freqs, (freq / 3, freq))].min()
    return bool(
        sharpness >= max(_LEAST_SHARPNESS_SDS * model.noise, _LEAST_DB)
        or rise >= max(_LEAST_RISE_SDS * model.noise, _LEAST_DB)
    )


def _lone_lines(model: SpectrumModel, inside: Array) -> list[Peak]:
    """Return the band's lines, if nothing suggests that a machine made them.

    A steady sine is a line too. It counts as a rhythm where the band has no other, it is
    not the mains, and the spectrum shows no stimulation of which it could be an alias.
    """
    freqs = model.freqs
    tops = model.narrow.line_tops & ~is_mains(freqs, freqs[1] - freqs[0])
    if (tops & (freqs > _LOWEST_STIMULATION)).any():
        return []
    heights = model.levels - model.background.level(freqs)
    return [
        _describe(model, heights, top)
        for top in np.flatnonzero(tops & inside & (heights > _LEAST_DB)).tolist()
    ]


def _describe(model: SpectrumModel, heights: Array, top: int) -> Peak:
    excess = 10 ** (heights / 10) - 1
    # The flanks are followed down to half of the excess, or to the next valley.
    valleys = np.r_[0, scipy.signal.find_peaks(-heights)[0], len(heights) - 1]
    bases = valleys[valleys < top][-1:], valleys[valleys > top][:1]
    widths = scipy.signal.peak_widths(excess, [top], 0.5, (excess[[top]], *bases))[0]
    spacing = model.freqs[1] - model.freqs[0]
    return Peak(
        float(model.freqs[top]), float(heights[top]), float(widths[0] * spacing)
    )

"""The arithmetic of waveform shape."""

import numpy as np
import scipy

from .._core.data import spans as sp
from .._core.nulls.significance import divide
from .._core.utils.types import Array, Spans

HARMONICS = np.arange(2, 6)


def measure_cycles(
    signal: Array, rhythm: Array, spans: Spans, width: float
) -> dict[str, float]:
    """Measure the extrema of the signal between the zero crossings of the rhythm.

    ``width`` is in samples, and need not be whole.
    """
    inner = sp.shrink(spans, int(width) + 1)
    positions, sharpness = [], []
    for sign in (1, -1):
        halves = sp.from_mask(sign * rhythm > 0)
        halves = halves[sp.locate(inner, halves[:, 0] - 1, halves[:, 1] + 1) >= 0]
        extrema = sp.argmax(sign * signal, halves)
        # sharpness = the mean of |x(t) - x(t - width)| and |x(t) - x(t + width)|
        flanks = extrema + np.array([[-width], [width]])
        beside = scipy.ndimage.map_coordinates(signal, flanks[None], order=1)
        positions.append(extrema)
        sharpness.append(_mean(np.abs(signal[extrema] - beside)))
    # Peaks and troughs alternate within a span, so each flank ends at the next extremum.
    extrema = np.sort(np.concatenate(positions))
    flanks = np.column_stack([extrema[:-1], extrema[1:]])
    flanks = flanks[sp.locate(inner, *flanks.T) >= 0]
    rising, slopes = rhythm[flanks[:, 0]] < 0, np.diff(signal)
    rise = _mean(slopes[sp.argmax(slopes, flanks[rising])])
    decay = _mean(-slopes[sp.argmax(-slopes, flanks[~rising])])
    return {
        "sharpness_ratio": _ratio(*sharpness),
        "steepness_ratio": _ratio(rise, decay),
        "peak_sharpness": sharpness[0],
        "trough_sharpness": sharpness[1],
        "rise_steepness": rise,
        "decay_steepness": decay,
        "n_cycles": len(positions[0]),
    }


def harmonic_ratio(waveform: Array) -> float:
    """Return the amplitude of harmonics 2 to 5 of one cycle, over the first's."""
    amplitudes = np.abs(scipy.fft.rfft(waveform))
    return float(divide(np.linalg.norm(amplitudes[HARMONICS]), amplitudes[1]))


def _mean(values: Array) -> float:
    return float(divide(values.sum(), values.size))


def _ratio(first: float, second: float) -> float:
    return float(divide(np.maximum(first, second), np.minimum(first, second)))

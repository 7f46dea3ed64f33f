"""The signals and the time-frequency map, averaged around the slow rhythm's peaks."""

import numpy as np

from .._core.data import spans as sp
from .._core.dsp.bispectrum import HannSegments
from .._core.dsp.filter_bank import apply_filters
from .._core.nulls.significance import divide
from .._core.utils.types import Array, Band, Spans

_CYCLES_SHOWN = 1.5
_N_FREQS = 16
# More peaks, or more lags in a cycle, would not change the picture.
_MOST_PEAKS, _MOST_LAGS = 4000, 400


def average_around_peaks(
    signal: Array,
    slow: Array,
    fast: Array,
    spans: Spans,
    sfreq: float,
    freq: float,
    amp_band: Band,
) -> dict[str, Array]:
    """Return the averages of packed series, which are unbroken within each of ``spans``.

    They are NaN if no peak has unbroken data on both sides.
    """
    reach = round(_CYCLES_SHOWN * sfreq / freq)
    step = 2 * reach // _MOST_LAGS + 1
    lags = np.arange(-(reach // step), reach // step + 1) * step
    # A taper of one slow cycle is just wide enough in frequency to pass both sidebands.
    hann = HannSegments(sfreq, min(2 * freq, sfreq / 3))
    # At a peak the phase rises through 0. The nearer of the two samples is taken.
    phase = np.angle(slow)
    peaks = np.flatnonzero(
        (phase[:-1] < 0) & (phase[1:] >= 0) & (np.diff(phase) < np.pi)
    )
    peaks += phase[peaks + 1] < -phase[peaks]
    peaks = peaks[sp.locate(sp.shrink(spans, reach + hann.edge), peaks, peaks + 1) >= 0]
    peaks = peaks[:: len(peaks) // _MOST_PEAKS + 1]

    def average(series: Array) -> Array:
        return divide(series[peaks[:, None] + lags].sum(axis=0), len(peaks))

    def relative_amplitude(centre: float) -> Array:
        filters = [hann.as_filter(centre)]
        (envelope,) = apply_filters(
            fast, spans, filters, spans, transform=np.abs, dtype=float
        )
        mean = average(envelope)
        return divide(mean, mean.mean()) - 1

    wave, freqs = average(signal), np.linspace(*amp_band, _N_FREQS)
    return {
        "lags": lags / sfreq,
        "wave": wave - wave.mean(),
        "fast_wave": average(fast),
        "map_freqs": freqs,
        "map": np.array([relative_amplitude(centre) for centre in freqs]),
    }

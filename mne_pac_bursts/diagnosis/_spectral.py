"""What the spectrum and the bicoherence say about a rhythm and its harmonics."""

import numpy as np

from .._core.data import spans as sp
from .._core.data.history import read_history
from .._core.data.pair import SignalPair
from .._core.dsp.aperiodic import fit_spectrum, limit_fit_range
from .._core.dsp.bispectrum import HannSegments, bicoherence
from .._core.dsp.peaks import find_peaks, fit_range_around
from .._core.dsp.spectral import welch
from .._core.utils.types import Array, Band

# The spectrum's windows last a second, or this many cycles of a slower rhythm.
_CYCLES_PER_WINDOW = 8
# The bicoherence is mapped in steps of the rhythm's frequency over _STEPS, with a
# bandwidth of half of that frequency, which still holds a drifting rhythm's harmonics.
_STEPS = 8
_SLOW_MULTIPLES = np.arange(_STEPS // 2, 3.5 * _STEPS + 1) / _STEPS
_LAST_FAST_MULTIPLE = 12
# The fast frequencies, as multiples, at which the lattice is read.
_HARMONICS = np.array([1.0, 2.0, 3.0])
_MOST_SEGMENTS = 2000
_NO_BACKGROUND = (
    "No 1/f background can be fitted, since the data are too short or too narrowly "
    "filtered. Whether there is a rhythm is unknown (NaN)."
)


def examine_spectrum(
    pair: SignalPair, band: Band, bandwidth: Band, top: float
) -> tuple[dict[str, float], dict[str, Array]]:
    """Find the phase channel's peak in the band, as ``find_beta_peak`` does."""
    sfreq = pair.recording.sfreq
    size = round(sfreq * max(1, _CYCLES_PER_WINDOW / np.mean(band)))
    size = min(size, int(sp.lengths(pair.spans).max()))
    freqs, power = welch(pair.phase_signal, pair.spans, sfreq, size)
    fit_range = limit_fit_range(fit_range_around(band), bandwidth, sfreq)
    notched = read_history(pair.recording.info)["notched"]
    model = fit_spectrum(freqs, power, fit_range, bandwidth, notched)
    shown = (freqs > 0) & (freqs <= top)
    freqs, power = freqs[shown], power[shown]
    columns = {"peak_freq": np.nan, "peak_height": np.nan}
    curves = {"freqs": freqs, "power": power, "background": np.full(len(freqs), np.nan)}
    if model is None:
        pair.complain(_NO_BACKGROUND)
        return columns, curves
    fitted = (freqs >= model.fit_range[0]) & (freqs <= model.fit_range[1])
    curves["background"][fitted] = 10 ** (model.background.level(freqs[fitted]) / 10)
    if peaks := find_peaks(model, band):
        columns = {"peak_freq": peaks[0].freq, "peak_height": peaks[0].height}
    return columns, curves


def examine_lattice(
    pair: SignalPair, freq: float, top: float, limit: float
) -> tuple[dict[str, float], dict[str, Array]]:
    """Map the bicoherence, and read it at the harmonics of ``freq`` and between them.

    The map reaches a fast frequency of ``top``, and is NaN where the sum passes ``limit``.
    """
    hann = HannSegments(pair.recording.sfreq, freq / 2)
    centres = hann.centres(
        sp.intersect(pair.spans, sp.shrink(pair.stretches, hann.edge))
    )
    centres = centres[:: len(centres) // _MOST_SEGMENTS + 1]
    last = np.clip(top / freq, _HARMONICS[-1] + 1, _LAST_FAST_MULTIPLE)
    slow = _SLOW_MULTIPLES
    fast = np.arange(_STEPS // 2, last * _STEPS + 1) / _STEPS
    values = np.full((len(slow), len(fast)), np.nan)
    if len(centres) > 1:
        # All frequencies are on one grid, so the sums' coefficients are among these.
        grid = np.arange((slow[-1] + fast[-1]) * _STEPS + 1) / _STEPS
        on_grid = hann.coefficients(pair.amp_signal, centres, grid * freq)
        second = np.round(fast * _STEPS).astype(int)
        for row, first in enumerate(
            hann.coefficients(pair.phase_signal, centres, slow * freq)
        ):
            at_sum = on_grid[second + round(slow[row] * _STEPS)]
            values[row] = bicoherence(first, on_grid[second], at_sum)
        values[(slow[:, None] + fast) * freq + hann.bandwidth / 2 > limit] = np.nan
    at_rhythm = values[np.searchsorted(slow, 1)]
    on, between = (
        at_rhythm[np.searchsorted(fast, _HARMONICS + off)] for off in (0, 0.5)
    )
    known = ~np.isnan(between)
    columns = {
        f"bicoherence_{name}": float(own[known].mean()) if known.any() else np.nan
        for name, own in (("harmonics", on), ("between", between))
    }
    curves = {
        "slow_freqs": slow * freq,
        "fast_freqs": fast * freq,
        "bicoherence": values,
    }
    return columns, curves

"""Power, 1/f background, peaks and coherence, on MNE's Spectrum and TFR objects."""

from ._bandwidth import find_bandwidth
from ._coherence import compute_coherence
from ._coherence_result import Coherence, read_coherence
from ._estimate import compute_spectrogram, compute_spectrum, cut_segments
from ._peaks import find_beta_peak, find_spectral_peaks, fit_aperiodic
from ._power import (
    compute_band_power,
    compute_percent_change,
    normalize_spectrum,
)
from ._two_group import compare_spectra

__all__ = [
    "Coherence",
    "compare_spectra",
    "compute_band_power",
    "compute_coherence",
    "compute_percent_change",
    "compute_spectrogram",
    "compute_spectrum",
    "cut_segments",
    "find_bandwidth",
    "find_beta_peak",
    "find_spectral_peaks",
    "fit_aperiodic",
    "normalize_spectrum",
    "read_coherence",
]

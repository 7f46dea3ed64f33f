"""What detection takes from a channel's spectrum: its beta peak and its 1/f level."""

import numpy as np
import scipy

from .._core.data import spans as sp
from .._core.dsp.spectral import background_range, find_peak, fit_background, welch
from .._core.utils.types import Band, Spans
from ._decompose import Decomposition, Kernel


class ChannelSpectrum:
    """Welch's spectrum in windows of up to 1 s, with a power law fitted to it."""

    def __init__(
        self, decomposition: Decomposition, selected: Spans, top: float
    ) -> None:
        channel, info = decomposition.channel, decomposition.recording.info
        self._sfreq = info["sfreq"]
        spans = sp.intersect(channel.stretches, selected)
        size = min(round(self._sfreq), sp.lengths(spans).max(initial=2))
        self._freqs, self._power = welch(channel.signal, spans, self._sfreq, size)
        fit_range = background_range(
            self._sfreq, info["highpass"], info["lowpass"], top
        )
        self._background = fit_background(self._freqs, self._power, fit_range)

    def peak(self, band: Band) -> float:
        """Return the frequency of the band's peak, or NaN."""
        index = find_peak(self._freqs, self._power, self._background, band)
        return np.nan if index is None else float(self._freqs[index])

    def background_amplitude(self, kernel: Kernel) -> float:
        """Return the mean envelope that the 1/f background alone would give."""
        rate, n_fft = self._sfreq / kernel.step, 4 * len(kernel.filter.kernel)
        gain = np.abs(scipy.fft.fft(kernel.filter.kernel, n_fft))
        freqs = np.abs(scipy.fft.fftfreq(n_fft, 1 / rate))
        density = np.interp(freqs, self._freqs, self._background) / 2
        # A Gaussian signal's envelope is Rayleigh-distributed.
        return float(np.sqrt(np.pi / 4 * (density * gain**2).mean() * rate))

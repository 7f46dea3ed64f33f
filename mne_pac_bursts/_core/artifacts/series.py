"""Brings a channel to the rate that a detector needs, with nothing from outside its stretches."""

from dataclasses import dataclass

import numpy as np
import scipy

from ..data import spans as sp
from ..utils.types import Array, Spans


@dataclass(frozen=True)
class Series:
    """A signal that is constant between its good stretches, and has no step at them."""

    signal: Array
    stretches: Spans
    sfreq: float
    #: How many of the recording's samples one of these stands for.
    factor: int

    @classmethod
    def of(
        cls, signal: Array, stretches: Spans, sfreq: float, least_rate: float
    ) -> "Series":
        """Join the stretches, and decimate as far as ``least_rate`` in Hz allows."""
        is_inside = sp.to_mask(stretches, len(signal))
        is_inside[stretches[:, 0]] = False
        with np.errstate(invalid="ignore"):
            joined = np.where(is_inside, np.diff(signal, prepend=0), 0).cumsum()
        factor = max(int(sfreq / least_rate), 1)
        if factor > 1:
            joined = scipy.signal.resample_poly(joined, 1, factor, padtype="edge")
            stretches = sp.as_spans((stretches + np.array([factor - 1, 0])) // factor)
        return cls(joined, stretches, sfreq / factor, factor)

    def samples(self, seconds: float) -> int:
        """Return a duration as a number of samples, at least 1."""
        return max(round(seconds * self.sfreq), 1)

    def mask(self, margin_seconds: float = 0.0) -> Array:
        """Mask the samples that are this far inside a stretch."""
        inner = sp.shrink(self.stretches, round(margin_seconds * self.sfreq))
        return sp.to_mask(inner, len(self.signal))

    def band_passed(self, low: float, high: float) -> Array:
        """Return the signal through a gentle zero-phase filter, which rings little."""
        band = low, min(high, 0.4 * self.sfreq)
        sections = scipy.signal.butter(2, band, "bandpass", fs=self.sfreq, output="sos")
        return scipy.signal.sosfiltfilt(sections, self.signal)

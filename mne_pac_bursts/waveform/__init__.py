"""The shape of a rhythm's cycles, which can give phase-amplitude coupling by itself."""

from ._compute import compute_waveform_shape, plot_waveform

__all__ = ["compute_waveform_shape", "plot_waveform"]

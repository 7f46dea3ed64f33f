"""Which frequencies of an MNE spectrum still hold signal after filters and notches."""

from typing import Any

from .._core.artifacts.notches import find_notches
from .._core.data.history import describe_loss, in_bands, read_history
from .._core.dsp.bandwidth import find_bandwidth
from .._core.dsp.prefiltering import (
    describe_bandwidth,
    header_bandwidth,
    is_filtered_out,
)
from .._core.dsp.spectral import mean_power
from .._core.utils.messages import Problems
from .._core.utils.types import Array, Band


def spectrum_bandwidths(spectrum: Any, power: Array) -> list[Band]:
    """Return each channel's high-pass and low-pass, given its row of ``power``."""
    header, sfreq = header_bandwidth(spectrum.info), spectrum.info["sfreq"]
    return [find_bandwidth(spectrum.freqs, row, sfreq, header) for row in power]


def notched_freqs(spectrum: Any) -> Array:
    """Mask the frequencies that were notched; measured, if their record is lost."""
    notched: Any = read_history(spectrum.info)["notched"]
    if describe_loss(spectrum):
        notched = find_notches(spectrum.freqs, mean_power(spectrum)[0])
    return in_bands(spectrum.freqs, notched)


def warn_of_filtered_band(spectrum: Any, power: Array, band: Band, effect: str) -> None:
    """Warn if earlier filters took much of a band, and say with what ``effect``."""
    problems = Problems()
    for name, bandwidth in zip(
        spectrum.ch_names, spectrum_bandwidths(spectrum, power), strict=True
    ):
        if is_filtered_out(band, bandwidth).item():
            problems.add(
                "The data have been filtered already "
                f"({describe_bandwidth(bandwidth, spectrum.info['sfreq'])}), so much of "
                f"{band[0]:g}-{band[1]:g} Hz is missing, and {effect}. Pass the "
                "unfiltered recording, or a band inside the filter's.",
                name,
            )
    problems.report()

"""The frequencies that count toward a band's power, in each channel."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._core.data.history import in_bands
from .._core.dsp.narrow import find_narrow_features
from .._core.dsp.prefiltering import is_filtered_out
from .._core.dsp.spectral import even_levels
from .._core.utils.checks import check_band, check_type, freqs_within, quote
from .._core.utils.messages import ArtifactWarning, Problems, warn
from .._core.utils.types import Array, Band
from ._held import notched_freqs

_DEFAULT_BANDS = {
    "alpha": (8, 12),
    "low_beta": (13, 20),
    "high_beta": (20, 35),
    "gamma": (50, 200),
}
# Below this frequency, in Hz, a line may be a steady rhythm.
_LOWEST_LINE = 45.0
_LARGEST_HARMLESS_LINE_SHARE = 0.2


def band_masks(
    bands: Mapping[str, Band] | None, spectrum: Any, bandwidths: Sequence[Band]
) -> dict[str, Array]:
    """Mask each band's frequencies, shape (n_channels, n_freqs), less those removed."""
    freqs, problems = spectrum.freqs, Problems()
    if bands is None:
        bands = {
            name: band
            for name, band in _DEFAULT_BANDS.items()
            if in_bands(freqs, band).any()
            and any(_held_part(band, edges) == band for edges in bandwidths)
        } or _DEFAULT_BANDS
    check_type("bands", bands, Mapping, "a dict of (low, high) by name")
    masks = {}
    for name, given in bands.items():
        band = check_band(name, given)
        wanted = freqs_within(name, band, freqs) & ~notched_freqs(spectrum)
        rows = []
        for channel, bandwidth in zip(spectrum.ch_names, bandwidths, strict=True):
            low, high = _held_part(band, bandwidth)
            rows.append(wanted & in_bands(freqs, (low - 1e-9, high + 1e-9)))
            if not rows[-1].any():
                cause = "is wholly notched or filtered out, which gives NaN."
            elif high < band[1]:
                cause = (
                    f"reaches {band[1]:g} Hz, but the data end at "
                    f"{freqs[freqs <= high][-1]:g} Hz. Only that part was averaged."
                )
            elif low > band[0]:
                cause = (
                    f"starts at {band[0]:g} Hz, but the data were high-passed at about "
                    f"{low:g} Hz. Only the part above that was averaged."
                )
            else:
                continue
            problems.add(f"The band {name!r} {cause}", channel)
        masks[name] = np.array(rows)
    problems.report()
    return masks


def warn_of_lines(spectrum: Any, power: Array, masks: Mapping[str, Array]) -> None:
    """Warn if narrow lines make up much of the power that is averaged in some band."""
    shares = {}
    for row, channel in enumerate(spectrum.ch_names):
        excess = _power_in_lines(spectrum.freqs, power[row])
        for band, mask in masks.items():
            if (in_lines := excess[mask[row]].sum()) > 0:
                shares[channel, band] = in_lines / power[row, mask[row]].sum()
    spoiled = [key for key in shares if shares[key] > _LARGEST_HARMLESS_LINE_SHARE]
    if spoiled:
        channel, band = max(spoiled, key=shares.__getitem__)
        warn(
            f"Narrow lines, as from the mains or a stimulator, make up "
            f"{shares[channel, band]:.0%} of the power of {band!r} in {channel!r}, so "
            "that power is too high. Call mne_pac_bursts.preprocessing.clean(raw) "
            "before you compute the spectrum. Affected: "
            f"{quote(dict.fromkeys(name for name, _ in spoiled))}.",
            ArtifactWarning,
        )


def _held_part(band: Band, bandwidth: Band) -> Band:
    """Cut a band at the low-pass, and at a high-pass that takes much of it."""
    highpass, lowpass = bandwidth
    is_cut_below = is_filtered_out(band, (highpass, np.inf)).item()
    return highpass if is_cut_below else band[0], min(band[1], lowpass)


def _power_in_lines(freqs: Array, density: Array) -> Array:
    """Return the power that lines add at each frequency."""
    known = np.isfinite(density) & (density > 0)
    if known.sum() < 2:
        return np.zeros(len(freqs))
    even_freqs, levels = even_levels(freqs[known], density[known])
    if len(levels) < 8:
        return np.zeros(len(freqs))
    narrow = find_narrow_features(even_freqs, levels)
    in_line = (np.interp(freqs, even_freqs, narrow.lines) > 0) & (freqs > _LOWEST_LINE)
    surroundings = 10 ** (np.interp(freqs, even_freqs, narrow.surroundings) / 10)
    return np.where(in_line & known, density - surroundings, 0)

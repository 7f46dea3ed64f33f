"""Arguments that list centre frequencies, and that users may mistake for a band."""

from typing import Any

from .checks import check_freqs
from .messages import warn
from .types import Array


def check_centres(name: str, value: Any, band_argument: str | None = None) -> Array:
    """Return centre frequencies, with a warning if they were written like a band.

    Bands are written ``(low, high)`` throughout the package, so a tuple of two is
    probably meant as one. ``band_argument`` names the function's argument for a band.
    """
    centres = check_freqs(name, value)
    if isinstance(value, tuple) and len(centres) == 2:
        both = f"{centres[0]:g}, {centres[1]:g}"
        for_band = (
            f"For the band, pass {band_argument}=({both})."
            if band_argument
            else "For the whole range, list every frequency in it, as numpy.arange does."
        )
        warn(
            f"{name}=({both}) is read as two centre frequencies, {centres[0]:g} Hz and "
            f"{centres[1]:g} Hz, and not as the band between them. {for_band} For the "
            f"two centres without this warning, pass a list: {name}=[{both}]."
        )
    return centres

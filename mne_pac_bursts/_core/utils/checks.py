"""Argument checks whose errors name the value and the fix."""

import difflib
import math
import numbers
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from .types import Array, Band


def quote(names: Iterable[object], limit: int = 12) -> str:
    """List names for a message, cut short where there are many."""
    shown = [repr(str(name) if isinstance(name, str) else name) for name in names]
    more = f" and {len(shown) - limit} more" if len(shown) > limit else ""
    return (", ".join(shown[:limit]) + more) or "none"


def suggest(value: object, known: Collection[Any]) -> str:
    """Return a sentence with the likely meant name and the names that exist."""
    by_lower_case = {str(name).lower(): str(name) for name in known}
    close = difflib.get_close_matches(str(value).lower(), by_lower_case, n=1)
    hint = f"Did you mean {by_lower_case[close[0]]!r}? " if close else ""
    return f"{hint}Available: {quote(known)}."


def check_option(name: str, value: Any, allowed: Collection[Any]) -> None:
    """Raise unless the value is one of those allowed."""
    if isinstance(value, np.ndarray) or value not in list(allowed):
        raise ValueError(f"{name}={value!r} is unknown. {suggest(value, allowed)}")


def check_type(name: str, value: Any, kind: Any, description: str) -> None:
    """Raise unless the value is an instance of ``kind``."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be {description}, got {type(value).__name__}.")


def check_count(name: str, value: Any, minimum: int = 0) -> int:
    """Return a whole number that is at least ``minimum``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, got {value!r}.")
    if int(value) < minimum:
        raise ValueError(f"{name} must be at least {minimum}, got {value}.")
    return int(value)


def check_number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf
) -> float:
    """Return a finite number within the closed range from ``low`` to ``high``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, got {value!r}.")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, got {number}.")
    if not low <= number <= high:
        limit = f"at least {low:g}" if number < low else f"at most {high:g}"
        raise ValueError(f"{name} must be {limit}, got {number:g}.")
    return number


def check_positive(name: str, value: Any) -> float:
    """Return a finite number above 0."""
    if check_number(name, value) <= 0:
        raise ValueError(f"{name} must be above 0, got {value}.")
    return float(value)


def check_alpha(alpha: Any, name: str = "alpha") -> float:
    """Return a probability strictly between 0 and 1."""
    if not 0 < check_number(name, alpha) < 1:
        raise ValueError(f"{name} must lie between 0 and 1, such as 0.05; got {alpha}.")
    return float(alpha)


def as_floats(name: str, value: Any, description: str) -> Array:
    """Return a new float array, or say what the argument should have been."""
    try:
        return np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be {description}, got {value!r:.80}.") from None


def check_freqs(name: str, value: Any) -> Array:
    """Return one or more positive, increasing frequencies."""
    description = "one or more positive frequencies in Hz"
    freqs = np.atleast_1d(as_floats(name, value, description))
    if freqs.ndim > 1 or not freqs.size or not (np.isfinite(freqs) & (freqs > 0)).all():
        raise ValueError(f"{name} must be {description}, got {value!r:.80}.")
    if (np.diff(freqs) <= 0).any():
        raise ValueError(f"{name} must increase, got {value!r:.80}. Sort the values.")
    return freqs


def check_ranges(name: str, value: Any, form: str = "(start, stop)") -> Array:
    """Return one range or several as finite, increasing rows of shape (n, 2)."""
    description = f"{form} or a list of such pairs"
    ranges = np.atleast_2d(as_floats(name, value, description))
    if ranges.shape[1:] != (2,) or not np.isfinite(ranges).all():
        raise ValueError(f"{name} must be {description}, got {value!r:.80}.")
    for first, second in ranges[ranges[:, 0] >= ranges[:, 1]]:
        raise ValueError(
            f"{name} has the reversed or empty range ({first:g}, {second:g}). Give it "
            f"as {form}, with the first value below the second."
        )
    return ranges


def check_range(name: str, value: Any, form: str = "(start, stop)") -> Band:
    """Return exactly one finite, increasing range."""
    ranges = check_ranges(name, value, form)
    if len(ranges) != 1:
        raise ValueError(f"{name} must be one {form} pair, got {value!r:.80}.")
    return float(ranges[0, 0]), float(ranges[0, 1])


def check_bands(name: str, value: Any) -> Array:
    """Return one or more frequency bands, shape (n_bands, 2)."""
    bands = check_ranges(name, value, "(low, high) in Hz")
    if not len(bands) or bands.min() < 0:
        raise ValueError(f"{name} must hold bands from 0 Hz up, got {value!r:.80}.")
    return bands


def check_band(name: str, value: Any) -> Band:
    """Return exactly one frequency band."""
    check_bands(name, value)
    return check_range(name, value, "(low, high) in Hz")


def freqs_within(name: str, band: Any, freqs: Array) -> Array:
    """Mask the frequencies inside a band, ends included; ``None`` means all."""
    if band is None:
        return np.ones(len(freqs), bool)
    low, high = check_band(name, band)
    inside = (freqs >= low - 1e-9) & (freqs <= high + 1e-9)
    if not inside.any():
        raise ValueError(
            f"{name}=({low:g}, {high:g}) holds none of the frequencies, which run "
            f"from {freqs.min():g} to {freqs.max():g} Hz. Widen it."
        )
    return inside


def nearest_freq(name: str, value: Any, freqs: Array, bands: Array) -> int:
    """Return the index of the nearest centre, if the value is on the axis at all."""
    freq = check_number(name, value, bands.min(), bands.max())
    return int(np.abs(freqs - freq).argmin())

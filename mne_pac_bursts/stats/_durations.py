"""Warns when plain PAC from unequal amounts of data is compared or averaged."""

import numpy as np

from .._core.utils.messages import warn
from .._core.utils.types import Array

# Durations are clearly unequal from this ratio on.
_UNEQUAL = 1.25


def typical_duration(seconds: Array) -> Array:
    """Return the harmonic mean over the first axis, since the bias goes as 1 / duration."""
    known = seconds > 0
    inverse = np.divide(1, seconds, where=known, out=np.zeros(seconds.shape)).sum(
        axis=0
    )
    nothing = np.full(inverse.shape, np.nan)
    return np.divide(known.sum(axis=0), inverse, where=inverse > 0, out=nothing)


def warn_of_unequal(first: Array, second: Array) -> None:
    """Warn if any duration is clearly unequal to its counterpart."""
    first, second = np.ravel(first), np.ravel(second)
    ratios = np.nan_to_num(np.maximum(first / second, second / first))
    if ratios.max(initial=0) > _UNEQUAL:
        worst = ratios.argmax()
        warn(
            f"The results rest on unequal amounts of data, such as {first[worst]:.3g} s "
            f"and {second[worst]:.3g} s, and PAC is higher by chance in shorter data. "
            "Pass measure='debiased', or analyse equal durations."
        )

"""Circular statistics. They are public through ``mne_pac_bursts.stats``."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..dsp.phase import direction, wrap
from ..utils.checks import as_floats, check_alpha, check_number
from ..utils.messages import warn
from ..utils.types import Array


class CircularMean(NamedTuple):
    """A mean direction in radians, with its confidence interval."""

    mean: float
    #: The interval's ends. They are not wrapped, so that low <= mean <= high.
    low: float
    high: float
    #: The length of the mean vector, 0 to 1.
    length: float
    n: int


class CircularTest(NamedTuple):
    """The outcome of a test against uniform angles."""

    statistic: float
    pvalue: float
    #: The length of the mean vector; for the V test, its part in the expected direction.
    length: float
    n: int


def circular_mean(angles: ArrayLike, confidence: float = 0.95) -> CircularMean:
    """Compute the mean direction and its confidence interval.

    Parameters
    ----------
    angles : array-like, shape (n,)
        In radians. NaN is left out.
    confidence : float
        The interval's level. It assumes a von Mises distribution.

    Returns
    -------
    result : CircularMean
        The interval is NaN, with a warning, if the angles are too scattered for one.

    References
    ----------
    Zar (2010). Biostatistical Analysis, 5th edition, chapter 26.
    """
    found = mean_with_interval(
        check_angles(angles), check_alpha(confidence, "confidence")
    )
    if np.isnan(found.low):
        warn(
            "The angles are too few or too scattered for a confidence interval of "
            "their mean."
        )
    return found


def mean_with_interval(values: Array, confidence: float) -> CircularMean:
    """Return the mean of finite angles; its interval is NaN if they are too scattered."""
    n, total = len(values), np.exp(1j * values).sum()
    size, chi2 = abs(total), scipy.stats.chi2.ppf(confidence, 1)
    half = np.nan
    if size / n >= 0.9:
        projected = n**2 - (n**2 - size**2) * np.exp(chi2 / n)
    else:
        projected = 2 * n * (2 * size**2 - n * chi2) / (4 * n - chi2)
    if projected > 0 and 2 * size**2 > n * chi2:
        half = np.arccos(min(np.sqrt(projected) / size, 1.0))
    mean = float(direction(np.asarray(total)))
    return CircularMean(
        mean, float(mean - half), float(mean + half), float(size / n), n
    )


def circular_median(angles: ArrayLike) -> float:
    """Compute the direction with the least summed arc distance to the angles.

    Parameters
    ----------
    angles : array-like, shape (n,)
        In radians. NaN is left out.

    Returns
    -------
    median : float
        In radians. Where several of the angles tie, it is their mean direction.
    """
    values = np.sort(wrap(check_angles(angles)))
    n, index = len(values), np.arange(len(values))
    # On two turns of the circle, the angles up to half a turn ahead of each are a range,
    # and so are the others. A running sum then gives each angle's distance from them all.
    twice = np.r_[values, values + 2 * np.pi]
    sums = np.r_[0, np.cumsum(twice)]
    opposite = np.searchsorted(twice, values + np.pi)
    n_ahead, n_behind = opposite - index, index + n - opposite
    ahead = sums[opposite] - sums[index] - n_ahead * values
    behind = n_behind * (values + 2 * np.pi) - (sums[index + n] - sums[opposite])
    distance = ahead + behind
    best = values[distance <= distance.min() + 1e-9 * n]
    return float(direction(np.exp(1j * np.unique(best)).sum()))


def rayleigh_test(angles: ArrayLike) -> CircularTest:
    """Test independent angles for a preferred direction.

    Spikes are seldom independent, nor a field's phases uniform: for those, trust the
    surrogate p-values of :func:`~mne_pac_bursts.compute_spike_phase`.

    Parameters
    ----------
    angles : array-like, shape (n,)
        In radians. NaN is left out.

    Returns
    -------
    result : CircularTest
        Its statistic is Rayleigh's z.

    References
    ----------
    Zar (2010). Biostatistical Analysis, 5th edition, chapter 27.
    """
    values = check_angles(angles)
    n, length = len(values), float(abs(np.exp(1j * values).mean()))
    return CircularTest(n * length**2, float(rayleigh_pvalue(length, n)), length, n)


def v_test(angles: ArrayLike, expected: float) -> CircularTest:
    """Test independent angles for a preference toward a direction stated beforehand.

    Parameters
    ----------
    angles : array-like, shape (n,)
        In radians. NaN is left out.
    expected : float
        The direction in radians.

    Returns
    -------
    result : CircularTest
        Its statistic is u, which is standard normal for uniform angles.

    References
    ----------
    Zar (2010). Biostatistical Analysis, 5th edition, chapter 27.
    """
    values = check_angles(angles)
    length = float(np.cos(values - check_number("expected", expected)).mean())
    u = float(length * np.sqrt(2 * len(values)))
    return CircularTest(u, float(scipy.stats.norm.sf(u)), length, len(values))


def rayleigh_pvalue(length: Any, n: Any) -> Array:
    """Return Zar's approximation, from the mean vector's length."""
    return np.exp(np.sqrt(1 + 4 * n + 4.0 * n**2 * (1 - length**2)) - (1 + 2 * n))


def check_angles(angles: ArrayLike) -> Array:
    """Return the finite angles of one series, which must be in radians."""
    values = as_floats("angles", angles, "a series of angles in radians")
    if values.ndim != 1 or not np.isfinite(values).any():
        raise ValueError(
            f"angles must be one series with a finite value, got shape {values.shape}."
        )
    values = values[np.isfinite(values)]
    if np.abs(values).max() > 4 * np.pi:
        raise ValueError(
            f"angles go up to {np.abs(values).max():g}, which looks like degrees. "
            "Convert them with np.radians, or wrap them if they are radians."
        )
    return values

"""Each estimator as a function of sums of (slow feature) x (fast feature).

That form is what lets one cross-correlation give all of its surrogates.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._core.dsp.phase import unit_vectors
from .._core.nulls.significance import divide
from .._core.utils.types import Array

Features = Callable[[Array], list[Array]]


@dataclass(frozen=True)
class Estimator:
    """How to get from two signals to one coupling value."""

    label: str
    #: From the slow analytic signal, which is 0 at unused samples. None for phase bins.
    slow: Features | None
    #: From the envelope, or from its analytic signal if ``filters_envelope``.
    fast: Features
    #: From the sums, (n_slow, n_fast, ...), and the slow features' totals, (n_slow, ...).
    combine: Callable[[Array, Array], Array]
    filters_envelope: bool = False
    has_units: bool = False


def stack(features: Features) -> Callable[[Array], Array]:
    """Lay each feature's signals after the previous feature's."""
    return lambda signals: np.concatenate(features(signals), axis=-2)


def bin_indicators(bins: Array, n_bins: int) -> Array:
    """Return 1 where a sample is in a bin, from (..., 1, n) to (..., n_bins, n)."""
    return (bins == np.arange(n_bins, dtype=bins.dtype)[:, None]).view(np.int8)


def divergence_from_uniform(means: Array) -> Array:
    """Return Tort's index from the mean amplitudes by bin, along the first axis."""
    shares = divide(means, means.sum(axis=0))
    logs = np.log(np.maximum(shares, np.finfo(float).tiny))
    entropy = -np.einsum("b...,b...->...", shares, logs)
    return np.maximum(1 - entropy / math.log(len(means)), 0.0)


def _tort(sums: Array, counts: Array) -> Array:
    return divergence_from_uniform(divide(sums[:, 0], counts))


def _direction(analytic: Array) -> list[Array]:
    unit = unit_vectors(analytic)
    return [unit.real, unit.imag, (analytic != 0).astype(float)]


def _direction_and_squares(analytic: Array) -> list[Array]:
    cosine, sine, used = _direction(analytic)
    return [cosine, sine, used, cosine**2, cosine * sine]


def _parts_and_power(analytic: Array) -> list[Array]:
    return [analytic.real, analytic.imag, analytic.real**2 + analytic.imag**2]


def _amplitude(envelope: Array) -> list[Array]:
    return [envelope]


def _amplitude_and_square(envelope: Array) -> list[Array]:
    return [envelope, envelope**2]


def _mvl(sums: Array, totals: Array) -> Array:
    return divide(np.hypot(sums[0, 0], sums[1, 0]), totals[2])


def _ozkurt(sums: Array, totals: Array) -> Array:
    return divide(np.hypot(sums[0, 0], sums[1, 0]), np.sqrt(totals[2] * sums[2, 1]))


def _covariances(sums: Array, totals: Array) -> Array:
    """Return the amplitude's covariance with the cosine and with the sine."""
    return divide(sums[:2, 0] - totals[:2] * divide(sums[2, 0], totals[2]), totals[2])


def _dpac(sums: Array, totals: Array) -> Array:
    return np.hypot(*_covariances(sums, totals))


def _glm(sums: Array, totals: Array) -> Array:
    cosine, sine, _, cosine_squared, product = divide(totals, totals[2])
    var_cos, var_sin = cosine_squared - cosine**2, 1 - cosine_squared - sine**2
    shared = product - cosine * sine
    with_cos, with_sin = _covariances(sums, totals)
    explained = divide(
        var_sin * with_cos**2
        - 2 * shared * with_cos * with_sin
        + var_cos * with_sin**2,
        var_cos * var_sin - shared**2,
    )
    mean, mean_square = divide(sums[2], totals[2])
    variance = mean_square - mean**2
    # A constant amplitude leaves only rounding error to explain.
    return explained / np.where(variance > 1e-12 * mean_square, variance, np.inf)


def _cross_product(sums: Array) -> Array:
    return np.hypot(sums[0, 0] + sums[1, 1], sums[1, 0] - sums[0, 1])


def _plv(sums: Array, totals: Array) -> Array:
    return divide(_cross_product(sums), totals[2])


def _coherence(sums: Array, totals: Array) -> Array:
    return divide(_cross_product(sums) ** 2, totals[2] * sums[3, 2])


ESTIMATORS = {
    "tort": Estimator("Modulation index", None, _amplitude, _tort),
    "mvl": Estimator(
        "Mean vector length", _direction, _amplitude, _mvl, has_units=True
    ),
    "ozkurt": Estimator("Özkurt index", _direction, _amplitude_and_square, _ozkurt),
    "dpac": Estimator("Debiased PAC", _direction, _amplitude, _dpac, has_units=True),
    "plv": Estimator(
        "Phase-locking value",
        _direction,
        lambda analytic: _direction(analytic)[:2],
        _plv,
        filters_envelope=True,
    ),
    "glm": Estimator("GLM R²", _direction_and_squares, _amplitude_and_square, _glm),
    "coherence": Estimator(
        "Cross-frequency coherence",
        lambda analytic: [*_parts_and_power(analytic), (analytic != 0).astype(float)],
        _parts_and_power,
        _coherence,
        filters_envelope=True,
    ),
}

"""The arithmetic of event-related PAC: a regression across trials at each time point."""

import numpy as np

from .._core.dsp.phase import direction, unit_vectors
from .._core.nulls.jackknife import MAX_FOLDS, deletions, fold_bounds, jackknife
from .._core.nulls.surrogates import TrialPermutations
from .._core.utils.types import Array
from ._assemble import Found
from ._estimators import ESTIMATORS

#: The fit has three parameters, and the jackknife leaves out two trials more.
MIN_TRIALS = 6
# The determinant of the covariance of cos and sin is 1/4 for evenly spread phases. Below
# this value, it is rounding error.
_LEAST_SPREAD = 1e-12
_GLM = ESTIMATORS["glm"]


def regress_across_trials(
    analytic: Array, envelopes: Array, null: TrialPermutations, sfreq: float
) -> Found:
    """Return the R² of amplitude on the phase's cosine and sine, (n_times, n_amps).

    ``analytic`` is (n_times, n_trials), and ``envelopes`` (n_times, n_amps, n_trials).
    The value is NaN at a time at which the phase does not vary between the trials.
    """
    n_times, n_amps, n_trials = envelopes.shape
    phase_features, amp_features = _GLM.features(0)
    phases = phase_features(analytic[:, None])
    amps = amp_features(envelopes).mT
    vectors = unit_vectors(analytic)
    vectors -= vectors.mean(axis=1, keepdims=True)
    blank = np.where(_spread(vectors) > _LEAST_SPREAD, 0, np.nan)[:, None]

    def r_squared(products: Array, totals: Array) -> Array:
        # The sums come as (..., n_times, n_phase_features[, n_amp_features * n_amps]).
        by_feature = products.reshape(*products.shape[:-1], -1, n_amps)
        return blank + _GLM.combine(
            np.moveaxis(by_feature, (-3, -2), (0, 1)),
            np.moveaxis(totals, -1, 0)[..., None],
        )

    # Moving the phases by the inverse permutation gives the same pairs as moving the
    # amplitudes would, and there are fewer of them.
    moved = phases.take(np.argsort(null.partners, axis=1), axis=-1)
    products = moved.reshape(n_times, -1, n_trials) @ amps
    products = np.moveaxis(products.reshape(*moved.shape[:3], -1), 2, 0)
    values = r_squared(products, phases.sum(axis=-1))

    bounds = fold_bounds(n_trials, min(n_trials, MAX_FOLDS))
    folds = list(map(slice, bounds[:-1], bounds[1:]))
    deleted = r_squared(
        deletions(np.array([phases[..., fold] @ amps[:, fold] for fold in folds])),
        deletions(np.array([phases[..., fold].sum(axis=-1) for fold in folds])),
    )
    # Trials are independent, so the bias is known and need not be estimated: without
    # coupling the mean R^2 is 2 / (n - 1), and that of the adjusted R^2 is exactly 0.
    adjusted = 1 - (1 - values[0]) * (n_trials - 1) / (n_trials - 3)
    errors = jackknife(values[0], deleted, np.diff(bounds)[:, None, None])
    return Found(
        values=values,
        decoupled=null.breaks_coupling(sfreq),
        preferred_phase=blank + _fitted_peak(vectors, envelopes),
        seconds=n_trials / sfreq,
        jackknife=errors._replace(debiased=adjusted),
    )


def _spread(centred: Array) -> Array:
    """Return var(cos) var(sin) - cov(cos, sin)^2, from the centred unit vectors."""
    variance = np.mean(np.abs(centred) ** 2, axis=1)
    return (variance**2 - np.abs(np.mean(centred**2, axis=1)) ** 2) / 4


def _fitted_peak(centred: Array, envelopes: Array) -> Array:
    """Return the phase at which the fitted amplitude is largest.

    Unlike the mean vector's direction, it holds when an event makes the phases cluster.
    """
    # For a = Re(conj(b) z), least squares give b in proportion to
    # <|z|^2> <a z> - <z^2> conj(<a z>).
    with_amp = (envelopes * centred[:, None]).mean(axis=-1)
    variance = np.mean(np.abs(centred) ** 2, axis=1, keepdims=True)
    elongation = np.mean(centred**2, axis=1, keepdims=True)
    return direction(variance * with_amp - elongation * with_amp.conj())

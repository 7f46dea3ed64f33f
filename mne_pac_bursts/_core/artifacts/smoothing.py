"""Fits a curve to noisy values, with as little detail as the values demand."""

import numpy as np
import scipy

from ..utils.types import Array

# The chance that noise alone adds a knot at one test.
_CHANCE_OF_A_KNOT = 1e-6
# An interval is tested in this many parts, so that both slow and quick misfits show.
_PARTS = (1, 4, 16, 64)


def fit_curve(
    times: Array, values: Array, weights: Array, finest: float = 1
) -> scipy.interpolate.BSpline:
    """Return a straight line, or a cubic spline with knots where the line fails.

    ``weights`` are the values' inverse variances. Intervals are halved for as long as
    their residuals are too large for noise. So a steady quantity costs two parameters,
    a slow drift a few, and knots crowd round a sudden change. Knots stay ``finest``
    values apart.
    """
    # Knots and parts count values, which are evenly spaced but for small offsets.
    borders, degree = np.array([0, len(times)]), 1
    while True:
        curve = _fit_spline(times, values, weights, borders, degree)
        misfit = _find_misfit(weights * (values - curve(times)), weights, borders)
        misfit &= np.diff(borders) >= 2 * max(finest, 1)
        middles = ((borders[:-1] + borders[1:]) // 2)[misfit]
        if not len(middles):
            return curve
        if degree == 3:
            borders = np.union1d(borders, middles)
        degree = 3


def _fit_spline(
    times: Array, values: Array, weights: Array, borders: Array, degree: int
) -> scipy.interpolate.BSpline:
    inner = (times[borders[1:-1] - 1] + times[borders[1:-1]]) / 2
    ends = np.repeat([[times[0] - 0.5], [times[-1] + 0.5]], degree + 1, axis=1)
    knots = np.r_[ends[0], inner, ends[1]]
    design = scipy.interpolate.BSpline.design_matrix(times, knots, degree)
    basis = design.data.reshape(-1, degree + 1)
    first, size = design.indices[:: degree + 1], design.shape[1]
    # The normal equations are banded: row d holds the d-th diagonal below the main one.
    banded = np.zeros((degree + 1, size))
    for column in range(degree + 1):
        weighted = weights * basis[:, column]
        for offset in range(degree + 1 - column):
            products = weighted * basis[:, column + offset]
            banded[offset] += np.bincount(first + column, products, size)
    # A faint pull between neighbouring coefficients bridges the times without weight.
    pull = 1e-7 * weights.mean() + np.finfo(float).tiny
    banded[0] += pull * np.r_[1.001, np.full(size - 2, 2.001), 1.001]
    banded[1, :-1] -= pull
    coefficients = scipy.linalg.solveh_banded(
        banded, design.T @ (weights * values), lower=True, check_finite=False
    )
    return scipy.interpolate.BSpline(knots, coefficients, degree)


def _find_misfit(weighted_residuals: Array, weights: Array, borders: Array) -> Array:
    """Mask the intervals in which the means of the parts fail a chi-squared test."""
    sums = np.r_[0, np.cumsum(weighted_residuals)]
    totals = np.r_[0, np.cumsum(weights)]
    misfit = np.zeros(len(borders) - 1, bool)
    for n_parts in _PARTS:
        shares = np.linspace(0, 1, n_parts + 1)
        edges = borders[:-1, None] + (np.diff(borders)[:, None] * shares).astype(int)
        part_weights = np.diff(totals[edges])
        has_weight = part_weights > 1e-9 * totals[-1]
        # (sum of w r)² / (sum of w) is a squared standard normal if the curve is right.
        squares = np.diff(sums[edges]) ** 2 / np.where(has_weight, part_weights, np.inf)
        degrees = np.maximum(has_weight.sum(axis=1), 1)
        misfit |= scipy.special.chdtrc(degrees, squares.sum(axis=1)) < _CHANCE_OF_A_KNOT
    return misfit

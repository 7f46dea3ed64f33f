"""The arithmetic of the mixed model: its fit, and the two tests of a term."""

import numpy as np
import scipy

from .._core.utils.types import Array


def whiten(columns: Array, subjects: Array, ratio: float) -> Array:
    """Remove the correlation that random intercepts give to each subject's rows.

    ``ratio`` is the intercepts' variance over the residual variance. Each row loses the
    share 1 - 1 / sqrt(1 + n * ratio) of the mean of its subject's n rows.
    """
    counts = np.bincount(subjects)
    sums = np.zeros((len(counts), columns.shape[1]))
    np.add.at(sums, subjects, columns)
    share = 1 - 1 / np.sqrt(1 + counts * ratio)
    return columns - (sums * (share / counts)[:, None])[subjects]


def fit_variance_ratio(design: Array, values: Array, subjects: Array) -> float:
    """Return the REML estimate of the ratio that ``whiten`` takes."""
    columns, counts = np.column_stack([design, values]), np.bincount(subjects)

    def deviance(log_ratio: float) -> float:
        # With the residual variance profiled out, -2 log L is, but for a constant,
        # log|V| + log|X' V⁻¹ X| + (rows - columns) log(residual sum of squares).
        triangle = np.linalg.qr(whiten(columns, subjects, np.exp(log_ratio)), mode="r")
        logs = np.log(np.diag(triangle) ** 2 + 1e-300)
        return float(
            np.log1p(counts * np.exp(log_ratio)).sum()
            + logs[:-1].sum()
            + (len(design) - design.shape[1]) * logs[-1]
        )

    return float(np.exp(scipy.optimize.minimize_scalar(deviance, bounds=(-20, 20)).x))


class Fit:
    """Generalised least squares with a random intercept for each subject."""

    def __init__(
        self, design: Array, values: Array, subjects: Array, ratio: float
    ) -> None:
        whitened = whiten(np.column_stack([design, values]), subjects, ratio)
        self.subjects = subjects
        self.basis, triangle = np.linalg.qr(whitened[:, :-1])
        self.to_weights = np.linalg.inv(triangle)
        projection = self.basis.T @ whitened[:, -1]
        self.weights = self.to_weights @ projection
        self.residuals = whitened[:, -1] - self.basis @ projection

    def wald_chi2(self, term: Array) -> float:
        """Return Wald's statistic, for which every subject must have the same effect."""
        variance = self.residuals @ self.residuals / np.subtract(*self.basis.shape)
        covariance = variance * self.to_weights[term] @ self.to_weights[term].T
        weights = self.weights[term]
        return float(weights @ np.linalg.pinv(covariance) @ weights)

    def robust_f(self, term: Array) -> tuple[float, float, float]:
        """Return F, its error's degrees of freedom and epsilon, from the subjects' spread.

        The covariance is Bell and McCaffrey's sandwich: each subject's residuals are
        enlarged by (I - H)^(-1/2), where H is that subject's block of the hat matrix.
        The term's columns must be orthonormal contrasts.
        """
        scores, own_products, fitted = [], [], []
        for subject in range(self.subjects.max() + 1):
            rows = self.subjects == subject
            basis = self.basis[rows]
            leverages, axes = np.linalg.eigh(basis.T @ basis)
            enlarge = axes / np.sqrt(np.maximum(1 - leverages, 1e-12)) @ axes.T
            influence = basis @ enlarge @ self.to_weights[term].T
            scores.append(self.residuals[rows] @ influence)
            own_products.append(influence.T @ influence)
            fitted.append(basis.T @ influence)
        covariance = np.transpose(scores) @ np.array(scores)
        if (total := np.trace(covariance)) < 1e-20:  # the values have a variance of 1
            return np.nan, np.nan, np.nan
        # Satterthwaite: df = tr(G)² / tr(G²), where G is the scores' expected covariance.
        shared = np.hstack(fitted)
        expected = scipy.linalg.block_diag(*own_products) - shared.T @ shared
        df_error = np.trace(expected) ** 2 / (expected**2).sum()
        f_value = self.weights[term] @ self.weights[term] / total
        return f_value, df_error, huynh_feldt(covariance, df_error)


def huynh_feldt(covariance: Array, df_error: float) -> float:
    """Return the factor on both degrees of freedom that allows for non-sphericity."""
    df = len(covariance)
    box = np.trace(covariance) ** 2 / (df * (covariance**2).sum())
    epsilon = ((df_error + df) * box - 2) / max(df_error - df**2 * box, 1e-12)
    return float(np.clip(epsilon, box, 1.0))

"""What the outcomes of ``compare_within`` have in common."""

from __future__ import annotations

import dataclasses
from typing import ClassVar, Literal

import numpy as np

from .._core.nulls.difference import Difference, familywise_pvalues
from .._core.nulls.jackknife import Jackknife
from .._core.nulls.significance import divide, fdr_pvalues, nanmean
from .._core.results.labelled import LabelledResult
from .._core.utils.checks import check_alpha, check_option
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import warn
from .._core.utils.types import Array, Correction

_TABLE_CONFIDENCE = 0.95


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class Comparison(LabelledResult):
    """Two conditions' jackknife estimates. The channels are on the first axis."""

    #: These three have the two conditions on a further axis.
    plain: Array
    estimates: Array
    durations: Array
    #: With the conditions and then the folds on further axes.
    errors: Array
    #: The random numbers of the null maps, shape (n_draws, 2, n_folds).
    weights: Array

    #: The axes along which cells are neighbours in a cluster.
    _cluster_dims: ClassVar[tuple[str, ...]] = ()
    #: With fewer folds than this, very small p-values come up too often by chance.
    _min_folds_to_correct: ClassVar[int] = 0

    @property
    def dims(self) -> tuple[str, ...]:
        """The names of the axes of ``data``."""
        return tuple(axis.name for axis in self._axes())

    @property
    def data(self) -> Array:
        """The first condition less the second."""
        return self.estimates[..., 0] - self.estimates[..., 1]

    @property
    def pvalue(self) -> Array:
        """Each cell's two-sided p-value, uncorrected."""
        return self._difference().pvalue

    def get_interval(self, confidence: float = 0.95) -> tuple[Array, Array]:
        """Return the confidence interval of each cell's difference.

        Parameters
        ----------
        confidence : float
            The level, which is not corrected for the number of cells. The interval leaves
            out 0 exactly where ``pvalue`` is below ``1 - confidence``.

        Returns
        -------
        low, high : ndarray, shaped like ``data``
            The limits.
        """
        return self._difference().interval(check_alpha(confidence, "confidence"))

    @fill_doc
    def get_pvalues(
        self,
        correction: Correction = "maxstat",
        *,
        family: Literal["pair", "all"] = "pair",
    ) -> Array:
        """Return two-sided p-values corrected for testing many cells.

        Parameters
        ----------
        %(correction)s
        family : "pair" | "all"
            Correct over the cells of each pair (for bursts, of each channel), or over
            all of them together. Clusters extend over frequencies only.

        Returns
        -------
        pvalues : ndarray, shaped like ``data``
            NaN where there is no test.
        """
        check_option(
            "correction", correction, ("maxstat", "fdr", "cluster", "none", None)
        )
        check_option("family", family, ("pair", "all"))
        if correction in ("none", None):
            return self.pvalue
        n_folds = (~np.isnan(self.errors)).sum(axis=-1).min(axis=-1)
        if ((n_folds > 0) & (n_folds < self._min_folds_to_correct)).any():
            warn(
                f"A condition has fewer than {self._min_folds_to_correct} trials or "
                "blocks of 0.5 s, so corrected p-values can be too small. Use more "
                "data, or test the mean of a band with summarize()."
            )
        parts = [self._difference()]
        if family == "pair":
            parts = [
                self._difference(np.s_[at : at + 1]) for at in range(len(self.plain))
            ]
        if correction == "fdr":
            return np.concatenate([fdr_pvalues(part.pvalue) for part in parts])
        neighbours = [
            self.dims.index(dim) - len(self.dims) for dim in self._cluster_dims
        ]
        axes = neighbours if correction == "cluster" else None
        return np.concatenate(
            [familywise_pvalues(part, self.weights, axes) for part in parts]
        )

    @fill_doc
    def get_significant(
        self,
        alpha: float = 0.05,
        correction: Correction = "maxstat",
        *,
        family: Literal["pair", "all"] = "pair",
    ) -> Array:
        """Mask the cells in which the conditions differ.

        Parameters
        ----------
        %(alpha)s
        %(correction)s
        family : "pair" | "all"
            As for :meth:`get_pvalues`.

        Returns
        -------
        significant : ndarray of bool, shaped like ``data``
            True where the corrected p-value is at most ``alpha``.
        """
        n_draws = len(self.weights)
        if check_alpha(alpha) < 1 / (n_draws + 1) and correction in (
            "maxstat",
            "cluster",
        ):
            warn(
                f"With n_draws={n_draws} no p-value can reach alpha={alpha:g}. Use more."
            )
        return self.get_pvalues(correction, family=family) <= alpha

    def _difference(self, channels: slice = np.s_[:]) -> Difference:
        fields = self.plain, self.estimates, self.errors, self.durations
        return _as_difference(*(field[channels] for field in fields))

    def _mean_over(self, inside: Array, confidence: float) -> dict[str, Array]:
        """Return the columns of a test of the mean over the masked frequencies.

        The mask covers the axes after that of the channels, which the columns lose.
        """
        check_alpha(confidence, "confidence")
        last = len(self.dims) - inside.ndim
        plain, estimates, errors, durations = (
            np.moveaxis(field[:, inside], 1, last)
            for field in (self.plain, self.estimates, self.errors, self.durations)
        )
        # Both means must be of the same cells.
        in_both = ~np.isnan(estimates).any(axis=-1, keepdims=True)
        cells = _as_difference(
            plain, np.where(in_both, estimates, np.nan), errors, durations
        )
        seconds = nanmean(np.where(in_both, durations, np.nan), -2)
        mean = Difference(
            cells.first.mean(),
            cells.second.mean(),
            divide(seconds[..., 0], seconds[..., 1]),
        )
        return _columns(mean, confidence, seconds) | {
            "n_cells": in_both.sum(axis=(-2, -1))
        }

    def _warn_of_untested(self, has_data: Array, needs: str) -> None:
        if n_untested := int((np.isnan(self.pvalue) & has_data).sum()):
            warn(
                f"{n_untested} of {has_data.sum()} cells have too little data for a "
                f"test, so their p-values and intervals are NaN. {needs}"
            )

    def _field_dims(self) -> dict[str, tuple[str, ...]]:
        return dict.fromkeys(("plain", "estimates", "errors", "durations"), self.dims)

    def _measures(self) -> dict[str, Array]:
        return _columns(self._difference(), _TABLE_CONFIDENCE, self.durations)


def _as_difference(
    plain: Array, estimates: Array, errors: Array, durations: Array
) -> Difference:
    first, second = (
        Jackknife(plain[..., at], estimates[..., at], errors[..., at, :])
        for at in (0, 1)
    )
    return Difference(first, second, divide(durations[..., 0], durations[..., 1]))


def _columns(
    difference: Difference, confidence: float, durations: Array
) -> dict[str, Array]:
    low, high = difference.interval(confidence)
    return {
        "difference": difference.value,
        "low": low,
        "high": high,
        "pvalue": difference.pvalue,
        "zscore": difference.zscore,
        "a": difference.first.debiased,
        "b": difference.second.debiased,
        "duration_a": durations[..., 0],
        "duration_b": durations[..., 1],
    }

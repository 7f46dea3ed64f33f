"""Paired tests of angles on tidy tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import scipy

from .._core.dsp.phase import wrap
from .._core.nulls.circular import check_angles, mean_with_interval
from .._core.utils.checks import check_option
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array
from ._tidy import MIN_SUBJECTS, Columns, finish_tests, paired_values

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_SWAPS = 2**13


@fill_doc
def compare_phases(
    table: DataFrame,
    value: str,
    within: str = "condition",
    *,
    subject: str = "subject",
    contrasts: Sequence[tuple[Any, Any]] | None = None,
    by: Columns | None = None,
    test: Literal["shift", "moore"] = "shift",
    correction: Literal["holm", "bonferroni", "fdr", "none"] = "holm",
) -> DataFrame:
    """Test whether angles, such as preferred phases, change between conditions.

    Ranks of the wrapped differences cannot see a reversal, whose differences split into
    plus and minus pi. Both tests here can.

    Parameters
    ----------
    %(tidy)s
    within : str
        The column of conditions.
    %(subject)s
    contrasts : list of tuple | None
        The pairs ``(first, second)`` of conditions; by default all.
    %(by)s
    test : "shift" | "moore"
        ``"shift"`` asks whether the subjects' differences point ahead, behind or the
        opposite way. It runs one-sided signed-rank tests of their sines and cosines, and
        triples the least of the three p-values. ``"moore"`` is Moore's paired test, with
        a p-value from swapping the conditions within subjects. It needs a phase that the
        subjects share, so it misses any shift if their electrodes' polarities differ.
    %(table_correction)s

    Returns
    -------
    tests : pandas.DataFrame
        A row for each contrast: ``first``, ``second``, ``n``, the circular ``mean`` of
        first less second in radians, its 95 percent interval from ``ci_low`` to ``ci_high``
        (NaN if the differences are too scattered), ``test``, ``statistic``, ``pvalue``,
        ``pvalue_corrected`` and ``effect_size``, the length of the differences' mean vector.

    See Also
    --------
    compare_conditions : The test for values that are not angles.

    References
    ----------
    Moore (1980). Biometrika 67:175.

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_pac_bursts import stats
    >>> table = pd.DataFrame({"subject": 2 * [1, 2, 3, 4, 5, 6]})
    >>> table["condition"] = 6 * ["off"] + 6 * ["on"]
    >>> table["phase"] = [0, 0.2, -0.1, 0.3, 0.1, -0.3, 3, -2.8, 2.7, -2.6, 3.1, 2.9]
    >>> stats.compare_phases(table, "phase")["pvalue"].round(3).tolist()
    [0.047]
    """
    check_option("test", test, ("shift", "moore"))
    rows = []
    for labels, pairs in paired_values(table, value, within, subject, contrasts, by):
        first, second = pairs[np.isfinite(pairs).all(axis=1)].T
        mean = low = high = length = statistic = pvalue = np.nan
        if len(first):
            differences = wrap(check_angles(first) - check_angles(second))
            mean, low, high, length, _ = mean_with_interval(differences, 0.95)
        if len(first) >= MIN_SUBJECTS:
            statistic, pvalue = (
                _shift(differences) if test == "shift" else _moore(first, second)
            )
        rows.append(
            labels
            | {"n": len(first), "mean": mean, "ci_low": low, "ci_high": high}
            | {"test": test, "statistic": statistic, "pvalue": pvalue}
            | {"effect_size": length}
        )
    return finish_tests(rows, correction)


def _shift(differences: Array) -> tuple[float, float]:
    """Return the signed-rank statistic of the most telling direction, and its p-value."""
    sines, best = np.sin(differences), (0.0, 1.0)
    for values in (sines, -sines, -np.cos(differences)):
        values = values[np.abs(values) > 1e-9]  # the sine of pi is not quite 0
        if (values > 0).any():
            statistic, pvalue = scipy.stats.wilcoxon(values, alternative="greater")
            if 3 * pvalue < best[1]:
                best = statistic, 3 * pvalue
    return best


def _moore(first: Array, second: Array) -> tuple[float, float]:
    """Return R' = |sum of rank * direction| / n^1.5, over the unit vectors' differences."""
    vectors = np.exp(1j * first) - np.exp(1j * second)
    vectors = vectors[np.abs(vectors) > 1e-9]
    if not (n := len(vectors)):
        return 0.0, 1.0
    ranked = scipy.stats.rankdata(np.abs(vectors)) * vectors / np.abs(vectors) / n**1.5
    # Swapping a subject's conditions turns its vector round. Row 0 swaps nobody's.
    if 2**n <= _MOST_SWAPS:
        swapped = np.arange(2**n)[:, None] >> np.arange(n) & 1
    else:
        swapped = np.random.default_rng(0).integers(2, size=(_MOST_SWAPS, n))
        swapped[0] = 0
    lengths = np.abs((1 - 2 * swapped) @ ranked)
    return float(lengths[0]), float(np.mean(lengths >= lengths[0] - 1e-12))

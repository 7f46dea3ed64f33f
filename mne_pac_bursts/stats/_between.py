"""Tests between groups of different subjects, on tidy tables."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import scipy

from .._core.utils.checks import check_option
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import warn
from .._core.utils.types import Array
from ._tidy import (
    Columns,
    check_columns,
    check_one_row_each,
    groups,
    names,
    with_correction,
)

if TYPE_CHECKING:
    from pandas import DataFrame


@fill_doc
def compare_groups(
    table: DataFrame,
    value: str,
    between: str = "group",
    *,
    subject: str = "subject",
    contrasts: Sequence[tuple[Any, Any]] | None = None,
    by: Columns | None = None,
    correction: Literal["holm", "bonferroni", "fdr", "none"] = "holm",
) -> DataFrame:
    """Test pairs of groups of different subjects by the Mann-Whitney test, two-sided.

    Parameters
    ----------
    %(tidy)s
    between : str
        The column of groups, such as patients and controls.
    %(subject)s
    contrasts : list of tuple | None
        The pairs ``(first, second)`` of groups; by default all.
    %(by)s
    %(table_correction)s

    Returns
    -------
    tests : pandas.DataFrame
        A row for each contrast: ``first``, ``second``, the number of subjects in both
        (``n``) and in each (``n_first``, ``n_second``), the first group's U as
        ``statistic``, ``pvalue``, ``pvalue_corrected`` and ``effect_size``. That is the
        rank-biserial r, which is 1 if every value of the first group is the larger.

    See Also
    --------
    compare_conditions : The test of conditions within the same subjects.
    compare : The cluster test of whole maps or spectra between groups.

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_pac_bursts import stats
    >>> table = pd.DataFrame({"subject": range(8), "pac": [5, 6, 7, 8, 1, 2, 3, 4]})
    >>> table["group"] = 4 * ["patient"] + 4 * ["control"]
    >>> stats.compare_groups(table, "pac")[["pvalue", "effect_size"]].round(3)
       pvalue  effect_size
    0   0.029          1.0
    """
    check_columns(table, [value], [between, subject, *names(by)])
    if n_unlabelled := table[between].isna().sum():
        warn(f"{n_unlabelled} rows have no {between!r}, and were left out.")
    table = table.dropna(subset=between)
    for label in itertools.chain(*contrasts or ()):
        check_option(between, label, list(table[between].unique()))
    rows = []
    for labels, part in groups(table, by):
        check_one_row_each(part, [subject])
        for pair in contrasts or itertools.combinations(part[between].unique(), 2):
            samples = (part.loc[part[between] == name, value] for name in pair)
            rows.append(
                labels
                | {"first": pair[0], "second": pair[1]}
                | _mann_whitney(*(sample.to_numpy(float) for sample in samples))
            )
    if not rows:
        raise ValueError(
            f"There is nothing to test: the column {between!r} needs two or more groups."
        )
    tests = with_correction(rows, correction)
    if n_missing := tests["pvalue"].isna().sum():
        warn(f"{n_missing} of {len(tests)} tests are NaN: a group has no values.")
    return tests


def _mann_whitney(first: Array, second: Array) -> dict[str, Any]:
    first, second = first[np.isfinite(first)], second[np.isfinite(second)]
    statistic = pvalue = effect_size = np.nan
    if n_pairs := len(first) * len(second):
        statistic, pvalue = scipy.stats.mannwhitneyu(first, second)
        if not np.ptp(np.r_[first, second]):
            pvalue = 1.0  # ranks that all tie have no variance
        # U counts the pairs that the first group wins, so r = share won - share lost.
        effect_size = 2 * statistic / n_pairs - 1
    return {
        "n": len(first) + len(second),
        "n_first": len(first),
        "n_second": len(second),
        "statistic": statistic,
        "pvalue": pvalue,
        "effect_size": effect_size,
    }

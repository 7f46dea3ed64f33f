"""The linear mixed model and the repeated-measures ANOVA."""

from __future__ import annotations

import functools
import itertools
import warnings
from typing import TYPE_CHECKING, Literal

import numpy as np
import scipy

from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import warn
from ._tidy import Columns, check_columns, names, widen, with_correction

if TYPE_CHECKING:
    from pandas import DataFrame


@fill_doc
def fit_mixed_model(
    table: DataFrame,
    value: str,
    factors: Columns,
    *,
    subject: str = "subject",
    correction: Literal["holm", "bonferroni", "fdr", "none"] = "none",
) -> DataFrame:
    """Fit all effects and interactions of some factors, with a random intercept by subject.

    The fit is by REML. Factors are coded to sum to 0, so each main effect is averaged over
    the other factors. The model assumes that an effect is the same in all subjects; where
    it is not, the p-values are too small, and :func:`rm_anova` is the safer test.

    Parameters
    ----------
    %(tidy)s
    factors : str | list of str
        The categorical columns.
    %(subject)s
    %(table_correction)s

    Returns
    -------
    tests : pandas.DataFrame
        A row for each ``term``: ``df``, Wald's ``chi2``, ``pvalue``, ``pvalue_corrected``,
        ``effect_size`` (an approximate partial eta squared), ``n`` subjects and ``n_rows``.

    See Also
    --------
    rm_anova : The safer test of complete data from few subjects.

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_pac_bursts import stats
    >>> table = pd.DataFrame({"subject": 3 * [1, 2, 3, 4]})
    >>> table["condition"] = 4 * ["before"] + 4 * ["DBS"] + 4 * ["after"]
    >>> table["pac"] = [7, 9, 12, 8, 2, 3, 7, 1, 5, 8, 9, 7]
    >>> (stats.fit_mixed_model(table, "pac", "condition")["pvalue"] < 0.01).tolist()
    [True]
    """
    import statsmodels.formula.api as smf

    data, aliases = _plain_table(table, value, factors, subject)
    n_cells = np.prod([data[alias].nunique() for alias in aliases])
    if (
        len(data.groupby(list(aliases))) < n_cells
        or len(data) <= n_cells + data["subject"].nunique()
    ):
        raise ValueError(
            f"The model needs every combination of {names(factors)}, in more "
            "subjects. Drop a factor."
        )
    data["y"] /= data["y"].std()  # the optimiser's tolerances are absolute
    formula = "y ~ " + " * ".join(f"C({alias}, Sum)" for alias in aliases)
    with warnings.catch_warnings(action="ignore"):  # subjects may well not differ
        fit = smf.mixedlm(formula, data, groups="subject").fit(
            method=["powell", "lbfgs"]
        )
    if not fit.converged:
        warn("The mixed model did not converge, so its tests cannot be trusted.")
    residual_df, rows = len(data) - n_cells - data["subject"].nunique() + 1, []
    for term in _terms(list(aliases)):
        own = [
            name
            for name in fit.fe_params.index
            if {a for a in aliases if f"C({a}, " in name} == set(term)
        ]
        weights = fit.fe_params[own].to_numpy()
        chi2 = weights @ np.linalg.solve(
            fit.cov_params().loc[own, own].to_numpy(), weights
        )
        rows.append(
            {
                "term": " × ".join(aliases[alias] for alias in term),
                "df": len(own),
                "chi2": chi2,
                "pvalue": scipy.stats.chi2.sf(chi2, len(own)),
                "effect_size": chi2 / (chi2 + residual_df),
                "n": data["subject"].nunique(),
                "n_rows": len(data),
            }
        )
    return with_correction(rows, correction)


@fill_doc
def rm_anova(
    table: DataFrame, value: str, factors: Columns, *, subject: str = "subject"
) -> DataFrame:
    """Run a repeated-measures ANOVA, with Huynh and Feldt's correction for non-sphericity.

    Parameters
    ----------
    %(tidy)s
    factors : str | list of str
        The categorical columns. Subjects who lack a combination are left out.
    %(subject)s

    Returns
    -------
    tests : pandas.DataFrame
        A row for each ``term``: ``df``, ``df_error``, ``F``, ``epsilon``, the corrected
        ``pvalue``, ``pvalue_uncorrected``, ``effect_size`` (partial eta squared) and ``n``.

    See Also
    --------
    fit_mixed_model : Also uses the subjects who lack some conditions.

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_pac_bursts import stats
    >>> table = pd.DataFrame({"subject": 3 * [1, 2, 3, 4]})
    >>> table["condition"] = 4 * ["before"] + 4 * ["DBS"] + 4 * ["after"]
    >>> table["pac"] = [7, 9, 12, 8, 2, 3, 7, 1, 5, 8, 9, 7]
    >>> (stats.rm_anova(table, "pac", "condition")["pvalue"] < 0.01).tolist()
    [True]
    """
    import pandas as pd

    data, aliases = _plain_table(table, value, factors, subject)
    widen(table, value, subject, factors)  # for its check of repeated rows
    levels = [data[alias].unique() for alias in aliases]
    cells = pd.MultiIndex.from_product([data["subject"].unique(), *levels])
    values = (
        data.set_index(["subject", *aliases])["y"]
        .reindex(cells)
        .to_numpy()
        .reshape(data["subject"].nunique(), -1)
    )
    values = values[~np.isnan(values).any(axis=1)]
    if (n := len(values)) < 3:
        raise ValueError(
            f"Only {n} subjects have every combination of {names(factors)}; three are "
            "needed."
        )
    rows = []
    for term in _terms(list(aliases)):
        parts = [scipy.linalg.helmert(len(own), full=True) for own in levels]
        contrasts = functools.reduce(
            np.kron,
            [
                p[1:] if a in term else p[:1]
                for a, p in zip(aliases, parts, strict=True)
            ],
        )
        scores, df = values @ contrasts.T, len(contrasts)
        covariance = np.atleast_2d(np.cov(scores, rowvar=False))
        f_value = epsilon = np.nan
        if (
            np.trace(covariance) > 1e-20 * values.var()
        ):  # shares that sum to 1 leave none
            f_value = n * (scores.mean(axis=0) ** 2).sum() / np.trace(covariance)
            box = np.trace(covariance) ** 2 / (df * (covariance**2).sum())
            epsilon = min((n * df * box - 2) / max(df * (n - 1 - df * box), 1e-12), 1.0)
        rows.append(
            {
                "term": " × ".join(aliases[alias] for alias in term),
                "df": df,
                "df_error": df * (n - 1),
                "F": f_value,
                "epsilon": epsilon,
                "pvalue": scipy.stats.f.sf(
                    f_value, epsilon * df, epsilon * df * (n - 1)
                ),
                "pvalue_uncorrected": scipy.stats.f.sf(f_value, df, df * (n - 1)),
                "effect_size": f_value / (f_value + n - 1),
                "n": n,
            }
        )
    return pd.DataFrame(rows)


def _plain_table(
    table: DataFrame, value: str, factors: Columns, subject: str
) -> tuple[DataFrame, dict[str, str]]:
    """Rename the columns, so that users' names never become part of a formula."""
    check_columns(table, [value], [subject, *names(factors)])
    aliases = {f"f{index}": name for index, name in enumerate(names(factors))}
    data = (
        table[[value, subject, *aliases.values()]]
        .dropna()
        .set_axis(["y", "subject", *aliases], axis=1)
    )
    for alias, name in aliases.items():
        data[alias] = data[alias].factorize()[0]
        if data[alias].nunique() < 2:
            raise ValueError(f"The factor {name!r} has only one level. Leave it out.")
    return data, aliases


def _terms(aliases: list[str]) -> list[tuple[str, ...]]:
    return [
        term
        for size in range(len(aliases))
        for term in itertools.combinations(aliases, size + 1)
    ]

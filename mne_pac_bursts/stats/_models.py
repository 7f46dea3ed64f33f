"""The linear mixed model and the repeated-measures ANOVA."""

from __future__ import annotations

import functools
import itertools
from typing import TYPE_CHECKING, Literal

import numpy as np
import scipy

from .._core.nulls.families import correct_family
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import warn
from .._core.utils.types import Array
from ._mixed import Fit, fit_variance_ratio, huynh_feldt
from ._tidy import Columns, check_columns, check_one_row_each, names, with_correction

if TYPE_CHECKING:
    from pandas import DataFrame


@fill_doc
def fit_mixed_model(
    table: DataFrame,
    value: str,
    factors: Columns,
    *,
    subject: str = "subject",
    correction: Literal["holm", "bonferroni", "fdr", "none"] = "holm",
) -> DataFrame:
    """Fit all effects and interactions of some factors, with a random intercept by subject.

    The fit is by REML. Factors are coded to sum to 0, so each main effect is averaged over
    the other factors. Each term is tested against its own spread between subjects, so the
    test holds where an effect differs from one subject to the next. On complete data it
    equals :func:`rm_anova`, and it also uses the subjects who lack some conditions.

    Parameters
    ----------
    %(tidy)s
    factors : str | list of str
        The categorical columns, which may vary within or between subjects.
    %(subject)s
    %(table_correction)s

    Returns
    -------
    tests : pandas.DataFrame
        A row for each ``term``: ``df``, ``df_error``, ``F``, Huynh and Feldt's ``epsilon``,
        ``pvalue``, ``pvalue_corrected``, ``effect_size`` (partial eta squared), ``n``
        subjects and ``n_rows``. Wald's test, which papers often report, is in ``chi2``,
        ``paper_pvalue`` and ``paper_pvalue_corrected``. It assumes the same effect in
        every subject, and finds far too many effects otherwise.

    See Also
    --------
    rm_anova : The same test, of the subjects who have every condition.

    References
    ----------
    Bell and McCaffrey (2002). Survey Methodology 28:169.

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
    data, aliases = _plain_table(table, value, factors, subject)
    n_levels = [data[alias].nunique() for alias in aliases]
    data["subject"] = data["subject"].factorize()[0]
    data["cell"] = np.ravel_multi_index(
        tuple(data[list(aliases)].to_numpy().T), n_levels
    )
    n_cells, n_subjects = np.prod(n_levels), data["subject"].nunique()
    if data["cell"].nunique() < n_cells or len(data) <= n_cells + n_subjects:
        raise ValueError(
            f"The model needs every combination of {names(factors)}, in more "
            "subjects. Drop a factor."
        )
    if not np.isfinite(data["y"]).all() or not data["y"].std():
        raise ValueError(f"The column {value!r} must be finite or NaN, and must vary.")
    data["y"] = (data["y"] - data["y"].mean()) / data["y"].std()
    terms = _terms(list(aliases))
    blocks = [_contrasts(list(aliases), n_levels, term) for term in [(), *terms]]
    coding = np.vstack(blocks).T

    def arrays(rows: DataFrame) -> tuple[Array, Array, Array]:
        return coding[rows["cell"]], rows["y"].to_numpy(), rows["subject"].to_numpy()

    plain = Fit(*arrays(data), fit_variance_ratio(*arrays(data)))
    # More rows of one cell say little more about an effect that differs between subjects.
    means = data.groupby(["subject", "cell"])["y"].mean().reset_index()
    robust = Fit(*arrays(means), fit_variance_ratio(*arrays(means)))
    is_testable = means["cell"].value_counts().min() > 1
    stops, rows = np.cumsum([len(block) for block in blocks]), []
    for term, start, stop in zip(terms, stops[:-1], stops[1:], strict=True):
        columns, df = np.arange(start, stop), stop - start
        f_value, df_error, epsilon = (
            robust.robust_f(columns) if is_testable else (np.nan,) * 3
        )
        chi2 = plain.wald_chi2(columns)
        rows.append(
            {
                "term": " × ".join(aliases[alias] for alias in term),
                "df": df,
                "df_error": df_error,
                "F": f_value,
                "epsilon": epsilon,
                "pvalue": scipy.stats.f.sf(f_value, epsilon * df, epsilon * df_error),
                "effect_size": df * f_value / (df * f_value + df_error),
                "n": n_subjects,
                "n_rows": len(data),
                "paper_test": "Wald",
                "chi2": chi2,
                "paper_pvalue": scipy.stats.chi2.sf(chi2, df),
            }
        )
    tests = with_correction(rows, correction)
    tests["paper_pvalue_corrected"] = correct_family(tests["paper_pvalue"], correction)
    if n_missing := tests["pvalue"].isna().sum():
        warn(
            f"{n_missing} of {len(tests)} tests are NaN: only one subject has some "
            f"combination of {names(factors)}, or the subjects' effects do not vary."
        )
    return tests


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
    check_one_row_each(table, [subject, *names(factors)])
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
        contrasts = _contrasts(list(aliases), [len(own) for own in levels], term)
        scores, df = values @ contrasts.T, len(contrasts)
        covariance = np.atleast_2d(np.cov(scores, rowvar=False))
        f_value = epsilon = np.nan
        if (
            np.trace(covariance) > 1e-20 * values.var()
        ):  # shares that sum to 1 leave none
            f_value = n * (scores.mean(axis=0) ** 2).sum() / np.trace(covariance)
            epsilon = huynh_feldt(covariance, df * (n - 1))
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


def _contrasts(aliases: list[str], n_levels: list[int], term: tuple[str, ...]) -> Array:
    """Return a term's orthonormal contrasts, of shape (df, n_cells)."""
    parts = [
        scipy.linalg.helmert(n, full=True)[
            slice(1, None) if alias in term else slice(1)
        ]
        for alias, n in zip(aliases, n_levels, strict=True)
    ]
    return functools.reduce(np.kron, parts)


def _terms(aliases: list[str]) -> list[tuple[str, ...]]:
    return [
        term
        for size in range(len(aliases))
        for term in itertools.combinations(aliases, size + 1)
    ]

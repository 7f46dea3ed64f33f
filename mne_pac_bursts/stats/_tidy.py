"""What the tests on tidy tables share."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.utils.checks import check_option, check_type

if TYPE_CHECKING:
    from pandas import DataFrame

Columns = str | Sequence[str]
_CORRECTIONS = {
    "holm": "holm",
    "bonferroni": "bonferroni",
    "fdr": "fdr_bh",
    "none": None,
}


def names(columns: Columns | None) -> list[str]:
    """Return one name or several as a list."""
    return [columns] if isinstance(columns, str) else list(columns or ())


def check_columns(
    table: "DataFrame", numeric: Sequence[str], others: Sequence[str]
) -> None:
    """Raise unless the table has the columns."""
    import pandas as pd

    check_type("table", table, pd.DataFrame, "a DataFrame")
    for name in (*numeric, *others):
        check_option("column", name, list(table.columns))
    for name in numeric:
        if not pd.api.types.is_numeric_dtype(table[name]):
            raise ValueError(
                f"The column {name!r} must be numeric, but is {table[name].dtype}."
            )


def groups(
    table: "DataFrame", by: Columns | None
) -> Iterator[tuple[dict[str, Any], "DataFrame"]]:
    """Yield each group's labels and rows."""
    if not names(by):
        yield {}, table
        return
    for key, rows in table.groupby(names(by), sort=False):
        yield dict(zip(names(by), key, strict=True)), rows


def check_one_row_each(table: "DataFrame", keys: list[str]) -> None:
    """Raise if rows repeat, since a test would count them as independent."""
    for row in table.loc[table.duplicated(keys), keys].head(1).to_dict("records"):
        raise ValueError(
            f"There is more than one row for {row}. Select or average them, or split "
            "them with by=."
        )


def widen(table: "DataFrame", value: str, subject: str, within: Columns) -> "DataFrame":
    """Return a row for each subject and a column for each condition, in order of appearance."""
    check_one_row_each(table, [subject, *names(within)])
    wide = table.pivot(index=subject, columns=within, values=value)
    return wide[table.set_index(within).index.unique()].astype(float)


def with_correction(rows: list[dict[str, Any]], correction: str) -> "DataFrame":
    """Return the rows as a table, with ``pvalue_corrected`` over all that have a p-value."""
    import pandas as pd
    from statsmodels.stats.multitest import multipletests

    check_option("correction", correction, _CORRECTIONS)
    if not rows:
        raise ValueError(
            "There is nothing to test: the table needs rows of two or more conditions."
        )
    table = pd.DataFrame(rows)
    corrected = table["pvalue"].to_numpy(float, copy=True)
    known = ~np.isnan(corrected)
    if known.any() and _CORRECTIONS[correction]:
        corrected[known] = multipletests(
            corrected[known], method=_CORRECTIONS[correction]
        )[1]
    table.insert(table.columns.get_loc("pvalue") + 1, "pvalue_corrected", corrected)
    return table

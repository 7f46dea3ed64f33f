"""What the tests on tidy tables share."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.nulls.families import correct_family
from .._core.utils.checks import check_option, check_type
from .._core.utils.messages import warn
from .._core.utils.order import order_of
from .._core.utils.types import Array

if TYPE_CHECKING:
    from pandas import DataFrame

Columns = str | Sequence[str]
MIN_SUBJECTS = 3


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
    for key, rows in table.groupby(names(by), sort=False, observed=True):
        yield dict(zip(names(by), key, strict=True)), rows


def check_one_row_each(table: "DataFrame", keys: list[str]) -> None:
    """Raise if rows repeat, since a test would count them as independent."""
    if (repeated := table.duplicated(keys)).any():
        row = table.loc[repeated, keys].to_dict("records")[0]
        raise ValueError(
            f"There is more than one row for {row}. Select or average them, or split "
            "them with by=."
        )


def widen(table: "DataFrame", value: str, subject: str, within: str) -> "DataFrame":
    """Return a row for each subject and a column for each condition."""
    import pandas as pd

    rows, subjects = pd.factorize(table[subject], sort=True, use_na_sentinel=False)
    levels = order_of(table, within, subject)
    places = {level: at for at, level in enumerate(levels)}
    columns = np.array([places.get(level, -1) for level in table[within]], int)
    if len(set(zip(rows, columns, strict=True))) < len(table):
        check_one_row_each(table, [subject, within])
    # This is DataFrame.pivot, which takes ten times as long.
    values = np.full((len(subjects), len(levels) + 1), np.nan)
    values[rows, columns] = table[value].to_numpy(float, na_value=np.nan)
    return pd.DataFrame(values[:, :-1], subjects, levels)


def paired_values(
    table: "DataFrame",
    value: str,
    within: str,
    subject: str,
    contrasts: Sequence[tuple[Any, Any]] | None,
    by: Columns | None,
) -> Iterator[tuple[dict[str, Any], Array]]:
    """Yield each contrast's labels, and its values of shape (n_subjects, 2)."""
    check_columns(table, [value], [within, subject, *names(by)])
    conditions = order_of(table, within, subject)
    for condition in itertools.chain(*contrasts or ()):
        check_option(within, condition, conditions)
    for labels, rows in groups(table, by):
        wide = widen(rows, value, subject, within)
        present = [condition for condition in conditions if condition in wide]
        for first, second in contrasts or itertools.combinations(present, 2):
            yield (
                labels | {"first": first, "second": second},
                wide.reindex(columns=[first, second]).to_numpy(),
            )


def with_correction(rows: list[dict[str, Any]], correction: str) -> "DataFrame":
    """Return the rows as a table, with ``pvalue_corrected`` over all that have a p-value."""
    import pandas as pd

    if not rows:
        raise ValueError(
            "There is nothing to test: the table needs rows of two or more conditions."
        )
    table = pd.DataFrame(rows)
    corrected = correct_family(table["pvalue"], correction)
    table.insert(table.columns.get_loc("pvalue") + 1, "pvalue_corrected", corrected)
    return table.assign(correction=correction)


def finish_tests(rows: list[dict[str, Any]], correction: str) -> "DataFrame":
    """Do as ``with_correction``, and warn of the tests that could not be run."""
    table = with_correction(rows, correction)
    if missing := table["pvalue"].isna().sum():
        warn(
            f"{missing} of {len(table)} tests are NaN: they have fewer than three "
            "subjects, or values that do not vary."
        )
    return table

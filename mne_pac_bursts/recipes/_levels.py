"""The levels of a factor and the tests between them, for the two studies of stimulation."""

import itertools
from collections.abc import Sequence

import pandas as pd

from .. import stats
from ._group import Group


def find_levels(
    group: Group, table: pd.DataFrame, column: str, option: str, usual: Sequence[str]
) -> list[str]:
    """Return a column's levels in the options' order, whichever subject is listed first."""
    listed, found = group.order(option, usual), set(table[column])
    return [name for name in listed if name in found] + sorted(found - set(listed))


def compare_levels(
    table: pd.DataFrame,
    value: str,
    within: str,
    levels: Sequence[str],
    families: Sequence[str],
    by: Sequence[str] = (),
) -> pd.DataFrame:
    """Run signed-rank tests of all pairs of levels, corrected within each family alone."""
    tests = []
    for _, rows in table.groupby(list(families), sort=False):
        present = [level for level in levels if level in set(rows[within])]
        if len(present) > 1:
            pairs = list(itertools.combinations(present, 2))
            tests.append(
                stats.compare_conditions(
                    rows, value, within, contrasts=pairs, by=[*families, *by]
                )
            )
    return pd.concat(tests, ignore_index=True) if tests else pd.DataFrame()


def add_level_tests(
    group: Group,
    name: str,
    table: pd.DataFrame,
    value: str,
    within: str,
    levels: Sequence[str],
    families: Sequence[str],
    friedman: str | None = None,
) -> None:
    """Add the signed-rank tests and, where there are three levels or more, Friedman's."""
    if len(tests := compare_levels(table, value, within, levels, families)):
        group.tables[name] = tests
    n_levels = table.groupby(list(families))[within].transform("nunique")
    if (n_levels > 2).any():
        group.tables[friedman or f"{name}_friedman"] = stats.friedman_test(
            table[n_levels > 2], value, within, by=families, correction="holm"
        )


def find_scores(group: Group, conditions: Sequence[str]) -> pd.DataFrame:
    """Return a row for each subject, score and condition in which that score was taken."""
    if group.clinical is None or "condition" not in group.clinical:
        return pd.DataFrame(columns=["subject", "condition", "score", "value"])
    is_ours = group.clinical["subject"].isin(list(group.recordings))
    rows = group.clinical[is_ours & group.clinical["condition"].isin(conditions)]
    long = rows.set_index(["subject", "condition"])[group.scores].melt(
        var_name="score", ignore_index=False
    )
    return long.reset_index().dropna(subset="value").astype({"value": float})

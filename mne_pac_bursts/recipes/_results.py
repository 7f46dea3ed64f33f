"""What a recipe returns, for one recording and for a group."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..stats import ClusterResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class RecipeResult:
    """One recording's outcome, from :func:`run_recipe`.

    Attributes
    ----------
    name : str
        The recipe.
    options : object
        All of its options.
    results : dict
        The result objects, by name.
    tables : dict of pandas.DataFrame
        The tables by name, ``"summary"`` among them. With ``clean``, ``"artifacts"`` lists
        what was found, and its column ``stage`` is ``"before"`` or ``"after"`` cleaning.
    notes : list of str
        What was chosen or found on the way, and warnings that are no sign of a fault,
        such as those that the paper's settings always cause.
    steps : list of str
        What preprocessing did, in order, as sentences for a methods section.
    """

    name: str
    options: Any
    results: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    steps: list[str] = field(default_factory=list)

    @property
    def summary(self) -> pd.DataFrame:
        """The main table."""
        return self.tables["summary"]

    def _add_rows(self, name: str, rows: Any, **labels: Any) -> None:
        table = pd.DataFrame(rows)
        table = table.assign(**labels)[
            [*labels, *(c for c in table if c not in labels)]
        ]
        # An empty table would turn the other's numbers into objects.
        parts = [part for part in (self.tables.get(name, ()), table) if len(part)]
        self.tables[name] = pd.concat(parts or [table], ignore_index=True)

    def __repr__(self) -> str:
        return f"<RecipeResult | {self.name}, tables: {', '.join(self.tables)}>"


@dataclass(kw_only=True, eq=False, repr=False)
class GroupResult:
    """A group's outcome, from :func:`run_group`.

    Attributes
    ----------
    name : str
        The recipe.
    tables : dict of pandas.DataFrame
        The tests by name. ``"summary"`` joins the recordings' summaries, and
        ``"clusters"`` lists the clusters of every cluster test. A column, a table or a
        test whose name starts with ``paper_`` holds a paper's own test that finds too
        many effects. Report ``pvalue`` instead.
    tests : dict of ~mne_pac_bursts.stats.ClusterResult
        The cluster tests, by name.
    figures : dict of matplotlib.figure.Figure
        The paper's main figures, by name.
    notes : list of str
        The tests that could not be run and why, and options that differ between recordings.
    """

    name: str
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    tests: dict[str, ClusterResult] = field(default_factory=dict)
    figures: dict[str, Figure] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<GroupResult | {self.name}, tables: {', '.join(self.tables)}>"

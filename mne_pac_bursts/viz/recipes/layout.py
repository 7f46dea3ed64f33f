"""Figures that are laid out row by row, and the rows of tests that their panels show."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes

from .canvas import Figures, add_mosaic

if TYPE_CHECKING:
    from pandas import DataFrame

# The mosaic needs a character for each panel. From here on, none has a meaning to it.
_FIRST_KEY = 0x4E00


def add_rows(
    figures: Figures,
    name: str,
    rows: Sequence[Sequence[str | None]],
    *,
    polar: Collection[tuple[int, int]] = (),
    heights: Sequence[float] | None = None,
    size: tuple[float, float] = (3.5, 2.9),
) -> list[list[Axes]]:
    """Start a figure whose rows are each divided evenly, and return the panels by row.

    An entry is a panel's letter, "" for a panel without one, or None for a gap. ``polar``
    lists rows and columns, and ``size`` is a panel's inches in the fullest row.
    """
    filled = [at for at, row in enumerate(rows) if len(row)]
    if not filled:
        return [[] for _ in rows]
    n_columns = math.lcm(*(len(rows[at]) for at in filled))
    places = [
        (at, column)
        for at in filled
        for column, letter in enumerate(rows[at])
        if letter is not None
    ]
    keys = {place: chr(_FIRST_KEY + number) for number, place in enumerate(places)}
    mosaic = ";".join(
        "".join(
            keys.get((at, column), ".") * (n_columns // len(rows[at]))
            for column in range(len(rows[at]))
        )
        for at in filled
    )
    ratios = [heights[at] if heights else 1.0 for at in filled]
    panels = add_mosaic(
        figures,
        name,
        mosaic,
        polar="".join(keys[place] for place in polar),
        size=(
            size[0] * max(map(len, rows)) / n_columns,
            size[1] * sum(ratios) / len(ratios),
        ),
        letters={key: rows[at][column] or "" for (at, column), key in keys.items()},
        height_ratios=ratios,
    )
    return [
        [panels[key] for (own, _), key in keys.items() if own == at]
        for at in range(len(rows))
    ]


def lettered(letter: str, n_panels: int, width: int = 0) -> list[str | None]:
    """Return a row of panels of which the first has the letter, with gaps up to a width."""
    row: list[str | None] = ["" if at else letter for at in range(n_panels)]
    return row + [None] * (width - n_panels if n_panels else 0)


def rows_of(tests: DataFrame | None, **labels: Any) -> DataFrame | None:
    """Return the tests that have these labels, or None if the table was skipped."""
    for column, value in labels.items():
        if tests is not None:
            tests = tests[tests[column] == value]
    return tests


def row_of(tests: DataFrame | None, **labels: Any) -> Mapping[str, Any] | None:
    """Return the one test that has these labels, if there is one."""
    found = rows_of(tests, **labels)
    return None if found is None or not len(found) else found.iloc[0].to_dict()


def set_title(panel: Axes, title: str) -> None:
    """Give a panel a title, in which users' names stay text."""
    panel.set_title(title, fontsize="medium", parse_math=False)

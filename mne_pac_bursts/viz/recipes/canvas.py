"""The figures of a group step, and the panels that several recipes draw."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..figure import make_panels
from ..group import draw_conditions

if TYPE_CHECKING:
    from pandas import DataFrame

    from ...stats import ClusterResult, GrandAverage

Figures = dict[str, Figure]


def add_figure(
    figures: Figures, name: str, n_panels: int, width: float = 4.4, **keywords: Any
) -> list[Axes]:
    """Start a figure of one or two rows, and return its panels."""
    if not n_panels:
        return []
    n_columns = n_panels if n_panels <= 3 else math.ceil(n_panels / 2)
    figures[name], panels = make_panels(
        n_panels, None, size=(width, 3.5), n_columns=n_columns, **keywords
    )
    return panels


def drop_empty(figures: Figures) -> None:
    """Close the figures whose tests were all skipped."""
    for name, fig in list(figures.items()):
        if not any(panel.has_data() for panel in fig.axes):
            plt.close(figures.pop(name))


def entitle(panel: Axes, title: str) -> None:
    """Replace a panel's title, but keep its line that explains the dots."""
    note = panel.get_title().rpartition("\n")[2]
    panel.set_title(
        f"{title}\n{note}" if note.startswith("dots") else title,
        fontsize="medium",
        parse_math=False,
    )


def add_maps(figures: Figures, name: str, averages: Mapping[str, GrandAverage]) -> None:
    """Draw grand averages on one colour scale."""
    values = np.concatenate([[], *(one.mean.ravel() for one in averages.values())])
    if np.isnan(values).all():
        return
    bottom, top = np.nanmin(values), np.nanmax(values)
    # Centre the scale if the values are signed, and start it at 0 unless all are far above.
    low = -top if bottom < -top / 4 else bottom if bottom > top / 2 else 0
    for panel, (title, average) in zip(
        add_figure(figures, name, len(averages), 5), averages.items(), strict=True
    ):
        average.plot(label=title, vlim=(low, top), axes=panel, show=False)


def draw_each(
    panel: Axes, results: Mapping[str, GrandAverage | ClusterResult | None]
) -> None:
    """Draw averages or tests into one panel, by label. Those that were skipped are None."""
    for label, result in results.items():
        if result is not None:
            result.plot(label=label, axes=panel, show=False)


def draw_levels(
    panel: Axes,
    table: DataFrame,
    value: str,
    label: str,
    within: str = "condition",
    subject: str = "subject",
) -> None:
    """Draw each subject's values across the levels of a factor, in order of appearance."""
    wide = table.pivot(index=subject, columns=within, values=value)
    draw_conditions(wide[table[within].unique()].astype(float), label, panel, False)

"""The figures of burst-coupling."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .canvas import Figures, add_figure, draw_each, draw_levels, entitle

if TYPE_CHECKING:
    from pandas import DataFrame

    from ...stats import GrandAverage


_LABELS = {"corrected": "Overlap above chance", "psi": "Phase synchrony index"}


def draw_coupling(
    figures: Figures,
    name: str,
    table: DataFrame,
    measure: str,
    within: str,
    curves: Mapping[str, Mapping[str, Any]],
) -> None:
    """Draw, for each set of sites, the mean over beta and the curves over frequency."""
    panels = add_figure(figures, name, 2 * len(curves))
    for sites, means, spectrum in zip(
        curves, panels, panels[len(curves) :], strict=False
    ):
        rows = table[table["sites"] == sites]
        draw_levels(means, rows, measure, _LABELS[measure], within, "observation")
        draw_each(spectrum, curves[sites])
        if measure == "corrected":
            spectrum.set_ylabel(_LABELS[measure])
        for panel in (means, spectrum):
            entitle(panel, sites)


def draw_thresholds(
    figures: Figures, curves: Mapping[tuple[str, str], Mapping[str, GrandAverage]]
) -> None:
    """Draw short and long bursts against the threshold, by measure and sites."""
    panels = add_figure(figures, "thresholds", len(curves))
    for panel, ((measure, sites), by_length) in zip(
        panels, curves.items(), strict=True
    ):
        draw_each(panel, by_length)
        panel.set(xlabel="Threshold (percentile)", ylabel=_LABELS[measure])
        entitle(panel, sites)

"""The figures of the standard analysis."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from .canvas import Figures, add_figure, draw_each, draw_levels, entitle

if TYPE_CHECKING:
    from pandas import DataFrame

    from ...stats import ClusterResult, GrandAverage


_LABELS = {
    "pac_mean": "Mean PAC",
    "log_beta_power": "Beta power (log10 V²/Hz)",
    "burst_rate": "Bursts per second",
    "burst_duration": "Burst duration (s)",
    "sharpness_ratio": "Sharpness ratio",
    "steepness_ratio": "Steepness ratio",
}


def draw_contrasts(
    figures: Figures, role: str, tests: Mapping[str, ClusterResult]
) -> None:
    """Draw each cluster test of one role's comodulograms."""
    panels = add_figure(figures, f"{role} PAC contrasts", len(tests), 5)
    for panel, (name, test) in zip(panels, tests.items(), strict=True):
        draw_each(panel, {name: test})


def draw_measures(
    figures: Figures,
    role: str,
    means: DataFrame,
    curves: Mapping[str, Mapping[str, GrandAverage]],
) -> None:
    """Draw one role's spectra and overlap, then each participant's summary measures."""
    measures = [name for name in _LABELS if name in means]
    panels = add_figure(figures, f"{role} measures", len(curves) + len(measures), 3.6)
    for panel, (kind, by_condition) in zip(panels, curves.items(), strict=False):
        draw_each(panel, by_condition)
        if kind == "spectrum":
            panel.set_xlim(0, 100)
    for panel, name in zip(panels[len(curves) :], measures, strict=True):
        draw_levels(panel, means, name, _LABELS[name], subject="participant")
    for panel in panels:
        entitle(panel, role)

"""The figures of stn-dbs-pac."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from .canvas import Figures, add_figure, draw_each, draw_levels, entitle

if TYPE_CHECKING:
    from pandas import DataFrame

    from ...stats import GrandAverage


def draw_rest(
    figures: Figures, rest: DataFrame, spectra: Mapping[str, GrandAverage], fmax: float
) -> None:
    """Draw PAC, beta power and the spectrum in each condition."""
    coupling, power, spectrum = add_figure(figures, "rest", 3)
    draw_levels(coupling, rest, "pac_mean", "Mean modulation index")
    draw_levels(power, rest, "log_beta_power", "Beta power (log10 V²/Hz)")
    draw_each(spectrum, spectra)
    spectrum.set(xlim=(0, fmax), title="")


def draw_switches(figures: Figures, courses: Mapping[str, GrandAverage]) -> None:
    """Draw PAC around the start of each condition."""
    panels = add_figure(figures, "switches", len(courses), sharey=True)
    for panel, (condition, course) in zip(panels, courses.items(), strict=True):
        course.plot(axes=panel, show=False)
        panel.set(xlabel="Time from its start (s)", ylabel="Modulation index")
        entitle(panel, condition)


def draw_task(figures: Figures, task: DataFrame) -> None:
    """Draw PAC across the phases of the task, in each condition."""
    by_condition = task.groupby("condition", sort=False)
    panels = add_figure(figures, "task", len(by_condition), sharey=True)
    for panel, (condition, rows) in zip(panels, by_condition, strict=True):
        draw_levels(panel, rows, "pac_mean", "Mean modulation index", "phase")
        entitle(panel, condition)

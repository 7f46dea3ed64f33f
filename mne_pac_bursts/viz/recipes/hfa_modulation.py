"""The figures of hfa-modulation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .canvas import Figures, add_figure, draw_each, entitle

if TYPE_CHECKING:
    from ...stats import ClusterResult


def draw_tests(
    figures: Figures, name: str, tests: Mapping[str, Mapping[str, ClusterResult | None]]
) -> list[Any]:
    """Draw a panel for each title, with a curve for each target; return the panels."""
    panels = add_figure(figures, name, len(tests))
    for panel, (title, by_target) in zip(panels, tests.items(), strict=True):
        draw_each(panel, by_target)
        entitle(panel, title)
    return panels


def draw_coherence_and_correlation(
    figures: Figures,
    task: str,
    coherence: Mapping[str, ClusterResult | None],
    correlation: Mapping[str, ClusterResult | None],
) -> None:
    """Draw the coherence in the task, and how the profiles of task and rest line up."""
    tests = {
        f"EEG with LFP activity, {task}": coherence,
        "Task against rest": correlation,
    }
    panels = draw_tests(figures, "coherence and cross-correlation", tests)
    panels[1].set_ylabel("Correlation of the profiles")

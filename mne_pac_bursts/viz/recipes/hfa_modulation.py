"""The figures of hfa-modulation."""

import itertools

from ...recipes._group import Group, entitle
from ...recipes._hfa_modulation.group import (
    _spectrum_test,
)


def draw_group(group: Group) -> None:
    """Draw the paper's main figures."""
    summary = group.tables["summary"]
    targets = list(summary["target"].unique())
    shown = summary.query("analysis in ('lfp', 'cortex', 'emg')")[
        ["condition", "analysis"]
    ].drop_duplicates()
    titles = {"lfp": "LFP activity", "cortex": "Cortical activity", "emg": "EMG"}
    for panel, (condition, analysis) in zip(
        group.panels("profiles", len(shown)), shown.to_numpy(), strict=True
    ):
        for target in targets:
            group.draw_test(f"{target}, {condition}, {analysis}", panel, target)
        entitle(panel, f"{titles[analysis]}, {condition}")
    task = summary["condition"].iloc[0]
    coherence, correlation = group.panels("coherence and cross-correlation", 2)
    for target in targets:
        group.draw_test(f"{target}, {task}, coherence", coherence, target)
        group.draw_test(f"{target}, cross-correlation", correlation, target)
    entitle(coherence, f"EEG with LFP activity, {task}")
    entitle(correlation, "Task against rest")
    correlation.set_ylabel("Correlation of the profiles")

    controls = [
        name for name in summary["analysis"].unique() if name.startswith("lfp, ")
    ]
    for panel, analysis in zip(
        group.panels("controls", len(controls)), controls, strict=True
    ):
        for target in targets:
            group.draw_test(f"{target}, {task}, {analysis}", panel, target)
        entitle(panel, analysis.replace("lfp", "LFP activity"))
    cells = list(itertools.product(("cortex", "lfp"), group.options.test_ranges))
    for panel, (role, band) in zip(
        group.panels("spectra", len(cells)), cells, strict=True
    ):
        for target in targets:
            group.draw_test(_spectrum_test(target, role, band), panel, target)
        entitle(panel, f"{'LFP' if role == 'lfp' else 'Cortex'}, task less rest")

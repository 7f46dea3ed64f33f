"""The tests across recordings in hfa-modulation."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from ..._core.utils.types import Band
from .._group import Group, crop_spectrum

N_PERMUTATIONS = 500


def compare_group(group: Group) -> None:
    """Run the paper's tests."""
    summary, extremes = group.tables["summary"], []
    for (target, condition, analysis), rows in summary.groupby(
        ["target", "condition", "analysis"], sort=False
    ):
        name = f"{target}, {condition}, {analysis}"
        (profiles,) = group.gather(rows, "{condition}/{analysis}")
        group.compare_with_surrogates(name, profiles)
        if test := group.tests.get(name):
            peak = np.angle(test.mean[0] @ np.exp(1j * test.coords["phase"]))
            row = {
                "target": target,
                "condition": condition,
                "analysis": analysis,
                "n": test.n,
                "peak_phase": peak,
                "depth": np.ptp(test.mean),
            }
            extremes.append(
                row
                | {
                    "peak_pvalue": test.peak_pvalue,
                    "trough_pvalue": test.trough_pvalue,
                    "cluster_pvalue": test.pvalues.min(initial=1),
                }
            )
        if analysis == "lfp":
            group.compare_with_surrogates(
                f"{target}, {condition}, coherence",
                *group.gather(rows, "{condition}/coherence"),
            )
    group.tables["modulation"] = pd.DataFrame(extremes)

    main = summary.query("analysis == 'lfp'")
    group.compare_with_surrogates(
        "all, emg", *group.gather(summary.query("analysis == 'emg'"), "{condition}/emg")
    )
    for (condition, analysis), rows in summary.groupby(
        ["condition", "analysis"], sort=False
    ):
        for (a, first), (b, second) in itertools.combinations(
            rows.groupby("target", sort=False), 2
        ):
            lists = (
                group.gather(own, "{condition}/{analysis}")[0]
                for own in (first, second)
            )
            group.compare(f"{a} - {b}, {condition}, {analysis}", *lists, paired=False)

    if len(conditions := list(main["condition"].unique())) > 1:
        for target, rows in (
            main.drop_duplicates("subject")
            .assign(task=conditions[0], rest=conditions[1])
            .groupby("target", sort=False)
        ):
            found = [
                task.cross_correlate(rest)
                for task, rest in zip(
                    *group.gather(rows, "{task}/lfp", "{rest}/lfp"), strict=True
                )
            ]
            if found:
                group.compare(
                    f"{target}, cross-correlation",
                    [r[0] for _, r in found],
                    coords={"lag": found[0][0]},
                )
            for role, band in itertools.product(
                ("lfp", "cortex"), group.options.test_ranges
            ):
                both = group.gather(
                    rows, f"{{task}}/{role} spectrum", f"{{rest}}/{role} spectrum"
                )
                with group.attempt(name := f"{target}, {_spectrum_test(role, band)}"):
                    # Not its logarithm, whose bias depends on the conditions' lengths.
                    parts = ([crop_spectrum(one, band) for one in own] for own in both)
                    group.compare(name, *parts, measure="data")


def _spectrum_test(role: str, band: Band) -> str:
    return f"{role} spectrum, {band[0]:g}-{band[1]:g} Hz"


def draw_group(group: Group) -> None:
    """Gather what the paper's main figures show."""
    from ...viz.recipes.hfa_modulation import draw_coherence_and_correlation, draw_tests

    summary = group.tables["summary"]
    targets, task = summary["target"].unique(), summary["condition"].iloc[0]

    def by_target(name: str) -> dict[str, Any]:
        return {target: group.tests.get(f"{target}, {name}") for target in targets}

    titles = {"lfp": "LFP activity", "cortex": "Cortical activity", "emg": "EMG"}
    profiles = {
        f"{titles[analysis]}, {condition}": by_target(f"{condition}, {analysis}")
        for condition, analysis in summary[["condition", "analysis"]].to_numpy()
        if analysis in titles
    }
    draw_tests(group.figures, "profiles", profiles)
    draw_coherence_and_correlation(
        group.figures,
        task,
        by_target(f"{task}, coherence"),
        by_target("cross-correlation"),
    )
    controls = {
        analysis.replace("lfp", "LFP activity"): by_target(f"{task}, {analysis}")
        for analysis in summary["analysis"].unique()
        if analysis.startswith("lfp, ")
    }
    draw_tests(group.figures, "controls", controls)
    spectra = {
        f"{title}, task less rest, {band[0]:g}-{band[1]:g} Hz": by_target(
            _spectrum_test(role, band)
        )
        for role, title in (("cortex", "Cortex"), ("lfp", "LFP"))
        for band in group.options.test_ranges
    }
    draw_tests(group.figures, "spectra", spectra)

"""The tests across recordings in hfa-modulation."""

import itertools

import numpy as np
import pandas as pd

from .._group import Group, crop_spectrum
from .._options import Band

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
                with group.attempt(name := _spectrum_test(target, role, band)):
                    # Not its logarithm, whose bias depends on the conditions' lengths.
                    parts = ([crop_spectrum(one, band) for one in own] for own in both)
                    group.compare(name, *parts, measure="data")


def _spectrum_test(target: str, role: str, band: Band) -> str:
    return f"{target}, {role} spectrum, {band[0]:g}-{band[1]:g} Hz"

"""The findings that are planted in the cohort of hfa-modulation."""

import numpy as np

from .checks import one

#: Coarser settings, for the many cohorts without effects and for the tests.
QUICK = {
    "control_bands": [],
    "coherence_freqs": [12, 17, 22],
    "n_surrogates": 39,
}


def findings(group):
    for target, condition, phase in (
        ("STN", "task", np.pi),
        ("GPi", "task", 0),
        ("GPi", "rest", 0),
        ("STN", "rest", None),
    ):
        row = one(
            group.tables["modulation"],
            target=target,
            condition=condition,
            analysis="lfp",
        )
        found = row.cluster_pvalue <= 0.05
        holds = (
            not found
            if phase is None
            else found and np.cos(row.peak_phase - phase) > 0.8
        )
        label = "is flat" if phase is None else f"peaks near {phase:.2f}"
        yield (
            f"{target} in {condition} {label}",
            (holds, f"peak at {row.peak_phase:.2f}, p = {row.cluster_pvalue:.2g}"),
        )

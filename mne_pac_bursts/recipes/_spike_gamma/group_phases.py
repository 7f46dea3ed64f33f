"""The tests across units of where in the gamma cycle they fire."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ... import stats
from ..._core.nulls.families import correct_family
from .._group import Group

#: The units whose offsets are tested, each with the condition that selects them.
SELECTIONS = {
    "all": "ppc_contra > 0",
    "significant": "significant",
    "locked on both sides": "ppc_contra > 0 and ppc_ipsi > 0",
}
_PAIRWISE: dict[str, Any] = {
    "subject": "recording",
    "test": "auto",
    "normality": "lilliefors",
    "correction": "fdr",
}


def with_recordings(table: pd.DataFrame) -> pd.DataFrame:
    """Name each unit of each subject, in the column ``recording``."""
    return table.assign(
        recording=table["subject"].astype(str) + " " + table["unit"].astype(str)
    )


def compare_probabilities(group: Group) -> None:
    """Test the spiking probability by phase bin and side, at both sets of contacts."""
    for name in ("probability", "probability_ipsi_contact"):
        if not len(table := group.rows(name)):
            continue
        table = with_recordings(table)
        has_sides = table["side"].nunique() > 1
        factors = ["phase", "side"] if has_sides else ["phase"]
        parts: dict[str, list[pd.DataFrame]] = {}
        with group.attempt(name):
            for n_bins, own in table.groupby("n_bins", sort=False):
                tests = {
                    "anova": stats.rm_anova(
                        own, "rate_change", factors, subject="recording"
                    ),
                    "bins": stats.compare_conditions(
                        own, "rate_change", "phase", by="side", **_PAIRWISE
                    ),
                }
                if has_sides:
                    tests["sides"] = stats.compare_conditions(
                        own, "rate_change", "side", by="phase", **_PAIRWISE
                    )
                for kind, rows in tests.items():
                    parts.setdefault(kind, []).append(rows.assign(n_bins=n_bins))
        for kind, tables in parts.items():
            group.tables[f"{name}_{kind}"] = pd.concat(tables, ignore_index=True)


def offsets_at_onset(group: Group) -> dict[str, np.ndarray]:
    """Return the offsets between the sides, for each selection of units."""
    if not len(offsets := group.rows("phase_offset")):
        return {}
    significant = group.tables["summary"][["subject", "unit", "significant"]]
    table = offsets.dropna(subset="offset").query("shift == 0").merge(significant)
    return {
        units: table.query(condition)["offset"].to_numpy(float)
        for units, condition in SELECTIONS.items()
    }


def compare_offsets(group: Group) -> None:
    """Test whether the sides' phases lie half a cycle apart, at onset and over time."""
    rows: list[dict[str, Any]] = []
    for units, angles in offsets_at_onset(group).items():
        if not len(angles):
            continue
        with warnings.catch_warnings():  # the table shows that the interval is NaN
            warnings.filterwarnings("ignore", "The angles are too few or too scattered")
            mean = stats.circular_mean(angles)._asdict()
        rows.append(
            {"units": units, **mean, "pvalue": stats.v_test(angles, np.pi).pvalue}
        )
    if not rows:
        return
    group.tables["phase_offset"] = pd.DataFrame(rows)
    rows, offsets = [], group.rows("phase_offset").dropna(subset="offset")
    for (shift, time), own in offsets.groupby(["shift", "time"]):
        test = stats.v_test(own["offset"], np.pi)
        row = {"n": test.n, "toward_pi": test.length, "pvalue": test.pvalue}
        rows.append({"shift": shift, "time": time, **row})
    table = pd.DataFrame(rows)
    group.tables["phase_offset_over_time"] = table.assign(
        pvalue_corrected=correct_family(table["pvalue"], "holm"), correction="holm"
    )

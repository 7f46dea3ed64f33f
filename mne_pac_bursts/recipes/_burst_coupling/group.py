"""The tests across recordings in burst-coupling."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from ... import stats
from .._group import Group, average_over_subjects

N_PERMUTATIONS = 2000


def _with_observations(table: pd.DataFrame) -> pd.DataFrame:
    """Count each hemisphere once, but what involves both STNs once a patient."""
    side = table["side"].where(table["sites"] == "STN-cortex", "both")
    return table.assign(observation=table["subject"].astype(str) + " " + side)


def _means(table: pd.DataFrame, key: str) -> pd.DataFrame:
    by = ["observation", "sites", key]
    return (
        _with_observations(table)
        .groupby(by, sort=False)
        .mean(numeric_only=True)
        .reset_index()
    )


def _spectra(group: Group, sites: str, length: str, kind: str) -> list[Any]:
    """Return one result for each observation."""
    rows = _with_observations(group.tables["summary"]).query(
        "sites == @sites and length == @length"
    )
    merged = []
    for _, own in rows.groupby("observation", sort=False):
        (found,) = group.gather(own, "{side}/{sites}/{length}/" + kind)
        if found:
            means = {
                name: np.mean([one[name] for one in found], axis=0)
                for name in found[0].measures
            }
            merged.append(dataclasses.replace(found[0], measures=means))
    return merged


def compare_group(group: Group) -> None:
    """Run the paper's tests."""
    summary, fdr = _means(group.tables["summary"], "length"), {"correction": "fdr"}
    paired: dict[str, Any] = {"subject": "observation", **fdr}
    pairs = summary[summary["sites"] != "STN-STN-cortex"]
    group.tables["above_chance"] = stats.compare_with_zero(
        summary, "corrected", by=["sites", "length"], correction="fdr"
    )
    long_short = {
        "within": "length",
        "contrasts": [("long", "short")],
        "by": "sites",
        **paired,
    }
    group.tables["overlap_long_short"] = stats.compare_conditions(
        summary, "corrected", **long_short
    )
    group.tables["synchrony_long_short"] = stats.compare_conditions(
        pairs, "psi_burst", **long_short
    )
    group.tables["synchrony"] = stats.compare_conditions(
        _by_period(pairs),
        "value",
        "period",
        by=["sites", "length", "measure"],
        **paired,
    )
    means = summary.pivot_table("corrected", "sites", "length", sort=False)
    group.tables["overlap_ratio"] = (
        means.assign(ratio=means["long"] / means["short"])
        .reset_index()
        .rename_axis(columns=None)
    )

    if len(sweep := group.rows("thresholds")):
        sweep = _means(sweep, "percentile")
        group.tables["threshold_ratios"] = (
            sweep.groupby(["sites", "percentile"])[["overlap_ratio", "psi_ratio"]]
            .median()
            .reset_index()
        )
        ends = [(sweep["percentile"].max(), sweep["percentile"].min())]
        measures = sweep.melt(
            ["observation", "sites", "percentile"],
            ["corrected_all", "ppc_all"],
            "measure",
        )
        if ends[0][0] > ends[0][1]:
            group.tables["thresholds"] = stats.compare_conditions(
                measures,
                "value",
                "percentile",
                contrasts=ends,
                by=["sites", "measure"],
                **paired,
            )

    for sites in summary["sites"].unique():
        for kind, measure in (("overlap", "corrected"), ("synchrony", "psi_burst")):
            lists = (
                _spectra(group, sites, length, kind) for length in ("long", "short")
            )
            group.compare(f"{sites} {kind}: long - short", *lists, measure=measure)
        group.compare(
            f"{sites} synchrony: in bursts - before",
            _spectra(group, sites, "all", "synchrony"),
        )


def _by_period(pairs: pd.DataFrame) -> pd.DataFrame:
    columns = [
        f"{name}_{period}"
        for name in ("psi", "imaginary", "ppc")
        for period in ("burst", "before")
    ]
    table = pairs.melt(["observation", "sites", "length"], columns)
    table[["measure", "period"]] = table["variable"].str.split("_", expand=True)
    return table


def draw_group(group: Group) -> None:
    """Gather what the paper's main figures show."""
    from ...viz.recipes.burst_coupling import draw_coupling, draw_thresholds

    summary, lengths = _means(group.tables["summary"], "length"), ("short", "long")
    overlap: dict[str, dict[str, Any]] = {}
    synchrony: dict[str, dict[str, Any]] = {}
    for sites in summary["sites"].unique():
        lists = {
            length: _spectra(group, sites, length, "overlap") for length in lengths
        }
        overlap[sites] = {
            **group.average("overlap spectra", lists),
            "long − short": group.tests.get(f"{sites} overlap: long - short"),
        }
        if test := group.tests.get(name := f"{sites} synchrony: in bursts - before"):
            synchrony[sites] = {"": test}
        elif results := _spectra(group, sites, "all", "synchrony"):
            synchrony[sites] = group.average(f"the figure of {name}", {"": results})
    by_length = summary[summary["length"] != "all"]
    draw_coupling(group.figures, "overlap", by_length, "corrected", "length", overlap)
    by_period = _by_period(summary.query("length == 'all'")).query("measure == 'psi'")
    by_period = by_period.rename(columns={"value": "psi"})
    draw_coupling(group.figures, "synchrony", by_period, "psi", "period", synchrony)
    if len(sweep := group.rows("thresholds")):
        curves = {
            (measure, sites): {
                length: average_over_subjects(
                    rows, "observation", "percentile", f"{measure}_{length}"
                )
                for length in lengths
            }
            for measure in ("corrected", "psi")
            for sites, rows in _means(sweep, "percentile").groupby("sites", sort=False)
        }
        draw_thresholds(group.figures, curves)

"""The tests across recordings in spike-gamma."""

from typing import Any

import numpy as np
import pandas as pd

from ... import spikes, stats
from .._group import Group

N_PERMUTATIONS = 1000
_FIRING = ("rate", "isi_variation", "burst_percent", "isi_mode")


def _with_recordings(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(
        recording=table["subject"].astype(str) + " " + table["unit"].astype(str)
    )


def compare_group(group: Group) -> None:
    """Run the paper's tests, in which each unit is one observation."""
    summary = group.tables["summary"]
    for side in ("contra", "ipsi"):
        group.compare_with_surrogates(side, *group.gather(summary, f"{{unit}}/{side}"))
    # Z-scores, as each side's own surrogates carry the bias of its choice of contact.
    contrasts = {"contra - ipsi": ("contra", "ipsi", "zscore")} | {
        f"{column}: low - high": (f"{column} low", f"{column} high", "ppc")
        for column in group.options.splits
    }
    for name, (first, second, measure) in contrasts.items():
        lists = group.gather(summary, f"{{unit}}/{first}", f"{{unit}}/{second}")
        group.compare(name, *lists, measure=measure)
        group.compare(f"{name}, power", *lists, measure="power")
    for side, firing in _with_recordings(group.rows("firing")).groupby("side"):
        by_recording = firing.groupby("recording")
        times = firing["time"].to_numpy().reshape(len(by_recording), -1).mean(axis=0)
        for name in _FIRING:
            change = [
                (own[name] - own[f"mean_{name}"]).to_numpy() for _, own in by_recording
            ]
            group.compare(f"{side} {name}", change, coords={"time": times})
    group.tables["responses"] = summary["response"].value_counts().reset_index()
    group.tables["rt_correlation"] = stats.compare_with_zero(
        group.rows("rt_correlation"), "fisher_z", test="t"
    )

    probability = _with_recordings(group.rows("probability"))
    factors = ["phase", "side"] if probability["side"].nunique() > 1 else ["phase"]
    with group.attempt("probability"):
        anovas = [
            stats.rm_anova(own, "change", factors, subject="recording").assign(n_bins=n)
            for n, own in probability.groupby("n_bins")
        ]
        group.tables["probability_anova"] = pd.concat(anovas, ignore_index=True).dropna(
            subset="F"
        )
        main = probability[probability["n_bins"] == group.options.phase_bins[0]]
        tests: dict[str, Any] = {
            "subject": "recording",
            "test": "auto",
            "normality": "lilliefors",
            "correction": "fdr",
        }
        group.tables["probability_bins"] = stats.compare_conditions(
            main, "change", "phase", by="side", **tests
        )
        if "side" in factors:
            group.tables["probability_sides"] = stats.compare_conditions(
                main, "change", "side", by="phase", **tests
            )

    if len(offsets := group.rows("phase_offset")):
        rows = []
        for (shift, time), own in offsets.dropna().groupby(["shift", "time"]):
            test = stats.v_test(own["offset"], np.pi)
            rows.append(
                {
                    "shift": shift,
                    "time": time,
                    "n": test.n,
                    "toward_pi": test.length,
                    "pvalue": test.pvalue,
                }
            )
        group.tables["phase_offset_over_time"] = pd.DataFrame(rows)
        at_onset = (
            offsets.dropna()
            .query("shift == 0")
            .merge(summary[["subject", "unit", "significant"]])
        )
        rows = []
        for units, own in (
            ("all", at_onset),
            ("significant", at_onset.query("significant")),
        ):
            with group.attempt(f"phase_offset of {units} units"):
                pvalue = stats.v_test(own["offset"], np.pi).pvalue
                rows.append(
                    {
                        "units": units,
                        **stats.circular_mean(own["offset"])._asdict(),
                        "pvalue": pvalue,
                    }
                )
        group.tables["phase_offset"] = pd.DataFrame(rows)


def draw_group(group: Group) -> None:
    """Gather what the paper's main figures show."""
    from ...viz.recipes import canvas, spike_gamma

    spike_gamma.draw_locking(group.figures, group.tests)
    maps = {
        spike_gamma.TITLES[side]: group.gather(
            group.tables["summary"], f"{{unit}}/{side}"
        )[0]
        for side in ("contra", "ipsi")
    }
    canvas.add_maps(group.figures, "power", group.average("power", maps, "power"))
    probability = _with_recordings(group.rows("probability"))
    spike_gamma.draw_firing_and_phase(
        group.figures,
        group.tests.get("contra rate"),
        probability[probability["n_bins"] == group.options.phase_bins[0]],
        group.rows("phase_offset"),
        group.tables.get("phase_offset_over_time"),
    )
    contacts = (
        group.rows("contacts").query("side == 'contra'").dropna(subset=["x", "y", "z"])
    )
    if contacts[["x", "y", "z"]].any(axis=None):
        with group.attempt("contacts"):
            group.figures["contacts"] = spikes.plot_contacts(
                contacts[["x", "y", "z"]],
                contacts["ppc"],
                mirror=True,
                label="PPC at the chosen contact",
                show=False,
            )

"""The tests across recordings in spike-gamma.

Each unit is one observation, as in the paper. Behaviour and the cortex's own activity are
the same for all units of a recording, so for those each recording is one observation.
"""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from ... import stats
from .._group import Group
from .._paper import PAPER, beside
from .group_phases import compare_offsets, compare_probabilities, with_recordings

N_PERMUTATIONS = 1000
FIRING = ("rate", "isi_variation", "burst_percent", "isi_mode")
SIDE_MAPS = ("contra", "ipsi", "ipsi contact, contra", "ipsi contact, ipsi")
_MAX_MISMATCH = 0.25  # of a map's band from gamma, as a share of gamma's centre


def compare_group(group: Group) -> None:
    """Run the paper's tests."""
    _compare_behaviour(group)
    _compare_maps(group)
    _compare_cortex(group)
    _compare_firing(group)
    _compare_at_go(group)
    _correlate_with_reaction_time(group)
    compare_probabilities(group)
    compare_offsets(group)


def gather_maps(group: Group, *names: str) -> list[list[Any]]:
    """Return a list of maps for each name, over the units that have them all."""
    return group.gather(group.tables["summary"], *(f"{{unit}}/{n}" for n in names))


def gather_power(group: Group, *names: str) -> list[list[stats.GrandAverage]]:
    """Return each recording's maps of power in dB, averaged over its units' contacts."""
    lists: list[list[stats.GrandAverage]] = [[] for _ in names]
    for _, units in group.tables["summary"].groupby("subject", sort=False):
        found = group.gather(units, *(f"{{unit}}/{name}" for name in names))
        for gathered, maps in zip(lists, found, strict=True):
            if maps:
                gathered.append(
                    _in_decibels(stats.grand_average(maps, measure="power"))
                )
    return lists


def _in_decibels(ratio: stats.GrandAverage) -> stats.GrandAverage:
    return dataclasses.replace(
        ratio,
        mean=10 * np.log10(ratio.mean),
        label="Power (dB)",
        params=ratio.params | {"neutral": 0.0},
    )


def by_point(firing: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """Return values of the firing table with a row for each unit, by the points' times."""
    recordings = with_recordings(firing)["recording"]
    points = recordings.groupby(recordings).cumcount()
    wide = pd.Series(values.to_numpy(), [recordings, points]).unstack()
    return wide.set_axis(firing["time"].groupby(points).mean().to_numpy(), axis=1)


def _compare_curves(group: Group, name: str, curves: pd.DataFrame) -> None:
    # A unit with too few spikes for a measure would take its points from all the others.
    complete = curves.dropna()
    if n_lost := len(curves) - len(complete):
        note = f"Units with too few spikes were left out of {name!r}: {n_lost}."
        group.outcome.notes += [] if name.startswith(PAPER) else [note]
    group.compare(name, complete.to_numpy(), coords={"time": curves.columns.to_numpy()})


def _compare_behaviour(group: Group) -> None:
    table = group.tables["behaviour"] = group.rows("behaviour")
    if not len(table):
        return
    wide, differences = table.pivot(index="subject", columns="side"), {}
    if "ipsi" in wide["rt_mean"]:
        for name in ("rt_mean", "rt_sd"):
            differences[f"{name}: contra - ipsi"] = wide[name].eval("contra - ipsi")
    if "delay_low" in wide:
        delays = wide["delay_low"] - wide["delay_high"]
        differences["delay: fast - slow"] = delays["contra"]
    if differences:
        rows = pd.DataFrame(differences).melt(var_name="contrast")
        group.tables["behaviour_tests"] = stats.compare_with_zero(
            rows, "value", by="contrast", test="t"
        )


def _compare_maps(group: Group) -> None:
    for name in (*SIDE_MAPS, f"{PAPER}contra"):
        group.compare_with_surrogates(name, *gather_maps(group, name))
    for name in SIDE_MAPS:
        group.compare(f"{name} power", *gather_power(group, name))
    # Z-scores, as each side's own surrogates carry the bias of its choice of contact.
    contrasts = {"contra - ipsi": ("contra", "ipsi", "zscore")} | {
        f"{column}: low - high": (f"{column} low", f"{column} high", "ppc")
        for column in (*group.options.splits, "ipsi rt", "ipsi contact, rt")
    }
    for name, (*both, measure) in contrasts.items():
        group.compare(name, *gather_maps(group, *both), measure=measure)
        if not name.startswith("ipsi contact"):
            group.compare(f"{name}, power", *gather_power(group, *both))
    by_speed = gather_maps(group, "rt low", "rt high")
    group.compare(f"{PAPER}rt: low - high", *by_speed, measure="plv")


def _compare_cortex(group: Group) -> None:
    if len(correlations := group.rows("power_correlation")):
        group.tables["power_correlation"] = stats.compare_with_zero(correlations, "r")
    activity = group.rows("activity")
    if len(activity) and activity["side"].nunique() > 1:
        means = activity.groupby(["subject", "side"], as_index=False)["activity"].mean()
        # The logarithm, as the contacts' amplitudes differ many times over.
        group.tables["activity"] = stats.compare_conditions(
            means.assign(decibels=20 * np.log10(means["activity"])),
            "decibels",
            "side",
            contrasts=[("contra", "ipsi")],
        )


def _compare_firing(group: Group) -> None:
    for side, firing in group.rows("firing").groupby("side"):
        for name in FIRING:
            _compare_curves(group, f"{side} {name}", _changes(firing, name))
            from_median = by_point(firing, firing[name] - firing[f"baseline_{name}"])
            _compare_curves(group, f"{PAPER}{side} {name}", from_median)
    if len(by_speed := group.rows("firing_by_speed")):
        for name in FIRING:
            fast, slow = (
                _changes(by_speed[by_speed["half"] == half], name)
                for half in ("low", "high")
            )
            times = (fast.columns + slow.columns) / 2
            difference = (fast - slow.to_numpy()).set_axis(times, axis=1)
            _compare_curves(group, f"rt: low - high, {name}", difference)
    summary = group.tables["summary"]
    group.tables["responses"] = summary["response"].value_counts().reset_index()
    # The best of several PPCs is higher with fewer spikes, so chance is taken off.
    group.tables["rate_and_coupling"] = stats.correlate_scores(
        with_recordings(summary),
        "ppc_above_chance",
        "onset_rate_change",
        subject="recording",
    )


def _changes(firing: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return a measure in a form that is symmetric about 0 when nothing changes."""
    if name == "rate":
        return by_point(firing, firing["rate"] - firing["mean_rate"])
    return by_point(firing, firing[f"{name}_score"])


def _compare_at_go(group: Group) -> None:
    """Compare fast and slow trials at the map's point for "go", in the gamma band."""
    fast, slow = gather_maps(group, "rt low", "rt high")
    if not fast:
        return
    centre = np.mean(group.options.gamma)
    rows = []
    for number, maps in enumerate(zip(fast, slow, strict=True)):
        for speed, own in zip(("fast", "slow"), maps, strict=True):
            band = np.abs(own.freqs - centre).argmin()
            if abs(own.freqs[band] - centre) > _MAX_MISMATCH * centre:
                group.outcome.notes.append("'rt_at_go' was skipped. No band is gamma.")
                return
            point = list(own.event_points.values())[1]
            row = {
                name: getattr(own, name)[0, 0, band, point] for name in ("ppc", "plv")
            }
            row["window_width"] = own.window_widths[0, point]
            rows.append({"recording": number, "speed": speed, **row})
    table = group.tables["locking_at_go"] = pd.DataFrame(rows)
    by_ppc, by_plv = (
        stats.compare_conditions(table, name, "speed", subject="recording", test="t")
        for name in ("ppc", "plv")
    )
    group.tables["rt_at_go"] = beside(by_ppc, by_plv, [], "t-test of the PLV")


def _correlate_with_reaction_time(group: Group) -> None:
    rows = group.rows("rt_correlation")
    for name, column in (
        ("rt_correlation", "fisher_z"),
        ("rt_and_rate", "rate_fisher_z"),
    ):
        before_grip, papers = (
            stats.compare_with_zero(rows, start + column, test="t")
            for start in ("", PAPER)
        )
        group.tables[name] = beside(
            before_grip, papers, [], "t-test, with the spikes of the grip"
        )

"""The group level of the standard analysis: by role, with one value a participant."""

import itertools
from collections.abc import Mapping
from typing import Any

import pandas as pd
import scipy

from ... import stats
from ..._core.utils.messages import warn
from ...stats._tidy import with_correction
from .._group import Group, crop_spectrum, entitle

_MEASURES = {
    "pac_mean": "Mean PAC",
    "log_beta_power": "Beta power (log10 V²/Hz)",
    "burst_rate": "Bursts per second",
    "burst_duration": "Burst duration (s)",
    "sharpness_ratio": "Sharpness ratio",
    "steepness_ratio": "Steepness ratio",
}


def compare_group(
    group: Group,
    participants: Mapping[str, str],
    settings: Mapping[str, Any],
    covariates: pd.DataFrame | None,
) -> None:
    """Average each participant's recordings, test the contrasts, and draw the figures."""
    rows = group.tables["summary"].merge(group.rows("roles"), on=["subject", "ch_name"])
    rows["participant"] = rows["subject"].map(participants)
    measures = [name for name in _MEASURES if name in rows]
    means = (
        rows.groupby(["participant", "role", "condition"], sort=False)[measures]
        .mean()
        .reset_index()
    )
    group.tables["participants"] = means
    conditions = list(means["condition"].unique())
    contrasts = settings.get("contrasts") or list(itertools.combinations(conditions, 2))
    if unknown := {name for pair in contrasts for name in pair} - set(conditions):
        raise ValueError(
            f"[group] contrasts names {sorted(unknown)}, but the conditions are "
            f"{conditions}."
        )
    _warn_of_unlike(rows)
    long = means.melt(["participant", "role", "condition"], measures, "measure")
    if contrasts and len(long):
        group.tables["contrasts"] = stats.compare_conditions(
            long,
            "value",
            subject="participant",
            contrasts=contrasts,
            by=["role", "measure"],
        )
        tests = group.tables["contrasts"]
        if (floor := len(tests) * 2.0 ** (1 - tests["n"].max())) > settings.get(
            "alpha", 0.05
        ):
            warn(
                f"With {tests['n'].max()} participants and {len(tests)} contrasts, no "
                f"corrected p-value can be below {min(floor, 1):.2g}. Use the plain "
                "one of a measure that was chosen beforehand."
            )
    if covariates is not None and len(long):
        _relate(group, long, covariates, settings, contrasts)
    for role, own in rows.groupby("role", sort=False):
        by_kind = {
            kind: _averages(group, own, kind)
            for kind in ("pac", "spectrum", "{role} overlap")
        }
        for kind, averages in by_kind.items():
            _test_grids(
                group,
                f"{role} {kind.removeprefix('{role} ')}",
                averages,
                contrasts,
                covariates,
                settings.get("between"),
            )
        _draw(group, role, means[means["role"] == role], by_kind)


def _warn_of_unlike(rows: pd.DataFrame) -> None:
    """Name what makes recordings' values incomparable."""
    for column, unit, fix in (
        ("duration", "seconds of good data, which biases it", "duration"),
        ("n_cells", "cells in its mean", "sfreq, or one grid in pac,"),
    ):
        if column in rows:
            own = rows[rows[column] > 0].sort_values(column)
            if len(own) and own[column].iloc[0] < 0.9 * own[column].iloc[-1]:
                low, high = (
                    f"{own[column].iloc[i]:.3g} ({own['subject'].iloc[i]})"
                    for i in (0, -1)
                )
                warn(
                    f"PAC has from {low} to {high} {unit}. Set {fix} in [options] to "
                    "compare it."
                )
    counts = rows.groupby("participant")["condition"].nunique()
    if lacking := list(counts.index[counts < rows["condition"].nunique()]):
        warn(
            f"The participants {lacking} lack a condition. Their burst thresholds come "
            "from the others alone, so their bursts do not compare."
        )


def _compare_groups(joined: pd.DataFrame, between: str) -> pd.DataFrame:
    """Run Mann-Whitney tests between the groups of participants."""
    rows, keys = [], ["role", "measure", "condition"]
    for labels, own in joined.dropna(subset="value").groupby(keys, sort=False):
        for (a, first), (b, second) in itertools.combinations(
            own.groupby(between)["value"], 2
        ):
            statistic, pvalue = scipy.stats.mannwhitneyu(first, second)
            test = {
                "first": a,
                "second": b,
                "n": len(first) + len(second),
                "statistic": statistic,
                "pvalue": pvalue,
            }
            size = 2 * statistic / (len(first) * len(second)) - 1
            rows.append(
                dict(zip(keys, labels, strict=True)) | test | {"effect_size": size}
            )
    return with_correction(rows, "holm")


def _relate(
    group: Group,
    long: pd.DataFrame,
    covariates: pd.DataFrame,
    settings: Mapping[str, Any],
    contrasts: list[Any],
) -> None:
    scores = [*settings.get("covariates", []), *settings.get("scores", {})]
    joined = long.merge(covariates, on=["participant", "condition"], how="left")
    options: dict[str, Any] = {"subject": "participant", "by": ["role", "measure"]}
    if between := settings.get("between"):
        with group.attempt("between"):
            group.tables["between"] = _compare_groups(joined, between)
    if scores:
        group.tables["covariates"] = stats.correlate_scores(
            joined,
            "value",
            scores,
            subject="participant",
            by=["role", "measure", "condition"],
        )
    changing = [
        name
        for name in scores
        if (joined.groupby("participant")[name].nunique() > 1).any()
    ]
    if changing and contrasts:
        changes = [
            stats.correlate_scores(
                joined, "value", changing, change=(a, b), **options
            ).assign(first=a, second=b)
            for a, b in contrasts
        ]
        group.tables["covariate_changes"] = pd.concat(changes, ignore_index=True)


def _averages(
    group: Group, rows: pd.DataFrame, kind: str
) -> dict[str, dict[str, stats.GrandAverage]]:
    """Return, by condition and participant, the mean over that participant's recordings."""
    averages: dict[str, dict[str, stats.GrandAverage]] = {}
    with group.attempt(f"averaging {kind}"):
        for (condition, participant), own in rows.groupby(
            ["condition", "participant"], sort=False
        ):
            (found,) = group.gather(own, "{condition}/" + kind)
            if found and "overlap" not in kind:
                found = [
                    result.copy().pick([name])
                    for result, name in zip(found, own["ch_name"], strict=False)
                ]
            if kind == "spectrum":
                found = [
                    crop_spectrum(one, (0, _top_of_spectra(group))) for one in found
                ]
            if found:
                averages.setdefault(condition, {})[participant] = stats.grand_average(
                    found
                )
    return averages


def _top_of_spectra(group: Group) -> float:
    """Return the highest frequency that recordings at any rate have."""
    return min(
        spectrum.freqs[-1]
        for recording in group.recordings.values()
        for key, spectrum in recording.results.items()
        if key.endswith("/spectrum")
    )


def _test_grids(
    group: Group,
    name: str,
    averages: dict[str, dict[str, Any]],
    contrasts: list[Any],
    covariates: pd.DataFrame | None,
    between: str | None,
) -> None:
    for first, second in contrasts:
        both = [
            key for key in averages.get(first, {}) if key in averages.get(second, {})
        ]
        group.compare(
            f"{name}: {first} - {second}",
            *([averages[c][key] for key in both] for c in (first, second)),
        )
    if between and covariates is not None:
        for condition, own in averages.items():
            labels = (
                covariates[covariates["condition"] == condition]
                .dropna(subset=between)
                .groupby(between)["participant"]
            )
            for (a, first), (b, second) in itertools.combinations(labels, 2):
                lists = (
                    [own[key] for key in keys if key in own] for keys in (first, second)
                )
                group.compare(f"{name}, {condition}: {a} - {b}", *lists, paired=False)


def _draw(
    group: Group,
    role: str,
    means: pd.DataFrame,
    by_kind: dict[str, dict[str, dict[str, Any]]],
) -> None:
    if by_kind["pac"]:
        group.draw_maps(
            f"{role} comodulograms",
            {
                f"{role}, {name}": list(own.values())
                for name, own in by_kind["pac"].items()
            },
        )
    if tested := [name for name in group.tests if name.startswith(f"{role} pac")]:
        for panel, name in zip(
            group.panels(f"{role} PAC contrasts", len(tested), 5), tested, strict=True
        ):
            group.draw_test(name, panel, name)
    curves = {kind: own for kind, own in by_kind.items() if kind != "pac" and own}
    measures = [name for name in _MEASURES if name in means]
    panels = group.panels(f"{role} measures", max(len(curves) + len(measures), 1), 3.6)
    for panel, (kind, averages) in zip(panels, curves.items(), strict=False):
        with group.attempt(f"the figure of {role} {kind}"):
            for condition, own in averages.items():
                stats.grand_average(list(own.values())).plot(
                    label=condition, axes=panel, show=False
                )
        if kind == "spectrum":
            panel.set_xlim(0, 100)
        entitle(panel, role)
    for panel, name in zip(panels[len(curves) :], measures, strict=False):
        stats.plot_conditions(
            means,
            name,
            subject="participant",
            label=_MEASURES[name],
            axes=panel,
            show=False,
        )
        entitle(panel, role)

"""The group level of the standard analysis: by role, with one value a participant."""

import itertools
from collections.abc import Mapping
from typing import Any

import pandas as pd

from .. import stats
from ..recipes._group import Group, entitle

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
    long = means.melt(["participant", "role", "condition"], measures, "measure")
    if contrasts and len(long):
        group.tables["contrasts"] = stats.compare_conditions(
            long,
            "value",
            subject="participant",
            contrasts=contrasts,
            by=["role", "measure"],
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
            if found:
                averages.setdefault(condition, {})[participant] = stats.grand_average(
                    found
                )
    return averages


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

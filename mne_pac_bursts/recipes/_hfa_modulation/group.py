"""The tests across recordings in hfa-modulation."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from ... import stats
from ..._core.nulls.significance import rank_pvalues
from ..._core.utils.checks import quote
from ..._core.utils.types import Band
from .._conditions import WHOLE
from .._group import Group, crop_spectrum
from .._paper import PAPER
from .options import CONDITIONS
from .power import with_power

N_PERMUTATIONS = 500
POOLED = "all"
_PAPERS_TARGETS = ("STN", "GPi")


def targets_of(group: Group) -> list[str]:
    """Return the patient groups, in an order that does not depend on who is listed first."""
    present = set(group.tables["summary"]["target"])
    known = [target for target in _PAPERS_TARGETS if target in present]
    return known + sorted(present - set(known))


def conditions_of(group: Group) -> list[str]:
    """Return the conditions that anyone has, with the task first and rest second."""
    present = set(group.tables["summary"]["condition"])
    wanted = dict.fromkeys([*group.order("conditions", CONDITIONS), WHOLE])
    return [name for name in wanted if name in present]


def gather(group: Group, target: str, *keys: str) -> list[list[Any]]:
    """Return a list for each key, over the patients of a target who have all the keys."""
    patients = group.tables["summary"].drop_duplicates("subject")
    if target != POOLED:
        patients = patients[patients["target"] == target]
    # Group.gather takes keys as templates, and a condition's name may hold braces.
    return group.gather(
        patients, *(key.replace("{", "{{").replace("}", "}}") for key in keys)
    )


def spectrum_test(target: str, role: str, band: Band) -> str:
    """Return the name of the test of task against rest in a part of a spectrum."""
    return f"{target}, {role} spectrum, {band[0]:g}-{band[1]:g} Hz"


def compare_group(group: Group) -> None:
    """Run the paper's tests."""
    if outdated := [
        name
        for name, own in group.recordings.items()
        if own.summary["condition"].nunique() > 1 and "segment_power" not in own.tables
    ]:
        raise ValueError(
            f"The results of {quote(outdated)} come from an earlier version, and lack the "
            "measures that the tests need. Analyse those recordings again."
        )
    targets, conditions = targets_of(group), conditions_of(group)
    summary, rows = group.tables["summary"], []
    for condition in conditions:
        for analysis in summary.query("condition == @condition")["analysis"].unique():
            key, name = f"{condition}/{analysis}", f"{condition}, {analysis}"
            profiles = {target: gather(group, target, key)[0] for target in targets}
            for target, own in profiles.items():
                labels = {
                    "target": target,
                    "condition": condition,
                    "analysis": analysis,
                }
                rows += _test_profiles(group, f"{target}, {name}", own, labels)
            for first, second in itertools.combinations(targets, 2):
                if profiles[first] and profiles[second]:
                    lists = profiles[first], profiles[second]
                    group.compare(f"{first} - {second}, {name}", *lists, paired=False)
        for target in targets:
            profiles_of_lfp, coherence = (
                gather(group, target, f"{condition}/{kind}")[0]
                for kind in ("lfp", "coherence")
            )
            # Surrogates ask whether these patients are coupled. Sign flips ask whether
            # patients in general share the pattern.
            group.compare(f"{target}, {condition}, across patients", profiles_of_lfp)
            group.compare_with_surrogates(
                f"{target}, {condition}, coherence", coherence, score="mean"
            )
    labels = {"target": POOLED, "condition": conditions[0], "analysis": "emg"}
    (muscles,) = gather(group, POOLED, f"{conditions[0]}/emg")
    rows += _test_profiles(group, f"{POOLED}, emg", muscles, labels)
    group.tables["modulation"] = pd.DataFrame(rows)

    if len(conditions) > 1:
        for target in targets:
            _compare_task_with_rest(group, target, *conditions[:2])
    if len(power := group.rows("segment_power")):
        _compare_segment_power(group, power, targets)


def _test_profiles(
    group: Group, name: str, profiles: list[Any], labels: dict[str, str]
) -> list[dict[str, Any]]:
    """Test profiles against their surrogates, and return their row unless it was skipped."""
    group.compare_with_surrogates(name, profiles, score="mean")
    if (test := group.tests.get(name)) is None:
        return []
    row = {
        "n": test.n,
        "peak_phase": np.angle(test.mean[0] @ np.exp(1j * test.coords["phase"])),
        "depth": np.ptp(test.mean),
        "peak_pvalue": test.peak_pvalue,
        "trough_pvalue": test.trough_pvalue,
        "cluster_pvalue": test.pvalues.min(initial=1),
    }
    return [labels | row | _pvalues_of_extreme_bins(profiles, group.options.rng)]


def _pvalues_of_extreme_bins(profiles: list[Any], rng: int | None) -> dict[str, float]:
    """Return the paper's p-values, which ignore that the two bins were chosen."""
    generator = np.random.default_rng(rng)
    count = min(profile.surrogates.shape[-1] for profile in profiles)
    # Shifts come in order, and the nearest ones of all recordings must not coincide.
    arrangements = np.mean(
        [
            np.vstack([own.data[0], generator.permutation(own.surrogates[0].T)[:count]])
            for own in profiles
        ],
        axis=0,
    )
    pvalues, observed = rank_pvalues(np.abs(arrangements)), arrangements[0]
    return {
        "paper_peak_pvalue": pvalues[observed.argmax()],
        "paper_trough_pvalue": pvalues[observed.argmin()],
    }


def correlations(
    group: Group, target: str, task: str, rest: str
) -> tuple[list[Any], dict[str, Any]]:
    """Return each patient's cross-correlation of the two profiles, and the axis of lags."""
    both = gather(group, target, f"{task}/lfp", f"{rest}/lfp")
    found = [first.cross_correlate(second) for first, second in zip(*both, strict=True)]
    return [values[0] for _, values in found], {"lag": found[0][0] if found else []}


def _compare_task_with_rest(group: Group, target: str, task: str, rest: str) -> None:
    curves, coords = correlations(group, target, task, rest)
    group.compare(f"{target}, cross-correlation", curves, coords=coords)
    for role, band in itertools.product(("lfp", "cortex"), group.options.test_ranges):
        name = spectrum_test(target, role, band)
        keys = [f"{condition}/{role} spectrum" for condition in (task, rest)]
        with group.attempt(name):
            both = gather(group, target, *(f"{key} of pieces" for key in keys))
            roots = ([_cube_root(one, band) for one in own] for own in both)
            group.compare(name, *roots, measure="data")
        if name in group.tests:
            group.tests[name].label = "Cube root of relative power, difference"
            both = gather(group, target, *keys)
            parts = ([crop_spectrum(one, band) for one in own] for own in both)
            group.compare(PAPER + name, *parts, measure="data")


def _cube_root(spectrum: Any, band: Band) -> Any:
    part = crop_spectrum(spectrum, band)
    return with_power(part, np.cbrt(part.get_data()))


def _compare_segment_power(
    group: Group, power: pd.DataFrame, targets: list[str]
) -> None:
    """Compare beta power at the task's start and end, in everyone and in each group."""
    parts = [power[power["target"] == target] for target in targets]
    if len(targets) > 1:
        parts.insert(0, power.assign(target=POOLED))
    table = pd.concat(parts, ignore_index=True)
    with group.attempt("segment_power"):
        group.tables["segment_power"] = stats.compare_conditions(
            table.assign(log_power=np.log10(table["power"].where(table["power"] > 0))),
            "log_power",
            "segment",
            contrasts=[("start", "end")],
            by=["target", "channel"],
        )

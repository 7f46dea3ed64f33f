"""The tests across recordings in stn-dbs-pac."""

import numpy as np
import pandas as pd

from ... import stats
from .._group import Group
from .._levels import add_level_tests, compare_levels, find_levels, find_scores
from .._paper import beside
from .controls import compare_controls
from .options import USUAL_CONDITIONS
from .switches import estimate_latency

N_PERMUTATIONS = 2000
_MEASURES = (
    "pac_mean",
    "debiased_mean",
    "peak_phase_freq",
    "peak_amp_freq",
    "log_beta_power",
    "log_low_beta_power",
    "log_high_beta_power",
    "log_gamma_power",
    "beta_peak",
    "beta_peak_freq",
)


def find_order(group: Group) -> list[str]:
    """Return the conditions that anyone has, in the options' order."""
    summary = group.tables["summary"]
    return find_levels(group, summary, "condition", "conditions", USUAL_CONDITIONS)


def compare_group(group: Group) -> None:
    """Run the paper's tests."""
    conditions = find_order(group)
    rest = group.in_order(group.tables["summary"].query("is_m1"), condition=conditions)
    _at_rest(group, rest, conditions)
    scores = find_scores(group, conditions)
    add_level_tests(
        group, "scores", scores, "value", "condition", conditions, ["score"]
    )
    group.correlate_with_clinical(rest, "pac_mean", conditions[:2], [])
    compare_controls(group, rest, scores, conditions)
    _stn(group, conditions)
    _latencies(group, conditions)
    _in_task(group, conditions)


def _at_rest(group: Group, rest: pd.DataFrame, conditions: list[str]) -> None:
    names = [name for name in (*_MEASURES, *group.options.controls) if name in rest]
    measures = rest.melt(["subject", "condition"], names, "measure")
    add_level_tests(
        group,
        "signed_rank",
        measures,
        "value",
        "condition",
        conditions,
        ["measure"],
        "friedman",
    )
    if len(conditions) > 1:
        group.tables["preferred_phase"] = stats.compare_phases(rest, "preferred_phase")
    if len(conditions) > 2:  # it ranks angles, so it depends on where the circle is cut
        group.tables["paper_preferred_phase"] = stats.friedman_test(
            rest, "preferred_phase"
        )
    group.tables["pac_with_beta_power"] = stats.correlate_scores(
        rest, "pac_mean", "log_beta_power", by="condition"
    )


def _stn(group: Group, conditions: list[str]) -> None:
    if len(stn := group.rows("stn")):
        measures = stn.query("is_stn").melt(
            ["subject", "condition"], ["log_beta_power", "beta_coherence"], "measure"
        )
        add_level_tests(
            group, "stn", measures, "value", "condition", conditions, ["measure"]
        )


def _latencies(group: Group, conditions: list[str]) -> None:
    switches = group.rows("switches")
    if "is_marked" not in switches or not len(
        marked := switches[switches["is_marked"].eq(True)]
    ):
        return
    marked = group.in_order(marked, condition=conditions)
    group.tables["switch_latency"] = pd.DataFrame(
        {"condition": condition}
        | estimate_latency(
            rows.pivot(index="subject", columns="time", values="pac_mean"),
            group.options.course_window,
            np.random.default_rng(0),
        )
        for condition, rows in marked.groupby("condition", sort=False)
    )


def _in_task(group: Group, conditions: list[str]) -> None:
    phases = list(group.options.task_phases)
    if len(task := group.rows("task")):
        task = group.in_order(task, condition=conditions, phase=phases)
        add_level_tests(
            group, "task_phases", task, "pac_mean", "phase", phases, ["condition"]
        )
        add_level_tests(
            group,
            "task_conditions",
            task,
            "pac_mean",
            "condition",
            conditions,
            ["phase"],
        )
    if len(trials := group.rows("trials")):
        means = trials.groupby(["subject", "condition"], sort=False).mean().round(6)
        means = means.melt(var_name="measure", ignore_index=False).reset_index()
        add_level_tests(
            group, "behaviour", means, "value", "condition", conditions, ["measure"]
        )
        group.tables["behaviour_means"] = (
            group.in_order(means, condition=conditions)
            .groupby(["measure", "condition"], sort=False)["value"]
            .agg(n="count", mean="mean", sd="std")
            .reset_index()
        )
    if len(change := find_power_change(group, conditions)):
        _power_in_task(group, change, conditions)


def find_power_change(group: Group, conditions: list[str]) -> pd.DataFrame:
    """Return the task's changes of power, with their ``geometric`` mean in percent."""
    change = group.in_order(group.rows("power_change"), condition=conditions)
    if not len(change):
        return change
    # Results that an earlier version saved have the mean percentage alone.
    decibels = change.get("change_db", pd.Series(np.nan, change.index))
    return change.assign(
        change_db=decibels, geometric=100 * (10 ** (decibels / 10) - 1)
    )


def _power_in_task(group: Group, change: pd.DataFrame, conditions: list[str]) -> None:
    """Test the changes against 0 and between conditions.

    The paper's mean percentage of a noisy baseline is above 0 by chance, and the more so
    the fewer the trials. The mean logarithm of the same ratios is not.
    """
    if n_lacking := change.loc[
        change["change"].notna() & change["change_db"].isna(), "subject"
    ].nunique():
        group.outcome.notes.append(
            f"{n_lacking} results are from an earlier version, and count only in the "
            "paper's tests of power in the task. Run the recipe on them again."
        )
    cells, papers = ["band", "window"], "signed-rank of the mean percentage"
    by = [*cells, "condition"]
    calibrated, percentages = (
        pd.concat(
            [
                stats.compare_with_zero(rows, value, by=by)
                for _, rows in change.groupby(cells, sort=False)
            ],
            ignore_index=True,
        )
        for value in ("change_db", "change")
    )
    group.tables["power_against_baseline"] = beside(calibrated, percentages, by, papers)
    add_level_tests(
        group, "power_change", change, "geometric", "condition", conditions, cells
    )
    if "power_change" in group.tables:
        group.tables["power_change"] = beside(
            group.tables["power_change"],
            compare_levels(change, "change", "condition", conditions, cells),
            [*cells, "first", "second"],
            papers,
        )

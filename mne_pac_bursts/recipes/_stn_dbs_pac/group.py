"""The tests across recordings in stn-dbs-pac."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from ... import stats
from .._group import Group, average_over_subjects

N_PERMUTATIONS = 2000
_MEASURES = (
    "pac_mean",
    "peak_phase_freq",
    "peak_amp_freq",
    "log_beta_power",
    "log_low_beta_power",
    "log_high_beta_power",
    "log_gamma_power",
    "beta_peak",
    "beta_peak_freq",
)


def compare_group(group: Group) -> None:
    """Run the paper's tests."""
    rest = group.tables["summary"].query("is_m1")
    conditions = list(rest["condition"].unique())
    measures = rest.melt(
        ["subject", "condition"], [*_MEASURES, *group.options.controls], "measure"
    )
    if len(conditions) > 2:
        group.tables["friedman"] = stats.friedman_test(measures, "value", by="measure")
    if len(conditions) > 1:
        group.tables["signed_rank"] = _for_each(
            measures, ["measure"], "value", "condition"
        )
        phases = rest.pivot(
            index="subject", columns="condition", values="preferred_phase"
        )
        shifts = pd.concat(
            pd.DataFrame(
                {
                    "first": a,
                    "second": b,
                    "shift": np.angle(np.exp(1j * (phases[a] - phases[b]))),
                }
            )
            for a, b in itertools.combinations(conditions, 2)
        )
        group.tables["preferred_phase"] = stats.compare_with_zero(
            shifts, "shift", by=["first", "second"]
        )
    group.correlate_with_clinical(rest, "pac_mean", conditions, [])
    group.tables["pac_with_beta_power"] = stats.correlate_scores(
        rest, "pac_mean", "log_beta_power", by="condition"
    )

    if len(task := group.rows("task")):
        _test_levels(group, "task_phases", task, ["condition"], "pac_mean", "phase")
        _test_levels(group, "task_conditions", task, ["phase"], "pac_mean", "condition")
    if len(change := group.rows("power_change")):
        _test_levels(
            group, "power_change", change, ["band", "window"], "change", "condition"
        )


def _test_levels(
    group: Group, name: str, table: pd.DataFrame, by: list[str], value: str, within: str
) -> None:
    with group.attempt(name):
        if table[within].nunique() > 1:
            group.tables[name] = _for_each(table, by, value, within)
        if table[within].nunique() > 2:
            group.tables[f"{name}_friedman"] = stats.friedman_test(
                table, value, within, by=by
            )


def _for_each(
    table: pd.DataFrame, by: list[str], value: str, within: str
) -> pd.DataFrame:
    """Run signed-rank tests, corrected within each group alone."""
    tests = [
        stats.compare_conditions(own, value, within, by=by)
        for _, own in table.groupby(by, sort=False)
    ]
    return pd.concat(tests, ignore_index=True)


def draw_group(group: Group) -> None:
    """Gather what the paper's main figures show."""
    from ...viz.recipes import canvas, stn_dbs_pac

    rest = group.tables["summary"].query("is_m1")

    def at_m1(kind: str) -> dict[str, list[Any]]:
        return {
            condition: [
                group.recordings[row.subject]
                .results[f"{condition}/{kind}"]
                .copy()
                .pick([row.ch_name])
                for row in rows.itertuples()
            ]
            for condition, rows in rest.groupby("condition", sort=False)
        }

    canvas.add_maps(
        group.figures, "comodulograms", group.average("comodulograms", at_m1("pac"))
    )
    spectra = group.average("spectra", at_m1("spectrum"))
    stn_dbs_pac.draw_rest(group.figures, rest, spectra, group.options.gamma[1])
    if len(switches := group.rows("switches")):
        courses = {
            condition: average_over_subjects(rows, "subject", "time", "pac_mean")
            for condition, rows in switches.groupby("condition", sort=False)
        }
        stn_dbs_pac.draw_switches(group.figures, courses)
    if len(task := group.rows("task")):
        stn_dbs_pac.draw_task(group.figures, task)

"""Gathers what the figures of stn-dbs-pac show."""

from typing import Any

import pandas as pd

from ... import stats
from .._group import Group, average_over_subjects
from .._levels import find_scores
from .controls import join_settings, split_by_site
from .group import find_order, find_power_change

#: The names that figures had before they got the paper's numbers.
_ALSO_KNOWN_AS = {
    "Figure 3": "rest",
    "Figure 6": "task",
    "Supplementary Figure 3": "switches",
}


def draw_group(group: Group) -> None:
    """Draw the paper's Figures 2 to 7, and those of its supplements that the data allow."""
    conditions = find_order(group)
    rest = group.in_order(group.tables["summary"].query("is_m1"), condition=conditions)
    _at_rest(group, rest, conditions)
    _in_task(group, conditions)
    _supplements(group, rest, conditions)
    for name, other in _ALSO_KNOWN_AS.items():
        if name in group.figures:
            group.figures[other] = group.figures[name]


def choose_example(table: pd.DataFrame) -> str:
    """Return the most complete patient whose change of PAC is the median one."""
    wide = table.pivot_table(
        "pac_mean", "subject", "condition", sort=False
    ).sort_index()
    if not len(wide):
        return str(table["subject"].min())
    complete = wide[wide.count(axis=1) == wide.count(axis=1).max()]
    first, *later = (
        complete[name] for name in table["condition"].unique() if name in wide
    )
    ranked = (later[0] - first if later else first).sort_values(kind="stable")
    return ranked.index[len(ranked) // 2]


def _average(group: Group, rows: pd.DataFrame, kind: str) -> dict[str, Any]:
    """Average one kind of result by condition, at the channel that each row names."""
    lists: dict[str, list[Any]] = {}
    for row in rows.itertuples():
        result = group.recordings[row.subject].results[f"{row.condition}/{kind}"]
        lists.setdefault(row.condition, []).append(result.copy().pick([row.ch_name]))
    return group.average(kind, lists)


def _as_map(rows: pd.DataFrame, x: str, y: str, value: str) -> Any:
    """Average a table's cells over its subjects, to be drawn as a map."""
    wide = rows.round({x: 3, y: 1}).pivot_table(value, x, y, dropna=False)
    return stats.grand_average(
        [wide.to_numpy()], coords={x: wide.index, y: wide.columns}
    )


def _weigh(spectrograms: pd.DataFrame) -> pd.DataFrame:
    """Weight the changes, so that their mean is the mean power over the mean baseline.

    A plain mean of percentages is above 0 by chance, since each divides by a noisy baseline.
    Here each patient's power and baseline are divided by that patient's mean over time.
    """
    ratio = 1 + spectrograms["change"] / 100
    freq = spectrograms["freq"].round(1)
    weight = 1 / ratio.groupby([spectrograms["subject"], freq]).transform("mean")
    weight /= weight.groupby(freq).transform("mean")
    return spectrograms.assign(change=spectrograms["change"] * weight)


def _own_table(group: Group, subject: str, name: str) -> pd.DataFrame:
    return group.recordings[subject].tables.get(name, pd.DataFrame())


def _at_rest(group: Group, rest: pd.DataFrame, conditions: list[str]) -> None:
    from ...viz.recipes import canvas, stn_dbs_pac

    figures, tables = group.figures, group.tables
    bands = group.options.beta, group.options.gamma
    example = choose_example(rest)
    own = rest[rest["subject"] == example]
    traces, spectra = (
        _own_table(group, example, "trace"),
        _average(group, own, "spectrum"),
    )
    stn_dbs_pac.draw_recordings(figures, example, traces, spectra, bands)
    maps, scores = _average(group, own, "pac"), find_scores(group, conditions)
    stn_dbs_pac.draw_coupling(figures, example, maps, bands, rest, scores, tables)
    stn_dbs_pac.draw_power(figures, rest, tables)
    canvas.add_maps(figures, "comodulograms", _average(group, rest, "pac"))


def _in_task(group: Group, conditions: list[str]) -> None:
    from ...viz.recipes import stn_dbs_task

    figures, phases = group.figures, list(group.options.task_phases)
    task = group.in_order(group.rows("task"), condition=conditions, phase=phases)
    if not len(task):
        return
    example = choose_example(task)
    if len(cells := _own_table(group, example, "task_maps")):
        maps = {
            key: _as_map(rows, "phase_freq", "amp_freq", "pac")
            for key, rows in cells.groupby(["condition", "phase"], sort=False)
        }
        trace = _own_table(group, example, "task_trace")
        stn_dbs_task.draw_example(figures, example, trace, maps, phases)
    stn_dbs_task.draw_coupling(figures, task, phases, group.tables)
    if len(power := group.in_order(group.rows("spectrogram"), condition=conditions)):
        maps = {
            key: _as_map(_weigh(rows), "time", "freq", "change")
            for key, rows in power.groupby(["event", "condition"], sort=False)
        }
        stn_dbs_task.draw_power(
            figures, maps, find_power_change(group, conditions), group.tables
        )


def _supplements(group: Group, rest: pd.DataFrame, conditions: list[str]) -> None:
    from ...viz.recipes import stn_dbs_controls as viz

    figures, tables = group.figures, group.tables
    stn, spectra, coherence = group.rows("stn"), {}, {}
    if len(stn):
        stn = group.in_order(stn.query("is_stn"), condition=conditions)
        spectra = _average(group, stn, "stn/spectrum")
        m1 = stn["subject"].map(rest.groupby("subject")["ch_name"].first())
        pairs = list(zip(m1, stn["ch_name"], strict=True))
        coherence = _average(group, stn.assign(ch_name=pairs), "coherence")
    sites = split_by_site(tables["summary"]) if len(conditions) > 1 else pd.DataFrame()
    viz.draw_sites(figures, coherence, spectra, stn, sites, conditions, tables)

    if len(switches := group.in_order(group.rows("switches"), condition=conditions)):
        level = switches.groupby(["condition", "subject"])["pac_mean"].transform("mean")
        switches["relative"] = 100 * switches["pac_mean"] / level
        courses = {
            condition: average_over_subjects(rows, "subject", "time", "relative")
            for condition, rows in switches.groupby("condition", sort=False)
        }
        viz.draw_switches(figures, courses, tables.get("switch_latency"))
    if "settings" in tables:
        viz.draw_settings(figures, join_settings(group), tables["settings"])
    if len(conditions) > 1:
        trials = group.rows("trials")
        viz.draw_controls(figures, rest, group.options.controls, trials, tables)
    if "clinical" in tables and group.clinical is not None:
        keys = [key for key in ("subject", "condition") if key in group.clinical]
        coupling = rest[["subject", "condition", "pac_mean"]]
        joined = coupling.merge(group.clinical[[*keys, *group.scores]], on=keys)
        viz.draw_clinical(figures, joined, group.scores, conditions, tables)

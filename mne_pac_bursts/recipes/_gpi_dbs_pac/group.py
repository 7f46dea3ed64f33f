"""The tests across recordings in gpi-dbs-pac."""

import itertools
from typing import Any

import pandas as pd

from ... import stats
from ..._core.utils.order import order_of
from .._group import Group
from .._levels import add_level_tests, compare_levels, find_levels, find_scores
from .options import USUAL
from .pooled import compare_pooled, find_spans

N_PERMUTATIONS = 2000
FACTORS = ("stimulation", "movement", "site")
BETA_BANDS = ("low_beta", "high_beta")
_PEAKS = ["peak_phase_freq", "peak_amp_freq"]

Levels = dict[str, list[str]]


def find_all_levels(group: Group) -> Levels:
    """Return each factor's levels that anyone has, in the options' order."""
    summary = group.tables["summary"]
    levels = {
        name: find_levels(group, summary, name, name, USUAL[name]) for name in USUAL
    }
    return levels | {"site": order_of(summary, "site", "subject")}


def compare_group(group: Group) -> None:
    """Run the paper's tests."""
    levels = find_all_levels(group)
    summary = group.in_order(group.tables["summary"], **levels)
    coupling = summary[summary["band"].isin(BETA_BANDS)]
    power = group.in_order(group.rows("power"), **levels)
    peaks = summary.query("band == 'beta'").melt(
        ["subject", *FACTORS], _PEAKS, "measure"
    )
    for factor in FACTORS:
        _compare_levels(group, "pac", coupling, "z_mean", factor, levels, "band")
        _compare_levels(group, "power", power, "log_power", factor, levels, "band")
        _compare_levels(group, "peaks", peaks, "value", factor, levels, "measure")
    group.tables["peaks"] = (
        peaks.groupby([*FACTORS, "measure"], sort=False)["value"]
        .agg(["count", "mean", "sem"])
        .rename(columns={"count": "n"})
        .reset_index()
    )
    phases = coupling.dropna(subset="preferred_phase")
    group.tables["preferred_phase"] = pd.DataFrame(
        dict(zip([*FACTORS, "band"], key, strict=True))
        | stats.rayleigh_test(rows["preferred_phase"])._asdict()
        for key, rows in phases.groupby([*FACTORS, "band"], sort=False)
    )

    stimulation = levels["stimulation"]
    scores = find_scores(group, stimulation)
    add_level_tests(
        group, "scores", scores, "value", "condition", stimulation, ["score"]
    )
    for name, table, value in (
        ("pac", coupling, "z_mean"),
        ("power", power[power["band"].isin(BETA_BANDS)], "log_power"),
    ):
        _fit_models(group, name, table, value, stimulation)
        at_rest = table[table["movement"] == levels["movement"][0]]
        joined = group.correlate_with_clinical(
            at_rest.rename(columns={"stimulation": "condition"}),
            value,
            stimulation[:2],
            ["site", "band"],
            "clinical" if name == "pac" else "power_clinical",
        )
        if joined is not None and name == "pac":
            group.tables["clinical_values"] = joined
    _compare_spectra(group, coupling)


def _compare_levels(
    group: Group,
    name: str,
    table: pd.DataFrame,
    value: str,
    factor: str,
    levels: Levels,
    family: str,
) -> None:
    """Run signed-rank tests; as in the paper, each is corrected over the bands alone."""
    others = [other for other in FACTORS if other != factor]
    tests = [
        compare_levels(table, value, factor, pair, others, [family])
        for pair in itertools.combinations(levels[factor], 2)
    ]
    if tests := [own for own in tests if len(own)]:
        group.tables[f"{name}_by_{factor}"] = pd.concat(tests, ignore_index=True)


def _fit_models(
    group: Group, name: str, table: pd.DataFrame, value: str, stimulation: list[str]
) -> None:
    """Fit the full model with its omnibus test, and the follow-up without stimulation."""

    def fit(title: str, rows: pd.DataFrame, factors: Any = None) -> None:
        varying = [factor for factor in FACTORS if rows[factor].nunique() > 1]
        with group.attempt(title):
            group.tables[title] = stats.fit_mixed_model(
                rows, value, factors or [*varying, "band"], correction="bonferroni"
            )

    full = table[table["stimulation"].isin(stimulation[:2])]
    fit(f"{name}_model", full)
    if f"{name}_model" in group.tables:
        # All the terms together say that the cells' means differ.
        cells = full.groupby([*FACTORS, "band"]).ngroup()
        fit(f"{name}_model_omnibus", full.assign(**{"all terms": cells}), "all terms")
    if len(stimulation) > 1:
        fit(f"{name}_model_dbs_off", table[table["stimulation"] == stimulation[0]])


def name_spectrum_test(first: Any, second: Any) -> str:
    """Return the name of the test between two cells: stimulation, movement and site."""
    return f"spectrum: {'/'.join(second)} - {'/'.join(first)}"


def gather_cell(group: Group, subjects: Any, cell: Any, kind: str) -> list[Any]:
    """Return one kind of result in one cell, of those subjects who have it."""
    key = "/".join([*cell, kind])
    found = (group.recordings[subject].results.get(key) for subject in subjects)
    return [result for result in found if result is not None]


def _compare_spectra(group: Group, coupling: pd.DataFrame) -> None:
    """Compare the cells that differ in one factor: across patients, and as the paper did."""
    segments = group.rows("segments")
    pooled = dict(iter(segments.groupby(list(FACTORS)))) if len(segments) else {}
    subjects = coupling.groupby(list(FACTORS), sort=False)["subject"].agg(set)
    spans = []
    for first, second in itertools.combinations(subjects.index, 2):
        if sum(a != b for a, b in zip(first, second, strict=True)) != 1:
            continue
        name, both = (
            name_spectrum_test(first, second),
            sorted(subjects[first] & subjects[second]),
        )
        group.compare(
            name,
            *(gather_cell(group, both, cell, "spectrum") for cell in (second, first)),
        )
        if both and first in pooled and second in pooled:
            test = compare_pooled(
                *(
                    pooled[cell][pooled[cell]["subject"].isin(both)]
                    for cell in (second, first)
                )
            )
            found = find_spans(test, group.options.alpha, group.options.bandwidth)
            found.insert(0, "test", name)
            spans.append(found)
    if spans:
        group.tables["paper_two_group"] = pd.concat(spans, ignore_index=True)

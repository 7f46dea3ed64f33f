"""Whether the change of PAC is one of beta power, of all the cortex, or of the symptoms."""

import itertools

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from ..._core.nulls.families import correct_family
from .._group import Group
from .._levels import compare_levels

_N_PERMUTATIONS = 9999
_MIN_FOR_REGRESSION = 4
_MIN_SETTINGS = 3
_MIN_SUBGROUP = 3


def compare_controls(
    group: Group, rest: pd.DataFrame, scores: pd.DataFrame, conditions: list[str]
) -> None:
    """Add the tests of the paper's subgroups and supplements."""
    if len(conditions) > 1:
        _beyond_beta_power(group, rest, conditions)
        _other_channels(group, conditions)
        _improved(group, rest, scores, conditions)
    _settings(group)


def _with_holm(table: pd.DataFrame) -> pd.DataFrame:
    corrected = correct_family(table["pvalue"], "holm")
    return table.assign(pvalue_corrected=corrected, correction="holm")


def _widen(table: pd.DataFrame, value: str, conditions: list[str]) -> pd.DataFrame:
    wide = table.pivot(index="subject", columns="condition", values=value)
    return wide.reindex(columns=conditions)


def _beyond_beta_power(group: Group, rest: pd.DataFrame, conditions: list[str]) -> None:
    """Test the change of PAC that remains where beta power does not change.

    The paper tests the patients whose beta power fell, and those whose power rose. PAC
    follows power by chance too, so that choice of patients biases each of the two tests.
    """
    pac, power = (
        _widen(rest, name, conditions) for name in ("pac_mean", "log_beta_power")
    )
    pac = np.log10(pac.where(pac > 0))
    rows = [
        {"first": first, "second": second}
        | fit_intercept(power[first] - power[second], pac[first] - pac[second])
        for first, second in itertools.combinations(conditions, 2)
    ]
    table = pd.DataFrame(rows)
    if table["pvalue"].notna().any():
        group.tables["pac_beyond_beta"] = _with_holm(table)
    change = (power[conditions[1]] - power[conditions[0]]).dropna()
    subgroup = np.sign(change).map({-1: "beta power fell", 1: "beta power rose"})
    _add_subgroups(group, "paper_beta_subgroups", rest, subgroup.dropna(), conditions)


def fit_intercept(power: ArrayLike, coupling: ArrayLike) -> dict[str, float]:
    """Regress coupling on power, and test the intercept by Student's t."""
    pairs = np.array([power, coupling], float)
    x, y = pairs[:, np.isfinite(pairs).all(axis=0)]
    row = {"n": len(x), "mean": np.nan, "slope": np.nan, "statistic": np.nan}
    if len(x) < _MIN_FOR_REGRESSION or not np.ptp(x):
        return row | {"pvalue": np.nan}
    fit = scipy.stats.linregress(x, y)
    t_value = fit.intercept / (fit.intercept_stderr or np.nan)
    return row | {
        "mean": fit.intercept,
        "slope": fit.slope,
        "statistic": t_value,
        "pvalue": 2 * scipy.stats.t.sf(abs(t_value), len(x) - 2),
    }


def _improved(
    group: Group, rest: pd.DataFrame, scores: pd.DataFrame, conditions: list[str]
) -> None:
    """Test the patients whose scores, summed, are lower in the second condition."""
    wide = scores.pivot(index=["subject", "score"], columns="condition", values="value")
    if set(conditions[:2]) <= set(wide):
        change = (wide[conditions[1]] - wide[conditions[0]]).groupby("subject").sum()
        subgroup = pd.Series("improved", change.index[change < 0])
        _add_subgroups(group, "improved", rest, subgroup, conditions)


def _add_subgroups(
    group: Group,
    name: str,
    rest: pd.DataFrame,
    subgroup: pd.Series,
    conditions: list[str],
) -> None:
    """Run the signed-rank tests of PAC in each subgroup that has enough patients."""
    subgroup = subgroup[subgroup.map(subgroup.value_counts()) >= _MIN_SUBGROUP]
    rows = rest.assign(subgroup=rest["subject"].map(subgroup)).dropna(subset="subgroup")
    rows = rows.sort_values("subgroup", kind="stable")
    if len(
        tests := compare_levels(rows, "pac_mean", "condition", conditions, ["subgroup"])
    ):
        group.tables[name] = tests


def split_by_site(summary: pd.DataFrame) -> pd.DataFrame:
    """Return PAC at M1 and its mean over the other channels, of those who have both."""
    rows = summary[summary.groupby("subject")["is_m1"].transform("nunique") > 1]
    rows = rows.assign(site=np.where(rows["is_m1"], "M1", "other channels"))
    means = rows.groupby(["site", "subject", "condition"])["pac_mean"].mean()
    return means.reset_index()


def _other_channels(group: Group, conditions: list[str]) -> None:
    """Test the other channels, and whether M1 changes by a larger factor than they do."""
    if not len(sites := split_by_site(group.tables["summary"])):
        return
    wide = sites.pivot(
        index=["subject", "condition"], columns="site", values="pac_mean"
    )
    ratios = np.log10(wide["M1"] / wide["other channels"]).reset_index(name="pac_mean")
    rows = pd.concat([sites, ratios.assign(site="log10(M1 / other channels)")])
    group.tables["specificity"] = compare_levels(
        rows, "pac_mean", "condition", conditions, ["site"]
    )


def join_settings(group: Group) -> pd.DataFrame:
    """Return PAC and the scores at each further setting of the stimulator."""
    settings, clinical = group.rows("settings"), group.clinical
    if not len(settings) or clinical is None or "condition" not in clinical:
        return pd.DataFrame()
    keys = ["subject", "condition"]
    return settings[[*keys, "pac_mean"]].merge(
        clinical[[*keys, *group.scores]], on=keys
    )


def _settings(group: Group) -> None:
    if not len(settings := join_settings(group)):
        return
    rows = [
        {"score": score} | correlate_within(settings, "pac_mean", score)
        for score in group.scores
    ]
    if len(table := pd.DataFrame(rows).query("n > 0")):
        group.tables["settings"] = _with_holm(table)


def correlate_within(table: pd.DataFrame, x: str, y: str) -> dict[str, float]:
    """Correlate ranks within subjects, and test that by permuting within subjects."""
    rng, ranks = np.random.default_rng(0), []
    for _, rows in table.dropna(subset=[x, y]).groupby("subject"):
        if len(rows) >= _MIN_SETTINGS and rows[[x, y]].nunique().min() > 1:
            ranks.append(rows[[x, y]].rank().to_numpy().T - (len(rows) + 1) / 2)
    if not ranks:
        return {"n": 0, "n_settings": 0, "rho": np.nan, "pvalue": np.nan}
    null = sum(
        rng.permuted(np.tile(first, (_N_PERMUTATIONS, 1)), axis=1) @ second
        for first, second in ranks
    )
    first, second = np.hstack(ranks)
    n_as_large = np.count_nonzero(np.abs(null) >= abs(first @ second))
    return {
        "n": len(ranks),
        "n_settings": len(first),
        "rho": first @ second / np.sqrt((first @ first) * (second @ second)),
        "pvalue": (n_as_large + 1) / (_N_PERMUTATIONS + 1),
    }

"""Keeps unequal amounts of data from passing for effects in the standard analysis.

Shorter data give more PAC, a lower logarithm of power, and waveform ratios further from 1.
"""

from collections.abc import Mapping
from typing import Any

import mne
import numpy as np
import pandas as pd
import scipy

from ... import preprocessing
from ..._core.nulls.families import correct_family
from ..._core.utils.messages import warn
from .._group import Group

# Amounts of data count as equal down to this ratio.
_NEARLY_EQUAL = 0.9
# Chance moves a ratio's logarithm in proportion to 1 / sqrt(cycles). From these multiples
# on, about twice what noise gives, it seldom decides which of the two parts is the larger.
_CLEAR_OF_CHANCE = {"sharpness_ratio": 1.0, "steepness_ratio": 0.6}


def count_windows(
    raw: mne.io.BaseRaw, picks: list[str], during: Any, keywords: Mapping[str, Any]
) -> pd.DataFrame:
    """Return how many independent windows each channel's Welch spectrum is worth."""
    sfreq = raw.info["sfreq"]
    size = round(keywords.get("window", 1.0) * sfreq)
    step, taper = (
        size - size // 2,
        scipy.signal.get_window(keywords.get("taper", "hann"), size),
    )
    # The powers of two half-overlapping windows correlate by this much.
    shared = (taper[step:] @ taper[:-step] / (taper @ taper)) ** 2
    first = raw.first_time + (keywords.get("tmin") or 0)
    last = raw.first_time + (keywords.get("tmax") or np.inf)
    worth = []
    for name in picks:
        spans = preprocessing.get_good_spans(raw, during, picks=[name]).clip(
            first, last
        )
        counts = np.maximum((np.round(np.diff(spans) * sfreq) - size) // step + 1, 0)
        total, n_neighbours = counts.sum(), np.maximum(counts - 1, 0).sum()
        worth.append(
            total**2 / (total + 2 * shared * n_neighbours) if total else np.nan
        )
    return pd.DataFrame({"ch_name": picks, "n_windows": worth})


def log_power_bias(n_windows: Any) -> Any:
    """Return the bias of log10 of a mean of exponentially distributed powers."""
    return (scipy.special.digamma(n_windows) - np.log(n_windows)) / np.log(10)


def add_debiased(rows: pd.DataFrame) -> dict[str, str]:
    """Return, for each measure whose amounts of data differ, the column to test for it."""
    columns = {}
    if "pac_mean" in rows and _differ(rows, "duration"):
        known = rows["pac_mean"].notna()
        if "debiased_mean" in rows and rows.loc[known, "debiased_mean"].notna().all():
            columns["pac_mean"] = "debiased_mean"
        else:  # the data are too short for it, or the results are from an older release
            _warn(rows, "duration", "seconds of good data, which biases it", "duration")
    if _differ(rows, "n_cells"):
        _warn(rows, "n_cells", "cells in its mean", "sfreq, or one grid in pac,")
    if _differ(rows, "n_windows"):
        bias = log_power_bias(rows["n_windows"]).fillna(0)
        rows["debiased_log_beta_power"] = rows["log_beta_power"] - bias
        columns["log_beta_power"] = "debiased_log_beta_power"
    return columns


def _differ(rows: pd.DataFrame, column: str) -> bool:
    amounts = rows.loc[rows[column] > 0, column] if column in rows else ()
    return bool(len(amounts) and min(amounts) < _NEARLY_EQUAL * max(amounts))


def _warn(rows: pd.DataFrame, column: str, unit: str, fix: str) -> None:
    rising = rows[rows[column] > 0].sort_values(column)
    low, high = (
        f"{rising[column].iloc[at]:.3g} ({rising['subject'].iloc[at]})"
        for at in (0, -1)
    )
    warn(f"PAC has from {low} to {high} {unit}. Set the option {fix} to compare it.")


def withhold_ratios(group: Group, name: str, sides: list[list[pd.DataFrame]]) -> None:
    """Blank a table's tests of waveform ratios that the amounts of data would decide.

    ``sides`` holds, for each of its rows, the two sets of values that were compared. A
    ratio is the larger part over the smaller, so chance alone raises it above 1.
    """
    tests, withheld = group.tables[name], []
    for (index, measure), pair in zip(tests["measure"].items(), sides, strict=True):
        if measure not in _CLEAR_OF_CHANCE:
            continue
        noise = [(side["n_cycles"] ** -0.5).mean() for side in pair]
        size = max(
            (np.log(side["value"]) * side["n_cycles"] ** 0.5).median() for side in pair
        )
        if (
            min(noise) < _NEARLY_EQUAL**0.5 * max(noise)
            and size < _CLEAR_OF_CHANCE[measure]
        ):
            withheld.append(index)
    if withheld:
        tests.loc[withheld, ["statistic", "pvalue", "effect_size"]] = np.nan
        tests["pvalue_corrected"] = correct_family(tests["pvalue"], "holm")
        group.outcome.notes.append(
            f"{len(withheld)} tests of waveform ratios in {name!r} are NaN. The ratios are "
            "no larger than chance makes them, and chance makes them larger in the "
            "shorter data. Set the option duration to compare them."
        )

"""Selects the trials of each side, and describes the behaviour in them."""

import mne
import numpy as np
import pandas as pd

from ... import preprocessing
from ... import spikes as sk
from ..._core.utils.checks import check_option, quote
from ..._core.utils.messages import warn
from .options import SpikeGammaOptions

# Fewer trials have too few orders for p < 0.05.
_FEWEST_TRIALS = 4


Trials = dict[str, pd.DataFrame]


def select_trials(
    raw: mne.io.BaseRaw, options: SpikeGammaOptions, picks: list[str]
) -> tuple[Trials, list[str]]:
    """Return the trials of each side, and the contacts that have enough of them.

    A trial stays if it is clean on any contact. The analyses leave out the samples that
    are bad on the others.
    """
    _, go, onset, _ = options.events
    trials = (
        sk.find_trials(raw, options.events)
        if options.trials is None
        else options.trials
    )
    for column in (*options.events, options.side_column):
        check_option("events and side_column", column, list(trials.columns))
    times = trials[list(options.events)].to_numpy(float)
    clean = np.any([_is_clean(raw, name, trials, options) for name in picks], axis=0)
    trials = trials.assign(rt=trials[onset] - trials[go])
    good = clean & (np.diff(times) >= 0).all(axis=1) & (trials["rt"] <= options.max_rt)
    if not good.all():
        warn(
            f"{(~good).sum()} of {len(good)} trials were dropped: they are incomplete, "
            "meet a BAD span, or are slower than max_rt."
        )
    by_side = sk.split_trials(trials[good], options.side_column)
    contra, ipsi = (by_side.get(label, trials[:0]) for label in options.sides)
    if len(contra) < options.min_trials:
        found = {label: len(own) for label, own in by_side.items()}
        raise ValueError(
            f"{options.min_trials} good trials of {options.sides[0]!r} are needed, but "
            f"there are {found}."
        )
    n_clean = {name: _is_clean(raw, name, contra, options).sum() for name in picks}
    kept = [name for name in picks if n_clean[name] >= options.min_trials]
    if not kept:
        raise ValueError(
            f"No contact has {options.min_trials} trials of {options.sides[0]!r} without "
            f"a BAD span; the most is {max(n_clean.values())}. Lower min_trials."
        )
    if lost := [name for name in picks if name not in kept]:
        warn(
            f"The contacts {quote(lost)} have fewer than {options.min_trials} trials "
            "without a BAD span, and were left out."
        )
    if len(ipsi) >= _FEWEST_TRIALS:
        return {"contra": contra, "ipsi": ipsi}, kept
    if len(ipsi):
        warn(f"{len(ipsi)} ipsilateral trials are too few, and were left out.")
    return {"contra": contra}, kept


def _is_clean(
    raw: mne.io.BaseRaw, name: str, trials: pd.DataFrame, options: SpikeGammaOptions
) -> np.ndarray:
    times = trials[list(options.events)].to_numpy(float)
    spans = preprocessing.get_good_spans(raw, picks=[name])
    return ((times[:, :1] >= spans[:, 0]) & (times[:, -1:] < spans[:, 1])).any(axis=1)


def split_at_median(trials: pd.DataFrame, column: str) -> Trials:
    """Return the ``low`` and the ``high`` half, or nothing if either is too small."""
    values = trials[column]
    halves = {
        "low": trials[values <= values.median()],
        "high": trials[values > values.median()],
    }
    if min(map(len, halves.values())) >= 2:
        return halves
    warn(f"The trials cannot be split at the median of {column!r}: too many tie.")
    return {}


def describe_behaviour(
    trials: pd.DataFrame, splits: dict[str, Trials], options: SpikeGammaOptions
) -> dict[str, float]:
    """Return the mean times of one side's trials, and the means of their halves."""
    cue, go, onset, offset = options.events
    row = {
        "n_trials": len(trials),
        "rt_mean": trials["rt"].mean(),
        "rt_sd": trials["rt"].std(),
        "grip_duration": (trials[offset] - trials[onset]).mean(),
    }
    for column, halves in splits.items():
        row |= {f"{column}_{half}": own[column].mean() for half, own in halves.items()}
    for half, own in splits.get("rt", {}).items():
        row[f"delay_{half}"] = (own[go] - own[cue]).mean()
    return row

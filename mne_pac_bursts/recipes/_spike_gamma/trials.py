"""Selects the trials of each side."""

import mne
import numpy as np
import pandas as pd

from ... import preprocessing
from ... import spikes as sk
from ..._core.utils.messages import warn
from .options import SpikeGammaOptions

# Fewer trials have too few orders for p < 0.05.
_FEWEST_TRIALS = 4


def trials_by_side(
    raw: mne.io.BaseRaw, options: SpikeGammaOptions, picks: list[str]
) -> dict[str, pd.DataFrame]:
    """Drop the unusable trials once, so that every analysis has the same ones."""
    _, go, onset, _ = options.events
    trials = (
        sk.find_trials(raw, options.events)
        if options.trials is None
        else options.trials
    )
    times = trials[list(options.events)].to_numpy(float)
    spans = preprocessing.get_good_spans(raw, picks=picks)
    clean = ((times[:, :1] >= spans[:, 0]) & (times[:, -1:] < spans[:, 1])).any(axis=1)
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
    if len(ipsi) >= _FEWEST_TRIALS:
        return {"contra": contra, "ipsi": ipsi}
    if len(ipsi):
        warn(f"{len(ipsi)} ipsilateral trials are too few, and were left out.")
    return {"contra": contra}

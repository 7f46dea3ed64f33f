"""The timing of the reaching task's trials."""

import warnings
from typing import Any

import mne
import numpy as np

from ... import preprocessing
from ..._core.utils.messages import warn
from .options import StnDbsPacOptions
from .shared import annotated

_FOUND = "movement"
# This many seconds allow for annotations that were rounded when they were saved.
_ROUNDING = 1e-3


def find_movements(raw: mne.io.BaseRaw, options: StnDbsPacOptions) -> Any:
    """Return the start and stop times of the movements, annotated or measured."""
    hold, _, move = options.task_phases
    if not options.movement_picks:
        return annotated(raw, move)
    sensors = raw.copy().pick(options.movement_picks)
    sensors.annotations.delete(
        np.flatnonzero(sensors.annotations.description == _FOUND)
    )
    holds = annotated(raw, hold)
    if options.movement_threshold == "pooled" or not len(holds):
        return _measure(sensors, options, hold)

    # A trial lasts until the next hold, or until a pause that is no longer part of the task.
    last_time = raw.first_time + raw.times[-1]
    phases = annotated(raw, *options.task_phases)
    movements, n_unusable = [np.empty((0, 2))], 0
    for own, following in zip(holds, [*holds[1:, 0], last_time], strict=True):
        end = phases[(phases[:, 0] >= own[0]) & (phases[:, 0] < following), 1].max(
            initial=own[1]
        )
        # The second after the next hold starts lets a movement end, and its filter settle.
        limits = np.array(
            [own[0], min(following + 1, end + options.trial_gap, last_time)]
        )
        trial = sensors.copy().crop(*np.clip(limits - raw.first_time, 0, raw.times[-1]))
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "No movement was found")
                found = _measure(trial, options, [own])
        except ValueError:  # its hold is BAD, flat or too short
            n_unusable += 1
            if n_unusable == len(holds):
                raise
        else:
            movements.append(found[found[:, 0] < following])
    if n_unusable:
        warn(
            f"{n_unusable} of {len(holds)} trials have no good data in {hold!r} to take "
            "a threshold from, and were left out. movement_threshold='pooled' keeps them."
        )
    if not sum(map(len, movements)):
        warn(f"No movement was found in {sensors.ch_names}.")
    return np.vstack(movements)


def _measure(sensors: mne.io.BaseRaw, options: StnDbsPacOptions, baseline: Any) -> Any:
    preprocessing.mark_movements(
        sensors,
        sensors.ch_names,
        kind=options.movement_kind,
        baseline=baseline,
        min_gap=options.movement_gap,
        description=_FOUND,
        verbose="warning",
    )
    return annotated(sensors, _FOUND)


def time_trials(preparing: Any, moving: Any) -> tuple[Any, Any]:
    """Drop the trials with a movement before "go", and give the others their first one."""
    if not len(preparing) or not len(moving):
        return preparing, moving
    first = np.searchsorted(moving[:, 1], preparing[:, 0] + _ROUNDING)
    onsets = np.r_[moving[:, 0], np.inf][first]
    in_time = (onsets >= preparing[:, 1] - _ROUNDING) & (
        onsets < np.r_[preparing[1:, 0], np.inf]
    )
    return preparing[in_time], moving[first[in_time]]

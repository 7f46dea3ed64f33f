"""PAC and power in the phases of the reaching task."""

import functools
from typing import Any

import mne
import numpy as np
import pandas as pd

from ... import preprocessing, spectra
from .._results import RecipeResult
from .options import StnDbsPacOptions
from .shared import annotated, grid_pac


def analyse_task(
    raw: mne.io.BaseRaw,
    options: StnDbsPacOptions,
    result: RecipeResult,
    m1: str,
    conditions: dict[str, str | None],
) -> None:
    """Add the tables of the task. The time course has checked these data for artefacts."""
    hold, _, move = options.task_phases
    if options.movement_picks:
        move = "movement"
        preprocessing.mark_movements(
            raw, options.movement_picks, kind=options.movement_kind, baseline=hold
        )
    moving = annotated(raw, move)
    timed = _time_trials(annotated(raw, options.task_phases[1]), moving)
    phases = dict(zip(options.task_phases, (annotated(raw, hold), *timed), strict=True))
    good = functools.partial(preprocessing.get_good_spans, raw, picks=m1)
    low, high = options.beta
    in_beta = [freq for freq in options.phase_freqs if low <= freq <= high]
    for condition, during in conditions.items():
        for phase, times in phases.items():
            if not len(times):
                continue
            spans = good(
                times,
                within=during,
                exclude=moving if phase == hold and len(moving) else None,
            )
            if len(spans := spans[np.diff(spans)[:, 0] >= options.segment]):
                pac = grid_pac(
                    raw,
                    options,
                    phase_freqs=in_beta,
                    picks=m1,
                    during=spans,
                    window=options.segment,
                    n_surrogates=0,
                    check_artifacts=False,
                )
                means = pac.summarize(options.beta, options.gamma)["pac_mean"]
                row = {"pac_mean": means.mean(), "n_segments": means.count()}
                result._add_rows("task", [row], condition=condition, phase=phase)
        spans = good(during)
        own = [
            times[
                ((times[:, :1] >= spans[:, 0]) & (times[:, :1] < spans[:, 1])).any(
                    axis=1
                )
            ]
            for times in timed
        ]
        if all(map(len, own)):
            result._add_rows(
                "power_change",
                _power_change(raw, options, m1, *own),
                condition=condition,
            )


def _time_trials(preparing: Any, moving: Any) -> tuple[Any, Any]:
    """Drop trials with a movement before "go", and keep each other's first movement."""
    if not len(preparing) or not len(moving):
        return preparing, moving
    # A millisecond allows for annotations that were rounded when they were saved.
    first = np.searchsorted(moving[:, 1], preparing[:, 0] + 1e-3)
    onsets = np.r_[moving[:, 0], np.inf][first]
    in_time = (onsets >= preparing[:, 1] - 1e-3) & (
        onsets < np.r_[preparing[1:, 0], np.inf]
    )
    return preparing[in_time], moving[first[in_time]]


def _power_change(
    raw: mne.io.BaseRaw, options: StnDbsPacOptions, m1: str, preparing: Any, moving: Any
) -> pd.DataFrame:
    around = functools.partial(
        spectra.compute_spectrogram,
        raw,
        window=options.spectrum_window,
        step=options.spectrogram_step,
        picks=m1,
        check_artifacts=False,
    )
    before, after = (-options.segment, 0.0), (0.0, options.segment)
    bands, target = (
        {"beta": options.beta, "gamma": options.gamma},
        around(preparing[:, 0], before),
    )
    return pd.concat(
        spectra.compute_percent_change(
            around(times, span), before, {name: span}, bands, reference=target
        )
        for name, times, span in (
            ("prepare", preparing[:, 1], before),
            ("move", moving[:, 0], after),
        )
    )

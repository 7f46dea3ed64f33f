"""The analysis of one recording in stn-dbs-pac."""

import itertools
from typing import Any

import mne
import numpy as np

from ... import spectra
from ..._core.utils.messages import warn
from .._cells import highest_bin_phase, region
from .._channels import good_channels, named_or_cortical
from .._conditions import find_conditions, present
from .._notes import NOTCHES_ALONE, Noting
from .._options import steps
from .._results import RecipeResult
from .._selection import Selection, check_equal_lengths, select
from .options import StnDbsPacOptions
from .shared import annotated, broad_pac, grid_pac
from .task import analyse_task

_EXPECTED = "sidebands are cut off|cells are NaN|windows that meet|filters' edges"


def analyse(
    raw: mne.io.BaseRaw, options: StnDbsPacOptions, result: RecipeResult
) -> None:
    """Analyse one recording."""
    picks = named_or_cortical(raw, options.picks)
    conditions = find_conditions(
        raw, options.conditions, ("pre-DBS", "DBS", "post-DBS")
    )
    task = present(raw, options.task_phases) or None
    rest = _find_rest(raw, options, picks, conditions)
    check_equal_lengths(raw, rest)
    with Noting(result, _EXPECTED):
        for condition, selection in rest.items():
            _at_rest(raw, options, result, condition, selection)
        strongest = (
            result.summary.groupby("ch_name", sort=False)["pac_mean"]
            .mean()
            .fillna(0)
            .idxmax()
        )
        (m1,) = named_or_cortical(raw.copy().pick(picks), options.m1 or strongest)
        result.summary["is_m1"] = result.summary["ch_name"] == m1
        result.notes.append(f"{m1!r} stands for motor cortex.")
        if raw.times[-1] > 2 * options.course_window:
            result.results["time_course"] = broad_pac(
                raw,
                options,
                picks=m1,
                check_artifacts=bool(task),  # otherwise it is the data checked at rest
                window=options.course_window,
                step=options.course_step,
            )
            _around_switches(raw, options, result, conditions)
        if task:
            analyse_task(raw, options, result, m1, conditions)


def _find_rest(
    raw: mne.io.BaseRaw,
    options: StnDbsPacOptions,
    picks: list[str],
    conditions: dict[str, str | None],
) -> dict[str, Selection]:
    """Return each condition's first seconds outside the task."""
    task = annotated(raw, *options.task_phases)
    pauses = np.column_stack([task[:-1, 1], task[1:, 0]])
    gaps = np.diff(pauses)[:, 0]
    busy = (
        np.vstack([task, pauses[(gaps > 0) & (gaps < options.trial_gap)]])
        if len(task)
        else None
    )
    outside: dict[str, dict[str, Any]] = {
        name: {"during": during, "exclude": busy} for name, during in conditions.items()
    }
    if hold := present(raw, options.task_phases[:1]):
        found = select(raw, outside, picks, None, False).values()
        shortest = min(np.diff(selection.common).sum() for selection in found)
        if shortest < min(options.duration, options.trial_gap) / 2:
            warn(
                f"There is too little rest outside the task, so {hold[0]!r} stands for it."
            )
            outside = {
                name: {"during": hold, "within": during}
                for name, during in conditions.items()
            }
    return select(raw, outside, picks, options.duration, options.clean)


def _around_switches(
    raw: mne.io.BaseRaw,
    options: StnDbsPacOptions,
    result: RecipeResult,
    conditions: dict[str, str | None],
) -> None:
    course = result.results["time_course"]
    times = np.array(
        steps(-options.course_span, options.course_span, options.course_step)
    )
    for condition in list(conditions)[1:]:
        start = annotated(raw, condition)[0, 0]
        values = np.interp(
            start + times, course.times, course.data.ravel(), np.nan, np.nan
        )
        result._add_rows(
            "switches", {"time": times, "pac_mean": values}, condition=condition
        )


def _at_rest(
    raw: mne.io.BaseRaw,
    options: StnDbsPacOptions,
    result: RecipeResult,
    condition: str,
    selection: Selection,
) -> None:
    pac = result.results[f"{condition}/pac"] = selection.run(
        grid_pac, raw, options=options
    )
    rows = (
        pac.summarize(options.beta, options.gamma)
        .drop(columns="phase_ch")
        .rename(columns={"amp_ch": "ch_name"})
    )
    rows["preferred_phase"] = highest_bin_phase(
        pac, region(pac, options.beta, options.gamma)
    )
    for method in options.controls:
        rows[method] = selection.run(
            broad_pac, raw, options=options, method=method
        ).data.ravel()

    spectrum = selection.run(
        spectra.compute_spectrum, raw, window=options.spectrum_window
    )
    result.results[f"{condition}/spectrum"] = spectrum
    bands = {
        "beta": options.beta,
        "low_beta": (options.beta[0], options.beta_split),
        "high_beta": (options.beta_split, options.beta[1]),
        "gamma": options.gamma,
    }
    power = spectra.compute_band_power(spectrum, bands)["log_power"].to_numpy()
    rows[[f"log_{name}_power" for name in bands]] = power.reshape(-1, len(bands))
    peaks = spectra.find_beta_peak(spectrum, options.beta, method="maximum")
    rows["beta_peak"], rows["beta_peak_freq"] = (
        peaks["peak_log_power"],
        peaks["peak_freq"],
    )
    result._add_rows("summary", rows, condition=condition)

    picks = list(selection.by_channel)
    if pairs := list(
        itertools.product(picks, set(good_channels(raw, "dbs")) - set(picks))
    ):
        with Noting(result, NOTCHES_ALONE):  # its last frequency may be the mains
            result.results[f"{condition}/coherence"] = spectra.compute_coherence(
                raw,
                sorted(pairs),
                steps(4, 50, 2),
                window=options.spectrum_window,
                during=selection.common,
                n_surrogates=0,
            )

"""The analysis of one recording in stn-dbs-pac."""

import functools
import itertools
from typing import Any

import mne
import numpy as np

from ... import preprocessing, spectra
from ..._core.utils.messages import warn
from .._cells import highest_bin_phase, region
from .._channels import good_channels, named_or_cortical
from .._conditions import check_equal_lengths, find_conditions, present
from .._notes import noting
from .._options import steps
from .._prepare import prepare
from .._results import RecipeResult
from .options import StnDbsPacOptions
from .shared import annotated, broad_pac, grid_pac
from .task import analyse_task

_EXPECTED = "sidebands are cut off|cells are NaN|windows that meet|filters' edges"


def analyse(
    raw: mne.io.BaseRaw, options: StnDbsPacOptions, result: RecipeResult
) -> None:
    """Analyse one recording."""
    prepare(raw, options, result)
    picks = named_or_cortical(raw, options.picks)
    conditions = find_conditions(
        raw, options.conditions, ("pre-DBS", "DBS", "post-DBS")
    )
    task = present(raw, options.task_phases) or None
    rest = _find_rest(raw, options, picks, conditions)
    check_equal_lengths(rest)
    with noting(result, _EXPECTED):
        for condition, spans in rest.items():
            _at_rest(raw, options, result, picks, condition, spans)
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
) -> dict[str, Any]:
    """Return each condition's first seconds outside the task."""
    good = functools.partial(
        preprocessing.get_good_spans, raw, picks=picks, duration=options.duration
    )
    task = annotated(raw, *options.task_phases)
    pauses = np.column_stack([task[:-1, 1], task[1:, 0]])
    gaps = np.diff(pauses)[:, 0]
    busy = (
        np.vstack([task, pauses[(gaps > 0) & (gaps < options.trial_gap)]])
        if len(task)
        else None
    )
    rest = {name: good(during, exclude=busy) for name, during in conditions.items()}
    hold = present(raw, options.task_phases[:1])
    if (
        hold
        and min(np.diff(own).sum() for own in rest.values())
        < min(options.duration, options.trial_gap) / 2
    ):
        warn(
            f"There is too little rest outside the task, so {hold[0]!r} stands for it."
        )
        return {name: good(hold, within=during) for name, during in conditions.items()}
    return rest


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
    picks: list[str],
    condition: str,
    spans: Any,
) -> None:
    pac = result.results[f"{condition}/pac"] = grid_pac(raw, options)(
        picks=picks, during=spans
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
        rows[method] = broad_pac(
            raw, options, picks=picks, during=spans, method=method
        ).data.ravel()

    spectrum = spectra.compute_spectrum(
        raw, window=options.spectrum_window, picks=picks, during=spans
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
    beta, freqs = spectrum.get_data("all", (), *options.beta, return_freqs=True)
    rows["beta_peak"] = np.log10(beta.max(axis=1))
    rows["beta_peak_freq"] = np.where(
        rows["beta_peak"].notna(), freqs[beta.argmax(axis=1)], np.nan
    )
    result._add_rows("summary", rows, condition=condition)

    if pairs := list(
        itertools.product(picks, set(good_channels(raw, "dbs")) - set(picks))
    ):
        result.results[f"{condition}/coherence"] = spectra.compute_coherence(
            raw,
            sorted(pairs),
            steps(4, 50, 2),
            window=options.spectrum_window,
            during=spans,
            n_surrogates=0,
        )

"""Motor cortex PAC before, during and after STN stimulation."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import mne
import numpy as np
import pandas as pd

from .. import preprocessing, spectra, stats
from ..pac import compute_pac
from ._group import Group, entitle
from ._prepare import (
    Band,
    FilterParams,
    Options,
    check_equal_lengths,
    find_conditions,
    good_channels,
    highest_bin_phase,
    named_or_cortical,
    noting,
    prepare,
    present,
    region,
    steps,
    warn,
)
from ._results import RecipeResult

REFERENCE = (
    "de Hemptinne et al. (2015). Therapeutic deep brain stimulation reduces cortical "
    "phase-amplitude coupling in Parkinson's disease. Nat Neurosci 18:779."
)
N_PERMUTATIONS = 2000
_EXPECTED = "sidebands are cut off|cells are NaN|windows that meet|filters' edges"
_MEASURES = (
    "pac_mean",
    "peak_phase_freq",
    "peak_amp_freq",
    "log_beta_power",
    "log_low_beta_power",
    "log_high_beta_power",
    "log_gamma_power",
    "beta_peak",
    "beta_peak_freq",
)


@dataclass(frozen=True, kw_only=True)
class StnDbsPacOptions(Options):
    """The options of ``"stn-dbs-pac"``, beside those of :class:`Options`.

    Attributes
    ----------
    picks : list of str | None
        The channels after pairing; by default the ECoG.
    m1 : str | None
        The one over motor cortex, which the group step uses. The default is that with most
        PAC over all conditions.
    conditions : list of str | None
        The annotations before, during and after stimulation, in that order. The default is
        those of ``"pre-DBS"``, ``"DBS"`` and ``"post-DBS"`` that exist, or else everything.
    duration : float
        The seconds of rest taken from the start of each condition.
    phase_freqs, amp_freqs, phase_bandwidth, amp_bandwidth, n_bins, filter_params, n_surrogates
        As for :func:`~mne_pac_bursts.compute_pac`.
    beta, gamma : tuple of float
        The bands over which PAC and power are averaged, in Hz.
    beta_split : float
        The border between low and high beta power, in Hz.
    controls : list of str
        Other estimators, computed with those two bands.
    task_phases : list of str
        The annotations of holding, preparing (from target to "go") and moving.
    trial_gap : float
        Pauses in the task that are shorter than this many seconds are not rest.
    movement_picks : list of str | None
        EMG or accelerometer channels from which to find the movements instead.
    movement_kind : str | None
        As for :func:`~mne_pac_bursts.preprocessing.mark_movements`.
    segment : float
        The length of the task's segments and windows, in seconds.
    course_window, course_step : float
        The windows of PAC over time, in seconds.
    course_span : float
        The seconds of it that are kept on each side of a change of condition.
    spectrum_window, spectrogram_step : float
        In seconds.
    """

    sfreq: float | None = 1000.0
    picks: Sequence[str] | None = None
    m1: str | None = None
    conditions: Sequence[str] | None = None
    duration: float = 30.0
    phase_freqs: Sequence[float] = steps(4, 50, 2)
    amp_freqs: Sequence[float] = steps(50, 198, 4)
    phase_bandwidth: float = 2.0
    amp_bandwidth: float = 4.0
    n_bins: int = 18
    filter_params: FilterParams = "eegfilt_fir1"
    n_surrogates: int = 0
    beta: Band = (13.0, 30.0)
    gamma: Band = (50.0, 200.0)
    beta_split: float = 20.0
    controls: Sequence[str] = ("plv", "coherence")
    task_phases: Sequence[str] = ("hold", "prepare", "move")
    trial_gap: float = 10.0
    movement_picks: Sequence[str] | None = None
    movement_kind: Literal["emg", "acceleration", "force"] | None = None
    segment: float = 1.0
    course_window: float = 4.0
    course_step: float = 1.0
    course_span: float = 20.0
    spectrum_window: float = 0.512
    spectrogram_step: float = 0.05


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
            result.results["time_course"] = _broad_pac(
                raw,
                options,
                picks=m1,
                window=options.course_window,
                step=options.course_step,
            )
            _around_switches(raw, options, result, conditions)
        if task:
            _in_task(raw, options, result, m1, conditions)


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
    task = _annotated(raw, *options.task_phases)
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


def _annotated(raw: mne.io.BaseRaw, *names: str) -> Any:
    """Return the start and stop times of some annotations, BAD time included."""
    marks = raw.annotations
    own = np.isin(list(marks.description), names) & (marks.duration > 0)
    return np.column_stack([marks.onset[own], (marks.onset + marks.duration)[own]])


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
        start = _annotated(raw, condition)[0, 0]
        values = np.interp(
            start + times, course.times, course.data.ravel(), np.nan, np.nan
        )
        result._add_rows(
            "switches", {"time": times, "pac_mean": values}, condition=condition
        )


def _broad_pac(raw: mne.io.BaseRaw, options: StnDbsPacOptions, **keywords: Any) -> Any:
    top = min(options.gamma[1], raw.info["lowpass"], 0.45 * raw.info["sfreq"])
    bands: dict[str, Any] = {
        "phase_bands": options.beta,
        "amp_bands": (options.gamma[0], top),
    }
    return compute_pac(
        raw,
        **bands,
        n_bins=options.n_bins,
        filter_params=options.filter_params,
        n_surrogates=0,
        **keywords,
    )


def _grid_pac(raw: mne.io.BaseRaw, options: StnDbsPacOptions) -> Any:
    names = (
        "phase_freqs",
        "amp_freqs",
        "phase_bandwidth",
        "amp_bandwidth",
        "n_bins",
        "filter_params",
        "n_surrogates",
        "n_jobs",
    )
    return functools.partial(
        compute_pac, raw, **{name: getattr(options, name) for name in names}
    )


def _at_rest(
    raw: mne.io.BaseRaw,
    options: StnDbsPacOptions,
    result: RecipeResult,
    picks: list[str],
    condition: str,
    spans: Any,
) -> None:
    pac = result.results[f"{condition}/pac"] = _grid_pac(raw, options)(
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
        rows[method] = _broad_pac(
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


def _in_task(
    raw: mne.io.BaseRaw,
    options: StnDbsPacOptions,
    result: RecipeResult,
    m1: str,
    conditions: dict[str, str | None],
) -> None:
    hold, _, move = options.task_phases
    if options.movement_picks:
        move = "movement"
        preprocessing.mark_movements(
            raw, options.movement_picks, kind=options.movement_kind, baseline=hold
        )
    moving = _annotated(raw, move)
    timed = _time_trials(_annotated(raw, options.task_phases[1]), moving)
    phases = dict(
        zip(options.task_phases, (_annotated(raw, hold), *timed), strict=True)
    )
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
                pac = _grid_pac(raw, options)(
                    phase_freqs=in_beta,
                    picks=m1,
                    during=spans,
                    window=options.segment,
                    n_surrogates=0,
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


def compare_group(group: Group) -> None:
    """Run the paper's tests."""
    rest = group.tables["summary"].query("is_m1")
    conditions = list(rest["condition"].unique())
    measures = rest.melt(
        ["subject", "condition"], [*_MEASURES, *group.options.controls], "measure"
    )
    if len(conditions) > 2:
        group.tables["friedman"] = stats.friedman_test(measures, "value", by="measure")
    if len(conditions) > 1:
        group.tables["signed_rank"] = _for_each(
            measures, ["measure"], "value", "condition"
        )
        phases = rest.pivot(
            index="subject", columns="condition", values="preferred_phase"
        )
        shifts = pd.concat(
            pd.DataFrame(
                {
                    "first": a,
                    "second": b,
                    "shift": np.angle(np.exp(1j * (phases[a] - phases[b]))),
                }
            )
            for a, b in itertools.combinations(conditions, 2)
        )
        group.tables["preferred_phase"] = stats.compare_with_zero(
            shifts, "shift", by=["first", "second"]
        )
    group.correlate_with_clinical(rest, "pac_mean", conditions, [])
    group.tables["pac_with_beta_power"] = stats.correlate_scores(
        rest, "pac_mean", "log_beta_power", by="condition"
    )

    if len(task := group.rows("task")):
        _test_levels(group, "task_phases", task, ["condition"], "pac_mean", "phase")
        _test_levels(group, "task_conditions", task, ["phase"], "pac_mean", "condition")
    if len(change := group.rows("power_change")):
        _test_levels(
            group, "power_change", change, ["band", "window"], "change", "condition"
        )


def _test_levels(
    group: Group, name: str, table: pd.DataFrame, by: list[str], value: str, within: str
) -> None:
    with group.attempt(name):
        if table[within].nunique() > 1:
            group.tables[name] = _for_each(table, by, value, within)
        if table[within].nunique() > 2:
            group.tables[f"{name}_friedman"] = stats.friedman_test(
                table, value, within, by=by
            )


def _for_each(
    table: pd.DataFrame, by: list[str], value: str, within: str
) -> pd.DataFrame:
    """Run signed-rank tests, corrected within each group alone."""
    tests = [
        stats.compare_conditions(own, value, within, by=by)
        for _, own in table.groupby(by, sort=False)
    ]
    return pd.concat(tests, ignore_index=True)


def draw_group(group: Group) -> None:
    """Draw the paper's main figures."""
    rest = group.tables["summary"].query("is_m1")

    def at_m1(kind: str) -> dict[str, list[Any]]:
        return {
            condition: [
                group.recordings[row.subject]
                .results[f"{condition}/{kind}"]
                .copy()
                .pick([row.ch_name])
                for row in own.itertuples()
            ]
            for condition, own in rest.groupby("condition", sort=False)
        }

    group.draw_maps("comodulograms", at_m1("pac"))
    coupling, power, spectrum = group.panels("rest", 3)
    stats.plot_conditions(
        rest, "pac_mean", label="Mean modulation index", axes=coupling, show=False
    )
    stats.plot_conditions(
        rest, "log_beta_power", label="Beta power (log10 V²/Hz)", axes=power, show=False
    )
    with group.attempt("spectra"):
        for condition, own in at_m1("spectrum").items():
            stats.grand_average(own).plot(label=condition, axes=spectrum, show=False)
    spectrum.set(xlim=(0, group.options.gamma[1]), title="")
    if len(switches := group.rows("switches")):
        by_condition = switches.groupby("condition", sort=False)
        panels = group.panels("switches", len(by_condition), sharey=True)
        for panel, (condition, own) in zip(panels, by_condition, strict=True):
            wide = own.pivot(index="subject", columns="time", values="pac_mean")
            course = stats.grand_average(wide.to_numpy(), coords={"time": wide.columns})
            course.plot(axes=panel, show=False)
            panel.set(xlabel="Time from its start (s)", ylabel="Modulation index")
            entitle(panel, condition)
    if len(task := group.rows("task")):
        by_condition = task.groupby("condition", sort=False)
        for panel, (condition, own) in zip(
            group.panels("task", len(by_condition), sharey=True),
            by_condition,
            strict=True,
        ):
            stats.plot_conditions(
                own,
                "pac_mean",
                "phase",
                label="Mean modulation index",
                axes=panel,
                show=False,
            )
            entitle(panel, condition)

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
    controls : list of str
        Other estimators, computed with those two bands.
    task_phases : list of str
        The annotations of holding, preparing (from target to "go") and moving.
    movement_picks : list of str | None
        EMG or accelerometer channels from which to find the movements instead.
    movement_kind : str | None
        As for :func:`~mne_pac_bursts.preprocessing.mark_movements`.
    segment : float
        The length of the task's segments and windows, in seconds.
    course_window, course_step : float
        The windows of PAC over time, in seconds.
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
    controls: Sequence[str] = ("plv", "coherence")
    task_phases: Sequence[str] = ("hold", "prepare", "move")
    movement_picks: Sequence[str] | None = None
    movement_kind: Literal["emg", "acceleration", "force"] | None = None
    segment: float = 1.0
    course_window: float = 4.0
    course_step: float = 1.0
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
    rest = {
        name: preprocessing.get_good_spans(
            raw, during, exclude=task, duration=options.duration, picks=picks
        )
        for name, during in conditions.items()
    }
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
        if task:
            _in_task(raw, options, result, m1, conditions)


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
    power = spectra.compute_band_power(
        spectrum, {"beta": options.beta, "gamma": options.gamma}
    )
    rows[["log_beta_power", "log_gamma_power"]] = (
        power["log_power"].to_numpy().reshape(-1, 2)
    )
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
    hold, prepare_, move = options.task_phases
    sources = {hold: hold, prepare_: prepare_, move: move}
    if options.movement_picks:
        sources[move] = "movement"
        preprocessing.mark_movements(
            raw, options.movement_picks, kind=options.movement_kind, baseline=hold
        )
    moving = present(raw, [sources[move]]) or None
    in_beta = [
        freq
        for freq in options.phase_freqs
        if options.beta[0] <= freq <= options.beta[1]
    ]
    for condition, during in conditions.items():
        spans = {}
        for phase in (
            name for name in options.task_phases if present(raw, [sources[name]])
        ):
            own = preprocessing.get_good_spans(
                raw,
                sources[phase],
                within=during,
                exclude=None if phase == move else moving,
                picks=m1,
            )
            if len(own := own[np.diff(own)[:, 0] >= options.segment]):
                spans[phase] = own
                pac = _grid_pac(raw, options)(
                    phase_freqs=in_beta,
                    picks=m1,
                    during=own,
                    window=options.segment,
                    n_surrogates=0,
                )
                means = pac.summarize(options.beta, options.gamma)["pac_mean"]
                result._add_rows(
                    "task",
                    [{"pac_mean": means.mean(), "n_segments": means.count()}],
                    condition=condition,
                    phase=phase,
                )
        if prepare_ in spans and move in spans:
            result._add_rows(
                "power_change",
                _power_change(raw, options, m1, spans[prepare_], spans[move]),
                condition=condition,
            )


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
            measures, "measure", "value", "condition"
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

    if len(task := group.rows("task")):
        with group.attempt("task"):
            group.tables["task_phases"] = _for_each(
                task, "condition", "pac_mean", "phase"
            )
            group.tables["task_friedman"] = stats.friedman_test(
                task, "pac_mean", "phase", by="condition"
            )
        if task["condition"].nunique() > 1:
            group.tables["task_conditions"] = _for_each(
                task, "phase", "pac_mean", "condition"
            )
    if len(change := group.rows("power_change")) and change["condition"].nunique() > 1:
        group.tables["power_change"] = stats.compare_conditions(
            change, "change", by=["band", "window"]
        )


def _for_each(table: pd.DataFrame, by: str, value: str, within: str) -> pd.DataFrame:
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

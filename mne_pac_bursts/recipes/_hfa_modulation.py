"""Basal ganglia high-frequency activity by the phase of cortical beta."""

import functools
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import mne
import numpy as np
import pandas as pd

from .. import preprocessing, spectra
from ..profiles import compute_phase_profile
from ._group import Group, crop_spectrum, entitle
from ._prepare import (
    Band,
    FilterParams,
    Options,
    find_conditions,
    good_channels,
    named_or_cortical,
    prepare,
    present,
    side_of,
    steps,
    warn,
)
from ._results import RecipeResult

REFERENCE = (
    "Fischer et al. Basal ganglia high-frequency activity is co-modulated with the "
    "phase of motor cortical beta and shifted between the subthalamic nucleus and "
    "the internal pallidum during sustained motor control. Preprint."
)
N_PERMUTATIONS = 500


@dataclass(frozen=True, kw_only=True)
class HfaModulationOptions(Options):
    """The options of ``"hfa-modulation"``, beside those of :class:`Options`.

    Attributes
    ----------
    lfp : str | None
        The deep channel after pairing. By default it is chosen by its t-score around
        ``adjustments``, or by beta amplitude if there are none.
    side : "left" | "right" | None
        The hemisphere in which ``lfp`` is chosen: that opposite the hand in the task.
    cortex : str | None
        The channel for the phase; by default C3 or C4 on the side of ``lfp``, or else the
        ECoG channel with most beta.
    emg : str | None
        The muscle; by default the first EMG channel, if any.
    target : str | None
        The patient's group. By default ``"GPi"`` if the name of ``lfp`` says so, else ``"STN"``.
    conditions : list of str | None
        The annotations of the task and of rest, in that order. The default is those of
        ``"task"`` and ``"rest"`` that exist, or else everything.
    adjustments : str
        The annotation of force adjustments.
    adjustment_window : tuple of float
        Seconds around them.
    average_reference : bool
        Whether to refer the EEG to its own average.
    phase_band, amp_band, lowpass, statistic, n_bins, smooth_bins
        As for :func:`~mne_pac_bursts.compute_phase_profile`.
    min_percentile, n_surrogates, filter_params
        Likewise.
    emg_band : tuple
        The band of the EMG's activity.
    control_bands : list of tuple of float
        Other phase bands, for the first condition.
    coherence_freqs : list of float
        In Hz; empty for no coherence.
    coherence_window, spectrum_window : float
        In seconds.
    spectrum_range : tuple of float
        The band over whose mean the spectra are divided, in Hz.
    test_ranges : list of tuple of float
        The parts of the spectra that the group step tests, each on its own, in Hz.
    line_margin : float
        Frequencies this close to a line harmonic are left out of that mean, in Hz.
    """

    sfreq: float | None = 1000.0
    lfp: str | None = None
    side: Literal["left", "right"] | None = None
    cortex: str | None = None
    emg: str | None = None
    target: str | None = None
    conditions: Sequence[str] | None = None
    adjustments: str = "adjustment"
    adjustment_window: Band = (-0.3, 0.1)
    average_reference: bool = True
    phase_band: Band = (15.0, 30.0)
    amp_band: tuple[float, float | None] = (150.0, None)
    lowpass: float = 50.0
    statistic: Literal["median", "mean"] = "median"
    n_bins: int = 63
    smooth_bins: int = 20
    min_percentile: float = 25.0
    n_surrogates: int = 500
    filter_params: FilterParams = "fieldtrip_butter"
    emg_band: tuple[float, float | None] = (40.0, None)
    control_bands: Sequence[Band] = (
        (8.0, 12.0),
        (15.0, 20.0),
        (20.0, 30.0),
        (30.0, 40.0),
    )
    coherence_freqs: Sequence[float] = steps(5, 40, 1)
    coherence_window: float = 1.0
    spectrum_window: float = 4.0
    spectrum_range: Band = (5.0, 500.0)
    test_ranges: Sequence[Band] = ((5.0, 40.0), (150.0, 500.0))
    line_margin: float = 5.0


def analyse(
    raw: mne.io.BaseRaw, options: HfaModulationOptions, result: RecipeResult
) -> None:
    """Analyse one recording."""
    if options.average_reference and len(good_channels(raw, "eeg")) > 1:
        raw.set_eeg_reference("average", ch_type="eeg")
    prepare(raw, options, result, outer=True)
    cortex, lfp, emg = _choose_channels(raw, options)
    target = options.target or ("GPi" if re.search("gp", lfp, re.IGNORECASE) else "STN")
    result.notes.append(
        f"The phase is that of {cortex!r}, and the {target} channel is {lfp!r}."
    )
    conditions = find_conditions(raw, options.conditions, ("task", "rest"))
    shared = {
        name: getattr(options, name)
        for name in ("amp_band", "lowpass", "n_surrogates", "filter_params", "n_jobs")
    }
    own = {
        name: getattr(options, name)
        for name in (
            "phase_band",
            "statistic",
            "n_bins",
            "smooth_bins",
            "min_percentile",
        )
    }
    profile = functools.partial(
        compute_phase_profile, raw, pairs=[(cortex, lfp)], **shared, **own
    )

    def keep(condition: str, analysis: str, found: Any) -> None:
        result.results[f"{condition}/{analysis}"] = found
        result._add_rows(
            "summary",
            found.summarize(),
            target=target,
            condition=condition,
            analysis=analysis,
        )

    for condition, during in conditions.items():
        keep(condition, "lfp", profile(during=during))
        if len(options.coherence_freqs):
            result.results[f"{condition}/coherence"] = spectra.compute_coherence(
                raw,
                [(cortex, lfp)],
                options.coherence_freqs,
                window=options.coherence_window,
                during=during,
                **shared,
            )

    (task, during), *others = conditions.items()
    keep(task, "cortex", profile(during=during, pairs=[(cortex, cortex)]))
    if emg:
        keep(
            task,
            "emg",
            profile(
                during=during,
                pairs=[(cortex, emg)],
                amp_band=options.emg_band,
                envelope="rectify",
            ),
        )
    for low, high in options.control_bands:
        keep(
            task,
            f"lfp, {low:g}-{high:g} Hz",
            profile(during=during, phase_band=(low, high)),
        )
    if others:
        good = functools.partial(preprocessing.get_good_spans, raw, picks=[cortex, lfp])
        spare = np.diff(good(during)).sum() - (
            seconds := np.diff(good(others[0][1])).sum()
        )
        keep(
            task,
            "lfp, start as long as rest",
            profile(during=good(during, duration=seconds)),
        )
        early = good(during, duration=spare) if spare > 1 else None
        keep(
            task,
            "lfp, end as long as rest",
            profile(during=good(during, exclude=early)),
        )
    _spectra(raw, options, result, {"cortex": cortex, "lfp": lfp}, conditions)


def _choose_channels(
    raw: mne.io.BaseRaw, options: HfaModulationOptions
) -> tuple[str, str, str | None]:
    deep = named_or_cortical(raw, options.lfp or good_channels(raw, "dbs"))
    if options.side and not options.lfp:
        deep = [name for name in deep if side_of(name) == options.side]
    if not deep:
        raise ValueError(
            f"There is no good DBS channel{' on that side' if options.side else ''} "
            f"among {raw.ch_names}. Name one with lfp=."
        )
    if len(set(map(side_of, deep))) > 1:
        warn(
            "Both sides have leads. Pass side= to use the one opposite the task's hand."
        )
    if len(deep) > 1 and present(raw, [options.adjustments]):
        lfp = preprocessing.choose_by_movement(
            raw,
            options.adjustments,
            deep,
            band=options.phase_band,
            window=options.adjustment_window,
        )
    else:
        lfp = preprocessing.choose_by_beta(raw, deep, band=options.phase_band)
    cortical = good_channels(raw, "ecog") or good_channels(raw, "eeg")
    same_side = [
        name
        for name in cortical
        if side_of(name) and side_of(name) == (side_of(lfp) or side_of(name))
    ]
    if not (
        candidates := named_or_cortical(raw, options.cortex or same_side or cortical)
    ):
        raise ValueError(
            f"There is no good EEG or ECoG channel among {raw.ch_names}. Name one "
            "with cortex=."
        )
    muscles = named_or_cortical(raw, options.emg or good_channels(raw, "emg"))
    cortex = preprocessing.choose_by_beta(raw, candidates, band=options.phase_band)
    if not options.cortex and {side_of(cortex), side_of(lfp)} == {"left", "right"}:
        warn(f"{cortex!r} is on the other side from {lfp!r}. Choose one with cortex=.")
    return cortex, lfp, next(iter(muscles), None)


def _spectra(
    raw: mne.io.BaseRaw,
    options: HfaModulationOptions,
    result: RecipeResult,
    channels: dict[str, str],
    conditions: dict[str, str | None],
) -> None:
    line = (
        options.line_freq if isinstance(options.line_freq, int | float) else None
    ) or raw.info["line_freq"]
    low, high = options.spectrum_range
    near_lines = (
        [
            (freq - options.line_margin, freq + options.line_margin)
            for freq in steps(line, high + line, line)
        ]
        if line
        else None
    )
    for role, name in channels.items():
        power = {
            condition: spectra.compute_spectrum(
                raw,
                window=options.spectrum_window,
                taper="hamming",
                fmin=low,
                fmax=high,
                picks=[name],
                during=during,
            )
            for condition, during in conditions.items()
        }
        for condition, own in power.items():
            result.results[f"{condition}/{role} spectrum"] = spectra.normalize_spectrum(
                own, list(power.values()), by="mean", exclude=near_lines
            )


def compare_group(group: Group) -> None:
    """Run the paper's tests."""
    summary, extremes = group.tables["summary"], []
    for (target, condition, analysis), rows in summary.groupby(
        ["target", "condition", "analysis"], sort=False
    ):
        name = f"{target}, {condition}, {analysis}"
        (profiles,) = group.gather(rows, "{condition}/{analysis}")
        group.compare_with_surrogates(name, profiles)
        if test := group.tests.get(name):
            peak = np.angle(test.mean[0] @ np.exp(1j * test.coords["phase"]))
            row = {
                "target": target,
                "condition": condition,
                "analysis": analysis,
                "n": test.n,
                "peak_phase": peak,
                "depth": np.ptp(test.mean),
            }
            extremes.append(
                row
                | {
                    "peak_pvalue": test.peak_pvalue,
                    "trough_pvalue": test.trough_pvalue,
                    "cluster_pvalue": test.pvalues.min(initial=1),
                }
            )
        if analysis == "lfp":
            group.compare_with_surrogates(
                f"{target}, {condition}, coherence",
                *group.gather(rows, "{condition}/coherence"),
            )
    group.tables["modulation"] = pd.DataFrame(extremes)

    main = summary.query("analysis == 'lfp'")
    group.compare_with_surrogates(
        "all, emg", *group.gather(summary.query("analysis == 'emg'"), "{condition}/emg")
    )
    for (condition, analysis), rows in summary.groupby(
        ["condition", "analysis"], sort=False
    ):
        for (a, first), (b, second) in itertools.combinations(
            rows.groupby("target", sort=False), 2
        ):
            lists = (
                group.gather(own, "{condition}/{analysis}")[0]
                for own in (first, second)
            )
            group.compare(f"{a} - {b}, {condition}, {analysis}", *lists, paired=False)

    if len(conditions := list(main["condition"].unique())) > 1:
        for target, rows in (
            main.drop_duplicates("subject")
            .assign(task=conditions[0], rest=conditions[1])
            .groupby("target", sort=False)
        ):
            found = [
                task.cross_correlate(rest)
                for task, rest in zip(
                    *group.gather(rows, "{task}/lfp", "{rest}/lfp"), strict=True
                )
            ]
            if found:
                group.compare(
                    f"{target}, cross-correlation",
                    [r[0] for _, r in found],
                    coords={"lag": found[0][0]},
                )
            for role, band in itertools.product(
                ("lfp", "cortex"), group.options.test_ranges
            ):
                both = group.gather(
                    rows, f"{{task}}/{role} spectrum", f"{{rest}}/{role} spectrum"
                )
                with group.attempt(name := _spectrum_test(target, role, band)):
                    # Not its logarithm, whose bias depends on the conditions' lengths.
                    parts = ([crop_spectrum(one, band) for one in own] for own in both)
                    group.compare(name, *parts, measure="data")


def _spectrum_test(target: str, role: str, band: Band) -> str:
    return f"{target}, {role} spectrum, {band[0]:g}-{band[1]:g} Hz"


def draw_group(group: Group) -> None:
    """Draw the paper's main figures."""
    summary = group.tables["summary"]
    targets = list(summary["target"].unique())
    shown = summary.query("analysis in ('lfp', 'cortex', 'emg')")[
        ["condition", "analysis"]
    ].drop_duplicates()
    titles = {"lfp": "LFP activity", "cortex": "Cortical activity", "emg": "EMG"}
    for panel, (condition, analysis) in zip(
        group.panels("profiles", len(shown)), shown.to_numpy(), strict=True
    ):
        for target in targets:
            group.draw_test(f"{target}, {condition}, {analysis}", panel, target)
        entitle(panel, f"{titles[analysis]}, {condition}")
    task = summary["condition"].iloc[0]
    coherence, correlation = group.panels("coherence and cross-correlation", 2)
    for target in targets:
        group.draw_test(f"{target}, {task}, coherence", coherence, target)
        group.draw_test(f"{target}, cross-correlation", correlation, target)
    entitle(coherence, f"EEG with LFP activity, {task}")
    entitle(correlation, "Task against rest")
    correlation.set_ylabel("Correlation of the profiles")

    controls = [
        name for name in summary["analysis"].unique() if name.startswith("lfp, ")
    ]
    for panel, analysis in zip(
        group.panels("controls", len(controls)), controls, strict=True
    ):
        for target in targets:
            group.draw_test(f"{target}, {task}, {analysis}", panel, target)
        entitle(panel, analysis.replace("lfp", "LFP activity"))
    cells = list(itertools.product(("cortex", "lfp"), group.options.test_ranges))
    for panel, (role, band) in zip(
        group.panels("spectra", len(cells)), cells, strict=True
    ):
        for target in targets:
            group.draw_test(_spectrum_test(target, role, band), panel, target)
        entitle(panel, f"{'LFP' if role == 'lfp' else 'Cortex'}, task less rest")

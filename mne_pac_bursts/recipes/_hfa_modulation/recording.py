"""The analysis of one recording in hfa-modulation."""

import functools
import re
from typing import Any

import mne
import numpy as np

from ... import preprocessing, spectra
from ..._core.data.seams import is_cut
from ..._core.utils.messages import warn
from ...profiles import compute_phase_profile
from .._channels import good_channels, named_or_cortical, side_of
from .._conditions import find_conditions, present
from .._options import steps
from .._results import RecipeResult
from .options import HfaModulationOptions


def set_reference(raw: mne.io.BaseRaw, options: HfaModulationOptions) -> None:
    """Refer the EEG to its average, which passes each electrode's BAD spans to all."""
    eeg = good_channels(raw, "eeg")
    if not options.average_reference or len(eeg) < 2:
        return
    raw.set_eeg_reference("average", ch_type="eeg")
    marks = raw.annotations
    for index, names in enumerate(marks.ch_names):
        if is_cut(marks.description[index]) and set(names) & set(eeg):
            marks.ch_names[index] = tuple(dict.fromkeys([*names, *eeg]))


def analyse(
    raw: mne.io.BaseRaw, options: HfaModulationOptions, result: RecipeResult
) -> None:
    """Analyse one recording."""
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
                list(options.coherence_freqs),
                window=options.coherence_window,
                during=during,
                check_artifacts=False,
                **shared,
            )

    (task, during), *others = conditions.items()
    control = functools.partial(profile, check_artifacts=False)  # of data checked above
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
            control(during=during, phase_band=(low, high)),
        )
    if others:
        good = functools.partial(preprocessing.get_good_spans, raw, picks=[cortex, lfp])
        spare = np.diff(good(during)).sum() - (
            seconds := np.diff(good(others[0][1])).sum()
        )
        keep(
            task,
            "lfp, start as long as rest",
            control(during=good(during, duration=seconds)),
        )
        early = good(during, duration=spare) if spare > 1 else None
        keep(
            task,
            "lfp, end as long as rest",
            control(during=good(during, exclude=early)),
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
                check_artifacts=False,
                during=during,
            )
            for condition, during in conditions.items()
        }
        for condition, own in power.items():
            result.results[f"{condition}/{role} spectrum"] = spectra.normalize_spectrum(
                own, list(power.values()), by="mean", exclude=near_lines
            )

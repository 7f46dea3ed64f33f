"""PAC, power and behaviour in the reaching task."""

import functools
from typing import Any

import mne
import numpy as np
import pandas as pd

from ... import preprocessing, spectra
from .._channels import good_channels
from .._results import RecipeResult
from .options import StnDbsPacOptions
from .shared import annotated, beta_freqs, grid_pac, lies_within, read_trace
from .trials import find_movements, time_trials

# The spectrograms go on for this many of the task's segments after their event.
_SEGMENTS_AFTER = 1.5
# The example trials are thinned to about this rate in Hz, and cut to this many seconds.
_TRACE_RATE = 250.0
_LONGEST_TRACE = 60.0


def analyse_task(
    raw: mne.io.BaseRaw,
    options: StnDbsPacOptions,
    result: RecipeResult,
    m1: str,
    conditions: dict[str, str | None],
) -> None:
    """Add the tables of the task. The time course has checked these data for artefacts."""
    hold, prepare, _ = options.task_phases
    movements, targets = find_movements(raw, options), annotated(raw, prepare)
    preparing, moving = time_trials(targets, movements)
    if len(preparing) < len(targets):
        result.notes.append(
            f"{len(targets) - len(preparing)} of {len(targets)} trials were left out, "
            "since their movement came before 'go' or not at all."
        )
    timed = (annotated(raw, hold), preparing, moving)
    phases = dict(zip(options.task_phases, timed, strict=True))
    good = functools.partial(preprocessing.get_good_spans, raw, picks=m1)
    for condition, during in conditions.items():
        for phase, times in phases.items():
            if len(times):
                moves = movements if phase == hold and len(movements) else None
                spans = good(times, within=during, exclude=moves)
                _coupling(
                    raw, options, result, m1, spans, condition=condition, phase=phase
                )
        if len(preparing) and len(moving):
            targets = preparing[:, 0]
            own = np.ones(len(targets), bool)
            if during is not None:
                own = lies_within(targets, targets, annotated(raw, during))
            if own.any():
                trials = preparing[own], moving[own]
                _behaviour(result, condition, *trials)
                _power(raw, options, result, m1, condition, *trials)
    if all(map(len, timed)):
        _keep_trace(raw, options, result, m1, phases)


def _coupling(
    raw: mne.io.BaseRaw,
    options: StnDbsPacOptions,
    result: RecipeResult,
    m1: str,
    spans: Any,
    **labels: str,
) -> None:
    """Average PAC over the segments of one phase of the task."""
    if not len(spans := spans[np.diff(spans)[:, 0] >= options.segment]):
        return
    pac = grid_pac(
        raw,
        options,
        phase_freqs=list(
            options.phase_freqs if options.full_grid else beta_freqs(options)
        ),
        picks=m1,
        during=spans,
        window=options.segment,
        n_surrogates=0,
        check_artifacts=False,
    )
    means = pac.summarize(options.beta, options.gamma)["pac_mean"]
    result._add_rows(
        "task", [{"pac_mean": means.mean(), "n_segments": means.count()}], **labels
    )
    cells = pd.MultiIndex.from_product(
        [pac.phase_freqs, pac.amp_freqs], names=["phase_freq", "amp_freq"]
    )
    by_segment = pd.DataFrame(pac.data.reshape(len(cells), -1), cells)
    result._add_rows(
        "task_maps", by_segment.mean(axis=1).reset_index(name="pac"), **labels
    )


def _behaviour(
    result: RecipeResult, condition: str, preparing: Any, moving: Any
) -> None:
    # Rounding keeps a test from ranking the floating-point errors of equal times.
    rows = {
        "reaction_time": (moving[:, 0] - preparing[:, 1]).round(6),
        "movement_duration": (moving[:, 1] - moving[:, 0]).round(6),
    }
    result._add_rows("trials", rows, condition=condition)


def _power(
    raw: mne.io.BaseRaw,
    options: StnDbsPacOptions,
    result: RecipeResult,
    m1: str,
    condition: str,
    preparing: Any,
    moving: Any,
) -> None:
    """Add the change of power from the second before the target."""
    before, after = (-options.segment, 0.0), (0.0, options.segment)
    span = (-options.segment, _SEGMENTS_AFTER * options.segment)
    events = {
        "target": preparing[:, 0],
        "go": preparing[:, 1],
        "movement": moving[:, 0],
    }
    spans = {"target": span, "go": before, "movement": span}

    # Estimates from equally many trials have the same bias, so all must have the same ones.
    good = preprocessing.get_good_spans(raw, picks=m1, margin=0)
    reach = options.spectrum_window / 2 + 2 / raw.info["sfreq"]
    is_good = np.all(
        [
            lies_within(
                times + spans[name][0] - reach, times + spans[name][1] + reach, good
            )
            for name, times in events.items()
        ],
        axis=0,
    )
    if not is_good.any():
        result.notes.append(
            f"No trial of {condition!r} has good data for a spectrogram."
        )
        return
    power = {
        name: spectra.compute_spectrogram(
            raw,
            times[is_good],
            spans[name],
            window=options.spectrum_window,
            step=options.spectrogram_step,
            picks=m1,
            check_artifacts=False,
        )
        for name, times in events.items()
    }

    bands = {"beta": options.beta, "gamma": options.gamma}
    baseline = _mean_spectrum(power["target"], before)
    base_level = spectra.compute_band_power(baseline, bands, check_artifacts=False)
    for window, event, times in (
        ("prepare", "go", before),
        ("move", "movement", after),
    ):
        rows = spectra.compute_percent_change(
            power[event], before, {window: times}, bands, reference=power["target"]
        )
        level = spectra.compute_band_power(
            _mean_spectrum(power[event], times), bands, check_artifacts=False
        )
        rows["change_db"] = 10 * (level["log_power"] - base_level["log_power"])
        rows["n_trials"] = is_good.sum()
        result._add_rows("power_change", rows, condition=condition)

    shown = baseline.freqs <= options.gamma[1]
    for event in ("target", "movement"):
        ratio = power[event].get_data()[0] / baseline.get_data("all", ())[0][:, None]
        cells = pd.MultiIndex.from_product(
            [baseline.freqs[shown], power[event].times], names=["freq", "time"]
        )
        rows = pd.DataFrame({"change": 100 * (ratio[shown].ravel() - 1)}, cells)
        result._add_rows(
            "spectrogram", rows.reset_index(), condition=condition, event=event
        )


def _mean_spectrum(spectrogram: Any, window: tuple[float, float]) -> Any:
    times = spectrogram.times.round(9)
    inside = (times >= window[0]) & (times <= window[1])
    return mne.time_frequency.SpectrumArray(
        spectrogram.get_data()[..., inside].mean(axis=-1),
        spectrogram.info,
        spectrogram.freqs,
        verbose="error",
    )


def _keep_trace(
    raw: mne.io.BaseRaw,
    options: StnDbsPacOptions,
    result: RecipeResult,
    m1: str,
    phases: dict[str, Any],
) -> None:
    """Keep the first two trials, for the paper's Figure 5a."""
    holds, _, moving = phases.values()
    start = holds[0, 0]
    ends = moving[(moving[:, 0] > start) & (moving[:, 1] < start + _LONGEST_TRACE), 1]
    if not len(ends):
        return
    sensors = good_channels(raw, "emg")
    if options.movement_picks:
        sensors = raw.copy().pick(options.movement_picks).ch_names
    times, signals = read_trace(raw, [m1, *sensors[:1]], start, ends[:2].max())
    thin = slice(None, None, max(round(raw.info["sfreq"] / _TRACE_RATE), 1))
    rows = pd.DataFrame(dict(zip(("signal", "sensor"), signals[:, thin], strict=False)))
    rows.insert(0, "time", times[thin])
    rows["phase"] = "between"
    for phase, spans in phases.items():
        rows.loc[
            lies_within(start + times[thin], start + times[thin], spans), "phase"
        ] = phase
    result._add_rows("task_trace", rows)

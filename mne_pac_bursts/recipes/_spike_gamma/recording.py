"""The analysis of one recording in spike-gamma."""

import functools
from typing import Any

import mne
import numpy as np
import pandas as pd

from ... import preprocessing
from ... import spikes as sk
from ..._core.utils.messages import warn
from .._channels import named_or_cortical
from .._results import RecipeResult
from .group import N_PERMUTATIONS
from .options import SpikeGammaOptions
from .trials import trials_by_side


def require_spikes(raw: mne.io.BaseRaw, options: SpikeGammaOptions) -> None:
    """Raise before any work is done."""
    if options.spikes is None:
        raise ValueError(
            "spike-gamma needs spikes=: times in seconds, or a dict of them by unit."
        )


def analyse(
    raw: mne.io.BaseRaw, options: SpikeGammaOptions, result: RecipeResult
) -> None:
    """Analyse one recording."""
    picks = named_or_cortical(raw, options.picks)
    if options.standardize_polarity:
        n_earlier = len(preprocessing.get_cleaning_steps(raw, on_lost="ignore"))
        preprocessing.standardize_polarity(
            raw,
            phase_band=options.gamma,
            picks=picks,
            filter_params=options.filter_params,
        )
        result.steps += preprocessing.get_cleaning_steps(raw, on_lost="ignore")[
            n_earlier:
        ]
        result.notes.append(
            f"Flipped channels: {preprocessing.get_flipped_channels(raw)}."
        )
    sides, onset = trials_by_side(raw, options, picks), options.events[2]

    # One seed for all, so that the map and the choice of contact share their permutations.
    seed = int(np.random.default_rng(options.rng).integers(2**31))
    shared = {
        name: getattr(options, name)
        for name in ("spikes", "n_surrogates", "filter_params", "n_jobs")
    }
    grid = {
        name: getattr(options, name)
        for name in ("events", "n_points", "post", "target_window", "min_spikes")
    }
    # Only the map of each side checks for artefacts: the rest use a part of its data.
    locking = functools.partial(
        sk.compute_spike_phase,
        raw,
        picks=picks,
        rng=seed,
        check_artifacts=False,
        **shared,
    )
    in_window = functools.partial(
        locking, bands=options.gamma, events=onset, window=options.window
    )
    mapped = functools.partial(locking, bands=options.bands, **grid)

    at_onset = {side: in_window(trials=own) for side, own in sides.items()}
    for side, own in sides.items():
        baseline = in_window(trials=own, window=options.selection_baseline)
        choice = at_onset[side].select_contact(
            baseline,
            alpha=options.selection_alpha,
            repeat_choice=options.repeat_choice,
            rng=seed,
        )
        result._add_rows(
            "contacts", _with_positions(raw, choice.dropna(subset="ch_name")), side=side
        )
        result._add_rows(
            "all_contacts",
            _with_positions(raw, at_onset[side].to_data_frame()),
            side=side,
        )
    chosen = result.tables["contacts"].query("side == 'contra'").drop(columns="side")
    maps = {
        side: mapped(
            trials=own,
            picks=picks if side == "contra" else list(chosen["ch_name"].unique()),
            check_artifacts=True,
        )
        for side, own in sides.items()
    }
    for side, own in sides.items():
        result._add_rows(
            "firing", sk.compute_firing(raw, options.spikes, own, **grid), side=side
        )
    responses = sk.classify_response(
        raw,
        options.spikes,
        sides["contra"],
        events=options.events,
        n_points=options.n_points,
        target_window=options.target_window,
        n_permutations=N_PERMUTATIONS,
        rng=seed,
    )
    result.tables["summary"] = chosen.merge(
        responses.rename(columns={"pvalue": "response_pvalue"}), on="unit"
    )

    for unit, name in zip(chosen["unit"], chosen["ch_name"], strict=True):
        for side, own in maps.items():
            result.results[f"{unit}/{side}"] = own.copy().pick([name], units=unit)
        if options.repeat_choice:
            result.results[f"{unit}/contra"] = maps["contra"].keep_best_contact(
                at_onset["contra"], unit=unit
            )
        _behaviour(raw, options, result, unit, name, sides["contra"], mapped)
        _phases(options, result, unit, name, sides, in_window)
        for period, window in (
            ("onset", options.window),
            ("baseline", options.probability_baseline),
        ):
            average = sk.compute_spike_triggered_average(
                raw,
                options.spikes,
                band=options.gamma,
                picks=[name],
                during=sides["contra"][onset].to_numpy()[:, None] + window,
                filter_params=options.filter_params,
                check_artifacts=False,
            )[unit]
            rows = {"time": average.times, "voltage": average.data[0]}
            result._add_rows("spike_triggered_average", rows, unit=unit, period=period)


def _with_positions(raw: mne.io.BaseRaw, table: pd.DataFrame) -> pd.DataFrame:
    positions = np.reshape(
        [
            raw.info["chs"][raw.ch_names.index(name)]["loc"][:3]
            for name in table["ch_name"]
        ],
        (-1, 3),
    )
    return table.assign(x=positions[:, 0], y=positions[:, 1], z=positions[:, 2])


def _behaviour(
    raw: mne.io.BaseRaw,
    options: SpikeGammaOptions,
    result: RecipeResult,
    unit: str,
    name: str,
    contra: pd.DataFrame,
    mapped: Any,
) -> None:
    for column in (column for column in options.splits if column in contra):
        values = contra[column]
        halves = {
            "low": contra[values <= values.median()],
            "high": contra[values > values.median()],
        }
        if min(map(len, halves.values())) < 2:
            warn(
                f"The trials cannot be split at the median of {column!r}: too many tie."
            )
            continue
        for half, own in halves.items():
            result.results[f"{unit}/{column} {half}"] = mapped(
                trials=own, picks=[name]
            ).pick(units=unit)
    settings: dict[str, Any] = {
        "window": options.rt_window,
        "band": options.gamma,
        "n_bins": options.rt_bins,
        "filter_params": options.filter_params,
        "check_artifacts": False,
    }
    rows = sk.correlate_with_behavior(
        raw,
        options.spikes,
        contra,
        "rt",
        event=options.events[1],
        picks=[name],
        **settings,
    )
    result._add_rows("rt_correlation", rows[rows["unit"] == unit])


def _phases(
    options: SpikeGammaOptions,
    result: RecipeResult,
    unit: str,
    name: str,
    sides: dict[str, pd.DataFrame],
    in_window: Any,
) -> None:
    def phases(side: str, window: Any) -> Any:
        return in_window(
            trials=sides[side], window=window, picks=[name], n_surrogates=0
        ).pick(units=unit)

    for side in sides:
        found, baseline = (
            phases(side, options.window),
            phases(side, options.probability_baseline),
        )
        for n_bins in options.phase_bins:
            result._add_rows(
                "probability",
                found.get_spiking_probability(n_bins, baseline),
                side=side,
                n_bins=n_bins,
            )
    for shift in options.offset_shifts if "ipsi" in sides else ():
        window = np.add(options.window, shift)
        offset = (
            phases("contra", window).get_phase_offset(phases("ipsi", window)).item()
        )
        result._add_rows(
            "phase_offset",
            [{"shift": shift, "time": window.mean(), "offset": offset}],
            unit=unit,
        )

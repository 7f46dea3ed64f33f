"""The analysis of one recording in spike-gamma."""

import mne

from ... import preprocessing
from ... import spikes as sk
from .._channels import named_or_cortical
from .._results import RecipeResult
from .cortex import measure_activity, measure_power
from .group import N_PERMUTATIONS
from .locking import GRID, Locking
from .options import SpikeGammaOptions
from .trials import Trials, describe_behaviour, select_trials, split_at_median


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
    sides, picks = select_trials(raw, options, named_or_cortical(raw, options.picks))
    if options.standardize_polarity:
        _standardize_polarity(raw, options, result, picks)
    # The paper split the ipsilateral trials by reaction time alone.
    splits = {
        side: {
            column: split_at_median(trials, column)
            for column in options.splits
            if column in trials and (side == "contra" or column == "rt")
        }
        for side, trials in sides.items()
    }
    for side, trials in sides.items():
        row = describe_behaviour(trials, splits[side], options)
        result._add_rows("behaviour", [row], side=side)

    locking = Locking(raw, options, result, sides, picks)
    locking.choose_contacts()
    locking.map_trials(splits)
    locking.describe_phases()
    measure_power(locking)
    measure_activity(locking)
    _describe_firing(locking, splits["contra"].get("rt", {}))
    _correlate_with_reaction_time(locking)
    _average_around_spikes(locking)


def _standardize_polarity(
    raw: mne.io.BaseRaw,
    options: SpikeGammaOptions,
    result: RecipeResult,
    picks: list[str],
) -> None:
    n_earlier = len(preprocessing.get_cleaning_steps(raw, on_lost="ignore"))
    preprocessing.standardize_polarity(
        raw, phase_band=options.gamma, picks=picks, filter_params=options.filter_params
    )
    result.steps += preprocessing.get_cleaning_steps(raw, on_lost="ignore")[n_earlier:]
    result.notes.append(f"Flipped channels: {preprocessing.get_flipped_channels(raw)}.")


def _describe_firing(locking: Locking, by_speed: Trials) -> None:
    """Add the firing by side and by speed, and the summary with each unit's response."""
    raw, options, result = locking.raw, locking.options, locking.result
    grid = {name: getattr(options, name) for name in ("events", *GRID)}
    for side, trials in locking.sides.items():
        firing = sk.compute_firing(raw, options.spikes, trials, **grid)
        result._add_rows("firing", firing, side=side)
    for half, trials in by_speed.items():
        firing = sk.compute_firing(raw, options.spikes, trials, **grid)
        result._add_rows("firing_by_speed", firing, half=half)
    responses = sk.classify_response(
        raw,
        options.spikes,
        locking.sides["contra"],
        events=options.events,
        n_points=options.n_points,
        target_window=options.target_window,
        n_permutations=N_PERMUTATIONS,
        rng=locking.seed,
    ).rename(columns={"pvalue": "response_pvalue"})
    firing = result.tables["firing"]
    onset = firing[
        (firing["side"] == "contra") & (firing["event"] == options.events[2])
    ]
    changes = onset[["unit"]].assign(
        onset_rate_change=onset["rate"] - onset["mean_rate"]
    )
    chosen = result.tables["contacts"].query("side == 'contra'").drop(columns="side")
    result.tables["summary"] = chosen.merge(responses, on="unit").merge(
        changes, on="unit"
    )


def _correlate_with_reaction_time(locking: Locking) -> None:
    options, chosen = locking.options, locking.chosen["contra"]
    _, go, onset, _ = options.events
    before_grip, papers = (
        sk.correlate_with_behavior(
            locking.raw,
            options.spikes,
            locking.sides["contra"],
            "rt",
            event=go,
            window=options.rt_window,
            until=until,
            margin=options.rt_margin,
            band=options.gamma,
            n_bins=options.rt_bins,
            picks=locking.chosen_names("contra"),
            filter_params=options.filter_params,
            check_artifacts=False,
        ).set_index(["unit", "ch_name"])
        for until in (onset, None)
    )
    table = before_grip.join(papers.add_prefix("paper_")).loc[list(chosen.items())]
    locking.result._add_rows("rt_correlation", table.reset_index())


def _average_around_spikes(locking: Locking) -> None:
    options, names = locking.options, locking.chosen_names("contra")
    onsets = locking.sides["contra"][[options.events[2]]].to_numpy(float)
    windows = {"onset": options.window, "baseline": options.probability_baseline}
    for period, window in windows.items():
        averages = sk.compute_spike_triggered_average(
            locking.raw,
            options.spikes,
            band=options.gamma,
            picks=names,
            during=onsets + window,
            filter_params=options.filter_params,
            check_artifacts=False,
        )
        for unit, name in locking.chosen["contra"].items():
            average = averages[unit]
            voltage = average.data[average.ch_names.index(name)]
            rows = {"time": average.times, "voltage": voltage}
            locking.result._add_rows(
                "spike_triggered_average", rows, unit=unit, period=period
            )

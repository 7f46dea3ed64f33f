"""Coupling of STN spikes to cortical gamma around the onset of a grip."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd

from .. import preprocessing, stats
from .. import spikes as sk
from ._group import Group, entitle
from ._prepare import (
    Band,
    FilterParams,
    Options,
    named_or_cortical,
    prepare,
    steps,
    warn,
)
from ._results import RecipeResult

REFERENCE = (
    "Fischer et al. (2020). Movement-related coupling of human subthalamic nucleus "
    "spikes to cortical gamma. eLife 9:e51956."
)
N_PERMUTATIONS = 1000
# Fewer trials have too few orders for p < 0.05.
_FEWEST_TRIALS = 4
_FIRING = ("rate", "isi_variation", "burst_percent", "isi_mode")


@dataclass(frozen=True, kw_only=True)
class SpikeGammaOptions(Options):
    """The options of ``"spike-gamma"``, beside those of :class:`Options`.

    Attributes
    ----------
    spikes : array-like | dict | str
        As for :func:`~mne_pac_bursts.compute_spike_phase`. It is required.
    trials : pandas.DataFrame | None
        A row for each trial, with the columns of ``events`` and ``side_column``. By default
        it comes from annotations such as ``"cue/contra"``, ``"go"``, ``"onset"``, ``"offset"``.
    events : list of str
        The cue, the "go" signal, grip onset and grip offset.
    side_column : str
        The column that holds ``sides``.
    sides : list of str
        Its values for contralateral and for ipsilateral grips.
    min_trials : int
        The least number of good contralateral trials.
    max_rt : float
        Trials with a longer reaction time are dropped, in seconds.
    picks : list of str | None
        The channels after pairing; by default the ECoG.
    standardize_polarity : bool
        Whether to flip channels by their high-frequency activity.
    gamma : tuple of float
        The band by which the contact is chosen, in Hz.
    window, selection_baseline, probability_baseline : tuple of float
        Seconds from grip onset.
    selection_alpha : float
        The level of the two tests of the contact.
    repeat_choice : bool
        Whether the surrogates repeat the choice of contact. The paper's did not.
    bands, n_points, post, target_window, min_spikes, n_surrogates, filter_params
        As for :func:`~mne_pac_bursts.compute_spike_phase`.
    splits : list of str
        The columns at whose median trials are split, where they exist. ``rt`` is added.
    rt_window : tuple of float
        Seconds from "go", for the correlation with reaction time.
    rt_bins : int
        Its number of bins.
    phase_bins : list of int
        The numbers of bins for spiking probability.
    offset_shifts : list of float
        Seconds by which ``window`` is moved for the phase offset over time.
    """

    spikes: Any = None
    trials: pd.DataFrame | None = None
    events: Sequence[str] = ("cue", "go", "onset", "offset")
    side_column: str = "condition"
    sides: Sequence[str] = ("contra", "ipsi")
    min_trials: int = 8
    max_rt: float = 2.0
    picks: Sequence[str] | None = None
    standardize_polarity: bool = True
    gamma: Band = (60.0, 80.0)
    window: Band = (-0.1, 0.4)
    selection_baseline: Band = (-3.0, -2.0)
    probability_baseline: Band = (-3.0, -2.5)
    selection_alpha: float = 0.1
    repeat_choice: bool = True
    bands: Sequence[Band] | None = None
    n_points: int = 8
    post: float = 0.4
    target_window: float = 0.3
    min_spikes: int = 50
    n_surrogates: int = 500
    filter_params: FilterParams = "fieldtrip_butter"
    splits: Sequence[str] = ("rt", "force", "yank")
    rt_window: Band = (0.0, 0.5)
    rt_bins: int = 7
    phase_bins: Sequence[int] = (4, 5)
    offset_shifts: Sequence[float] = steps(-1, 1, 0.25)


def analyse(
    raw: mne.io.BaseRaw, options: SpikeGammaOptions, result: RecipeResult
) -> None:
    """Analyse one recording."""
    if options.spikes is None:
        raise ValueError(
            "spike-gamma needs spikes=: times in seconds, or a dict of them by unit."
        )
    prepare(raw, options, result)
    picks = named_or_cortical(raw, options.picks)
    if options.standardize_polarity:
        preprocessing.standardize_polarity(
            raw,
            phase_band=options.gamma,
            picks=picks,
            filter_params=options.filter_params,
        )
        result.notes.append(
            f"Flipped channels: {preprocessing.get_flipped_channels(raw)}."
        )
    sides, onset = _trials_by_side(raw, options, picks), options.events[2]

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
    locking = functools.partial(
        sk.compute_spike_phase, raw, picks=picks, rng=seed, **shared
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
            )[unit]
            rows = {"time": average.times, "voltage": average.data[0]}
            result._add_rows("spike_triggered_average", rows, unit=unit, period=period)


def _trials_by_side(
    raw: mne.io.BaseRaw, options: SpikeGammaOptions, picks: list[str]
) -> dict[str, pd.DataFrame]:
    """Drop the unusable trials once, so that every analysis has the same ones."""
    _, go, onset, _ = options.events
    trials = (
        sk.find_trials(raw, options.events)
        if options.trials is None
        else options.trials
    )
    times = trials[list(options.events)].to_numpy(float)
    spans = preprocessing.get_good_spans(raw, picks=picks)
    clean = ((times[:, :1] >= spans[:, 0]) & (times[:, -1:] < spans[:, 1])).any(axis=1)
    trials = trials.assign(rt=trials[onset] - trials[go])
    good = clean & (np.diff(times) >= 0).all(axis=1) & (trials["rt"] <= options.max_rt)
    if not good.all():
        warn(
            f"{(~good).sum()} of {len(good)} trials were dropped: they are incomplete, "
            "meet a BAD span, or are slower than max_rt."
        )
    by_side = sk.split_trials(trials[good], options.side_column)
    contra, ipsi = (by_side.get(label, trials[:0]) for label in options.sides)
    if len(contra) < options.min_trials:
        found = {label: len(own) for label, own in by_side.items()}
        raise ValueError(
            f"{options.min_trials} good trials of {options.sides[0]!r} are needed, but "
            f"there are {found}."
        )
    if len(ipsi) >= _FEWEST_TRIALS:
        return {"contra": contra, "ipsi": ipsi}
    if len(ipsi):
        warn(f"{len(ipsi)} ipsilateral trials are too few, and were left out.")
    return {"contra": contra}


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


def _with_recordings(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(
        recording=table["subject"].astype(str) + " " + table["unit"].astype(str)
    )


def compare_group(group: Group) -> None:
    """Run the paper's tests, in which each unit is one observation."""
    summary = group.tables["summary"]
    for side in ("contra", "ipsi"):
        group.compare_with_surrogates(side, *group.gather(summary, f"{{unit}}/{side}"))
    # Z-scores, as each side's own surrogates carry the bias of its choice of contact.
    contrasts = {"contra - ipsi": ("contra", "ipsi", "zscore")} | {
        f"{column}: low - high": (f"{column} low", f"{column} high", "ppc")
        for column in group.options.splits
    }
    for name, (first, second, measure) in contrasts.items():
        lists = group.gather(summary, f"{{unit}}/{first}", f"{{unit}}/{second}")
        group.compare(name, *lists, measure=measure)
        group.compare(f"{name}, power", *lists, measure="power")
    for side, firing in _with_recordings(group.rows("firing")).groupby("side"):
        by_recording = firing.groupby("recording")
        times = firing["time"].to_numpy().reshape(len(by_recording), -1).mean(axis=0)
        for name in _FIRING:
            change = [
                (own[name] - own[f"mean_{name}"]).to_numpy() for _, own in by_recording
            ]
            group.compare(f"{side} {name}", change, coords={"time": times})
    group.tables["responses"] = summary["response"].value_counts().reset_index()
    group.tables["rt_correlation"] = stats.compare_with_zero(
        group.rows("rt_correlation"), "fisher_z", test="t"
    )

    probability = _with_recordings(group.rows("probability"))
    factors = ["phase", "side"] if probability["side"].nunique() > 1 else ["phase"]
    with group.attempt("probability"):
        anovas = [
            stats.rm_anova(own, "change", factors, subject="recording").assign(n_bins=n)
            for n, own in probability.groupby("n_bins")
        ]
        group.tables["probability_anova"] = pd.concat(anovas, ignore_index=True).dropna(
            subset="F"
        )
        main = probability[probability["n_bins"] == group.options.phase_bins[0]]
        tests: dict[str, Any] = {
            "subject": "recording",
            "test": "auto",
            "normality": "lilliefors",
            "correction": "fdr",
        }
        group.tables["probability_bins"] = stats.compare_conditions(
            main, "change", "phase", by="side", **tests
        )
        if "side" in factors:
            group.tables["probability_sides"] = stats.compare_conditions(
                main, "change", "side", by="phase", **tests
            )

    if len(offsets := group.rows("phase_offset")):
        rows = []
        for (shift, time), own in offsets.dropna().groupby(["shift", "time"]):
            test = stats.v_test(own["offset"], np.pi)
            rows.append(
                {
                    "shift": shift,
                    "time": time,
                    "n": test.n,
                    "toward_pi": test.length,
                    "pvalue": test.pvalue,
                }
            )
        group.tables["phase_offset_over_time"] = pd.DataFrame(rows)
        at_onset = (
            offsets.dropna()
            .query("shift == 0")
            .merge(summary[["subject", "unit", "significant"]])
        )
        rows = []
        for units, own in (
            ("all", at_onset),
            ("significant", at_onset.query("significant")),
        ):
            with group.attempt(f"phase_offset of {units} units"):
                pvalue = stats.v_test(own["offset"], np.pi).pvalue
                rows.append(
                    {
                        "units": units,
                        **stats.circular_mean(own["offset"])._asdict(),
                        "pvalue": pvalue,
                    }
                )
        group.tables["phase_offset"] = pd.DataFrame(rows)


def draw_group(group: Group) -> None:
    """Draw the paper's main figures."""
    titles = {
        "contra": "Contralateral grips",
        "ipsi": "Ipsilateral grips",
        "contra - ipsi": "Contralateral less ipsilateral",
        "rt: low - high": "Fast less slow trials",
    }
    shown = [name for name in titles if name in group.tests]
    if shown:
        for panel, name in zip(
            group.panels("maps", len(shown), 5.6), shown, strict=True
        ):
            group.draw_test(name, panel, titles[name])
    summary = group.tables["summary"]
    group.draw_maps(
        "power",
        {
            titles[side]: group.gather(summary, f"{{unit}}/{side}")[0]
            for side in ("contra", "ipsi")
        },
        "power",
    )
    probability = _with_recordings(group.rows("probability")).query(
        "n_bins == @group.options.phase_bins[0]"
    )
    probability["bin"] = (probability["phase"] / np.pi).map("{:.2f} π".format)
    by_side = list(probability.groupby("side", sort=False))
    rate, *panels, polar, course = group.panels("firing and phase", len(by_side) + 3)
    group.draw_test("contra rate", rate, "")
    rate.set(xlabel="Mean time from the cue (s)", ylabel="Rate less its mean (Hz)")
    for panel, (side, own) in zip(panels, by_side, strict=True):
        stats.plot_conditions(
            own,
            "change",
            "bin",
            subject="recording",
            label="Change of spiking probability",
            axes=panel,
            show=False,
        )
        panel.set_xlabel("Gamma phase (0 is the peak)")
        entitle(panel, titles[side])
    if len(offsets := group.rows("phase_offset")):
        angles = offsets.loc[offsets["shift"] == 0, "offset"].dropna() % (2 * np.pi)
        polar.hist(angles / np.pi, np.linspace(0, 2, 13), edgecolor="white")
        polar.set(xlabel="Phase offset between the sides (π rad)", ylabel="Units")
        over_time = group.tables["phase_offset_over_time"]
        if len(over_time):
            course.plot(over_time["time"], over_time["toward_pi"], "o-")
            course.set(
                xlabel="Time from grip onset (s)", ylabel="Mean offset vector toward π"
            )
    contacts = (
        group.rows("contacts").query("side == 'contra'").dropna(subset=["x", "y", "z"])
    )
    if contacts[["x", "y", "z"]].any(axis=None):
        with group.attempt("contacts"):
            group.outcome.figures["contacts"] = sk.plot_contacts(
                contacts[["x", "y", "z"]],
                contacts["ppc"],
                mirror=True,
                label="PPC at the chosen contact",
                show=False,
            )

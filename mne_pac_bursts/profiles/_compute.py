"""``compute_phase_profile``: from an MNE object to a result."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from .._core.artifacts.check import check_used_data
from .._core.data import spans as sp
from .._core.data.pair import SignalPair, bands_by_channel
from .._core.data.picks import channels_of, check_instance, pick_pairs
from .._core.data.recording import Recording
from .._core.data.segments import Segment, make_layout
from .._core.dsp.activity import Activity, is_rectified
from .._core.dsp.filter_bank import apply_filters
from .._core.dsp.filter_design import (
    Filter,
    check_filter_params,
    check_fits_recording,
    design_filter,
    warn_of_overshoot,
)
from .._core.dsp.phase import smooth_circular, to_bins
from .._core.nulls.significance import divide
from .._core.results.result import record_params
from .._core.utils.checks import check_band, check_count, check_number, check_option
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import progress, warn
from .._core.utils.resources import (
    analysis_context,
    check_fits_in_memory,
    count_workers,
)
from .._core.utils.types import (
    Array,
    Band,
    During,
    FilterParams,
    Instance,
    Pair,
    Picks,
    Seed,
    Verbose,
)
from ._binning import bin_activity
from ._result import PhaseProfile

_EMPTY_BIN = "A phase bin is empty, so the profile is NaN. Use more data or fewer bins."


@fill_doc
def compute_phase_profile(
    inst: Instance,
    phase_band: Band = (15, 30),
    amp_band: tuple[float, float | None] = (150, None),
    *,
    pairs: Sequence[Pair] | None = None,
    statistic: Literal["median", "mean"] = "median",
    envelope: Literal["auto", "hilbert", "rectify"] = "auto",
    lowpass: float | None = 50.0,
    n_bins: int = 63,
    smooth_bins: int = 20,
    min_percentile: float = 25.0,
    n_surrogates: int = 200,
    rng: Seed = None,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    during: During = None,
    filter_params: FilterParams = None,
    reject_by_annotation: bool = True,
    check_artifacts: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> PhaseProfile:
    """Compute how high-frequency activity varies over the cycle of a slow rhythm.

    Parameters
    ----------
    %(inst)s
    phase_band : tuple of float
        The slow rhythm, in Hz.
    amp_band : tuple
        The activity, in Hz; an upper edge of None makes a high-pass. For EMG use
        ``(40, None)``.
    %(pairs)s
    statistic : "median" | "mean"
        How the activity in a phase bin is averaged.
    envelope : "auto" | "hilbert" | "rectify"
        How the activity's amplitude is taken. ``"auto"`` rectifies EMG channels only.
    lowpass : float | None
        The smoothing of that amplitude, in Hz.
    n_bins : int
        The number of phase bins.
    smooth_bins : int
        The width of the circular moving average over bins; 1 for none.
    min_percentile : float
        Leave out the samples at which the slow rhythm's amplitude is below this
        percentile, since its phase is unreliable there.
    n_surrogates : int
        The number of surrogates, made as for :func:`compute_pac`.
    rng : int | numpy.random.Generator | None
        The seed for permuting the trials of Epochs. Shifts are not random.
    %(common)s
    %(check_artifacts)s

    Returns
    -------
    profile : PhaseProfile
        The activity by phase, as percent change from the profile's own mean.

    References
    ----------
    Fischer et al. Basal ganglia high-frequency activity is co-modulated with the phase of
    motor cortical beta and shifted between the subthalamic nucleus and the internal
    pallidum during sustained motor control. Preprint.
    """
    params = record_params(locals())
    check_instance(inst)
    check_option("statistic", statistic, ("median", "mean"))
    check_number(
        "smooth_bins",
        check_count("smooth_bins", smooth_bins),
        1,
        check_count("n_bins", n_bins, 3) - 1,
    )
    check_number("min_percentile", min_percentile, 0, 99)
    n_arrangements, n_workers = (
        check_count("n_surrogates", n_surrogates) + 1,
        count_workers(n_jobs),
    )
    with analysis_context(verbose):
        pairs = pick_pairs(inst.info, picks, pairs)
        rectified = [is_rectified(envelope, inst.info, name) for _, name in pairs]
        rhythm, activity = _design(inst, phase_band, amp_band, lowpass, filter_params)
        recording = Recording(
            inst,
            channels_of(pairs),
            tmin=tmin,
            tmax=tmax,
            during=during,
            reject_by_annotation=reject_by_annotation,
        )
        edge = max(rhythm.edge, activity.edge)
        recording.require(pairs, edge, n_bins, f"a profile of {n_bins} bins")
        check_fits_in_memory(
            24.0 * len(pairs) * n_bins * n_arrangements,
            "Use fewer surrogates or pairs.",
        )
        layout = make_layout(recording, pairs, None, True, n_surrogates, rng)
        levels = np.full((len(pairs), n_arrangements, n_bins), np.nan)
        duration = np.zeros(len(pairs))
        for index, names in enumerate(progress(pairs, "Profiles")):
            pair = SignalPair.read(recording, names)
            for segment in layout.segments(pair.spans):
                if pair.is_flat(segment):
                    continue
                bins = _phase_bins(
                    pair,
                    segment,
                    rhythm,
                    edge,
                    n_bins,
                    min_percentile,
                    layout.null == "shifts" and n_surrogates > 0,
                )
                if not np.bincount(bins, minlength=n_bins)[:n_bins].all():
                    pair.complain(_EMPTY_BIN)
                    continue
                level = activity(pair.amp_signal, pair.stretches, rectified[index])
                packed = level[sp.to_mask(pair.spans, len(level))].astype(np.float32)
                series = segment.take_with_stand_ins(packed, pair.clean(activity.edge))
                levels[index] = bin_activity(
                    bins,
                    series,
                    n_bins,
                    statistic,
                    segment.null,
                    n_arrangements,
                    n_workers,
                )
                duration[index] = (bins < n_bins).sum() / recording.sfreq
        recording.problems.report()
        findings = None
        if check_artifacts:
            used = [pairs[index] for index in np.flatnonzero(duration)]
            findings = check_used_data(
                recording,
                "pac",
                bands_by_channel((name, rhythm.passband) for name, _ in used),
                bands_by_channel((name, activity.band.passband) for _, name in used),
            )
    smoothed = smooth_circular(levels, smooth_bins)
    percent = 100 * (divide(smoothed, smoothed.mean(axis=-1, keepdims=True)) - 1)
    return PhaseProfile(
        info=recording.info,
        params=params | {"null": layout.null},
        findings=findings,
        data=percent[:, 0].copy(),
        surrogates=percent[:, 1:].mT,
        pairs=pairs,
        duration=duration,
        phase_passband=rhythm.passband,
        amp_passband=activity.band.passband,
    )


def _design(
    inst: Instance,
    phase_band: Band,
    amp_band: tuple[float, float | None],
    lowpass: float | None,
    params: FilterParams,
) -> tuple[Filter, Activity]:
    check_filter_params(params)
    low, high = check_band("phase_band", phase_band)
    check_fits_recording("phase_band", high, inst.info)
    activity = Activity.design(inst.info, "amp_band", amp_band, lowpass, params)
    if amp_band[0] < high:
        raise ValueError(
            f"amp_band starts at {amp_band[0]:g} Hz, inside phase_band. Start it "
            f"above {high:g} Hz."
        )
    centre = (low + high) / 2
    if np.ptp(activity.band.passband) < 2 * centre or (lowpass or np.inf) < centre:
        warn(
            f"The activity cannot follow a {centre:g} Hz rhythm, which hides "
            f"coupling: amp_band must be {2 * centre:g} Hz wide for the sidebands, "
            f"and lowpass above {centre:g} Hz."
        )
    rhythm = design_filter(inst.info["sfreq"], low, high, params)
    warn_of_overshoot([rhythm])
    return rhythm, activity


def _phase_bins(
    pair: SignalPair,
    segment: Segment,
    rhythm: Filter,
    edge: int,
    n_bins: int,
    min_percentile: float,
    shifted: bool,
) -> Array:
    """Return each sample's bin, or ``n_bins`` where the phase is not to be used."""
    (analytic,) = apply_filters(pair.phase_signal, pair.stretches, [rhythm], pair.spans)
    bins, amplitude = (
        to_bins(np.angle(analytic), n_bins),
        segment.take(np.abs(analytic)),
    )
    if shifted:
        pair.check_not_periodic(pair.phase_from_bins(bins, n_bins), rhythm)
    used = segment.take_mask(pair.clean(edge))
    if used.any():
        used &= amplitude >= np.percentile(amplitude[used], min_percentile)
    return np.where(used, segment.take(bins), n_bins)

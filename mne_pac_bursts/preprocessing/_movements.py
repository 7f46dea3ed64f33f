"""Movement onsets and offsets from EMG, acceleration or force."""

from __future__ import annotations

from typing import Literal

import mne
import numpy as np
import scipy

from .._core.data import spans as sp
from .._core.data.picks import pick_names
from .._core.data.recording import Recording
from .._core.dsp.activity import Activity
from .._core.dsp.prefiltering import checked_limits
from .._core.dsp.spectral import cut_windows
from .._core.utils.checks import (
    check_number,
    check_option,
    check_positive,
    check_type,
    quote,
)
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import logger, warn
from .._core.utils.resources import analysis_context
from .._core.utils.types import Array, During, Picks, Spans, Verbose

_HIGHPASS = {"emg": 20.0, "acceleration": 1.0}
_QUIET_WINDOW_SECONDS = 0.25
_QUIET_SHARE = 0.5
_LEAST_SHARE_OF_TOP = 0.02
# A movement's peak must clear the noise by this many times the threshold's margin.
_PEAK_OVER_THRESHOLD = 4.0


@fill_doc
def mark_movements(
    raw: mne.io.BaseRaw,
    picks: Picks,
    *,
    kind: Literal["emg", "acceleration", "force"] | None = None,
    baseline: During = None,
    n_sd: float = 2.0,
    min_peak: float = 0.1,
    min_duration: float = 0.1,
    min_gap: float = 0.2,
    smoothing: float = 0.05,
    description: str = "movement",
    verbose: Verbose = None,
) -> mne.io.BaseRaw:
    """Add an annotation from each movement's onset to its offset, in place.

    A movement lasts while the signal's level is above the baseline's mean plus ``n_sd``
    standard deviations. Noise alone crosses that often, so it must also peak at four
    times that margin.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. Only its annotations change.
    picks : str | array-like
        The sensor. Several channels, such as an accelerometer's axes, are combined as
        the length of their vector.
    kind : "emg" | "acceleration" | "force" | None
        EMG and acceleration are high-passed (20 and 1 Hz) and rectified. Force counts by
        its distance from the baseline, in either direction. The default is ``"emg"``
        for EMG channels and ``"force"`` for others.
    baseline : str | list of str | array-like | None
        Time without movement, given like ``during``. The default is the stiller half of
        the recording, with a threshold of at least 2 % of the level's 99th percentile.
    n_sd : float
        The threshold in standard deviations.
    min_peak : float
        The least peak of a movement, as a share of the level's 99th percentile.
    min_duration, min_gap : float
        The shortest movement, and the shortest pause between two, in seconds.
    smoothing : float
        The length of the level's moving average, in seconds.
    description : str
        The annotations' description.
    %(verbose)s

    Returns
    -------
    raw : mne.io.Raw
        The same Raw.
    """
    check_type("raw", raw, mne.io.BaseRaw, "an MNE Raw")
    names = pick_names(raw.info, picks)
    kind = kind or ("emg" if "emg" in raw.get_channel_types(names) else "force")
    check_option("kind", kind, ("emg", "acceleration", "force"))
    check_positive("n_sd", n_sd)
    check_number("min_peak", min_peak, 0, 1)
    shortest, gap, width = (
        round(check_number(name, seconds, 0, raw.times[-1]) * raw.info["sfreq"])
        for name, seconds in (
            ("min_duration", min_duration),
            ("min_gap", min_gap),
            ("smoothing", smoothing),
        )
    )
    with analysis_context(verbose):
        recording = Recording(raw, names, during=baseline)
        signals, valid = _read_levels(recording, kind, width | 1)
        quiet = sp.intersect(valid, recording.selected)
        if baseline is None:
            quiet = _stillest(
                signals, valid, kind, round(_QUIET_WINDOW_SECONDS * recording.sfreq)
            )
        if sp.total(quiet) < 2:
            raise ValueError(
                f"{quote(names)} has no good, varying data to take a baseline from."
            )
        at_rest = sp.to_mask(quiet, signals.shape[1])
        if kind == "force":
            signals -= np.median(signals[:, at_rest], axis=1, keepdims=True)
        level = np.linalg.norm(signals, axis=0)
        level -= level[at_rest].mean()
        margin = n_sd * level[at_rest].std()
        top = np.percentile(level[sp.to_mask(valid, len(level))], 99)
        if baseline is None:  # the stillest times understate a clean sensor's drift
            margin = max(margin, _LEAST_SHARE_OF_TOP * top)
        runs = sp.intersect(valid, sp.from_mask(level > margin))
        needed = max(_PEAK_OVER_THRESHOLD * margin, min_peak * top)
        runs = runs[
            np.array([level[start:stop].max() > needed for start, stop in runs], bool)
        ]
        movements = sp.intersect(valid, sp.merge(runs, gap))
        movements = movements[sp.lengths(movements) >= shortest]
        recording.problems.report()
        logger.info(f"Found {len(movements)} movements in {quote(names)}")
    if not len(movements):
        warn(f"No movement was found in {quote(names)}.")
        return raw
    onsets = recording.timeline.to_times(movements[:, 0])
    raw.annotations.append(onsets, sp.lengths(movements) / recording.sfreq, description)
    return raw


def _read_levels(recording: Recording, kind: str, width: int) -> tuple[Array, Spans]:
    """Return each channel's smoothed level, and where all of them are good."""
    signals, valid = [], recording.timeline.epochs
    for name in recording.ch_names:
        channel = recording.read(name, keep_dropouts=True)
        signal, edge = (
            np.where(
                sp.to_mask(channel.stretches, len(channel.signal)), channel.signal, 0.0
            ),
            0,
        )
        if kind in _HIGHPASS:
            activity = Activity.design(
                checked_limits(recording), kind, (_HIGHPASS[kind], None), None, None
            )
            signal, edge = (
                activity(signal, channel.stretches, rectify=True),
                activity.edge,
            )
        signals.append(scipy.ndimage.uniform_filter1d(signal, width))
        valid = sp.intersect(valid, sp.shrink(channel.stretches, edge + width // 2))
    return np.array(signals), valid


def _stillest(signals: Array, valid: Spans, kind: str, size: int) -> Spans:
    starts = cut_windows(valid, size, size)
    if not len(starts):
        return valid[:0]
    windows = signals[:, starts[:, None] + np.arange(size)]
    if (
        kind == "force"
    ):  # a steady grip is still too, but is not where the force mostly is
        windows = np.abs(windows - np.median(windows, axis=(1, 2), keepdims=True))
    unrest = windows.mean(axis=(0, 2))
    starts = starts[unrest <= np.quantile(unrest, _QUIET_SHARE)]
    return np.column_stack([starts, starts + size])

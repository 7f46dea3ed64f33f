"""Chooses one channel among a lead's bipolar pairs."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import mne
import numpy as np

from .._core.data import spans as sp
from .._core.data.picks import check_instance, pick_names
from .._core.data.recording import Recording
from .._core.data.timeline import event_samples
from .._core.dsp.activity import Activity
from .._core.dsp.prefiltering import checked_limits
from .._core.nulls.significance import divide
from .._core.utils.checks import check_range, quote
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import logger
from .._core.utils.resources import analysis_context
from .._core.utils.types import (
    Array,
    Band,
    During,
    Instance,
    Numbers,
    Picks,
    Spans,
    Verbose,
)


@fill_doc
def choose_by_beta(
    inst: Instance,
    picks: Picks = None,
    *,
    band: Band = (13.0, 35.0),
    during: During = None,
    verbose: Verbose = None,
) -> str:
    """Return the channel with the largest mean amplitude in a band.

    Parameters
    ----------
    %(inst)s
    %(picks)s
    band : tuple of float
        The band in Hz.
    during : str | list of str | array-like | None
        The time to judge by, as for :func:`~mne_pac_bursts.compute_pac`.
    %(verbose)s

    Returns
    -------
    ch_name : str
        The channel. All scores are logged.
    """
    check_instance(inst)
    recording = Recording(inst, pick_names(inst.info, picks), during=during)

    def mean_amplitude(envelope: Array, clean: Spans) -> float:
        spans = sp.intersect(clean, recording.selected)
        return float(
            divide(envelope[sp.to_mask(spans, len(envelope))].sum(), sp.total(spans))
        )

    return _choose(recording, band, mean_amplitude, "Mean amplitude", verbose)


@fill_doc
def choose_by_movement(
    inst: Instance,
    events: str | Sequence[str] | Numbers | None = None,
    picks: Picks = None,
    *,
    band: Band = (15.0, 30.0),
    window: Band = (-0.3, 0.1),
    during: During = None,
    verbose: Verbose = None,
) -> str:
    """Return the channel whose power changes most reliably around movements.

    The score is the size of the t-statistic, across movements, of the power in a window
    less the channel's baseline power. A fall counts as much as a rise.

    The baseline is the mean over the time of the task, so that a steady difference from
    a block of rest does not pass for a response. In a Raw that time is ``during``, or else
    each window with half the median interval between movements on either side. In Epochs
    it is the whole of the epochs.

    Parameters
    ----------
    %(inst)s
    events : str | list of str | array-like | None
        The movements: descriptions of annotations, whose onsets are used, or times in
        seconds. For Epochs the default is each epoch's event.
    %(picks)s
    band : tuple of float
        The band in Hz.
    window : tuple of float
        Seconds from each movement.
    during : str | list of str | array-like | None
        The time of the task, as for :func:`~mne_pac_bursts.compute_pac`. Movements whose
        windows do not lie within it are left out.
    %(verbose)s

    Returns
    -------
    ch_name : str
        The channel. All scores are logged.
    """
    check_instance(inst)
    recording = Recording(inst, pick_names(inst.info, picks), during=during)
    offsets = np.round(
        np.array(check_range("window", window)) * recording.sfreq
    ).astype(int)
    windows = (
        event_samples(recording.timeline, recording.marks, events)[:, None] + offsets
    )
    task = recording.selected
    if during is None and isinstance(inst, mne.io.BaseRaw) and len(windows) > 1:
        interval = np.median(np.diff(np.sort(windows[:, 0])))
        margin = round(max(interval / 2, np.ptp(offsets)))
        task = sp.intersect(task, sp.merge(windows + np.array([-margin, margin])))

    def t_score(envelope: Array, clean: Spans) -> float:
        clean = sp.intersect(clean, task)
        usable = windows[sp.locate(clean, *windows.T) >= 0]
        if len(usable) < 3:
            return np.nan
        power = np.array([np.mean(envelope[start:stop] ** 2) for start, stop in usable])
        change = power - np.mean(envelope[sp.to_mask(clean, len(envelope))] ** 2)
        return abs(
            float(divide(change.mean() * np.sqrt(len(change)), change.std(ddof=1)))
        )

    return _choose(
        recording, band, t_score, "|t| over three or more movements", verbose
    )


def _choose(
    recording: Recording,
    band: Band,
    score: Callable[[Array, Spans], float],
    label: str,
    verbose: Verbose,
) -> str:
    with analysis_context(verbose):
        activity = Activity.design(checked_limits(recording), "band", band, None, None)
        scores = {}
        for name in recording.ch_names:
            channel = recording.read(name)
            envelope = activity(channel.signal, channel.stretches)
            scores[name] = score(envelope, sp.shrink(channel.stretches, activity.edge))
        logger.info(
            f"{label}: "
            + ", ".join(f"{name} {value:.3g}" for name, value in scores.items())
        )
        recording.problems.report()
    if np.isnan(list(scores.values())).all():
        raise ValueError(
            f"{label} cannot be estimated for {quote(scores)}: too little good data."
        )
    return recording.ch_names[int(np.nanargmax(list(scores.values())))]

"""Finds the bursts in an envelope."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._core.data import spans as sp
from .._core.data.timeline import Timeline
from .._core.utils.checks import as_floats, check_number, check_option, check_positive
from .._core.utils.messages import warn
from .._core.utils.types import Array, Band, Spans
from ._decompose import Thinning
from ._thresholds import FLAT_ENVELOPE, Rule

if TYPE_CHECKING:
    from pandas import DataFrame

Columns = dict[str, Array]


#: The columns that only the ``"events"`` method has.
EVENT_COLUMNS = ("peak_freq", "freq_span", "relative_power")


def extract_bursts(
    envelope: Array,
    grid: Thinning,
    valid: Spans,
    thresholds: Array,
    min_duration: float,
) -> Columns:
    """Return the runs above threshold, in samples at the full rate.

    Every valid span must hold a point of the grid.
    """
    points = grid.to_points(valid)
    runs = sp.intersect(points, sp.from_mask(envelope > thresholds[0]))
    bounds, truncated = runs_to_samples(runs, grid, valid, points)
    peaks = sp.argmax(envelope, runs)
    sums = np.add.reduceat(
        envelope[sp.to_mask(runs, len(envelope))], sp.pack(runs)[:, 0]
    )
    long_enough = sp.lengths(bounds) >= min_duration * grid.timeline.sfreq - 1e-9
    columns = {
        "start": bounds[:, 0],
        "stop": bounds[:, 1],
        "peak": grid.to_samples(peaks),
        "peak_amplitude": envelope[peaks],
        "mean_amplitude": sums / sp.lengths(runs),
        "truncated": truncated,
    }
    return take_rows(columns, long_enough & (envelope[peaks] >= thresholds[1]))


def runs_to_samples(
    runs: Spans, grid: Thinning, valid: Spans, valid_points: Spans
) -> tuple[Spans, Array]:
    """Return runs of points as samples, and whether each meets an end of its valid span."""
    span_of_run = sp.locate(valid_points, *runs.T)
    truncated = runs == valid_points[span_of_run]
    # Each point stands for the samples around it, or for all up to a valid span's end.
    bounds = grid.to_samples(runs - [0, 1]) - grid.step // 2 + [0, grid.step]
    limits = valid[span_of_run]
    bounds = np.where(truncated, limits, np.clip(bounds, limits[:, :1], limits[:, 1:]))
    return bounds, truncated.any(axis=1)


def take_rows(columns: Columns, rows: Array | slice) -> Columns:
    """Select the same rows of every column."""
    return {name: column[rows] for name, column in columns.items()}


def in_seconds(columns: Columns, timeline: Timeline) -> Columns:
    """Return the columns that users see."""
    epoch_start = columns["start"] // timeline.n_times * timeline.n_times
    return {
        "onset": timeline.to_times(columns["start"] - epoch_start),
        "duration": (columns["stop"] - columns["start"]) / timeline.sfreq,
        "peak_time": timeline.to_times(columns["peak"] - epoch_start),
        **{
            name: columns[name]
            for name in ("peak_amplitude", "mean_amplitude", "truncated")
        },
        **{name: columns[name] for name in EVENT_COLUMNS if name in columns},
    }


def find_bursts(
    envelope: ArrayLike,
    sfreq: float,
    *,
    method: Literal["percentile", "dual", "absolute"] = "percentile",
    percentile: float = 75.0,
    threshold: float | Band | None = None,
    min_duration: float = 0.0,
) -> DataFrame:
    """Detect bursts in a plain envelope.

    Parameters
    ----------
    envelope : array-like, shape (n_times,)
        An amplitude over time. NaN marks samples to leave out.
    sfreq : float
        The sampling rate in Hz.
    method : "percentile" | "dual" | "absolute"
        As for :func:`~mne_pac_bursts.detect_bursts`.
    percentile : float
        The threshold as a percentile of the envelope.
    threshold : float | tuple of float | None
        A value in the envelope's unit, or for ``"dual"`` two multiples of its median.
    min_duration : float
        The shortest burst, in seconds.

    Returns
    -------
    bursts : pandas.DataFrame
        One row per burst: ``onset``, ``duration`` and ``peak_time`` (seconds from the
        first sample), ``peak_amplitude``, ``mean_amplitude`` and ``truncated``.

    See Also
    --------
    mne_pac_bursts.detect_bursts : The same for Raw and Epochs, with the envelope made
        for you.

    Examples
    --------
    >>> from mne_pac_bursts.bursts import find_bursts
    >>> bursts = find_bursts([0, 0, 3, 4, 3, 0, 0, 5, 0, 0], sfreq=10, threshold=2)
    >>> bursts[["onset", "duration", "peak_amplitude"]]
       onset  duration  peak_amplitude
    0    0.2       0.3             4.0
    1    0.7       0.1             5.0
    """
    import pandas as pd

    check_option("method", method, ("percentile", "dual", "absolute"))
    rule = Rule.parse(method, percentile, threshold)
    if np.iscomplexobj(envelope):
        raise TypeError("envelope is complex. Pass its np.abs.")
    values = as_floats("envelope", envelope, "an array of amplitudes")
    finite = np.isfinite(values)
    if values.ndim != 1 or not finite.any():
        raise ValueError(
            f"envelope must be one series with finite values, got shape {values.shape}."
        )
    thresholds = rule.apply(values[finite])
    if np.isnan(thresholds).any():
        warn(FLAT_ENVELOPE)
    timeline = Timeline(check_positive("sfreq", sfreq), 0, len(values), None)
    shortest = check_number("min_duration", min_duration, 0)
    columns = extract_bursts(
        values, Thinning(timeline, 1), sp.from_mask(finite), thresholds, shortest
    )
    return pd.DataFrame(in_seconds(columns, timeline))

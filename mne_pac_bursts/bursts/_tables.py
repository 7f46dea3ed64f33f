"""The methods of a BurstSet that give tables."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np
import scipy

from .._core.data import spans as sp
from .._core.nulls.significance import divide, nanmean
from .._core.utils.checks import as_floats, check_option
from .._core.utils.types import Array, Numbers
from ._envelope import EVENT_COLUMNS, in_seconds
from ._tracks import BurstTracks

if TYPE_CHECKING:
    from pandas import DataFrame


def to_data_frame(self: BurstTracks) -> DataFrame:
    """Return a row for each burst.

    Returns
    -------
    table : pandas.DataFrame
        ``ch_name``, ``freq`` (Hz), ``epoch`` (its number in ``epochs.selection``; 0
        for Raw), ``condition`` (for Epochs), ``onset``, ``duration`` and ``peak_time``
        (s), ``peak_amplitude`` and ``mean_amplitude`` (V), and ``truncated``: whether the
        burst meets the end of the valid time, so that its true duration is unknown.
        Events also have ``peak_freq`` and ``freq_span`` (Hz), and ``relative_power``:
        the peak's power over the median at its frequency.
    """
    import pandas as pd

    self = self._counted()
    rows, positions = self.table["ch_index"], self.table["start"] // self.n_times
    epochs = (
        {"epoch": np.array([0])} if self.epochs is None else self._epoch_axis().labels
    )
    return pd.DataFrame(
        {
            "ch_name": np.array(self.ch_names)[rows],
            "freq": self.channel_freqs[rows, self.table["freq_index"]],
            **{name: labels[positions] for name, labels in epochs.items()},
            **in_seconds(self.table, self._timeline()),
        }
    )


def summarize(
    self: BurstTracks, *, by: Literal["condition", "epoch"] | None = None
) -> DataFrame:
    """Return a row for each channel and frequency.

    Parameters
    ----------
    by : "condition" | "epoch" | None
        For Epochs, give each condition or each epoch its own rows, with the columns
        ``condition`` and ``epoch``. The default pools all the epochs.

    Returns
    -------
    table : pandas.DataFrame
        ``ch_name``, ``freq``, ``n_bursts``, ``rate`` (per second of valid time),
        ``occupancy`` (0 to 1), ``mean_duration`` and ``median_duration`` (s),
        ``mean_amplitude`` (V), ``amplitude_duration_r`` (Spearman's, without the
        truncated bursts), ``n_truncated``, ``threshold`` (V) and ``valid_time`` (s).
        Events also have ``mean_peak_freq``, ``mean_freq_span`` and
        ``mean_relative_power``.
    """
    import pandas as pd

    check_option("by", by, (None, "condition", "epoch"))
    if by is None:
        return _summarize_tracks(self)
    self._require_epochs(f"by={by!r}")
    if by == "condition":
        parts = self._by_condition()
    else:
        parts = [
            self._view()._keep({"epoch": at})
            for at in np.arange(self._n_epochs)[:, None]
        ]
    tables = []
    for part in parts:
        labels = {name: values[0] for name, values in part._epoch_axis().labels.items()}
        if by == "condition":
            del labels["epoch"]
        table = _summarize_tracks(part)
        tables.append(table.assign(**labels)[[*labels, *table.columns]])
    return pd.concat(tables, ignore_index=True)


def _summarize_tracks(bursts: BurstTracks) -> DataFrame:
    import pandas as pd

    sfreq, rows = bursts.info["sfreq"], []
    with_tails, bursts = bursts, bursts._counted()
    for at in np.ndindex(bursts.channel_freqs.shape):
        site, own = bursts._site(*at), bursts._rows(bursts.table, *at)
        burst_time = sp.total(with_tails._site(*at).time_in()) / sfreq
        durations, valid_time = (
            sp.lengths(site.bursts) / sfreq,
            sp.total(site.valid) / sfreq,
        )
        amplitudes, truncated = (
            bursts.table["mean_amplitude"][own],
            bursts.table["truncated"][own],
        )
        rows.append(
            {
                "ch_name": bursts.ch_names[at[0]],
                "freq": bursts.channel_freqs[at],
                "n_bursts": len(durations),
                "rate": divide(len(durations), valid_time),
                "occupancy": divide(burst_time, valid_time),
                "mean_duration": divide(durations.sum(), len(durations)),
                "median_duration": np.median(durations) if len(durations) else np.nan,
                "mean_amplitude": divide(amplitudes.sum(), len(amplitudes)),
                "amplitude_duration_r": _rank_correlation(
                    amplitudes[~truncated], durations[~truncated]
                ),
                "n_truncated": int(truncated.sum()),
                "threshold": bursts.thresholds[at],
                "valid_time": valid_time,
                **{
                    f"mean_{name}": nanmean(bursts.table[name][own], 0)
                    for name in EVENT_COLUMNS
                    if name in bursts.table
                },
            }
        )
    return pd.DataFrame(rows)


def _rank_correlation(first: Array, second: Array) -> float:
    if len(first) < 3 or not np.ptp(first) or not np.ptp(second):
        return np.nan
    return float(np.corrcoef(scipy.stats.rankdata([first, second], axis=1))[0, 1])


def get_duration_histogram(
    self: BurstTracks, edges: Numbers | None = None
) -> DataFrame:
    """Count the bursts by duration.

    Parameters
    ----------
    edges : array-like | None
        The bins' edges in seconds. The default bins are 0.1 s wide, and the last
        holds everything from 0.9 s on.

    Returns
    -------
    table : pandas.DataFrame
        A row per ``ch_name``, ``freq`` and bin (``min_duration``, ``max_duration``),
        with ``n_bursts`` and their ``share``.
    """
    import pandas as pd

    description = "two or more increasing durations in seconds"
    limits = as_floats(
        "edges",
        np.r_[np.arange(10) / 10, np.inf] if edges is None else edges,
        description,
    )
    if limits.ndim != 1 or len(limits) < 2 or not (np.diff(limits) > 0).all():
        raise ValueError(f"edges must be {description}, got {edges!r:.80}.")
    tables, counted = [], self._counted()
    for at in np.ndindex(self.channel_freqs.shape):
        durations = sp.lengths(counted._site(*at).bursts) / self.info["sfreq"]
        counts = np.histogram(durations, limits)[0]
        columns = {
            "ch_name": self.ch_names[at[0]],
            "freq": self.channel_freqs[at],
            "min_duration": limits[:-1],
            "max_duration": limits[1:],
            "n_bursts": counts,
            "share": divide(counts, len(durations)),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)

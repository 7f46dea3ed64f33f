"""Summaries of a BurstSet, and its export as annotations."""

from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import scipy

from .._core.data import spans as sp
from .._core.data.picks import check_channel
from .._core.nulls.significance import divide
from .._core.utils.checks import as_floats, check_type
from .._core.utils.types import Array, Numbers

if TYPE_CHECKING:
    from pandas import DataFrame

    from ._set import BurstSet


def summarize(bursts: "BurstSet") -> "DataFrame":
    """Implement ``BurstSet.summarize``."""
    import pandas as pd

    sfreq, rows = bursts.info["sfreq"], []
    for at in np.ndindex(bursts.channel_freqs.shape):
        site, own = bursts._site(*at), bursts._rows(bursts.table, *at)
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
                "occupancy": divide(durations.sum(), valid_time),
                "mean_duration": divide(durations.sum(), len(durations)),
                "median_duration": np.median(durations) if len(durations) else np.nan,
                "mean_amplitude": divide(amplitudes.sum(), len(amplitudes)),
                "amplitude_duration_r": _rank_correlation(
                    amplitudes[~truncated], durations[~truncated]
                ),
                "n_truncated": int(truncated.sum()),
                "threshold": bursts.thresholds[at],
                "valid_time": valid_time,
            }
        )
    return pd.DataFrame(rows)


def _rank_correlation(first: Array, second: Array) -> float:
    if len(first) < 3 or not np.ptp(first) or not np.ptp(second):
        return np.nan
    return float(np.corrcoef(scipy.stats.rankdata([first, second], axis=1))[0, 1])


def duration_histogram(bursts: "BurstSet", edges: Numbers | None) -> "DataFrame":
    """Implement ``BurstSet.get_duration_histogram``."""
    import pandas as pd

    description = "two or more increasing durations in seconds"
    limits = as_floats(
        "edges",
        np.r_[np.arange(10) / 10, np.inf] if edges is None else edges,
        description,
    )
    if limits.ndim != 1 or len(limits) < 2 or not (np.diff(limits) > 0).all():
        raise ValueError(f"edges must be {description}, got {edges!r:.80}.")
    tables = []
    for at in np.ndindex(bursts.channel_freqs.shape):
        durations = sp.lengths(bursts._site(*at).bursts) / bursts.info["sfreq"]
        counts = np.histogram(durations, limits)[0]
        columns = {
            "ch_name": bursts.ch_names[at[0]],
            "freq": bursts.channel_freqs[at],
            "min_duration": limits[:-1],
            "max_duration": limits[1:],
            "n_bursts": counts,
            "share": divide(counts, len(durations)),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def annotation_columns(bursts: "BurstSet", description: str) -> dict[str, Any]:
    """Return the bursts as keywords of ``mne.Annotations``.

    They get no extras, with which ``mne.Epochs`` fails to select by ``event_id``.
    """
    if bursts.epochs is not None:
        raise ValueError(
            "Bursts of Epochs have times relative to their events, so they cannot be "
            "annotations. Detect them on the Raw, or use to_data_frame()."
        )
    table = bursts.to_data_frame()
    rows = table[["ch_name", "freq"]].to_dict("records")
    try:
        descriptions = [description.format(**row) for row in rows]
    except (KeyError, IndexError, ValueError):
        raise ValueError(
            f"description={description!r} may hold only the fields {{ch_name}} and "
            f"{{freq}}."
        ) from None
    return {
        "onset": table["onset"].to_numpy(copy=True),
        "duration": table["duration"].to_numpy(copy=True),
        "description": descriptions,
        "ch_names": [(row["ch_name"],) for row in rows],
    }


def annotate(bursts: "BurstSet", raw: mne.io.BaseRaw, description: str) -> None:
    """Implement ``BurstSet.annotate``."""
    check_type("raw", raw, mne.io.BaseRaw, "an MNE Raw")
    for name in bursts.ch_names:
        check_channel(name, raw.ch_names)
    if bursts.epochs is None:  # the Raw may have been cropped since
        bursts = bursts.select(
            during=(raw.first_time, raw.first_time + raw.n_times / raw.info["sfreq"])
        )
    columns = annotation_columns(bursts, description)
    if columns["description"]:
        # Unlike set_annotations, append leaves the onsets on their clock.
        raw.annotations.append(**columns)

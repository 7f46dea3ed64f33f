"""Cuts a BurstSet's columns down to some channels, frequencies and times."""

import numpy as np

from .._core.data import spans as sp
from .._core.results.axes import Axis
from .._core.utils.centres import check_centres
from .._core.utils.checks import freqs_within, quote
from .._core.utils.types import Array, Band, Numbers, Spans
from ._envelope import Columns, take_rows


def freq_axis(channel_freqs: Array, passbands: Array) -> Axis:
    """Return the axis of frequencies, which are NaN if each channel has its own."""
    if (channel_freqs == channel_freqs[0]).all():
        return Axis("freq", channel_freqs[0], cropped_by="band", definition=passbands)
    return Axis("freq", np.full(channel_freqs.shape[1], np.nan), definition=passbands)


def freq_columns(
    channel_freqs: Array, freqs: Numbers | None, band: Band | None
) -> list[int]:
    """Index the frequencies that are asked for."""
    if freqs is None and band is None:
        return list(range(channel_freqs.shape[1]))
    own = channel_freqs[0]
    if (channel_freqs != own).any():
        raise ValueError(
            "Each channel has its own peak frequency. Select by picks instead."
        )
    kept = freqs_within("band", band, own)
    if isinstance(freqs, tuple) and len(freqs) == 2 and freqs[0] < freqs[1]:
        check_centres("freqs", freqs, "band")
    if freqs is not None:
        matches = np.isclose(np.reshape(freqs, (-1, 1)), own)
        if not matches.any(axis=1).all() or not (kept & matches).any():
            raise ValueError(
                f"freqs={freqs} must be among {quote(own.tolist(), 30)} Hz."
            )
        kept &= matches.any(axis=0)
    return np.flatnonzero(kept).tolist()


def subset(part: Columns, rows: list[int], columns: list[int], spans: Spans) -> Columns:
    """Keep and renumber some channels and frequencies, and cut the rows to the spans."""
    part = take_rows(
        part, np.isin(part["ch_index"], rows) & np.isin(part["freq_index"], columns)
    )
    for name, kept in (("ch_index", rows), ("freq_index", columns)):
        order = np.argsort(kept)
        part[name] = order[np.searchsorted(kept, part[name], sorter=order)]
    bounds = np.column_stack([part["start"], part["stop"]])
    source, pieces = sp.cut_by(bounds, spans)
    part = take_rows(part, source) | {"start": pieces[:, 0], "stop": pieces[:, 1]}
    if "truncated" in part:
        part["truncated"] = part["truncated"] | (pieces != bounds[source]).any(axis=1)
    return _in_order(part)


def move(
    part: Columns, sources: Array, old_length: int, new_length: int, shift: int = 0
) -> Columns:
    """Lay the rows out on other epochs.

    New epoch ``n`` gets the rows of old epoch ``sources[n]``, ``shift`` samples later.
    The lengths are the numbers of samples in an old and in a new epoch.
    """
    old_epoch = part["start"] // old_length
    by_epoch = np.argsort(old_epoch, kind="stable")
    first, last = np.searchsorted(old_epoch[by_epoch], [sources, sources + 1])
    part = take_rows(part, by_epoch[sp.ranges(first, last - first)])
    offsets = np.arange(len(sources)) * new_length - sources * old_length + shift
    for name in {"start", "stop", "peak"} & set(part):
        part[name] = part[name] + np.repeat(offsets, last - first)
    return _in_order(part)


def _in_order(part: Columns) -> Columns:
    order = np.lexsort((part["start"], part["freq_index"], part["ch_index"]))
    return take_rows(part, order)

"""A result reduced to one value for each channel, as maps need it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..utils.checks import quote
from ..utils.types import Array
from .axes import Axis
from .result import Result, count, describe_bands, describe_centres

_AXIS_NAMES = {"phase_band": "phase ", "amp_band": "amplitude ", "band": ""}


class ChannelValues(NamedTuple):
    """One value for each channel, with what a map says about them."""

    result: Result
    ch_names: list[str]
    values: Array
    label: str
    #: The value that means no effect, if there is one.
    neutral: float | None
    #: The frequencies and times that were averaged.
    region: list[str]
    #: The channel that all the pairs share, if there is one.
    seed: str | None = None
    #: Which channels get a dot on a scalp map, such as those of a cluster.
    marked: Array | None = None


def mapped_channels(axis: Axis) -> tuple[list[str], str | None]:
    """Return where each position belongs on a map, and the channel that all pairs share."""
    pairs = list(axis.channels or [])
    seed = None
    if any(len(set(pair)) > 1 for pair in pairs):
        shared = [name for name in pairs[0] if all(name in pair for pair in pairs)]
        seed = shared[0] if shared else None
    names = [pair[-1] if pair[0] == seed else pair[0] for pair in pairs]
    is_ambiguous = seed is None and any(len(set(pair)) > 1 for pair in pairs)
    if is_ambiguous or len(set(names)) < len(names):
        raise ValueError(
            "A map needs one value for each channel: pairs of a channel with itself, or "
            f"of one channel with each of many. Use picks= to choose among {quote(pairs)}."
        )
    return names, seed


def describe_region(axes: Sequence[Axis], params: Mapping[str, Any]) -> list[str]:
    """Return, for example, 'phase band 13-30 Hz' and '0 to 1 s'."""
    parts = []
    for axis in axes:
        if axis.cropped_by == "time":
            parts.append(f"{axis.values[0]:.4g} to {axis.values[-1]:.4g} s")
        elif axis.cropped_by is not None:
            # The analyses call their arguments for bands band, bands or phase_bands.
            bands = params.get("band") or params.get("detection", {}).get("band")
            if params.get(f"{axis.cropped_by}s") is not None or axis.name == "band":
                bands = np.unique(np.reshape(axis.definition, (-1, 2)), axis=0)
            kind = _AXIS_NAMES[axis.cropped_by]
            if bands is None:
                parts.append(describe_centres(axis.values, kind))
            else:
                parts.append(describe_bands(bands, kind))
        elif axis.name == "freq":
            parts.append("each channel's own peak")
        elif axis.name in ("epoch", "unit") and len(axis.values) > 1:
            parts.append(count(len(axis.values), axis.name))
    return parts

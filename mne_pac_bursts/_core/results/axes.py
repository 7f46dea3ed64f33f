"""Named axes, and how ranges of time or frequency become indices along them."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..utils.checks import check_band, check_number
from ..utils.types import Array

#: Coordinates this close count as equal, in seconds or Hz.
TOLERANCE = 1e-9
_ARGUMENTS = {
    "time": "tmin and tmax",
    "band": "fmin and fmax, or band",
    "phase_band": "phase_band",
    "amp_band": "amp_band",
}


@dataclasses.dataclass(frozen=True)
class Axis:
    """One axis of a result's values."""

    name: str
    #: A number or a name for each position.
    values: Array
    #: The columns that label a position in tables; by default ``values``, under ``name``.
    columns: Mapping[str, Any] | None = None
    #: Which argument of ``crop`` applies: "time", "band", "phase_band" or "amp_band".
    cropped_by: str | None = None
    #: For the axis that ``pick`` works on, the channel or the pair at each position.
    channels: Sequence[tuple[str, ...]] | None = None
    #: What else must agree before two results are combined, such as the bands' edges.
    definition: Any = None

    @property
    def labels(self) -> dict[str, Any]:
        """The table columns of this axis."""
        return dict(self.columns or {self.name: self.values})

    def matches(self, other: "Axis") -> bool:
        """Tell whether the positions mean the same in both."""
        return _same(self.values, other.values) and _same(
            self.definition, other.definition
        )


def channel_axis(ch_names: Sequence[str]) -> Axis:
    """Return the axis that has one channel at each position."""
    channels = [(name,) for name in ch_names]
    return Axis("channel", np.array(ch_names), {"ch_name": ch_names}, channels=channels)


def _same(first: Any, second: Any) -> bool:
    first, second = np.asarray(first), np.asarray(second)
    if first.shape != second.shape:
        return False
    if first.dtype.kind == second.dtype.kind == "f":
        return bool(np.allclose(first, second, rtol=0, atol=1e-6, equal_nan=True))
    return bool((first == second).all())


def between(values: Array, low: Any, high: Any, names: str, unit: str) -> Array:
    """Index the values from ``low`` to ``high``, both included; None is no limit."""
    start, stop = (
        end
        if limit is None or np.array_equal(limit, end)
        else check_number(names, limit)
        for limit, end in ((low, -np.inf), (high, np.inf))
    )
    inside = (values >= start - TOLERANCE) & (values <= stop + TOLERANCE)
    if not inside.any():
        raise ValueError(
            f"{names} ({low}, {high}) must hold some of this result's values, which "
            f"run from {np.nanmin(values):g} to {np.nanmax(values):g} {unit}. Give the "
            "lower limit first, or widen the range."
        )
    return np.flatnonzero(inside)


def index_ranges(
    axes: Sequence[Axis],
    tmin: float | None = None,
    tmax: float | None = None,
    fmin: float | None = None,
    fmax: float | None = None,
    band: Any = None,
    phase_band: Any = None,
    amp_band: Any = None,
) -> dict[str, Array]:
    """Return the positions to keep along each axis for which a range is given."""
    has_limits = fmin is not None or fmax is not None
    if has_limits and band is not None:
        raise ValueError("Give band, or fmin and fmax, but not both.")
    indices = {}
    if tmin is not None or tmax is not None:
        axis = find_axis(axes, "time")
        indices[axis.name] = between(axis.values, tmin, tmax, "tmin and tmax", "s")
    if has_limits:
        axis = find_axis(axes, "band")
        indices[axis.name] = between(axis.values, fmin, fmax, "fmin and fmax", "Hz")
    bands = {"band": band, "phase_band": phase_band, "amp_band": amp_band}
    for argument, limits in bands.items():
        if limits is not None:
            axis = find_axis(axes, argument)
            if np.array(limits, object).shape != (2,):
                limits = check_band(argument, limits)
            low, high = limits
            indices[axis.name] = between(axis.values, low, high, argument, "Hz")
    return indices


def find_axis(axes: Sequence[Axis], cropped_by: str) -> Axis:
    """Return the axis that an argument applies to, or say which arguments do apply."""
    for axis in axes:
        if axis.cropped_by == cropped_by:
            return axis
    usable = "; ".join(_ARGUMENTS[axis.cropped_by] for axis in axes if axis.cropped_by)
    missing = "time axis" if cropped_by == "time" else "axis"
    raise ValueError(
        f"This result has no {missing} for {_ARGUMENTS[cropped_by]}. Its axes are "
        f"{', '.join(axis.name for axis in axes)}, and it takes "
        + (f"these ranges: {usable}." if usable else "no range.")
    )


def take(value: Any, index: Array, axis: int) -> Any:
    """Index an array, a list, a DataFrame's rows, or each array of a dict."""
    if value is None:
        return None
    if isinstance(value, np.ndarray):
        return value.take(index, axis)
    if isinstance(value, dict):
        return {name: take(item, index, axis) for name, item in value.items()}
    if isinstance(value, list):
        return [value[position] for position in index]
    return value.iloc[index].copy()

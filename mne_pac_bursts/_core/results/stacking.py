"""Joins results that differ only in their channels."""

import copy
from collections.abc import Sequence
from typing import Any, TypeVar

import mne
import numpy as np

from .findings import join_findings
from .labelled import LabelledResult

_Result = TypeVar("_Result", bound=LabelledResult)


def stack_channels(parts: Sequence[_Result], info: mne.Info) -> _Result:
    """Return one result with the channels of all parts, in the order of ``info``."""
    joined, dim = copy.copy(parts[0]), parts[0]._channel_axis().name
    for part in parts:
        for ours, theirs in zip(joined._axes(), part._axes(), strict=True):
            if ours.name != dim and not ours.matches(theirs):
                raise ValueError(
                    f"The channels {part.ch_names} have another {ours.name} axis than "
                    f"{parts[0].ch_names}. Give the frequencies explicitly."
                )
    for field, dims in parts[0]._field_dims().items():
        if dim in dims:
            values = [getattr(part, field) for part in parts]
            setattr(joined, field, _concatenate(values, dims.index(dim)))
    joined.info = info
    joined.findings = join_findings([part.findings for part in parts])
    # Each part had its own channels and times, so the first part's would mislead.
    joined.params = joined.params | {
        "picks": list(info.ch_names),
        "during": "by channel",
    }
    return joined.pick(info.ch_names)


def _concatenate(values: list[Any], axis: int) -> Any:
    if values[0] is None:
        return None
    if isinstance(values[0], list):
        return [item for value in values for item in value]
    return np.concatenate(values, axis)

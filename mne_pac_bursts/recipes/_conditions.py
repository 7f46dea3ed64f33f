"""Finds the conditions among a recording's annotations."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np

from .._core.utils.messages import warn

WHOLE = "all"


def present(raw: mne.io.BaseRaw, names: Sequence[str]) -> list[str]:
    """Return those of the descriptions that some annotation has."""
    return [name for name in names if name in raw.annotations.description]


def find_conditions(
    raw: mne.io.BaseRaw, given: Sequence[str] | None, usual: Sequence[str]
) -> dict[str, str | None]:
    """Return ``during`` by condition: those given, the usual ones present, or the whole."""
    names = (
        present(raw, usual)
        if given is None
        else [given]
        if isinstance(given, str)
        else given
    )
    return {name: name for name in names} or {WHOLE: None}


def check_equal_lengths(spans: dict[Any, Any]) -> None:
    """Raise if a condition has no data, and warn if they differ much in length."""
    seconds = {name: round(float(np.diff(own).sum()), 1) for name, own in spans.items()}
    if not min(seconds.values()):
        raise ValueError(
            f"A condition has no good data; in seconds they have {seconds}."
        )
    if min(seconds.values()) < 0.9 * max(seconds.values()):
        warn(
            "PAC is biased upward in shorter data, and the conditions differ: "
            f"{seconds} s. Lower duration."
        )

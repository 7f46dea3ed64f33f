"""The options that the recipes share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options that every recipe has.

    Attributes
    ----------
    bipolar : bool
        Whether to pair neighbouring contacts.
    leads : list of list of str | None
        Each lead's contacts in order; by default they are found from the names.
    sfreq : float | None
        Resample to this rate in Hz, if the recording's is higher.
    line_freq : float | "auto" | None
        The mains frequency to notch. ``"auto"`` takes ``info["line_freq"]``.
    stim_freq : float | "auto" | None
        The stimulation rate to notch. ``"auto"`` measures it.
    notch_width, notch_order : float, int
        The notches' width in Hz, and their Butterworth order.
    rng : int | None
        The seed for random draws.
    n_jobs : int | None
        The number of threads.
    verbose : bool | str | int | None
        The logging level.
    """

    bipolar: bool = True
    leads: Sequence[Sequence[str]] | None = None
    sfreq: float | None = None
    line_freq: float | Literal["auto"] | None = "auto"
    stim_freq: float | Literal["auto"] | None = "auto"
    notch_width: float = 4.0
    notch_order: int = 3
    rng: int | None = 0
    n_jobs: int | None = None
    verbose: bool | str | int | None = None

    def __post_init__(self) -> None:
        for name in ("line_freq", "stim_freq"):
            if isinstance(value := getattr(self, name), str) and value != "auto":
                raise ValueError(
                    f"{name} must be a number, 'auto' or None, not {value!r}."
                )
        for name in ("beta", "gamma"):
            band = getattr(self, name, (0, 1))
            if len(band) != 2 or not band[0] < band[1]:
                raise ValueError(f"{name} must be (low, high) in Hz, not {band!r}.")


def steps(start: float, stop: float, step: float) -> tuple[float, ...]:
    """Return evenly spaced values, both ends included."""
    return tuple(np.arange(start, stop + step / 2, step, dtype=float).tolist())

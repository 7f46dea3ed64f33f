"""Tells what was done to a recording, and notices when that record has been lost."""

from __future__ import annotations

from typing import Any, Literal

import mne
import numpy as np

from .._core.artifacts.notches import add_new, beyond, find_notches, measure_notches
from .._core.data.history import describe_loss, read_history
from .._core.data.picks import pick_names
from .._core.data.recording import Recording
from .._core.dsp.spectral import mean_power
from .._core.utils.checks import check_option
from .._core.utils.messages import warn
from .._core.utils.types import Array, Instance

_READ_IT_EARLIER = "Read the record before that step, or preprocess after it."


def get_cleaning_steps(
    inst: Instance, *, on_lost: Literal["warn", "ignore"] = "warn"
) -> list[str]:
    """Return what the cleaning functions have done, as sentences for a methods paragraph.

    The record is a line of ``info["description"]``, so Epochs, results and FIF files
    keep it. ``anonymize`` erases it, and joined recordings keep the first one's alone.

    Parameters
    ----------
    inst : mne.io.Raw | mne.Epochs
        The recording, or anything else with its ``info``.
    on_lost : "warn" | "ignore"
        Whether to warn if the recording has since been anonymized or joined to others.

    Returns
    -------
    steps : list of str
        In the order in which they were taken. There may be none.
    """
    check_option("on_lost", on_lost, ("warn", "ignore"))
    if on_lost == "warn" and (cause := describe_loss(inst)):
        warn(f"The list of steps may be incomplete, since {cause}. {_READ_IT_EARLIER}")
    return read_history(inst.info)["steps"]


def get_flipped_channels(inst: Instance) -> list[str]:
    """Return the channels that :func:`standardize_polarity` has flipped.

    A warning says so if the recording has since been anonymized or joined to others,
    which loses the record.

    Parameters
    ----------
    inst : mne.io.Raw | mne.Epochs
        The recording.

    Returns
    -------
    ch_names : list of str
        Their names at that time.
    """
    if cause := describe_loss(inst):
        warn(f"Flipped channels may be missing, since {cause}. {_READ_IT_EARLIER}")
    return read_history(inst.info)["flipped"]


def get_notched_bands(inst: Instance) -> Array:
    """Return what :func:`notch` and the functions built on it have removed.

    The record is a line of ``info["description"]``, so Epochs, spectra and FIF files
    keep it. If ``anonymize`` has erased it, or recordings have been joined since, the
    notches are measured from the holes in the spectrum, and a warning says so.

    Parameters
    ----------
    inst : mne.io.Raw | mne.Epochs | mne.time_frequency.Spectrum
        Anything with an ``info``.

    Returns
    -------
    bands : ndarray, shape (n_bands, 2)
        In Hz, notched in at least one channel.
    """
    recorded = np.reshape(read_history(inst.info)["notched"], (-1, 2))
    cause = describe_loss(inst)
    if cause is None:
        return recorded
    parts = _measure(inst)
    bands = add_new(recorded, parts)
    if len(bands) > len(recorded):
        lost = ", ".join(
            f"{centre:.1f}" for centre in bands[len(recorded) :].mean(axis=1)
        )
        warn(
            f"The notches at {lost} Hz are not on record, since {cause}. They were "
            "measured from the holes in the spectrum, so their edges are approximate."
        )
    if any(len(beyond(other, part)) for part in parts for other in parts):
        warn(
            "The joined recordings do not have the same notches, so their results do not "
            "compare. Apply these bands to all of them with notch()."
        )
    return bands


def _measure(inst: Any) -> list[Array]:
    if isinstance(inst, mne.io.BaseRaw | mne.BaseEpochs):
        try:
            names = pick_names(inst.info, None)
        except ValueError:  # there is no data channel
            names = pick_names(inst.info, "all")
        return measure_notches(Recording(inst, names, allow_no_data=True))
    if isinstance(
        inst, mne.time_frequency.Spectrum | mne.time_frequency.EpochsSpectrum
    ):
        return [find_notches(inst.freqs, mean_power(inst)[0])]
    return []

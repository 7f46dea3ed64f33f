"""The preprocessing that the recipes share."""

from typing import Any

import mne
import numpy as np

from .. import preprocessing
from .._core.utils.messages import warn
from ._channels import good_channels
from ._options import Options
from ._results import RecipeResult

# Half the length of MNE's polyphase filter, in samples at the new rate.
_RESAMPLING_REACH = 11


def prepare(
    raw: mne.io.BaseRaw, options: Options, result: RecipeResult, outer: bool = False
) -> None:
    """Pair contacts, resample and notch, in place; all conditions get the same notches."""
    if options.bipolar and (options.leads or preprocessing.find_leads(raw)):
        _mark_flat_contacts(raw)
        preprocessing.set_bipolar_montage(raw, options.leads, outer=outer)
        result.notes.append("Contacts were combined into bipolar pairs.")
    if options.sfreq and raw.info["sfreq"] > options.sfreq:
        _resample(raw, options.sfreq)
        result.notes.append(f"The data were resampled to {options.sfreq:g} Hz.")
    picks = good_channels(raw, "eeg", "ecog", "dbs", "seeg", "emg") or None
    notches: dict[str, Any] = {
        "width": options.notch_width,
        "order": options.notch_order,
        "picks": picks,
    }
    stim_freq = options.stim_freq
    if isinstance(stim_freq, str):
        stim_freq = preprocessing.find_stimulation_frequency(raw)
    if stim_freq:
        preprocessing.remove_stimulation(raw, stim_freq, **notches)
        result.notes.append(f"Stimulation at {stim_freq:.2f} Hz was notched.")
    line_freq = (
        raw.info["line_freq"] if options.line_freq == "auto" else options.line_freq
    )
    if line_freq:
        preprocessing.remove_line_noise(raw, line_freq, **notches)
        result.notes.append(f"Line noise at {line_freq:g} Hz was notched.")
    elif options.line_freq == "auto":
        warn(
            "The mains frequency is unknown, so line noise was not removed. Pass "
            "line_freq=50 or 60, or None."
        )


def _mark_flat_contacts(raw: mne.io.BaseRaw) -> None:
    """A pair with a flat contact would pass for bipolar, but be the other contact."""
    contacts = good_channels(raw, "dbs", "ecog", "seeg")
    if flat := [
        n for n in contacts if np.ptp(raw.get_data([raw.ch_names.index(n)])) == 0
    ]:
        raw.info["bads"] += flat
        warn(f"The contacts {flat} are flat, and were marked bad.")


def _resample(raw: mne.io.BaseRaw, sfreq: float) -> None:
    raw.resample(sfreq, method="polyphase")
    # Resampling smears what is under a BAD span a little way out of it.
    marks, margin = raw.annotations, _RESAMPLING_REACH / sfreq
    for mark in marks.copy():
        if mark["description"].lower().startswith("bad") and mark["duration"]:
            onset = max(mark["onset"] - margin, raw.first_time)
            marks.append(
                onset,
                mark["duration"] + 2 * margin,
                "BAD_resampled",
                [mark.get("ch_names", ())],
            )

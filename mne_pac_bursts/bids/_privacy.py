"""Keeps what could identify a person out of the saved results."""

import copy
from typing import Any

import mne

from .._core.data.history import read_history, write_history

# A list of what to keep, so that a field which MNE adds later cannot slip through.
_ABOUT_THE_SIGNALS = (
    "bads",
    "ch_names",
    "chs",
    "comps",
    "ctf_head_t",
    "custom_ref_applied",
    "dev_ctf_t",
    "dev_head_t",
    "dig",
    "highpass",
    "line_freq",
    "lowpass",
    "nchan",
    "projs",
    "sfreq",
)


def without_personal_fields(result: Any) -> Any:
    """Return a shallow copy of a result, or a Spectrum, whose Info names no one.

    The subject, the experimenter, dates, devices and free text go. The channels, the
    filters and the record of our own preprocessing stay.
    """
    fields = result.info.to_json_dict()
    blank = mne.create_info(1, result.info["sfreq"]).to_json_dict()
    info = mne.Info.from_json_dict(
        blank | {key: fields[key] for key in _ABOUT_THE_SIGNALS if key in fields}
    )
    if any((history := read_history(result.info)).values()):
        write_history(info, history)
    result = copy.copy(result)
    result.info = info
    return result

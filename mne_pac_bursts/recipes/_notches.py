"""The papers' notches, which are the same in every condition."""

from collections.abc import Sequence
from typing import Any

import mne

from .. import preprocessing
from .._core.utils.messages import warn
from ._channels import BRAIN, good_channels
from ._options import Options
from ._results import RecipeResult

# Lines that are closer than this share of a notch's width get one notch between them.
_SAME_LINE = 0.1


def notch_stimulation(
    raws: Sequence[mne.io.BaseRaw], options: Options, result: RecipeResult
) -> None:
    """Find stimulation in each recording, and notch all its lines in all of them."""
    settings, rates, centres = _settings(raws[0], options), [], list[float]()
    for raw in raws:
        rate = options.stim_freq
        if isinstance(rate, str):
            rate = preprocessing.find_stimulation_frequency(raw)
        if not rate:
            continue
        rates.append(f"{rate:.2f}")
        if len(raws) == 1:
            preprocessing.remove_stimulation(raw, rate, **settings)
            continue
        # Aliases differ with the sampling rate. A trial on a copy shows where they lie.
        earlier = preprocessing.get_notched_bands(raw).tolist()
        trial = preprocessing.remove_stimulation(
            raw.copy(), rate, **settings, verbose="warning"
        )
        for band in preprocessing.get_notched_bands(trial).tolist():
            centre, reach = sum(band) / 2, _SAME_LINE * options.notch_width
            if band not in earlier and all(abs(centre - c) > reach for c in centres):
                centres.append(centre)
    for raw in raws:
        if within_reach := [c for c in centres if c <= raw.info["sfreq"] / 2]:
            preprocessing.notch(raw, within_reach, **settings)
    if rates:
        listed = " and ".join(dict.fromkeys(rates))
        result.notes.append(f"Stimulation at {listed} Hz was notched.")
        result.steps.append(_describe("the stimulation artefact", options))


def notch_line_noise(
    raw: mne.io.BaseRaw, options: Options, result: RecipeResult
) -> None:
    """Notch the mains and its harmonics."""
    freq = raw.info["line_freq"] if options.line_freq == "auto" else options.line_freq
    if freq:
        preprocessing.remove_line_noise(raw, freq, **_settings(raw, options))
        result.notes.append(f"Line noise at {freq:g} Hz was notched.")
        result.steps.append(_describe("line noise", options))
    elif options.line_freq == "auto":
        warn(
            "The mains frequency is unknown, so line noise was not removed. Pass "
            "line_freq=50 or 60, or None."
        )


def _settings(raw: mne.io.BaseRaw, options: Options) -> dict[str, Any]:
    return {
        "width": options.notch_width,
        "order": options.notch_order,
        "picks": good_channels(raw, *BRAIN, "emg") or None,
    }


def _describe(what: str, options: Options) -> str:
    return (
        f"Butterworth notches (order {options.notch_order}, {options.notch_width:g} Hz "
        f"wide) removed {what}, with harmonics and aliases."
    )

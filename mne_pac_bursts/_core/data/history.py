"""A record of preprocessing that travels with the data.

It is a line of ``info["description"]``, the one free field that Epochs, spectra and FIF
files all keep. ``anonymize`` overwrites that field, and joined recordings keep the first
one's alone. Both leave a trace, by which ``describe_loss`` detects the loss.
"""

import json
import re
from typing import Any

import mne
import numpy as np

from ..utils.types import Array

_LINE = re.compile(r"\s*mne_pac_bursts: (\{.*\})")
_ANONYMIZED = "Anonymized using a time shift"
# FIF files round times, in seconds, by up to this much.
_TIME_TOLERANCE = 0.02


def read_history(info: mne.Info) -> dict[str, list[Any]]:
    """Return the notched bands, the flipped channels, and a sentence for each step."""
    history: dict[str, list[Any]] = {"notched": [], "flipped": [], "steps": []}
    found = _LINE.search(info["description"] or "")
    return history | json.loads(found[1]) if found else history


def write_history(info: mne.Info, history: dict[str, list[Any]]) -> None:
    """Replace the record, and keep the rest of the description."""
    text = _LINE.sub("", info["description"] or "")
    info["description"] = f"{text}\nmne_pac_bursts: {json.dumps(history)}".lstrip()


def record_step(inst: Any, sentence: str, **entries: list[Any]) -> None:
    """Add a step to an instance's record, and replace some of its other entries."""
    history = read_history(inst.info)
    # A record describes the parts that were there when it was begun.
    history.setdefault("joins", _join_times(inst).round(3).tolist())
    history["steps"].append(sentence)
    write_history(inst.info, history | entries)


def describe_loss(inst: Any) -> str | None:
    """Say why the record may be incomplete, or return None if it is whole."""
    description = inst.info["description"] or ""
    if description.startswith(_ANONYMIZED) and not _LINE.search(description):
        return "anonymize() erases the record of earlier preprocessing"
    known = np.array(read_history(inst.info).get("joins", []))
    distances = np.abs(_join_times(inst)[:, None] - known)
    if (distances.min(axis=1, initial=np.inf) > _TIME_TOLERANCE).any():
        return "joined recordings keep only the first one's record of preprocessing"
    return None


def _join_times(inst: Any) -> Array:
    """Return where ``mne.concatenate_raws`` has joined recordings."""
    annotations = getattr(inst, "annotations", None)
    if annotations is None:
        return np.zeros(0)
    return annotations.onset[annotations.description == "EDGE boundary"]


def in_bands(freqs: Array, bands: Any) -> Array:
    """Mask the frequencies in any of the bands, ends included."""
    low, high = np.reshape(bands, (-1, 2)).T[..., None]
    return ((freqs >= low) & (freqs <= high)).any(axis=0)

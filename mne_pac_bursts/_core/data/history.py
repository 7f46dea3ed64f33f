"""A record of preprocessing that travels with the data.

It is a line of ``info["description"]``, the one free field that Epochs, spectra and FIF
files all keep.
"""

import json
import re
from typing import Any

import mne
import numpy as np

from ..utils.types import Array

_LINE = re.compile(r"\s*mne_pac_bursts: (\{.*\})")


def read_history(info: mne.Info) -> dict[str, list[Any]]:
    """Return the notched bands and the flipped channels."""
    history: dict[str, list[Any]] = {"notched": [], "flipped": []}
    found = _LINE.search(info["description"] or "")
    return history | json.loads(found[1]) if found else history


def write_history(info: mne.Info, history: dict[str, list[Any]]) -> None:
    """Replace the record, and keep the rest of the description."""
    text = _LINE.sub("", info["description"] or "")
    info["description"] = f"{text}\nmne_pac_bursts: {json.dumps(history)}".lstrip()


def in_bands(freqs: Array, bands: Any) -> Array:
    """Mask the frequencies in any of the bands, ends included."""
    low, high = np.reshape(bands, (-1, 2)).T[..., None]
    return ((freqs >= low) & (freqs <= high)).any(axis=0)

"""Finds the holes that notch filters leave, for when their record is lost or absent."""

import numpy as np
import scipy

from ..data import spans as sp
from ..data.history import in_bands
from ..data.recording import Recording
from ..utils.types import Array
from .lines import FineSpectrum, decibels

# A notch is this deep at its centre, and a quarter as high as its surroundings at its edges.
_DEPTH_DB = 15.0
_EDGE_DB = 6.0
_WIDEST_HZ = 12.0
# Of each part of a recording, this many channels and seconds are looked at.
_MOST_CHANNELS = 3
_MOST_SECONDS = 60.0


def find_notches(freqs: Array, power: Array) -> Array:
    """Return the narrow bands that a filter has emptied, in Hz, shape (n_bands, 2)."""
    resolution = freqs[1] - freqs[0]
    width = 2 * round(1.5 * _WIDEST_HZ / resolution) + 1
    power = power + np.finfo(float).tiny
    surroundings = scipy.ndimage.median_filter(power, width, mode="mirror")
    depth = decibels(surroundings) - decibels(power)
    holes = sp.from_mask(depth > _EDGE_DB)
    # A high-pass empties the first bins, and a low-pass ripples in its stop band.
    in_pass_band = surroundings > 1e-4 * np.percentile(
        surroundings[freqs <= freqs[0] + 100], 75
    )
    is_notch = [
        start > 2
        and depth[start:stop].max() > _DEPTH_DB
        and in_pass_band[start]
        and (stop - start) * resolution < _WIDEST_HZ
        for start, stop in holes
    ]
    return freqs[0] + (holes[np.array(is_notch, bool)] - 0.5) * resolution


def beyond(bands: Array, known: Array) -> Array:
    """Return those of the bands whose centres lie in none of the known ones."""
    return bands[~in_bands(bands.mean(axis=1), known)]


def measure_notches(recording: Recording) -> list[Array]:
    """Return the notched bands in each of the parts from which a recording was joined."""
    marks, whole = recording.marks, sp.as_spans([0, recording.timeline.n_samples])
    joins = marks.bounds[marks.descriptions == "EDGE boundary"]
    parts = whole if recording.timeline.is_epochs else sp.subtract(whole, joins)
    found: list[Array | None] = [None] * len(parts)
    for name in recording.ch_names[:_MOST_CHANNELS]:
        channel = recording.read(name)
        for index, (start, stop) in enumerate(parts):
            part = sp.as_spans(
                [start, min(stop, start + _MOST_SECONDS * recording.sfreq)]
            )
            spans = sp.intersect(channel.stretches, part)
            if spectrum := FineSpectrum.of(channel.signal, spans, recording.sfreq):
                known = np.zeros((0, 2)) if found[index] is None else found[index]
                new = beyond(find_notches(spectrum.freqs, spectrum.power), known)
                found[index] = np.vstack([known, new])
    return [bands for bands in found if bands is not None]

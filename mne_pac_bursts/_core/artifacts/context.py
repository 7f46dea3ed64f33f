"""What a recording tells about its artefacts, beside the samples of one channel."""

import re
from collections.abc import Sequence

import numpy as np

from ..data.recording import Recording
from ..utils.types import Array, Instance, Spans
from .heartbeat import find_beats
from .separate import Hints

# Events of these names mark the heart itself, or no event at all.
_NOT_A_STIMULUS = re.compile(r"ecg|ekg|qrs|heart|beat|r.?peak|pulse|^bad|^edge", re.I)
_RATE_IN_DESCRIPTION = re.compile(r"DBS rate ([1-9]\d*\.?\d*) Hz")
_LOCKING_SECONDS = 0.02
_LOCKED_SHARE = 0.7


def read_hints(inst: Instance, stim_freqs: Sequence[float] = ()) -> Hints:
    """Return the mains frequency, and the rates given here or in annotations."""
    descriptions = "\n".join(set(getattr(inst.annotations, "description", ())))
    noted = map(float, _RATE_IN_DESCRIPTION.findall(descriptions))
    return Hints(inst.info["line_freq"], list(stim_freqs) or sorted(set(noted)))


def find_reference_beats(
    inst: Instance, ch_name: str | None = None
) -> tuple[str, Array] | None:
    """Return the first ECG channel that shows beats, with their samples."""
    typed = zip(inst.ch_names, inst.get_channel_types(), strict=True)
    names = [n for n, kind in typed if kind == "ecg" and n not in inst.info["bads"]]
    for name in [ch_name] if ch_name else names:
        recording = Recording(inst, [name], allow_no_data=True)
        channel = recording.read(name)
        beats = find_beats(
            channel.signal, channel.stretches, recording.sfreq, is_ecg=True
        )
        if len(beats):
            return name, beats
    return None


def find_own_beats(recording: Recording, signal: Array, stretches: Spans) -> Array:
    """Return the heartbeats in a brain signal, unless they are responses to events."""
    beats = find_beats(signal, stretches, recording.sfreq)
    marks, timeline = recording.marks, recording.timeline
    series = [
        np.sort(marks.bounds[marks.descriptions == description, 0])
        for description in marks.known
        if not _NOT_A_STIMULUS.search(description)
    ]
    if len(series) > 1:
        series.append(np.sort(np.concatenate(series)))
    if timeline.is_epochs:
        series.append(timeline.epochs[:, 0])
    for events in series:
        if len(beats) and _follow(beats, events, _LOCKING_SECONDS * recording.sfreq):
            return beats[:0]
    return beats


def _follow(beats: Array, events: Array, tolerance: float) -> bool:
    """Tell whether most beats come at one delay after an event."""
    if len(events) < _LOCKED_SHARE * len(beats):
        return False
    delays = (
        beats - events[np.maximum(np.searchsorted(events, beats + tolerance) - 1, 0)]
    )
    return bool(
        np.mean(np.abs(delays - np.median(delays)) <= tolerance) > _LOCKED_SHARE
    )

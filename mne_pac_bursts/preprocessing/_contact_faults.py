"""Carries what is wrong with a contact over to its bipolar pairs.

Subtraction hides such faults: while one contact stands still, the pair goes on moving,
and shows the other contact alone.
"""

import copy
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import mne
import numpy as np

from .._core.artifacts.flat import find_clipping, find_dropouts, notable_clipping
from .._core.data import spans as sp
from .._core.data.recording import Recording
from .._core.utils.checks import quote
from .._core.utils.messages import warn
from .._core.utils.types import Array, Instance, Spans

# Faults closer than this, in seconds, become one annotation. No analysis could use the
# time between them, and MNE is slow with many annotations.
_SHORTEST_GOOD_TIME = 0.05
# A flat contact that was filtered holds rounding errors, far below this share of the
# range of a live contact.
_FLAT_SHARE = 1e-10


@dataclass(frozen=True)
class Faults:
    """The faults of contacts, in samples of the epochs laid end to end."""

    #: The contacts that hold no signal at any time.
    flat: list[str]
    #: By the annotation's description, and then by contact.
    spans: dict[str, dict[str, Spans]]


def find_faults(inst: Instance, contacts: Sequence[str]) -> Faults:
    """Find flat contacts, and the dropouts and clipping that are not yet marked BAD."""
    faults = Faults([], {"BAD_dropout": {}, "BAD_clipping": {}})
    if not contacts:
        return faults
    recording = Recording(inst, contacts, allow_no_data=True)
    sfreq, epochs = recording.sfreq, recording.timeline.epochs
    ranges = {}
    for name in contacts:
        signal = inst.get_data([inst.ch_names.index(name)]).real.ravel()
        finite = np.isfinite(signal)
        # Baseline correction can give each epoch of a flat contact a value of its own.
        by_epoch = np.where(finite, signal, np.nan).reshape(len(epochs), -1)
        spread = np.fmax.reduce(by_epoch, axis=1) - np.fmin.reduce(by_epoch, axis=1)
        ranges[name] = np.nan_to_num(spread).max()
        unmarked = recording.annotated_stretches([name])
        found = {
            "BAD_dropout": np.vstack(
                [find_dropouts(signal, sfreq), sp.from_mask(~finite)]
            ),
            "BAD_clipping": notable_clipping(
                find_clipping(signal, sfreq), len(signal), sfreq
            ),
        }
        for description, spans in found.items():
            spans = sp.intersect(sp.merge(spans), unmarked)
            spans = sp.intersect(
                sp.merge(spans, round(_SHORTEST_GOOD_TIME * sfreq)), epochs
            )
            if len(spans):
                faults.spans[description][name] = spans
    limit = _FLAT_SHARE * np.median(list(ranges.values()))
    faults.flat.extend(name for name in contacts if ranges[name] <= limit)
    return faults


def hand_over_annotations(inst: Instance, heirs: Mapping[str, Sequence[str]]) -> None:
    """Add each contact's pairs to the annotations that name the contact."""
    if inst.annotations is None:
        return
    for index, names in enumerate(inst.annotations.ch_names):
        pairs = [pair for name in names for pair in heirs.get(name, ())]
        inst.annotations.ch_names[index] = tuple(dict.fromkeys([*names, *pairs]))


def mark_faults(
    inst: Instance, faults: Faults, heirs: Mapping[str, Sequence[str]]
) -> str:
    """Annotate the contacts' faults on their pairs, and return how that was done."""
    # Faults that several contacts share become one annotation.
    marks: dict[tuple[int, int, str], dict[str, None]] = {}
    for description, by_contact in faults.spans.items():
        for name, spans in by_contact.items():
            for start, stop in spans.tolist() if name in heirs else ():
                pairs = marks.setdefault((start, stop, description), {})
                pairs.update(dict.fromkeys(heirs[name]))
    if not marks:
        return ""
    sfreq, n_times = inst.info["sfreq"], len(inst.times)
    starts, stops, descriptions = zip(*marks, strict=True)
    epoch, first = np.divmod(starts, n_times)
    n_samples = np.subtract(stops, starts)
    epoch_starts = _get_epoch_starts(inst)
    if _clock_is_false(inst, epoch_starts, list(heirs)):
        _blank(inst, marks)
        return "set to NaN"
    if inst.annotations is None:
        inst.set_annotations(mne.Annotations([], [], []))
    inst.annotations.append(
        epoch_starts[epoch] + first / sfreq,
        n_samples / sfreq,
        list(descriptions),
        [tuple(pairs) for pairs in marks.values()],
    )
    return "marked BAD"


def warn_of_faults(
    faults: Faults, heirs: Mapping[str, Sequence[str]], done: str
) -> None:
    """Say which contacts were left out, and which spoiled part of their pairs."""
    if faults.flat:
        warn(
            f"The contacts {quote(faults.flat)} are flat, and were left out like bad ones: "
            "a pair with one of them would be the other contact alone."
        )
    affected = [
        f"{description.removeprefix('BAD_')} on {quote(names)}"
        for description, by_contact in faults.spans.items()
        if (names := [name for name in by_contact if name in heirs])
    ]
    if affected:
        warn(
            f"Contacts have faults that their pairs would hide: {'; '.join(affected)}. "
            f"Those times were {done} on the pairs, and analyses leave them out."
        )


def _get_epoch_starts(inst: Instance) -> Array:
    """Return the time of each epoch's first sample, on the annotations' clock."""
    if isinstance(inst, mne.io.BaseRaw):
        return np.array([inst.first_time])
    # The events' sampling rate is private, and differs after resampling. An annotation
    # that covers every epoch is listed with its onset relative to each event.
    onset = inst.tmin - 1
    probe = copy.copy(inst).set_annotations(mne.Annotations(onset, 1e12, "all"))
    relative = [listed[0][0] for listed in probe.get_annotations_per_epoch()]
    return onset - np.array(relative) + inst.times[0]


def _clock_is_false(inst: Instance, epoch_starts: Array, contacts: list[str]) -> bool:
    """Tell epochs that overlap by their events, but hold different data.

    EpochsArray puts its events one sample apart by default. An annotation in one such
    epoch would spoil the others.
    """
    n_times = len(inst.times)
    signals = inst.get_data([inst.ch_names.index(contacts[0])]).reshape(-1, n_times)
    # Slopes are the same whichever baseline was subtracted.
    slopes = np.diff(np.nan_to_num(signals))
    tolerance = 1e-3 * np.abs(slopes).max()
    for earlier, later in itertools.pairwise(np.argsort(epoch_starts)):
        lag = round((epoch_starts[later] - epoch_starts[earlier]) * inst.info["sfreq"])
        shared = slopes[earlier, lag:]
        if not np.allclose(
            shared, slopes[later, : len(shared)], rtol=0, atol=tolerance
        ):
            return True
    return False


def _blank(
    epochs: Instance, marks: Mapping[tuple[int, int, str], Mapping[str, None]]
) -> None:
    n_times, n_channels = len(epochs.times), len(epochs.ch_names)
    spoiled = np.zeros((len(epochs), n_channels, n_times), bool)
    for (start, stop, _), pairs in marks.items():
        epoch, first = divmod(start, n_times)
        channels = [epochs.ch_names.index(pair) for pair in pairs]
        spoiled[epoch, channels, first : first + stop - start] = True
    epochs.apply_function(
        lambda data: np.where(spoiled, np.nan, data),
        picks=np.arange(n_channels),
        channel_wise=False,
    )

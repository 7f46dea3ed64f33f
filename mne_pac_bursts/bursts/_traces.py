"""Recomputes the envelopes that a BurstSet does not keep, for drawing."""

from dataclasses import dataclass

import numpy as np

from .._core.data import spans as sp
from .._core.results.result import signal_unit
from .._core.utils.checks import check_count, check_number, check_positive, nearest_freq
from .._core.utils.types import Array, Instance
from ._decompose import Decomposition
from ._tracks import BurstTracks


@dataclass(frozen=True)
class Trace:
    """A piece of one channel's envelope; NaN where it is not valid."""

    title: str
    unit: str
    times: Array
    envelope: Array
    threshold: float
    bursts: Array


def make_traces(
    bursts: BurstTracks,
    inst: Instance,
    freq: float | None,
    start: float | None,
    duration: float,
    epoch: int,
) -> list[Trace]:
    """Return a trace for each channel that has a frequency."""
    first, last = bursts._timeline().to_times(np.array([0, bursts.n_times - 1]))
    bursts, recording = bursts._reopen(inst, bursts.ch_names)
    timeline = recording.timeline
    check_number("epoch", check_count("epoch", epoch), 0, timeline.n_epochs - 1)
    start = first if start is None else check_number("start", start, first, last)
    offset = epoch * timeline.n_times
    stop = start + check_positive("duration", duration)
    shown = timeline.to_samples(np.array([[start, stop]])) + offset
    traces = []
    for row, name in enumerate(bursts.ch_names):
        freqs = bursts.channel_freqs[row]
        if np.isnan(freqs).any():
            continue
        column = int(np.abs(freqs - 20).argmin())
        if freq is not None:
            column = nearest_freq("freq", freq, freqs, bursts.passbands[row])
        component = Decomposition(recording, name, bursts._transform()).at(
            freqs[column]
        )
        site = bursts._site(row, column)
        points = np.arange(*component.grid.to_points(shown)[0])
        samples = component.grid.to_samples(points)
        valid = sp.locate(site.valid, samples, samples + 1) >= 0
        traces.append(
            Trace(
                title=f"{name}, {freqs[column]:g} Hz",
                unit=signal_unit(bursts.info, [name]),
                times=timeline.to_times(samples - offset),
                envelope=np.where(valid, component.envelope[points], np.nan),
                threshold=bursts.thresholds[row, column],
                bursts=timeline.to_times(sp.intersect(site.bursts, shown) - offset),
            )
        )
    if not traces:
        raise ValueError(
            "No channel has a spectral peak, so there is no envelope to draw."
        )
    return traces

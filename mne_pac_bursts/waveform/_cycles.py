"""Reads a channel's rhythm, its broadband signal and its average cycle."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.artifacts.check import check_used_data
from .._core.data import spans as sp
from .._core.data.history import read_history
from .._core.data.recording import Recording
from .._core.dsp.filter_bank import apply_filters, filter_whole
from .._core.dsp.filter_design import (
    check_filter_params,
    check_fits_recording,
    design_filter,
    fits_recording,
    warn_of_overshoot,
)
from .._core.dsp.phase import sum_by_bin, to_bins
from .._core.dsp.prefiltering import (
    checked_limits,
    measure_bandwidths,
    warn_of_filtered_bands,
)
from .._core.nulls.significance import divide
from .._core.utils.checks import check_band, check_positive
from .._core.utils.types import Array, Band, FilterParams, Spans
from ._harmonics import judge_harmonics

_N_BINS = 36
# The broadband filter is left out if the recording ends within this factor of its edge.
_ROOM_FOR_LOWPASS = 1.1
_TOO_FEW = "There are too few whole cycles to measure their shape, which gives NaN."


@dataclass(frozen=True)
class Cycles:
    """One channel, ready to have its shape measured. The series are 0 outside ``spans``."""

    #: The broadband signal, without each span's mean.
    signal: Array
    #: The band-passed signal, whose zero crossings delimit the half cycles.
    rhythm: Array
    spans: Spans
    #: The mean of the signal in each bin of the rhythm's phase.
    waveform: Array
    #: Whether earlier filters left too little of the harmonics to tell the shape.
    is_shape_lost: bool


class CycleReader:
    """Designs the filters once, and applies them channel by channel."""

    def __init__(
        self,
        recording: Recording,
        band: Band,
        lowpass: float | None,
        params: FilterParams,
    ) -> None:
        check_filter_params(params)
        low, high = check_band("band", band)
        limits, sfreq = checked_limits(recording), recording.sfreq
        check_fits_recording("band", high, limits)
        if lowpass is not None and check_positive("lowpass", lowpass) <= high:
            raise ValueError(
                f"lowpass={lowpass:g} must lie well above the band, which ends at "
                f"{high:g} Hz."
            )
        self._recording = recording
        self._narrow, self._broad = design_filter(sfreq, low, high, params), None
        warn_of_overshoot([self._narrow])
        if lowpass is not None and fits_recording(_ROOM_FOR_LOWPASS * lowpass, limits):
            self._broad = design_filter(sfreq, 0, lowpass)
        self._highest_freq = min(lowpass or np.inf, sfreq / 2)
        self._edge = max(self._narrow.edge, self._broad.edge if self._broad else 0)
        groups = [[name] for name in recording.ch_names]
        cycle = sfreq / ((low + high) / 2)
        recording.require(groups, self._edge, round(3 * cycle), "three cycles")
        self._bandwidths = measure_bandwidths(recording)

    def read(self, name: str) -> Cycles:
        """Return a channel's cycles, and note what is wrong with them."""
        recording = self._recording
        channel = recording.read(name)
        signal, stretches = channel.signal, channel.stretches
        spans = sp.intersect(sp.shrink(stretches, self._edge), recording.selected)
        (analytic,) = apply_filters(signal, stretches, [self._narrow], spans)
        if self._broad:
            signal = filter_whole(signal, stretches, self._broad)
        values = signal[sp.to_mask(spans, len(signal))]
        # Each stretch may have its own offset, which would otherwise leak into the bins.
        starts, sizes = sp.pack(spans)[:, 0], sp.lengths(spans)
        values -= np.repeat(np.add.reduceat(values, starts) / sizes, sizes)
        sums, counts = sum_by_bin(
            to_bins(np.angle(analytic), _N_BINS)[None], values[None], _N_BINS
        )
        if len(stretches) and not counts.all():
            recording.problems.add(_TOO_FEW, name)
        problem, is_shape_lost = judge_harmonics(
            analytic,
            recording.sfreq,
            self._highest_freq,
            self._bandwidths[name],
            read_history(recording.info)["notched"],
        )
        if problem:
            recording.problems.add(problem, name)
        return Cycles(
            signal=sp.unpack(values, spans, len(signal)),
            rhythm=sp.unpack(analytic.real, spans, len(signal)),
            spans=spans,
            waveform=divide(sums[0, :, 0], counts[0]),
            is_shape_lost=is_shape_lost,
        )

    def review_data(self, check_artifacts: bool) -> list[dict[str, Any]] | None:
        """Give the warnings for all channels that were read, and return the artefacts."""
        recording, rhythm = self._recording, self._narrow.passband
        recording.problems.report()
        rhythms = dict.fromkeys(recording.ch_names, np.array([rhythm]))
        warn_of_filtered_bands(recording, rhythms, bandwidths=self._bandwidths)
        if not check_artifacts:
            return None
        # Extrema and slopes are measured in everything that the broadband filter passes.
        top = self._broad.passband[1] if self._broad else recording.sfreq / 2
        used = np.array([rhythm, (rhythm[1], top)] if top > rhythm[1] else [rhythm])
        return check_used_data(recording, "waveform", dict.fromkeys(rhythms, used))

"""Filters one pair of channels, and puts each question to it."""

import math
from dataclasses import dataclass

import numpy as np

from .._core.data import spans as sp
from .._core.data.pair import SignalPair
from .._core.dsp.bispectrum import HannSegments
from .._core.dsp.filter_bank import apply_filters
from .._core.dsp.filter_design import Filter
from .._core.utils.types import Array, Band
from ._averages import average_around_peaks
from ._locking import CYCLES_PER_RUN, MIN_RUNS, measure_locking
from ._moments import examine_moments
from ._spectral import examine_lattice, examine_spectrum

# A rhythm's slower cycles bring higher harmonics than its mean's into the amplitude band.
_ROOM_FOR_DRIFT = 1.25
# The width of a narrow band around the rhythm, as a share of its frequency.
_NARROW_BAND = 0.35
_TOO_SHORT = (
    f"The waveform test needs {MIN_RUNS * CYCLES_PER_RUN} cycles of the slow rhythm beside "
    "the filters' edges. There are fewer, which gives NaN."
)


@dataclass(frozen=True)
class Examiner:
    """The settings that all pairs share."""

    phase_band: Band
    amp_band: Band
    slow_filter: Filter
    fast_filter: Filter
    #: Each channel's high-pass and low-pass edges in Hz.
    bandwidths: dict[str, Band]
    n_surrogates: int
    #: Every pair gets the same flips, so that the other pairs change nothing in it.
    seed: int

    def examine(self, pair: SignalPair) -> tuple[dict[str, float], dict[str, Array]]:
        """Return a pair's columns of the table and its curves; none if it has no data."""
        edge = max(self.slow_filter.edge, self.fast_filter.edge)
        spans = sp.intersect(pair.spans, sp.shrink(pair.stretches, edge))
        sfreq = pair.recording.sfreq
        if sp.total(spans) < sfreq / np.mean(self.phase_band) or pair.is_flat():
            return {}, {}
        (slow,) = apply_filters(
            pair.phase_signal, pair.stretches, [self.slow_filter], spans
        )
        (fast,) = apply_filters(
            pair.amp_signal, pair.stretches, [self.fast_filter], spans
        )
        top, (phase_name, amp_name) = self.amp_band[1], pair.names

        rhythm, spectrum = examine_spectrum(
            pair, self.phase_band, self.bandwidths[phase_name], top
        )
        freq = rhythm["peak_freq"]
        if np.isnan(freq):
            turn = np.vdot(
                slow[:-1], slow[1:]
            )  # its angle is the mean advance in phase
            freq = float(
                np.clip(np.angle(turn) * sfreq / (2 * np.pi), *self.phase_band)
            )
        # Noise in the phase blurs harmonic k by k times as much. A narrower band has less
        # noise, while the whole band better follows a rhythm that comes in bursts.
        packed = sp.pack(spans)
        narrow = HannSegments(sfreq, _NARROW_BAND * freq).as_filter(freq)
        share, pvalue = measure_locking(
            [slow, *apply_filters(slow.real, packed, [narrow], packed)],
            fast,
            CYCLES_PER_RUN * sfreq / freq,
            max(math.ceil(_ROOM_FOR_DRIFT * top / freq), 2),
            self.n_surrogates,
            self.seed,
        )
        if np.isnan(share):
            pair.complain(_TOO_SHORT)
        lattice, maps = examine_lattice(pair, freq, top, self.bandwidths[amp_name][1])
        moments, shares = examine_moments(slow, np.abs(fast), sfreq / freq)
        signal = pair.phase_signal[sp.to_mask(spans, len(pair.phase_signal))]
        averages = average_around_peaks(
            signal, slow, fast.real, packed, sfreq, freq, self.amp_band
        )
        locking = {"waveform_pvalue": pvalue, "waveform_share": share}
        return (
            rhythm | locking | lattice | moments,
            spectrum | maps | shares | averages | {"freq": np.array([freq])},
        )

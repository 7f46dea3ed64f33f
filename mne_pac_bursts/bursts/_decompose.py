"""A channel's analytic signal and envelope at one frequency."""

import functools
from dataclasses import dataclass, field

import numpy as np
import scipy

from .._core.data import spans as sp
from .._core.data.recording import Channel, Recording
from .._core.data.timeline import Timeline
from .._core.dsp.filter_bank import apply_filters, filter_whole
from .._core.dsp.filter_design import Filter, design_filter, design_wavelet
from .._core.utils.types import Array, Band, FilterParams, Spans
from ._padding import pad_stretches

_LOWEST_RATE = 200.0
_WAVELET_REACH_SDS = 5.0
# The rate that wavelets work at, over the highest frequency that they pass.
_OVERSAMPLING = 3.5
# Stimulation artefacts stand 80 dB above beta, and must not fold down into it.
_ALIAS_REJECTION_DB = 120.0
_CORE_ENERGY = 0.95


@dataclass(frozen=True)
class Thinning:
    """Every ``step``-th sample of each epoch, on a grid that cropping does not move."""

    timeline: Timeline
    step: int

    @property
    def _first(self) -> int:
        return -round(self.timeline.first_sample) % self.step

    @property
    def _per_epoch(self) -> int:
        return len(range(self._first, self.timeline.n_times, self.step))

    @property
    def n_points(self) -> int:
        """The number of points in all epochs."""
        return self._per_epoch * self.timeline.n_epochs

    def thin(self, signal: Array) -> Array:
        """Return the signal at the grid's points."""
        return signal.reshape(self.timeline.n_epochs, -1)[
            :, self._first :: self.step
        ].ravel()

    def to_points(self, spans: Spans) -> Spans:
        """Return the grid points inside each span, which may be none."""
        epoch = spans[:, :1] // self.timeline.n_times
        within = spans - epoch * self.timeline.n_times - self._first
        return -(-within // self.step) + epoch * self._per_epoch

    def to_samples(self, points: Array) -> Array:
        """Return the samples at which grid points lie."""
        epoch, within = np.divmod(points, self._per_epoch)
        return epoch * self.timeline.n_times + within * self.step + self._first


@dataclass(frozen=True)
class Kernel:
    """How one frequency is extracted."""

    #: The filter works at the sampling rate over ``step``.
    step: int
    filter: Filter
    #: Points in the moving average; an odd number.
    smoothing: int

    @property
    def edge(self) -> int:
        """Samples spoiled at each end of a stretch, at the full rate."""
        thinning = _anti_alias(self.step).edge if self.step > 1 else 0
        return thinning + self.step * (self.filter.edge + self.smoothing // 2)

    @property
    def core(self) -> int:
        """The shortest stretch worth padding, in samples at the full rate.

        It holds the moving average, and nearly all of the filter's energy.
        """
        energy = np.cumsum(np.abs(self.filter.kernel) ** 2)
        n_in_tail = np.searchsorted(energy, (1 - _CORE_ENERGY) / 2 * energy[-1])
        return self.step * max(len(energy) - 2 * int(n_in_tail), self.smoothing)


@dataclass(frozen=True)
class Transform:
    """Morlet wavelets, or one band-pass filter."""

    n_cycles: float
    smoothing: float
    band: Band | None
    filter_params: FilterParams
    #: Padding changes only the ends, so thresholds hold with and without it.
    pad: str | None = field(default=None, compare=False, repr=False)

    def kernel(
        self, sfreq: float, freq: float, rate_for: float | None = None
    ) -> Kernel:
        """Design the extraction of one frequency, at the rate that ``rate_for`` needs."""
        if self.band is not None:
            step, filt = 1, design_filter(sfreq, *self.band, self.filter_params)
        else:
            # A wavelet's spectrum is a Gaussian of SD freq / n_cycles.
            highest = (rate_for or freq) * (1 + _WAVELET_REACH_SDS / self.n_cycles)
            step = max(int(sfreq // max(_LOWEST_RATE, _OVERSAMPLING * highest)), 1)
            filt = design_wavelet(sfreq / step, freq, self.n_cycles)
        return Kernel(step, filt, 2 * round(self.smoothing * sfreq / step / 2) + 1)


@dataclass(frozen=True)
class Component:
    """One frequency of one channel, at the points of a thinned grid."""

    kernel: Kernel
    grid: Thinning
    analytic: Array
    envelope: Array
    #: Where the envelope can be trusted, in samples at the full rate.
    clean: Spans

    def within(self, selected: Spans) -> tuple[Spans, Spans]:
        """Return the valid part of a selection, as samples and as grid points."""
        valid = sp.intersect(self.clean, sp.merge(selected, gap=1))
        points = self.grid.to_points(valid)
        filled = sp.lengths(points) > 0
        return valid[filled], points[filled]

    def values(self, selected: Spans) -> Array:
        """Return the envelope over the valid part of a selection."""
        return self.envelope[sp.to_mask(self.within(selected)[1], len(self.envelope))]


class Decomposition:
    """Extracts frequencies from a channel, lowering its rate only once."""

    def __init__(self, recording: Recording, name: str, transform: Transform) -> None:
        self.channel: Channel = recording.read(name, keep_dropouts=True)
        self.recording = recording
        self._transform = transform
        self._thinned: dict[int, tuple[Array, Spans]] = {}
        self._padded: dict[tuple[int, int], tuple[Array, Spans]] = {}

    def at(self, freq: float, rate_for: float | None = None) -> Component:
        """Return the component at a frequency, on the grid of a higher one if given."""
        kernel = self._transform.kernel(self.recording.sfreq, freq, rate_for)
        grid = Thinning(self.recording.timeline, kernel.step)
        if self._transform.pad is not None:
            return self._with_padding(kernel, grid)
        if kernel.step not in self._thinned:
            self._thinned[kernel.step] = self._thin(grid)
        signal, stretches = self._thinned[kernel.step]
        (packed,) = apply_filters(signal, stretches, [kernel.filter], stretches)
        analytic = sp.unpack(packed, stretches, len(signal))
        envelope = scipy.ndimage.uniform_filter1d(np.abs(analytic), kernel.smoothing)
        clean = sp.shrink(self.channel.stretches, kernel.edge)
        return Component(kernel, grid, analytic, envelope, clean)

    def _with_padding(self, kernel: Kernel, grid: Thinning) -> Component:
        # A power of two lets frequencies of like length share one padded signal.
        margin = 1 << (kernel.filter.reach + kernel.smoothing // 2).bit_length()
        if (kernel.step, margin) not in self._padded:
            self._padded[kernel.step, margin] = self._pad_and_thin(grid, margin)
        signal, inside = self._padded[kernel.step, margin]
        wanted = sp.shrink(inside, -(kernel.smoothing // 2))
        (packed,) = apply_filters(
            signal, sp.shrink(inside, -margin), [kernel.filter], wanted
        )
        smoothed = scipy.ndimage.uniform_filter1d(np.abs(packed), kernel.smoothing)
        kept, stretches = sp.packed_mask(wanted, inside), self.channel.stretches
        points = sp.as_spans(grid.to_points(stretches))
        analytic, envelope = (
            sp.unpack(values[kept], points, grid.n_points)
            for values in (packed, smoothed)
        )
        # In a stretch shorter than this, the envelope would be mostly that of the padding.
        clean = stretches[sp.lengths(stretches) >= kernel.core]
        return Component(kernel, grid, analytic, envelope, clean)

    def _pad_and_thin(self, grid: Thinning, margin: int) -> tuple[Array, Spans]:
        """Return the padded stretches at the grid's rate, and where the data lie in them."""
        points = grid.to_points(self.channel.stretches)
        filled = sp.lengths(points) > 0
        stretches, points = self.channel.stretches[filled], points[filled]
        if grid.step > 1:
            margin += _anti_alias(grid.step).edge // grid.step + 2
        # Each stretch is placed so that its grid points fall on multiples of the step.
        before_first_point = grid.to_samples(points[:, 0]) - stretches[:, 0]
        signal, padded = pad_stretches(
            self.channel.signal,
            stretches,
            margin * grid.step - before_first_point,
            (sp.lengths(points) + 2 * margin) * grid.step,
            str(self._transform.pad),
        )
        if grid.step > 1:
            signal = filter_whole(signal, padded, _anti_alias(grid.step))
        return signal[:: grid.step].copy(), sp.shrink(padded // grid.step, margin)

    def _thin(self, grid: Thinning) -> tuple[Array, Spans]:
        signal, stretches = self.channel.signal, self.channel.stretches
        if grid.step > 1:
            low_pass = _anti_alias(grid.step)
            signal = filter_whole(signal, stretches, low_pass)
            stretches = sp.shrink(stretches, low_pass.edge)
        return grid.thin(signal), sp.as_spans(grid.to_points(stretches))


@functools.cache
def _anti_alias(step: int) -> Filter:
    """Keep what the wavelets pass, and stop all that would fold onto it."""
    # At the lowered rate r, the pass band ends at r / oversampling, and what folds onto
    # it begins at r less that. The width between is given as a share of Nyquist.
    width = 2 * (1 - 2 / _OVERSAMPLING) / step
    n_taps, beta = scipy.signal.kaiserord(_ALIAS_REJECTION_DB, width)
    taps = scipy.signal.firwin(n_taps | 1, 1 / step, window=("kaiser", beta))
    return Filter(taps, len(taps) // 2, (np.nan, np.nan))

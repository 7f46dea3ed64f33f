"""Applies filters by FFT, stretch by stretch and in chunks (overlap-save)."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import scipy

from ..data import spans as sp
from ..utils.resources import thread_map
from ..utils.types import Array, Spans
from .filter_design import Filter

_CHUNK_SAMPLES = 2**16


def apply_filters(
    signal: Array,
    stretches: Spans,
    filters: Sequence[Filter],
    spans: Spans,
    *,
    transform: Callable[[Array], Array] = np.asarray,
    dtype: Any = complex,
    n_workers: int = 1,
) -> Array:
    """Return each filter's analytic signal at the samples of ``spans``, packed.

    No sample outside a stretch is read: each is continued by its end values. Samples
    within ``Filter.edge`` of those ends are spoiled, and the caller drops them.
    ``spans`` must lie inside ``stretches``. ``transform`` is applied chunk by chunk, so
    that the complex signal need never be held whole.
    """
    output = np.empty((len(filters), sp.total(spans)), dtype)
    if not output.size:
        return output
    # Rounding after the product is relative to the band's signal, not to the whole.
    precision = np.complex64 if output.dtype == np.float32 else np.complex128
    # Filters of like length share the signal's FFT. Rounding each one's own reach
    # keeps its output the same to the last bit, whatever else is in the bank.
    margins = np.array([1 << (filt.reach - 1).bit_length() for filt in filters])
    for margin in np.unique(margins).tolist():
        rows = np.flatnonzero(margins == margin).tolist()
        frames = _Frames(stretches, spans, margin)
        responses = [frames.response(filters[row]) for row in rows]

        def run(
            chunk: slice, frames: Any = frames, bank: Any = (rows, responses)
        ) -> None:
            spectra = scipy.fft.fft(frames.read(signal, chunk))
            wanted, target = frames.wanted(chunk)
            product = np.empty(spectra.shape, precision)
            for row, response in zip(*bank, strict=True):
                np.multiply(spectra, response, out=product)
                analytic = scipy.fft.ifft(product, overwrite_x=True)
                output[row, target] = transform(analytic[:, frames.core]).ravel()[
                    wanted
                ]

        for _ in thread_map(run, frames.chunks(), n_workers):
            pass
    return output


def filter_whole(
    signal: Array,
    stretches: Spans,
    filt: Filter,
    transform: Callable[[Array], Array] = np.real,
) -> Array:
    """Return a real series as long as the signal, to be filtered again.

    It is good in the stretches less ``filt.edge``, and 0 between them.
    """
    (packed,) = apply_filters(
        signal, stretches, [filt], stretches, transform=transform, dtype=float
    )
    return sp.unpack(packed, stretches, len(signal))


class _Frames:
    """Overlapping pieces of equal length that cover the wanted spans."""

    def __init__(self, stretches: Spans, spans: Spans, margin: int) -> None:
        covered = sp.intersect(stretches, sp.merge(spans, gap=2 * margin))
        longest = int(sp.lengths(covered).max())
        self.n_fft = min(8 * margin, scipy.fft.next_fast_len(longest + 2 * margin))
        self.core = slice(margin, self.n_fft - margin)
        hop = self.n_fft - 2 * margin
        counts = -(-sp.lengths(covered) // hop)
        owner = np.repeat(covered, counts, axis=0)
        starts = owner[:, 0] + hop * sp.ranges(np.zeros_like(counts), counts)
        self._cores = np.column_stack([starts, np.minimum(starts + hop, owner[:, 1])])
        self._limits = stretches[sp.locate(stretches, *self._cores.T)]
        self._spans, self._margin, self._hop = spans, margin, hop

    def chunks(self) -> Iterator[slice]:
        """Group the frames so that each group's arrays stay in the cache."""
        size = max(_CHUNK_SAMPLES // self.n_fft, 2)
        return (slice(at, at + size) for at in range(0, len(self._cores), size))

    def response(self, filt: Filter) -> Array:
        """Return the spectrum of the kernel, centred on sample 0."""
        wrapped = np.zeros(self.n_fft, complex)
        wrapped[np.arange(-filt.reach, filt.reach + 1)] = filt.kernel
        return scipy.fft.fft(wrapped)

    def read(self, signal: Array, chunk: slice) -> Array:
        """Return the frames' samples, shape (n_frames, n_fft)."""
        index = self._cores[chunk, :1] + (np.arange(self.n_fft) - self._margin)
        limits = self._limits[chunk]
        return signal[np.clip(index, limits[:, :1], limits[:, 1:] - 1)]

    def wanted(self, chunk: slice) -> tuple[Array | slice, slice]:
        """Index the wanted ones among the cores' samples, and their place in the output."""
        cores = self._cores[chunk]
        parts = sp.intersect(cores, self._spans)
        frame = sp.locate(cores, *parts.T)
        in_frames = parts + (frame * self._hop - cores[frame, 0])[:, None]
        start, size = int(sp.count_before(self._spans, cores[0, 0])), sp.total(parts)
        unbroken = in_frames.max(initial=0) == size
        wanted = (
            slice(size) if unbroken else sp.to_mask(in_frames, len(cores) * self._hop)
        )
        return wanted, slice(start, start + size)

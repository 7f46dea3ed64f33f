"""Null distributions for sums of products of two signals' features.

Both schemes answer one question: what would the sum over samples of (a feature of the
left signal) x (a feature of the right one) be, if the two met differently in time?
Arrangement 0 is always the one that was observed.
"""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ..utils.resources import thread_map
from ..utils.types import Array

#: Turns signals of shape (..., n_signals, n) into features, (..., n_features, n).
Expand = Callable[[Array], Array]

_CHUNK_COLUMNS = 128
_CHUNK_SAMPLES = 2**17
# Up to here a matrix product beats the FFT, whose length is rarely a convenient one.
_MAX_BLOCKS_FOR_MATRIX = 900
_FAR_SECONDS = 1.0


@dataclass(frozen=True)
class BlockShifts:
    """All ``n_surrogates + 1`` evenly spaced circular shifts of a series.

    The samples are cut into that many blocks and rotated by whole blocks. The
    remainder, fewer samples than there are blocks, stays where it is.
    """

    n_samples: int
    n_surrogates: int

    @property
    def n_blocks(self) -> int:
        """The number of blocks, and of arrangements."""
        return self.n_surrogates + 1

    @property
    def block_size(self) -> int:
        """Samples in a block; 0 if there are too few to shift."""
        return self.n_samples // self.n_blocks

    @property
    def is_possible(self) -> bool:
        """Whether there are surrogates, and samples enough to make them."""
        return self.n_surrogates > 0 and self.block_size > 0

    def far(self, sfreq: float) -> Array:
        """Mask the surrogates that are too far from 0 to keep any true coupling."""
        steps = np.arange(1, self.n_blocks)
        distance = np.minimum(steps, self.n_blocks - steps)
        limit = _FAR_SECONDS * sfreq / max(self.block_size, 1)
        return distance >= min(limit, self.n_blocks // 4)

    def arrange(self, series: Array, index: int) -> Array:
        """Return the right series under one shift, for statistics that are not sums."""
        cut, used = index * self.block_size, self.n_blocks * self.block_size
        return np.concatenate([series[cut:used], series[:cut], series[used:]])

    def move(self, samples: Array, indices: Array) -> Array:
        """Return the right samples that left ones meet, shape (n_indices, n_samples)."""
        used = self.n_blocks * self.block_size
        moved = samples + indices[:, None] * self.block_size
        np.subtract(moved, used, out=moved, where=moved >= used)
        moved[:, samples >= used] = samples[samples >= used]
        return moved

    def correlate(
        self,
        lefts: Array,
        right: Array,
        expand_left: Expand = np.asarray,
        expand_right: Expand = np.asarray,
        dtype: Any = np.float64,
        n_workers: int = 1,
    ) -> Iterator[Array]:
        """Sum the products of features under every shift.

        ``lefts`` and ``right`` have shape (n_signals, n_samples). Shift k pairs left
        block j with right block j + k. Yields, for each left signal, an array of shape
        (n_blocks, n_left_features, n_right_features).
        """
        n_blocks, size = self.n_blocks, self.block_size
        used = n_blocks * size
        remainder = expand_right(right[:, used:]).astype(float)
        constants = expand_left(lefts[:, None, used:]) @ remainder.T
        spectra = np.zeros(
            (len(lefts), 2, n_blocks // 2 + 1, *constants.shape[1:]), dtype
        )
        left_blocks = lefts[:, :used].reshape(-1, n_blocks, 1, size)
        right_blocks = right[:, :used].reshape(-1, n_blocks, size).swapaxes(0, 1)

        def add(group: Array, columns: slice, right_parts: Array, mean: Array) -> None:
            transform = _BlockDFT(dtype)
            for index in group:
                parts = transform(expand_left(left_blocks[index, ..., columns]))
                _add_cross_spectrum(spectra[index], parts @ right_parts)
                totals = parts[0, : constants.shape[1]].sum(axis=-1, dtype=float)
                constants[index] += np.outer(totals, mean)

        groups = np.array_split(np.arange(len(lefts)), n_workers)
        width = max(min(_CHUNK_COLUMNS, _CHUNK_SAMPLES // n_blocks), 16)
        for start in range(0, size, width):
            columns = slice(start, start + width)
            features = expand_right(right_blocks[..., columns])
            # Single precision is exact enough only once the mean is out.
            mean = features[:, :, ::8].mean(axis=(0, 2)).astype(dtype)
            parts = _BlockDFT(dtype)(features - mean[:, None]).mT.copy()
            task = functools.partial(add, columns=columns, right_parts=parts, mean=mean)
            list(thread_map(task, groups, n_workers))
        for spectrum, constant in zip(spectra, constants, strict=True):
            yield _inverse_block_dft(spectrum, n_blocks) + constant


def _add_cross_spectrum(spectrum: Array, products: Array) -> None:
    """Add conj(left) x right, as real and imaginary parts, from real products."""
    _, n_freqs, n_left, n_right = spectrum.shape
    parts = products.reshape(n_freqs, 2, n_left, 2, n_right)
    spectrum[0] += parts[:, 0, :, 0] + parts[:, 1, :, 1]
    spectrum[1] += parts[:, 1, :, 0] - parts[:, 0, :, 1]


class _BlockDFT:
    """Transforms along the first axis: cosine sums, then sine sums, fill the second.

    Each call overwrites the last one's output, as fresh memory costs as much as the
    arithmetic.
    """

    def __init__(self, dtype: Any) -> None:
        self._dtype = np.dtype(dtype)
        self._buffers: tuple[Array, Array] | None = None

    def __call__(self, blocks: Array) -> Array:
        n_blocks, _, width = blocks.shape
        if n_blocks > _MAX_BLOCKS_FOR_MATRIX:
            spectrum = scipy.fft.rfft(blocks.astype(self._dtype, copy=False), axis=0)
            return np.concatenate([spectrum.real, -spectrum.imag], axis=1)
        cosines, sines, _ = _dft_matrices(n_blocks, self._dtype)
        n_freqs, flat = len(cosines), blocks.reshape(n_blocks, -1)
        folded, parts = self._buffers = self._buffers or (
            np.empty((n_freqs, flat.shape[1]), self._dtype),
            np.empty((n_freqs, 2, flat.shape[1]), self._dtype),
        )
        # Folding block -j onto block j halves the arithmetic.
        head, mirrored = flat[:n_freqs], flat[-np.arange(n_freqs)]
        for side, (matrix, fold) in enumerate(
            ((cosines, np.add), (sines, np.subtract))
        ):
            fold(head, mirrored, out=folded)
            np.matmul(matrix, folded, out=parts[:, side])
        return parts.reshape(n_freqs, -1, width)


def _inverse_block_dft(spectrum: Array, n_blocks: int) -> Array:
    if n_blocks > _MAX_BLOCKS_FOR_MATRIX:
        return scipy.fft.irfft(spectrum[0] + 1j * spectrum[1], n_blocks, axis=0)
    return np.tensordot(_dft_matrices(n_blocks, spectrum.dtype)[2], spectrum, 2)


@functools.lru_cache(maxsize=4)
def _dft_matrices(n_blocks: int, dtype: Any) -> tuple[Array, Array, Array]:
    """Return the matrices for folded blocks, and the inverse transform's."""
    freqs = np.arange(n_blocks // 2 + 1)
    angles = 2 * np.pi * (np.outer(np.arange(n_blocks), freqs) % n_blocks) / n_blocks
    own_mirror = 2 * freqs % n_blocks == 0
    cosines, sines = np.cos(angles) * np.where(own_mirror, 0.5, 1.0), np.sin(angles)
    inverse = np.stack([cosines, -sines], axis=1) * (2 / n_blocks)
    return (
        cosines[: len(freqs)].astype(dtype),
        sines[: len(freqs)].astype(dtype),
        inverse.astype(dtype),
    )


def draw_trial_keys(n_trials: int, n_surrogates: int, rng: Any) -> Array:
    """Draw sort keys, from which any subset of the trials gets its permutations."""
    keys = np.random.default_rng(rng).random((n_surrogates, n_trials))
    return np.vstack([np.arange(n_trials), keys])


@dataclass(frozen=True)
class TrialPermutations:
    """Random pairings of one trial's left signal with another's right signal."""

    #: The right trial that each left trial meets, shape (n_surrogates + 1, n_trials).
    partners: Array
    #: Samples in a trial.
    block_size: int = 1

    @classmethod
    def among(cls, keys: Array, trials: Array, n_times: int = 1) -> "TrialPermutations":
        """Permute the given trials among themselves."""
        return cls(np.argsort(keys[:, trials], axis=1), n_times)

    @property
    def is_possible(self) -> bool:
        """Whether there are surrogates, and trials enough to make them."""
        return min(self.partners.shape) > 1

    def far(self, sfreq: float) -> Array:
        """Mask the surrogates that differ from the observed pairing."""
        return (self.partners[1:] != self.partners[0]).any(axis=1)

    def arrange(self, series: Array, index: int) -> Array:
        """Return the right series under one permutation."""
        return series.reshape(self.partners.shape[1], -1)[self.partners[index]].ravel()

    def move(self, samples: Array, indices: Array) -> Array:
        """Return the right samples that left ones meet, shape (n_indices, n_samples)."""
        trials, times = np.divmod(samples, self.block_size)
        return self.partners[indices][:, trials] * self.block_size + times

    def correlate(
        self,
        lefts: Array,
        right: Array,
        expand_left: Expand = np.asarray,
        expand_right: Expand = np.asarray,
        dtype: Any = np.float64,
        n_workers: int = 1,
    ) -> Iterator[Array]:
        """As for shifts, with the trials laid end to end along the last axis."""
        n_trials = self.partners.shape[1]
        trials = right.reshape(len(right), n_trials, -1).swapaxes(0, 1)

        def products(
            left: Array, columns: slice, features: Array, mean: Array
        ) -> Array:
            own = expand_left(left.reshape(n_trials, 1, -1)[..., columns])
            constant = np.outer(own.sum(axis=(0, 2), dtype=float), mean)
            return self._pair_up(own.astype(dtype), features) + constant

        sums: Any = 0.0
        width = max(_CHUNK_SAMPLES // n_trials, 256)
        for start in range(0, trials.shape[-1], width):
            columns = slice(start, start + width)
            features = expand_right(trials[..., columns])
            mean = features.mean(axis=(0, 2)).astype(dtype)
            centred = np.ascontiguousarray(features - mean[:, None], dtype)
            task = functools.partial(
                products, columns=columns, features=centred, mean=mean
            )
            sums += np.array(list(thread_map(task, lefts, n_workers)))
        return iter(sums)

    def _pair_up(self, left: Array, right: Array) -> Array:
        n_arrangements, n_trials = self.partners.shape
        sums = np.zeros((n_arrangements, right.shape[1], left.shape[1]))
        for own, partners in zip(left, self.partners.T, strict=True):
            # With few trials most pairings recur, so each is multiplied only once.
            few = n_trials <= n_arrangements
            others = right if few else right[partners]
            products = others.reshape(-1, own.shape[-1]) @ own.T
            products = products.reshape(-1, *sums.shape[1:])
            sums += products[partners] if few else products
        return sums.mT

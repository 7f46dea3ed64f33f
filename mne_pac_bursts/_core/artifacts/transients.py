"""Finds pops, steps and short bursts of noise.

Sharp beta waves are as steep as a small pop. What tells a pop is that it stands alone,
whereas a sharp wave has its like a cycle before and after it.
"""

import numpy as np
import scipy

from ..data import spans as sp
from ..nulls.significance import SD_PER_MAD
from ..utils.types import Array, Spans
from .series import Series

# At this rate and in this band, the spikes of single neurons do not count.
_RATE = 1000.0
_BAND = (50.0, 200.0)
_BLOCK_SECONDS = 0.01
_MARGIN_SECONDS = 0.05
# Real sharp beta in motor cortex reaches z = 18, at 6 times its neighbourhood.
_Z_OF_A_POP = 15.0
_TIMES_THE_NEIGHBOURHOOD = 8.0
# The neighbourhood lies between these numbers of blocks away, on both sides.
_NEIGHBOURHOOD = (4, 25)
# Anything that lasts longer must dwarf the signal's usual swings too.
_Z_OF_A_NOISE_BURST = 40.0
_TIMES_THE_USUAL_SWING = 5.0
_Z_OF_A_BUMP = 12.0
_Z_OF_A_STEP = 7.0
_BLOCKS_BESIDE_A_STEP = 10


def find_transients(
    signal: Array, stretches: Spans, sfreq: float
) -> tuple[Spans, Array]:
    """Return the transients' spans, and the robust z-score of each."""
    if sp.total(stretches) < sfreq or sfreq < 3 * _BAND[0]:
        return sp.as_spans([]), np.zeros(0)
    series = Series.of(signal, stretches, sfreq, _RATE)
    size = series.samples(_BLOCK_SECONDS)

    def in_blocks(values: Array) -> Array:
        return values[: len(values) // size * size].reshape(-1, size)

    is_good = np.asarray(in_blocks(series.mask(_BLOCK_SECONDS)).all(axis=1))
    fast = in_blocks(np.abs(series.band_passed(*_BAND)))
    spread = SD_PER_MAD * np.median(fast[is_good]) if is_good.any() else 0
    if not spread:
        return sp.as_spans([]), np.zeros(0)
    heights = fast.max(axis=1) / spread * is_good
    levels = in_blocks(series.signal).mean(axis=1)
    scores = np.maximum.reduce(
        [
            _score_pops(heights),
            _score_noise_bursts(heights, in_blocks(series.signal), is_good),
            _score_steps(levels, is_good),
            _score_bumps(levels, is_good),
        ]
    )
    # A transient lasts for as long as the fast activity stays unusually high.
    loud = sp.merge(sp.from_mask((heights > _Z_OF_A_POP / 2) | (scores > 0)), gap=5)
    sizes = np.array([scores[start:stop].max() for start, stop in loud])
    margin = round(_MARGIN_SECONDS * sfreq) * np.array([-1, 1])
    events = loud[sizes > 0] * size * series.factor + margin
    spans = sp.intersect(stretches, sp.merge(events))
    per_block = size * series.factor
    return spans, np.array(
        [
            scores[start // per_block : stop // per_block + 1].max()
            for start, stop in spans
        ]
    )


def _score_pops(heights: Array) -> Array:
    near, far = _NEIGHBOURHOOD
    tall = np.flatnonzero(heights > _Z_OF_A_POP)
    offsets = np.r_[-far : 1 - near, near : far + 1]
    around = np.pad(heights, far, "reflect")[tall[:, None] + far + offsets]
    # The fourth highest block, so that a second pop nearby does not hide the first.
    neighbourhood = np.sort(around, axis=1)[:, -4]
    scores = np.zeros(len(heights))
    alone = tall[heights[tall] > _TIMES_THE_NEIGHBOURHOOD * neighbourhood]
    scores[alone] = heights[alone]
    return scores


def _score_noise_bursts(heights: Array, blocks: Array, is_good: Array) -> Array:
    swings = (
        np.abs(np.diff(blocks.ravel(), prepend=0)).reshape(blocks.shape).max(axis=1)
    )
    usual = np.percentile(swings[is_good], 95)
    is_huge = (heights > _Z_OF_A_NOISE_BURST) & (
        swings > _TIMES_THE_USUAL_SWING * usual
    )
    return heights * is_huge


def _score_bumps(levels: Array, is_good: Array) -> Array:
    """Score pops that are too smooth to have fast activity: huge, brief and one-sided."""
    width = 2 * _BLOCKS_BESIDE_A_STEP + 1
    bumps = levels - scipy.ndimage.median_filter(levels, width, mode="nearest")
    sizes = np.abs(bumps)
    # 95 % of a normal distribution lies within 2 SD. Unlike the median, this percentile
    # is set by the bursts of a rhythm, which are then not outliers.
    scores = 2 * sizes / (np.percentile(sizes[is_good], 95) or np.inf)
    above = scipy.ndimage.maximum_filter1d(bumps, width)
    below = -scipy.ndimage.minimum_filter1d(bumps, width)
    is_one_sided = np.minimum(above, below) < 0.3 * np.maximum(above, below)
    # Sharp waves are one-sided too, but come in runs.
    is_alone = sizes > 4 * scipy.ndimage.percentile_filter(sizes, 85, 3 * width)
    return scores * ((scores > _Z_OF_A_BUMP) & is_one_sided & is_alone & is_good)


def _score_steps(levels: Array, is_good: Array) -> Array:
    """Score changes of level that are large, happen at once, and last."""
    n = _BLOCKS_BESIDE_A_STEP
    means = scipy.ndimage.uniform_filter1d(levels, n | 1, mode="nearest")

    def change(values: Array, reach: int) -> Array:
        padded = np.pad(values, reach, "edge")
        return padded[2 * reach :] - padded[: -2 * reach]

    lasting, sudden = change(means, n // 2 + 1), change(levels, 1)
    spread = SD_PER_MAD * np.median(np.abs(lasting[is_good]))
    scores = np.abs(lasting) / (spread or np.inf)
    is_sudden = np.abs(sudden - lasting) < 0.35 * np.abs(lasting)
    # The flank of a large rhythm is sudden too, but its neighbours are as steep.
    steepness = scipy.ndimage.percentile_filter(np.abs(sudden), 85, 4 * n + 1)
    is_alone = np.abs(sudden) > 3 * steepness
    return scores * ((scores > _Z_OF_A_STEP) & is_sudden & is_alone & is_good)

"""Tests of the locking in one window against that in a baseline window."""

import numpy as np

from .._core.dsp.phase import bin_centres
from .._core.nulls.significance import rank_pvalues
from .._core.utils.types import Array
from ._arrays import locking_from_sums, sum_by_group

#: The spikes' phases, shape (n_channels, n_spikes), and each spike's trial.
Spikes = tuple[Array, Array]


def swap_windows(
    window: Spikes,
    baseline: Spikes,
    chosen: int,
    n_swaps: int,
    rng: np.random.Generator,
) -> float:
    """Return the p-value of a channel's rise in locking, by swapping windows within trials.

    A rhythmic unit's spikes in one trial share a phase, so whole windows are swapped, and
    the PPC is taken across trials. Each swap chooses the best of the channels anew.
    """
    n_trials = max(window[1].max(initial=0), baseline[1].max(initial=0)) + 1
    matched = [
        _match_counts((own, window[1]), (before, baseline[1]), n_trials)
        for own, before in zip(window[0], baseline[0], strict=True)
    ]
    sums, baseline_sums, counts = map(np.array, zip(*matched, strict=True))
    swapped = np.vstack([np.zeros(n_trials), rng.integers(2, size=(n_swaps, n_trials))])
    # The axes are swap, channel and trial.
    exchanged = swapped[:, None] * (baseline_sums - sums)
    first = locking_from_sums(sums + exchanged, counts)
    second = locking_from_sums(baseline_sums - exchanged, counts)
    rises = first["ppc1"] - second["ppc1"]
    best = np.where(np.isnan(rises), -np.inf, first["ppc"]).argmax(axis=1)
    best[0] = chosen
    return float(rank_pvalues(rises[np.arange(len(best)), best]))


def _match_counts(
    window: Spikes, baseline: Spikes, n_trials: int
) -> tuple[Array, Array, Array]:
    """Return each trial's summed unit vectors in both windows, and their common count.

    The window with more spikes gives its middle ones. Without that, a change of rate or
    a longer baseline would make the two windows differ although their locking does not.
    """
    known = [
        (phases[~np.isnan(phases)], trials[~np.isnan(phases)])
        for phases, trials in (window, baseline)
    ]
    counts = [np.bincount(trials, minlength=n_trials) for _, trials in known]
    common, sums = np.minimum(*counts), []
    for (phases, trials), own in zip(known, counts, strict=True):
        first_kept = np.cumsum(own) - own + (own - common) // 2
        place = np.arange(len(trials)) - first_kept[trials]
        kept = (place >= 0) & (place < common[trials])
        vectors = np.exp(1j * phases[kept].astype(float))
        sums.append(sum_by_group(vectors, trials[kept], n_trials))
    return sums[0], sums[1], common


def draw_spikes(
    counts: Array, pool: Array, n_draws: int, rng: np.random.Generator
) -> float:
    """Return the p-value against equally many single spikes from a histogram of phases."""
    if pool.sum() < 2:
        return np.nan
    if pool.sum() >= counts.sum():
        draws = rng.multivariate_hypergeometric(pool, counts.sum(), n_draws)
    else:
        draws = rng.multinomial(counts.sum(), pool / pool.sum(), n_draws)
    lengths = np.abs(np.vstack([counts, draws]) @ np.exp(1j * bin_centres(len(counts))))
    return float(rank_pvalues(lengths))

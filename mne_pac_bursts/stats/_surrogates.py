"""The cluster test of a group against its recordings' own surrogates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import scipy

from .._core.nulls.significance import divide, rank_pvalues, share_reaching
from .._core.utils.checks import check_alpha, check_option
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import warn
from .._core.utils.types import Seed
from ._adjacency import find_neighbours, label_arrangements
from ._effects import assemble
from ._on_grid import CIRCULAR
from ._results import ClusterResult
from ._stack import as_list, stack


@fill_doc
def compare_with_surrogates(
    results: Sequence[Any],
    *,
    rng: Seed = None,
    alpha: float = 0.05,
    cluster_alpha: float = 0.05,
    score: Literal["z", "mean"] = "z",
    channels: Literal["same", "shared"] = "same",
    adjacency: Any = "auto",
) -> ClusterResult:
    """Test the group's mean against the means of the recordings' own surrogates.

    Profiles are tested in both directions, and the other kinds for values above their
    surrogates. The conclusion holds for these recordings: one strong recording can carry
    it. To generalise to other people, use :func:`compare`.

    Parameters
    ----------
    results : list
        Profiles, coherence, comodulograms or spike-phase results, with surrogates.
    %(rng)s
    %(alpha)s
    cluster_alpha : float
        The level at which a cell joins a cluster, by its rank among the surrogates.
    score : "z" | "mean"
        What is ranked in each cell and summed over a cluster: the group mean's z-score,
        or the group mean itself, as in Fischer et al. The z-score weighs cells alike
        where their chance levels differ. The result's ``statistic`` is z either way.
    channels : "same" | "shared"
        With ``"same"``, all results must have the same channels in any order, or one
        channel each. ``"shared"`` keeps the channels that all have, and logs the others.
    adjacency : "auto" | array-like | tuple | None
        The channels between which a cluster may spread. ``"auto"`` asks
        :func:`mne.channels.find_ch_adjacency` about EEG and MEG sensors that have
        positions, and keeps other channels apart. You can pass that function's two
        outputs, or a matrix with a row for each channel or pair. None keeps all apart.
        Channels are always kept apart if they rest on different stretches of data, since
        their surrogates are then less alike than their data.

    Returns
    -------
    result : ClusterResult
        The clusters, with the p-values of the mean's maximum and minimum.

    See Also
    --------
    compare : The test that generalises to other people.

    Examples
    --------
    >>> from mne_pac_bursts import simulate_pac, stats
    >>> results = [
    ...     simulate_pac(8, 500, rng=seed).compute_pac([20], [100], n_surrogates=39)
    ...     for seed in range(3)
    ... ]
    >>> stats.compare_with_surrogates(results, rng=0).pvalues.tolist()
    [0.025]
    """
    results = as_list("results", results)
    grid = stack(results, "data", None, channels)
    if grid.surrogates is None or 1 / (grid.surrogates.shape[-1] + 1) > check_alpha(
        alpha
    ):
        raise ValueError(
            f"Each result needs at least {math.ceil(1 / alpha) - 1} surrogates to "
            f"reach alpha={alpha:g}."
        )
    check_alpha(cluster_alpha, "cluster_alpha")
    check_option("score", score, ("z", "mean"))
    neighbours = find_neighbours(grid, adjacency)
    if neighbours is not None and not all(map(_shares_its_data, results)):
        warn(
            "In some results the channels rest on different stretches of data, so "
            "clusters cannot spread between channels. Use compare(), or pass "
            "adjacency=None."
        )
        neighbours = None
    generator = np.random.default_rng(rng)
    # Shifts come in order, and the nearest ones of all recordings must not coincide.
    null: Any = sum(
        own[..., generator.permutation(own.shape[-1])] for own in grid.surrogates
    ) / len(grid.values)
    means = np.concatenate([grid.values.mean(axis=0)[None], np.moveaxis(null, -1, 0)])
    scores = divide(means - means.mean(axis=0), means.std(axis=0))
    circular = list(grid.coords)[-1] in CIRCULAR
    signed = scores if score == "z" else means
    evidence = np.abs(signed) if circular else signed
    strong = (
        scipy.stats.rankdata(-evidence, "max", axis=0) / len(means) <= cluster_alpha
    )
    labels = label_arrangements(grid, neighbours, strong & (signed > 0))
    negative = label_arrangements(grid, neighbours, strong & (signed < 0))
    labels = np.where(negative, negative + labels.max(), labels)
    masses = np.bincount(labels.ravel(), np.where(labels, evidence, 0).ravel())
    heaviest = masses[labels[1:]].reshape(len(labels) - 1, -1).max(axis=1)
    numbers = np.setdiff1d(labels[0], 0)
    pvalues = share_reaching(heaviest[:, None], masses[numbers])
    above = grid.values - grid.surrogates.mean(axis=-1)
    label = grid.label if circular else f"{grid.label} above chance"
    result = assemble(
        grid,
        label,
        scores[0],
        [above],
        [labels[0] == n for n in numbers],
        pvalues,
        {
            "alpha": alpha,
            "cluster_alpha": cluster_alpha,
            "score": score,
            "joins_channels": neighbours is not None,
        },
    )
    flat = means.reshape(len(means), -1)
    result.peak_pvalue = float(rank_pvalues(np.fmax.reduce(flat, axis=1)))
    result.trough_pvalue = float(rank_pvalues(np.fmax.reduce(-flat, axis=1)))
    return result


def _shares_its_data(result: Any) -> bool:
    """Tell whether all channels have the same data, and so the same shifts."""
    if not hasattr(result, "duration"):
        return True
    seconds = np.where(result.duration > 0, result.duration, np.nan)
    return not (np.fmax.reduce(seconds) > np.fmin.reduce(seconds)).any()

"""The size of an effect in each cell and in each cluster."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from .._core.nulls.significance import divide
from .._core.utils.types import Array
from ._grids import Grid
from ._results import ClusterResult


def assemble(
    grid: Grid,
    label: str,
    statistic: Array,
    groups: list[Array],
    clusters: list[Array],
    pvalues: Array,
    params: dict[str, Any],
) -> ClusterResult:
    """Sort the clusters by p-value and mass, and add the effect in one sample or two."""
    order = sorted(
        range(len(clusters)),
        key=lambda i: (pvalues[i], -abs(statistic[clusters[i]].sum())),
    )
    clusters = [clusters[index] for index in order]
    effect, error, _ = _contrast(groups)
    sizes = [
        _contrast([group[:, cluster].mean(axis=1) for group in groups])[2]
        for cluster in clusters
    ]
    return ClusterResult(
        clusters=clusters,
        pvalues=np.asarray(pvalues, float)[order],
        effect_sizes=np.array(sizes),
        statistic=statistic,
        mean=effect,
        sem=error,
        n=sum(map(len, groups)),
        alpha=params["alpha"],
        params=params | {"neutral": 0.0},
        **dataclasses.replace(grid, label=label).describe(),
    )


def _contrast(samples: list[Array]) -> tuple[Array, Array, Array]:
    """Return the mean or the difference of means, its standard error, and Cohen's d."""
    means = [sample.mean(axis=0) for sample in samples]
    effect = means[0] - means[1] if len(means) == 2 else means[0]
    squares = [
        ((x - mean) ** 2).sum(axis=0) for x, mean in zip(samples, means, strict=True)
    ]
    sizes = [len(sample) for sample in samples]
    # Welch's error² is the sum of SS / (n (n - 1)); d divides by the pooled SD.
    error = np.sqrt(
        sum(divide(ss, n * (n - 1)) for ss, n in zip(squares, sizes, strict=True))
    )
    pooled_sd = np.sqrt(divide(sum(squares), sum(sizes) - len(sizes)))
    return effect, error, divide(effect, pooled_sd)

"""Cluster tests and averages over lists of results."""

import inspect
import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import mne
import numpy as np
import scipy

from .._core.nulls.significance import (
    divide,
    label_clusters,
    nanmean,
    rank_pvalues,
    share_reaching,
)
from .._core.utils.checks import check_alpha, check_count, check_option
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import logger
from .._core.utils.types import Array, Seed
from ._grids import CIRCULAR, NAMED, Grid, stack
from ._results import ClusterResult, GrandAverage


@fill_doc
def compare(
    a: Sequence[Any],
    b: Sequence[Any] | None = None,
    *,
    paired: bool | None = None,
    rng: Seed = None,
    measure: str | None = None,
    tail: Literal[-1, 0, 1] = 0,
    alpha: float = 0.05,
    cluster_alpha: float = 0.05,
    n_permutations: int = 2000,
    coords: Mapping[str, Any] | None = None,
) -> ClusterResult:
    """Test two lists of results against each other, or one against 0, with clusters.

    This is MNE's cluster permutation test on t-values. Cells are neighbours along
    frequency and time, and round the circle along phase. Cells that are NaN in any
    result are left out.

    Parameters
    ----------
    a, b : list
        One result for each recording, all of one kind and on one grid: comodulograms,
        profiles, coherence, spike-phase results, burst coupling, MNE spectra, arrays, or
        each participant's own :func:`grand_average`.
    paired : bool | None
        Whether ``a[i]`` and ``b[i]`` are from one person. It is required with ``b``.
    %(rng)s
    measure : str | None
        What to test. The default is the PAC value (its z-score without ``b``), the PPC,
        the logarithm of power, or a result's main measure.
    tail : -1 | 0 | 1
        Test for ``a`` below ``b``, either way, or above.
    %(alpha)s
    cluster_alpha : float
        The level at which a cell joins a cluster.
    n_permutations : int
        The number of permutations, unless fewer exist.
    coords : dict | None
        For arrays, each axis's name and values. ``"phase"`` and ``"lag"`` are circular.

    Returns
    -------
    result : ClusterResult
        The clusters. A p-value says that there is an effect, not exactly where.

    References
    ----------
    Maris and Oostenveld (2007). J Neurosci Methods 164:177.
    """
    first, second = _as_list("a", a), [] if b is None else _as_list("b", b)
    check_option("tail", tail, (-1, 0, 1))
    if b is not None and paired is None:
        raise ValueError(
            "Say whether a and b are from the same people: paired=True or paired=False."
        )
    if b is not None and paired and len(first) != len(second):
        raise ValueError(
            f"Paired lists must be equally long, but a has {len(first)} results and b "
            f"has {len(second)}."
        )
    grid = stack(first + second, measure, coords, against_zero=b is None)
    groups = [grid.values[: len(first)], grid.values[len(first) :]]
    if b is None or paired:
        groups = [groups[0] if b is None else groups[0] - groups[1]]
    sizes = [len(group) for group in groups]
    _check_can_reach(
        check_alpha(alpha),
        sizes,
        tail,
        check_count("n_permutations", n_permutations, 1),
    )
    valid = np.isfinite(np.concatenate(groups)).all(axis=0) & (
        sum(np.ptp(group, axis=0) for group in groups) > 0
    )
    if not valid.any():
        raise ValueError(
            "No cell can be tested: each is NaN in some result, or does not vary "
            "between them."
        )
    if not valid.all():
        logger.info(
            f"{(~valid).sum()} of {valid.size} cells are NaN or constant, and left out."
        )

    one_sided = check_alpha(cluster_alpha, "cluster_alpha") / (1 if tail else 2)
    options: dict[str, Any] = {
        "threshold": (tail or 1)
        * scipy.stats.t.isf(one_sided, sum(sizes) - len(sizes)),
        "n_permutations": n_permutations,
        "tail": tail,
        "adjacency": _adjacency(grid, valid),
        "out_type": "indices",
        "verbose": "error",
    }
    samples = [group[:, valid] for group in groups]
    data: Any
    if len(groups) == 1:
        test, data = mne.stats.permutation_cluster_1samp_test, samples[0]
    else:
        test, data = mne.stats.permutation_cluster_test, samples
        options["stat_fun"] = lambda x, y: mne.stats.ttest_ind_no_p(
            x, y, equal_var=False
        )
    options["rng" if "rng" in inspect.signature(test).parameters else "seed"] = (
        np.random.default_rng(rng)
    )
    t_values, found, pvalues, _ = test(data, **options)

    statistic, cells = np.full(valid.shape, np.nan), np.flatnonzero(valid)
    statistic[valid] = t_values
    clusters = [
        np.isin(np.arange(valid.size), cells[indices]).reshape(valid.shape)
        for indices in found
    ]
    label = grid.label if b is None else f"{grid.label}, difference"
    return _assemble(grid, label, statistic, groups, clusters, pvalues, alpha)


@fill_doc
def compare_with_surrogates(
    results: Sequence[Any],
    *,
    rng: Seed = None,
    alpha: float = 0.05,
    cluster_alpha: float = 0.05,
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
        The level at which a cell joins a cluster, which is scored by its sum of z.

    Returns
    -------
    result : ClusterResult
        The clusters, with the p-values of the mean's maximum and minimum.
    """
    grid = stack(_as_list("results", results), "data", None)
    if grid.surrogates is None or 1 / (grid.surrogates.shape[-1] + 1) > check_alpha(
        alpha
    ):
        raise ValueError(
            f"Each result needs at least {math.ceil(1 / alpha) - 1} surrogates to "
            f"reach alpha={alpha:g}."
        )
    check_alpha(cluster_alpha, "cluster_alpha")
    generator = np.random.default_rng(rng)
    # Shifts come in order, and the nearest ones of all recordings must not coincide.
    null: Any = sum(
        own[..., generator.permutation(own.shape[-1])] for own in grid.surrogates
    ) / len(grid.values)
    means = np.concatenate([grid.values.mean(axis=0)[None], np.moveaxis(null, -1, 0)])
    scores = divide(means - means.mean(axis=0), means.std(axis=0))
    circular = list(grid.coords)[-1] in CIRCULAR
    evidence = np.abs(scores) if circular else scores
    strong = (
        scipy.stats.rankdata(-evidence, "max", axis=0) / len(means) <= cluster_alpha
    )
    axes = [axis + 1 for axis, name in enumerate(grid.coords) if name not in NAMED]
    labels = label_clusters(strong & (scores > 0), axes, circular)
    negative = label_clusters(strong & (scores < 0), axes, circular)
    labels = np.where(negative, negative + labels.max(), labels)
    masses = np.bincount(labels.ravel(), np.where(labels, evidence, 0).ravel())
    heaviest = masses[labels[1:]].reshape(len(labels) - 1, -1).max(axis=1)
    numbers = np.setdiff1d(labels[0], 0)
    pvalues = share_reaching(heaviest[:, None], masses[numbers])
    above = grid.values - grid.surrogates.mean(axis=-1)
    label = grid.label if circular else f"{grid.label} above chance"
    result = _assemble(
        grid,
        label,
        scores[0],
        [above],
        [labels[0] == n for n in numbers],
        pvalues,
        alpha,
    )
    flat = means.reshape(len(means), -1)
    result.peak_pvalue = float(rank_pvalues(np.fmax.reduce(flat, axis=1)))
    result.trough_pvalue = float(rank_pvalues(np.fmax.reduce(-flat, axis=1)))
    return result


def grand_average(
    results: Sequence[Any],
    *,
    measure: str | None = None,
    coords: Mapping[str, Any] | None = None,
) -> GrandAverage:
    """Average results over recordings, with the standard error of each cell.

    Parameters
    ----------
    results : list
        As for :func:`compare`. NaN is left out cell by cell.
    measure, coords : str | None, dict | None
        As for :func:`compare` with two lists.

    Returns
    -------
    average : GrandAverage
        The mean and its standard error.
    """
    grid = stack(_as_list("results", results), measure, coords)
    mean, n = nanmean(grid.values, 0), (~np.isnan(grid.values)).sum(axis=0)
    sem = np.sqrt(divide(nanmean((grid.values - mean) ** 2, 0), np.maximum(n - 1, 0)))
    return GrandAverage(
        mean=mean,
        sem=sem,
        n=n,
        coords=grid.coords,
        label=grid.label,
        events=grid.events,
    )


def _as_list(name: str, results: Any) -> list[Any]:
    if not isinstance(results, Sequence | np.ndarray):
        raise TypeError(
            f"{name} must be a list with a result for each recording, got "
            f"{type(results).__name__}."
        )
    return list(results)


def _check_can_reach(
    alpha: float, sizes: list[int], tail: int, n_permutations: int
) -> None:
    n_orders = 2 ** sizes[0] if len(sizes) == 1 else math.comb(sum(sizes), sizes[0])
    smallest = (2 if tail == 0 and len(set(sizes)) == 1 else 1) / n_orders
    if smallest > alpha or min(sizes) < 2:
        raise ValueError(
            f"A sample of {' and '.join(map(str, sizes))} is too small: its p-value "
            f"can never be below {min(smallest, 1):.3g}, and alpha is {alpha:g}. Use "
            "more recordings."
        )
    if 1 / n_permutations > alpha:
        raise ValueError(
            f"n_permutations={n_permutations} can never reach alpha={alpha:g}. Use "
            "more."
        )


def _adjacency(grid: Grid, valid: Array) -> Any:
    links = []
    for name, values in grid.coords.items():
        steps = np.abs(
            np.subtract.outer(np.arange(len(values)), np.arange(len(values)))
        )
        if name in CIRCULAR:
            steps = np.minimum(steps, len(values) - steps)
        links.append(steps <= (name not in NAMED))
    kept = np.flatnonzero(valid)
    return (
        mne.stats.combine_adjacency(*(link.astype(int) for link in links))
        .tocsr()[kept][:, kept]
        .tocoo()
    )


def _assemble(
    grid: Grid,
    label: str,
    statistic: Array,
    groups: list[Array],
    clusters: list[Array],
    pvalues: Array,
    alpha: float,
) -> ClusterResult:
    def contrast(samples: list[Array]) -> tuple[Array, Array, Array]:
        """Return the mean or the difference of means, its standard error, and Cohen's d."""
        effect = samples[0].mean(axis=0) - (
            samples[1].mean(axis=0) if len(samples) == 2 else 0
        )
        squares = [((own - own.mean(axis=0)) ** 2).sum(axis=0) for own in samples]
        error = np.sqrt(
            sum(
                divide(s, len(own) * (len(own) - 1))
                for s, own in zip(squares, samples, strict=True)
            )
        )
        return (
            effect,
            error,
            divide(
                effect,
                np.sqrt(divide(sum(squares), sum(map(len, samples)) - len(samples))),
            ),
        )

    order = sorted(
        range(len(clusters)),
        key=lambda i: (pvalues[i], -abs(statistic[clusters[i]].sum())),
    )
    effect, error, _ = contrast(groups)
    return ClusterResult(
        clusters=[clusters[index] for index in order],
        pvalues=np.asarray(pvalues, float)[order],
        effect_sizes=np.array(
            [
                contrast([own[:, clusters[i]].mean(axis=1) for own in groups])[2]
                for i in order
            ]
        ),
        statistic=statistic,
        mean=effect,
        sem=error,
        n=sum(map(len, groups)),
        alpha=alpha,
        coords=grid.coords,
        label=label,
        events=grid.events,
    )

"""Cluster tests between conditions and between groups."""

from __future__ import annotations

import inspect
import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import mne
import numpy as np
import scipy

from .._core.utils.checks import check_alpha, check_option
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import logger, warn
from .._core.utils.permutations import check_permutations
from .._core.utils.types import Seed
from ._adjacency import cell_adjacency, find_neighbours
from ._durations import typical_duration, warn_of_unequal
from ._effects import assemble
from ._results import ClusterResult
from ._stack import as_list, stack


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
    channels: Literal["same", "shared"] = "same",
    adjacency: Any = "auto",
) -> ClusterResult:
    """Test two lists of results against each other, or one against 0, with clusters.

    This is MNE's cluster permutation test on t-values. Cells are neighbours along
    frequency and time, round the circle along phase, and between neighbouring sensors.
    Cells that are NaN in any result are left out.

    Parameters
    ----------
    a, b : list
        One result for each recording, all of one kind and on one grid: comodulograms,
        profiles, coherence, spike-phase results, burst coupling, MNE spectra, arrays, or
        each participant's own :func:`grand_average`. Without ``b``, differences of
        results are tested against 0, and ratios against 1.
    paired : bool | None
        Whether ``a[i]`` and ``b[i]`` are from one person. It is required with ``b``.
    %(rng)s
    measure : str | None
        What to test. The default is the PAC value (its z-score without ``b``), the PPC,
        the logarithm of power, or a result's main measure. For PAC from unequal
        durations use ``"debiased"``; plain values then give a warning.
    tail : -1 | 0 | 1
        Test for ``a`` below ``b``, either way, or above.
    %(alpha)s
    cluster_alpha : float
        The level at which a cell joins a cluster.
    n_permutations : int
        The number of permutations, unless fewer exist.
    coords : dict | None
        For arrays, each axis's name and values. ``"phase"`` and ``"lag"`` are circular.
    channels : "same" | "shared"
        With ``"same"``, all results must have the same channels in any order, or one
        channel each. ``"shared"`` keeps the channels that all have, and logs the others.
    adjacency : "auto" | array-like | tuple | None
        The channels between which a cluster may spread. ``"auto"`` asks
        :func:`mne.channels.find_ch_adjacency` about EEG and MEG sensors that have
        positions, and keeps other channels apart. You can pass that function's two
        outputs, or a matrix with a row for each channel or pair. None keeps all apart.

    Returns
    -------
    result : ClusterResult
        The clusters. A p-value says that there is an effect, not exactly where.

    See Also
    --------
    compare_with_surrogates : Tests against the recordings' own surrogates.
    compare_conditions, compare_groups : Test one number for each subject.
    grand_average : Averages without a test.

    References
    ----------
    Maris and Oostenveld (2007). J Neurosci Methods 164:177.

    Examples
    --------
    Eight simulated spectra differ from their partners at 20 and 25 Hz.

    >>> import numpy as np
    >>> from mne_pac_bursts import stats
    >>> off, on = np.random.default_rng(0).normal(size=(2, 8, 5))
    >>> off[:, 2:4] += 4
    >>> freqs = {"freq": [10, 15, 20, 25, 30]}
    >>> test = stats.compare(off, on, paired=True, coords=freqs, rng=0)
    >>> test.mask.tolist()
    [False, False, True, True, False]
    """
    first, second = as_list("a", a), [] if b is None else as_list("b", b)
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
    sizes = [len(first)] if b is None or paired else [len(first), len(second)]
    n_sign_flips = 2 ** sizes[0] if len(sizes) == 1 else None
    check_permutations(n_permutations, alpha, sum(sizes), n_sign_flips)
    grid = stack(first + second, measure, coords, channels, against_zero=b is None)
    _check_can_reach(alpha, sizes, tail)
    neighbours = find_neighbours(grid, adjacency)
    groups = [grid.values[: len(first)], grid.values[len(first) :]]
    if b is None:
        groups = [groups[0] - (grid.neutral or 0)]
    elif paired:
        groups = [groups[0] - groups[1]]
    if b is not None and grid.duration is not None:
        sides = np.split(grid.duration, [len(first)])
        warn_of_unequal(*(sides if paired else map(typical_duration, sides)))
    if b is None and grid.biased:
        warn(
            f"These values ({grid.label}) are above 0 even by chance, so a test against "
            "0 says nothing. Test z-scores, or a difference between conditions."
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
        "adjacency": _unless_chain(cell_adjacency(grid, neighbours, valid)),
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
    if b is None and grid.neutral:
        label += f" less {grid.neutral:g}"
    params = {
        "alpha": alpha,
        "cluster_alpha": cluster_alpha,
        "n_permutations": n_permutations,
        "paired": paired,
        "tail": tail,
        "measure": measure,
        "joins_channels": neighbours is not None,
    }
    return assemble(grid, label, statistic, groups, clusters, pvalues, params)


def _unless_chain(adjacency: Any) -> Any:
    """Return None for cells in one line, which MNE then clusters several times faster."""
    steps = (adjacency.col - adjacency.row)[adjacency.data != 0]
    is_chain = (np.abs(steps) <= 1).all() and (steps == 1).sum() == adjacency.shape[
        0
    ] - 1
    return None if is_chain else adjacency


def _check_can_reach(alpha: float, sizes: list[int], tail: int) -> None:
    n_orders = 2 ** sizes[0] if len(sizes) == 1 else math.comb(sum(sizes), sizes[0])
    smallest = (2 if tail == 0 and len(set(sizes)) == 1 else 1) / n_orders
    if smallest > alpha or min(sizes) < 2:
        raise ValueError(
            f"A sample of {' and '.join(map(str, sizes))} is too small: its p-value "
            f"can never be below {min(smallest, 1):.3g}, and alpha is {alpha:g}. Use "
            "more recordings."
        )

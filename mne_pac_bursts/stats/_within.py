"""``compare_within``: two conditions of one person."""

from __future__ import annotations

from typing import Any, overload

import numpy as np

from .._core.data import spans as sp
from .._core.nulls.jackknife import (
    MAX_FOLDS,
    MIN_FOLDS,
    Jackknife,
    count_folds,
    fold_bounds,
    jackknife_ratio,
)
from .._core.results.findings import join_findings, join_notches
from .._core.utils.checks import check_count, quote
from .._core.utils.messages import warn
from .._core.utils.resources import check_fits_in_memory
from .._core.utils.types import Array, Seed, Spans
from ..bursts import BurstSet
from ..pac import PACResult
from ._within_kinds import BURST_QUANTITIES, BurstComparison, PACComparison

# Bursts last up to about a second, so shorter folds would not be independent.
_SHORTEST_BURST_FOLD_SECONDS = 1.0
# The arguments of detect_bursts that change what counts as a burst, but for the threshold.
_BURST_SETTINGS = ("min_cycles", "min_duration", "smoothing", "pad")


@overload
def compare_within(
    a: PACResult, b: PACResult, *, n_draws: int = ..., rng: Seed = ...
) -> PACComparison: ...
@overload
def compare_within(
    a: BurstSet, b: BurstSet, *, n_draws: int = ..., rng: Seed = ...
) -> BurstComparison: ...
def compare_within(
    a: PACResult | BurstSet,
    b: PACResult | BurstSet,
    *,
    n_draws: int = 2000,
    rng: Seed = None,
) -> PACComparison | BurstComparison:
    """Test whether PAC, or bursting, differs between two conditions of one person.

    Each condition's value and variance come from a block jackknife of its own data. So
    the conditions may differ in duration and in power, and the test holds when both have
    the same coupling, whether that is 0 or not. It needs no surrogates.

    Parameters
    ----------
    a, b : PACResult | BurstSet
        The two conditions, with the same channels and frequencies, from data that do not
        overlap. The difference is ``a`` less ``b``. PAC may be that of Raw, of pooled
        Epochs, or the ``average()`` of separate epochs.
    n_draws : int
        The number of random null maps with which p-values are corrected for many cells.
    rng : int | numpy.random.Generator | None
        The seed for those maps. Intervals and uncorrected p-values are not random.

    Returns
    -------
    comparison : PACComparison | BurstComparison
        The difference in each cell: of the debiased coupling, or of the bursts' rate,
        occupancy and mean duration. Cells with too little data are NaN, with a warning.

    See Also
    --------
    compare : Two conditions across a group.
    mne_pac_bursts.PACResult.get_interval

    Notes
    -----
    The test says that these two stretches of data differ. Slow changes, such as
    drowsiness, can do that without the condition, so alternate the conditions if you can.

    Examples
    --------
    Two simulated conditions, of which the shorter one has the weaker coupling:

    >>> import mne_pac_bursts
    >>> from mne_pac_bursts import stats
    >>> grid = {"phase_freqs": [8, 20], "amp_freqs": [100], "n_surrogates": 0}
    >>> rest = mne_pac_bursts.simulate_pac(30, 500, strength=0.7, rng=0)
    >>> move = mne_pac_bursts.simulate_pac(10, 500, strength=0.2, rng=1)
    >>> change = stats.compare_within(move.compute_pac(**grid), rest.compute_pac(**grid))
    >>> change.get_significant().ravel().tolist()
    [False, True]
    >>> print(change.summarize(phase_band=(13, 30))["high"].item() < 0)
    True
    """
    n_draws = check_count("n_draws", n_draws, 1)
    check_fits_in_memory(16.0 * MAX_FOLDS * n_draws, "Use a smaller n_draws.")
    weights = np.random.default_rng(rng).standard_normal((n_draws, 2, MAX_FOLDS))
    comparison: PACComparison | BurstComparison
    if isinstance(a, PACResult) and isinstance(b, PACResult):
        comparison = _compare_pac(a, b, weights)
    elif isinstance(a, BurstSet) and isinstance(b, BurstSet):
        comparison = _compare_bursts(a, b, weights)
    else:
        raise TypeError(
            "compare_within takes two results of compute_pac, or two of detect_bursts, "
            f"but got a {type(a).__name__} and a {type(b).__name__}. For lists with a "
            "result for each person, use stats.compare."
        )
    return comparison.copy()


def _shared_fields(
    results: tuple[Any, Any],
    estimates: list[Jackknife],
    durations: list[Array],
    weights: Array,
) -> dict[str, Any]:
    """Return the fields that every comparison has."""
    a, b = results
    plain, debiased, errors = zip(*estimates, strict=True)
    checked = all(own.params.get("check_artifacts") is not False for own in results)
    params = a.params | {"neutral": 0.0, "derived": [], "check_artifacts": checked}
    return {
        "info": join_notches([a.info, b.info]),
        "params": params,
        "findings": join_findings([a.findings, b.findings]),
        "comment": None
        if None in (a.comment, b.comment)
        else f"{a.comment} - {b.comment}",
        "plain": np.stack(plain, axis=-1),
        "estimates": np.stack(debiased, axis=-1),
        "errors": np.stack(errors, axis=-2),
        "durations": np.stack(durations, axis=-1),
        "weights": weights,
    }


def _compare_pac(a: PACResult, b: PACResult, weights: Array) -> PACComparison:
    if a.epochs is not None or b.epochs is not None:
        raise ValueError(
            "Results with separate epochs cannot be compared. Call average() on each, "
            "or compute them with average=True."
        )
    for own in (a, b):
        own._jackknife()  # says what a result lacks
    if a._derived != b._derived:
        raise ValueError(
            "One result is an average of separate epochs, and the other is not, so "
            "they estimate different things. Compute both in the same way."
        )
    b = a._align(b)
    label = a._label("debiased")
    if a._holds_squares:
        label = label.replace("debiased", "debiased square").replace(")", ")²")
    comparison = PACComparison(
        **_shared_fields(
            (a, b), [a._jackknife(), b._jackknife()], [a.duration, b.duration], weights
        ),
        label=label,
        pairs=a.pairs,
        phase_freqs=a.phase_freqs,
        amp_freqs=a.amp_freqs,
        phase_bands=a.phase_bands,
        amp_bands=a.amp_bands,
        times=a.times,
    )
    comparison._warn_of_untested(
        ~np.isnan(a.data + b.data),
        f"Each condition needs {MIN_FOLDS} trials, or about 2 s beside the filters' "
        "edges, and more for slow rhythms and narrow bands.",
    )
    return comparison


def _compare_bursts(a: BurstSet, b: BurstSet, weights: Array) -> BurstComparison:
    if sorted(a.ch_names) != sorted(b.ch_names):
        raise ValueError(
            f"The results differ in their channels: {quote(a.ch_names)} and "
            f"{quote(b.ch_names)}. Use pick() to keep the same ones."
        )
    b = b.copy().pick(a.ch_names)
    if a.passbands.shape != b.passbands.shape or not np.allclose(
        a.passbands, b.passbands, rtol=0.01, equal_nan=True
    ):
        raise ValueError(
            "The bursts were detected at different frequencies, or with different "
            "filters. Detect both with the same settings, and with frequencies in Hz."
        )
    if changed := [
        name for name in _BURST_SETTINGS if a.params.get(name) != b.params.get(name)
    ]:
        warn(
            f"The bursts were detected with different {', '.join(changed)}, which alone "
            "can make them differ."
        )
    if not np.allclose(a.thresholds, b.thresholds, rtol=1e-6, atol=0, equal_nan=True):
        warn(
            "The two conditions have different thresholds. A threshold that follows each "
            "condition's own amplitude hides changes in it, and a percentile fixes the "
            "occupancy. Detect the second set with threshold=the_first_set, or detect "
            "once and select() each condition."
        )
    estimates, durations = zip(*map(_jackknife_bursts, (a, b)), strict=True)
    comparison = BurstComparison(
        **_shared_fields((a, b), list(estimates), list(durations), weights),
        channel_freqs=a.channel_freqs,
    )
    comparison._warn_of_untested(
        comparison.durations.min(axis=-1) > 0,
        f"Each condition needs {MIN_FOLDS} trials or "
        f"{MIN_FOLDS * _SHORTEST_BURST_FOLD_SECONDS:g} s. One of them must have bursts, "
        "and for the mean duration both must have them at four or more separate times.",
    )
    return comparison


def _jackknife_bursts(bursts: BurstSet) -> tuple[Jackknife, Array]:
    """Return the estimates by channel, frequency and quantity, and the valid seconds."""
    shape = (*bursts.channel_freqs.shape, len(BURST_QUANTITIES))
    sums, sizes = np.zeros((2, MAX_FOLDS, *shape))
    sfreq = bursts.info["sfreq"]
    for row, freqs in enumerate(bursts.channel_freqs):
        sites = [bursts._site(row, column) for column in range(len(freqs))]
        # A channel's frequencies share their folds, which the mean over a band needs.
        starts = _fold_starts(bursts, sp.merge(np.vstack([s.valid for s in sites])))
        for column, site in enumerate(sites):
            if not len(site.valid):
                continue
            before = np.r_[sp.count_before(site.valid, starts), sp.total(site.valid)]
            valid_time = np.pad(np.diff(before), (0, MAX_FOLDS - len(starts))) / sfreq
            folds = np.searchsorted(starts, site.bursts.mean(axis=1), "right") - 1
            # A burst counts half for each end that was seen. Counting cut bursts whole
            # would give a condition of many short spans more bursts, and shorter ones.
            is_cut = [
                np.isin(site.bursts[:, end], site.valid[:, end]) for end in (0, 1)
            ]
            n_bursts = np.bincount(folds, 1 - np.mean(is_cut, axis=0), MAX_FOLDS)
            burst_time = np.bincount(folds, sp.lengths(site.bursts), MAX_FOLDS) / sfreq
            sums[:, row, column] = np.column_stack([n_bursts, burst_time, burst_time])
            sizes[:, row, column] = np.column_stack([valid_time, valid_time, n_bursts])
    valid_times = sizes[..., :1].sum(axis=0)
    return jackknife_ratio(sums, sizes), np.broadcast_to(valid_times, shape)


def _fold_starts(bursts: BurstSet, valid: Spans) -> Array:
    """Return the first sample of each fold: groups of trials, or equal valid times."""
    if not len(valid):
        return np.zeros(1, int)
    trials = np.unique(
        sp.intersect(valid, bursts._timeline().epochs)[:, 0] // bursts.n_times
    )
    if len(trials) >= MIN_FOLDS:
        firsts = fold_bounds(len(trials), min(len(trials), MAX_FOLDS))[:-1]
        return trials[firsts] * bursts.n_times
    shortest = _SHORTEST_BURST_FOLD_SECONDS * bursts.info["sfreq"]
    packed = fold_bounds(sp.total(valid), count_folds(sp.total(valid), shortest))[:-1]
    span_starts = sp.pack(valid)[:, 0]
    spans = np.searchsorted(span_starts, packed, "right") - 1
    return valid[spans, 0] + packed - span_starts[spans]

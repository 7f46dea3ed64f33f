"""Surrogate sums against explicit shifts and permutations; corrections by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_pac_bursts._core.nulls import significance
from mne_pac_bursts._core.nulls.surrogates import (
    BlockShifts,
    TrialPermutations,
    draw_trial_keys,
)


@pytest.mark.parametrize(
    ("n_samples", "n_surrogates"), [(103, 9), (9000, 6), (50, 1), (2100, 1000)]
)
def test_shifts_equal_np_roll(n_samples, n_surrogates):
    left, *right = np.random.default_rng(0).random((3, n_samples))
    right = np.array(right)
    (sums,) = BlockShifts(n_samples, n_surrogates).correlate(left[None], right)
    size = n_samples // (n_surrogates + 1)
    used = size * (n_surrogates + 1)
    for shift, found in enumerate(sums):
        rolled = np.hstack(
            [np.roll(right[:, :used], -shift * size, axis=1), right[:, used:]]
        )
        assert_allclose(found[0], rolled @ left, rtol=1e-11)


@pytest.mark.parametrize("n_trials", [4, 30])
def test_permutations_equal_reordered_trials(n_trials):
    left, right = np.random.default_rng(0).random((2, n_trials, 50))
    null = TrialPermutations.among(
        draw_trial_keys(n_trials, 10, 0), np.arange(n_trials)
    )
    (sums,) = null.correlate(left.reshape(1, -1), right.reshape(1, -1))
    assert null.partners[0].tolist() == list(range(n_trials))
    assert_allclose(
        sums[:, 0, 0], [(left * right[order]).sum() for order in null.partners]
    )


def test_rank_pvalues_count_ties_and_never_reach_zero():
    values = np.array([[5, 2, np.nan], [1, 2, 1], [2, 3, 1], [3, 1, 1]])
    assert_allclose(significance.rank_pvalues(values), [1 / 4, 3 / 4, np.nan])


def test_fdr_leaves_nan_out():
    adjusted = significance.fdr_pvalues(np.array([0.01, np.nan, 0.04, 0.03]))
    assert_allclose(adjusted, [0.03, np.nan, 0.04, 0.04])


def test_maxstat_equals_its_definition():
    values = np.random.default_rng(0).gamma(2, size=(100, 6)) * np.arange(1, 7)
    centred = values - np.median(values, axis=0)
    scores = centred / np.median(np.abs(centred), axis=0)
    expected = [(scores.max(axis=1) >= score).mean() for score in scores[0]]
    assert_allclose(significance.maxstat_pvalues(values), expected)


def test_clusters_wrap_only_if_circular():
    mask = np.array([[1, 0, 1, 1], [1, 0, 0, 0]], bool)
    scores = np.arange(1.0, 9.0).reshape(2, 4)
    assert significance.cluster_masses(scores, mask, [-1]).tolist() == [
        [1, 0, 7, 7],
        [5, 0, 0, 0],
    ]
    assert significance.cluster_masses(scores, mask, [-1], True)[0].tolist() == [
        8,
        0,
        8,
        8,
    ]
    assert significance.cluster_masses(scores, mask, [0, 1])[:, 0].tolist() == [6, 6]

"""Overlap on Epochs, and the measures that are tested across patients."""

from pathlib import Path

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose

from mne_pac_bursts import read_burst_coupling, simulate_bursts
from mne_pac_bursts._core.data import spans as sp
from mne_pac_bursts._core.nulls.significance import normal_scores
from mne_pac_bursts.bursts import sweep_thresholds
from mne_pac_bursts.bursts._overlap import OverlapNull
from mne_pac_bursts.bursts._sites import Site
from tests.helpers import most_false_positives
from validation.bursts import (
    epoch_overlap_tests,
    event_locked_epochs,
    patient_pool,
    signed_rank_rates,
)


@pytest.mark.parametrize("n_sites", [2, 3])
def test_permutations_equal_reordered_masks(n_sites):
    rng, labels = np.random.default_rng(0), np.arange(8) % 2
    valid = rng.random((n_sites, 8, 40)) < 0.9
    valid[..., 0] = False
    masks = (rng.random(valid.shape) < 0.5) & valid
    sites = [
        Site(sp.from_mask(mask.ravel()), sp.from_mask(own.ravel()))
        for mask, own in zip(masks, valid, strict=True)
    ]
    null, draws = OverlapNull(9, 1, 40, labels), np.random.default_rng(1)
    orders = np.array([null._draw_partners(labels, draws) for _ in sites[1:]])
    assert (labels[orders] == labels).all()
    assert (np.sort(orders) == np.arange(8)).all()
    valid = valid.all(axis=0)
    shared, possible, apart = np.zeros((3, 10, 8))
    for arrangement, epoch in np.ndindex(10, 8):
        met = [epoch, *orders[:, arrangement, epoch]]
        counts = valid[met].all(axis=0) & masks[0, epoch]
        possible[arrangement, epoch] = counts.sum()
        shared[arrangement, epoch] = (
            masks[range(n_sites), met].all(axis=0)[counts].sum()
        )
        apart[arrangement, epoch] = len(set(met)) == n_sites
    found = null.measure(sites, "all")
    assert_allclose(found.shares, shared.sum(axis=1) / possible.sum(axis=1))
    assert_allclose(found.chance, (shared * apart).sum() / (possible * apart).sum())


@pytest.mark.parametrize("others", [["C3"], ["C3", "STN_R"]])
def test_following_the_same_event_is_no_coupling(others):
    null = epoch_overlap_tests(60, others)
    assert null["rate"] <= most_false_positives(60)
    assert abs(null["corrected"]) < 0.015
    assert epoch_overlap_tests(10, others, coupled=True)["rate"] >= 0.9


def test_the_sweep_permutes_epochs_too():
    table = sweep_thresholds(event_locked_epochs(0), "STN_L", "C3", [75], freqs=[20])
    assert abs(table["corrected_all"].item()) < 0.1


@pytest.mark.parametrize(
    ("n_epochs", "message", "null"),
    [(1, "cannot be permuted", "shifts"), (4, "only 4 orders", "trials")],
)
def test_too_few_epochs_are_reported(n_epochs, message, null):
    bursts = event_locked_epochs(0).detect_bursts([20])[:n_epochs]
    with pytest.warns(RuntimeWarning, match=message):
        assert bursts.compute_overlap("STN_L", "C3").params["null"] == null


def test_normal_scores_are_quantiles_of_ranks_and_ties_keep_their_mean():
    values = np.array([0.0, 0, 0, 1, 50])
    scores = normal_scores(scipy.linalg.circulant(values))[[0, 4, 3, 2, 1]]
    quantiles = scipy.stats.norm.ppf([0.1, 0.3, 0.5, 0.7, 0.9])
    assert_allclose(scores, [quantiles[:3].mean()] * 3 + [*quantiles[3:]])
    assert np.isnan(normal_scores(np.array([[1, np.nan], [np.nan, 1]]))).all()


def test_long_less_short_is_the_difference_of_the_classes():
    bursts = simulate_bursts(40, 200, rng=0).detect_bursts([18, 20])
    long, short, contrast = (
        bursts.compute_overlap("STN_L", ["C3", "STN_R"], length=length, rng=0)
        for length in ("long", "short", "long-short")
    )
    for name in ("overlap", "chance", "corrected"):
        assert_allclose(contrast[name], long[name] - short[name])


def test_an_old_file_says_that_it_lacks_the_normal_score():
    old = Path(__file__).parents[1] / "data" / "format_1" / "burst_coupling.h5"
    with pytest.raises(ValueError, match="version 1 do not hold 'normal_score'"):
        read_burst_coupling(old)["normal_score"]


@pytest.mark.slow
def test_rates_across_patients():
    """Cohorts share a small pool, so the limit allows for that pool's own mean."""
    tested = ["normal_score", "ppc_difference", "imaginary_ppc_difference"]
    null = signed_rank_rates(patient_pool(150, 40, range(14, 35, 4), common=0), 9)
    assert max(null[name] for name in tested) < 0.09
    power = signed_rank_rates(patient_pool(15, 60, [19, 21], common=0.5), 9)
    assert min(power[name] for name in tested[1:]) > 0.9

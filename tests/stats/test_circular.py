"""Circular statistics against Zar's example, brute force and simulation."""

import numpy as np
import pytest

from mne_pac_bursts import stats
from tests.helpers import angle_between

ZAR = np.radians([45, 55, 81, 96, 110, 117, 132, 154])


def test_zars_example():
    mean, test = stats.circular_mean(ZAR), stats.rayleigh_test(ZAR)
    assert round(np.degrees(mean.mean)) == 99 and round(mean.length, 5) == 0.82522
    assert round(test.statistic, 3) == 5.448 and 0.001 < test.pvalue < 0.002
    assert np.degrees(stats.circular_median(ZAR)) == pytest.approx(103)
    with pytest.raises(ValueError, match="degrees"):
        stats.circular_mean(np.degrees(ZAR))


@pytest.mark.parametrize("seed", range(10))
def test_median_equals_brute_force(seed):
    angles = np.random.default_rng(seed).vonmises(3, 1, 21)
    best = angles[angle_between(angles[:, None], angles).sum(axis=1).argmin()]
    assert stats.circular_median(angles) == pytest.approx(best)


@pytest.mark.parametrize("kappa", [2, 10])
def test_interval_covers_the_mean(kappa):
    intervals = map(
        stats.circular_mean, np.random.default_rng(0).vonmises(1, kappa, (1000, 30))
    )
    assert np.mean([ci.low < 1 < ci.high for ci in intervals]) == pytest.approx(
        0.95, abs=0.025
    )


def test_scattered_angles_have_no_interval():
    with pytest.warns(RuntimeWarning, match="too scattered"):
        assert np.isnan(stats.circular_mean([0, 2, 4]).low)


@pytest.mark.parametrize(
    "test", [stats.rayleigh_test, lambda angles: stats.v_test(angles, np.pi)]
)
def test_false_positive_rate_and_power(test):
    rng = np.random.default_rng(0)
    null, locked = (
        [test(x).pvalue <= 0.05 for x in rng.vonmises(np.pi, k, (2000, 23))]
        for k in (0, 1.5)
    )
    assert np.mean(null) == pytest.approx(0.05, abs=0.013) and np.mean(locked) > 0.95

import itertools

import numpy as np
import pandas as pd
import pytest
import scipy

from mne_pac_bursts import stats
from tests.helpers import most_false_positives


def make_table(rng, shift, n=23, shared=4.0, kappa=4.0, n_runs=1):
    """Each subject has a phase of their own, which ``shared=0`` makes uniform."""
    own = rng.vonmises(2.6, shared, (n_runs, n, 1))
    phases = own + rng.vonmises(0, kappa, (n_runs, n, 2)) + [shift, 0]
    cells = itertools.product(range(n_runs), range(n), ["off", "on"])
    table = pd.DataFrame(cells, columns=["run", "subject", "condition"])
    return table.assign(phase=phases.ravel())


def rate(table, test):
    tests = stats.compare_phases(table, "phase", by="run", test=test)
    return np.mean(tests["pvalue"] <= 0.05)


@pytest.mark.parametrize("test", ["shift", "moore"])
@pytest.mark.parametrize("kappa", [0, 4])
def test_false_positive_rate(test, kappa):
    table = make_table(np.random.default_rng(0), 0, 10, kappa=kappa, n_runs=100)
    assert rate(table, test) < most_false_positives(100)


@pytest.mark.parametrize(("test", "shared"), [("shift", 4), ("shift", 0), ("moore", 4)])
@pytest.mark.parametrize("shift", [np.pi / 2, -np.pi / 2, np.pi])
def test_power_holds_up_to_a_reversal(test, shared, shift):
    table = make_table(np.random.default_rng(0), shift, shared=shared, n_runs=10)
    assert rate(table, test) == 1
    (row,) = stats.compare_phases(table.query("run == 0"), "phase").itertuples()
    assert np.cos(row.mean - shift) > 0.9
    assert row.ci_low < row.mean < row.ci_high


def test_moores_pvalue_is_that_of_swapping_the_conditions():
    def statistic(first, second):
        x, y = np.cos(first) - np.cos(second), np.sin(first) - np.sin(second)
        ranks, angles = scipy.stats.rankdata(np.hypot(x, y)), np.arctan2(y, x)
        return np.hypot(ranks @ np.cos(angles), ranks @ np.sin(angles)) / 7**1.5

    table = make_table(np.random.default_rng(1), 0.6, 7)
    expected = scipy.stats.permutation_test(
        table["phase"].to_numpy().reshape(7, 2).T,
        statistic,
        permutation_type="samples",
        alternative="greater",
    )
    (row,) = stats.compare_phases(table, "phase", test="moore").itertuples()
    assert (row.statistic, row.pvalue) == pytest.approx(
        (expected.statistic, expected.pvalue)
    )


@pytest.mark.parametrize("test", ["shift", "moore"])
def test_equal_phases_missing_ones_and_degrees(test):
    table = make_table(np.random.default_rng(0), 0, 8)
    same = table.assign(phase=table["subject"] / 2).iloc[1:]
    (row,) = stats.compare_phases(same, "phase", test=test).itertuples()
    assert (row.n, row.mean, row.pvalue) == (7, 0, 1)
    with pytest.raises(ValueError, match="degrees"):
        stats.compare_phases(table.assign(phase=np.degrees(table["phase"])), "phase")

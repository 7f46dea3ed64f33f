import itertools

import numpy as np
import pandas as pd
import pytest

from mne_pac_bursts import stats


def table_of(first, second):
    labels = ["patient"] * len(first) + ["control"] * len(second)
    return pd.DataFrame(
        {"subject": range(len(labels)), "group": labels, "x": np.r_[first, second]}
    )


def test_the_pvalue_is_the_share_of_all_assignments():
    first, second = np.array([1.1, 4.2, 5.3, 7.4]), np.array([0.5, 0.9, 2.0, 3.1, 4.5])
    values, wins = np.r_[first, second], (first[:, None] > second).sum()
    null = np.array(
        [
            (values[list(chosen), None] > np.delete(values, chosen)).sum()
            for chosen in itertools.combinations(range(9), 4)
        ]
    )
    test = stats.compare_groups(table_of(first, second), "x").iloc[0]
    assert (test["first"], test["n_first"], test["n_second"]) == ("patient", 4, 5)
    assert test["statistic"] == wins
    assert test["pvalue"] == pytest.approx(np.mean(abs(null - 10) >= abs(wins - 10)))
    assert test["effect_size"] == pytest.approx(np.sign(first[:, None] - second).mean())


@pytest.mark.parametrize(
    ("shift", "low", "high"), [(0, 0.02, 0.075), (1.5, 0.85, 0.96)]
)
def test_false_positive_rate_and_power(shift, low, high):
    # A t-test of 12 against 12 at d = 1.5 has a power of 0.94; ranks lose a little.
    rng = np.random.default_rng(0)
    table = pd.concat(
        table_of(*np.exp(rng.normal([[shift], [0]], 1, (2, 12)))).assign(run=run)
        for run in range(400)
    )
    tests = stats.compare_groups(table, "x", by="run", correction="none")
    assert low < (tests["pvalue"] <= 0.05).mean() < high


def test_rows_that_cannot_be_used_are_named():
    table = table_of([1, 2, 3], [4, 5, 6])
    with pytest.raises(ValueError, match="more than one row for {'subject': 0}"):
        stats.compare_groups(table.assign(subject=[0, 1, 2, 0, 4, 5]), "x")
    with pytest.raises(ValueError, match="Did you mean 'control'"):
        stats.compare_groups(table, "x", contrasts=[("patient", "controls")])
    with pytest.raises(ValueError, match="two or more groups"):
        stats.compare_groups(table[:3], "x")
    assert stats.compare_groups(table.assign(x=1.0), "x")["pvalue"].item() == 1
    table.loc[0, "group"] = None
    with pytest.warns(RuntimeWarning, match="1 rows have no 'group'"):
        assert stats.compare_groups(table, "x")["n"].item() == 5

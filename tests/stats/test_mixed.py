import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from mne_pac_bursts import stats
from tests.helpers import most_false_positives


def make_table(rng, effect=0.0, lost=0.0, n=10):
    """The effect of "dbs" varies between subjects as much as the residuals do."""
    cells = itertools.product(range(n), [0, 1], [0, 1, 2])
    table = pd.DataFrame(cells, columns=["subject", "dbs", "band"])
    own, slope = rng.standard_normal((2, n))[:, table["subject"]]
    noise = rng.standard_normal(len(table))
    table["y"] = own + (effect + 2 * slope) * (table["dbs"] - 0.5) + noise
    return table[rng.random(len(table)) >= lost]


def test_complete_data_give_the_repeated_measures_anova():
    table, columns = make_table(np.random.default_rng(0)), ["F", "df_error", "pvalue"]
    found, expected = (
        test(table, "y", ["dbs", "band"])[[*columns, "effect_size"]]
        for test in (stats.fit_mixed_model, stats.rm_anova)
    )
    assert_allclose(found, expected, rtol=1e-6)


def test_a_factor_between_subjects_gives_the_t_test_of_their_means():
    table = make_table(np.random.default_rng(0)).eval("group = subject < 5")
    means = table.groupby("subject")["y"].mean()
    found = stats.fit_mixed_model(table, "y", ["group", "dbs"])
    expected = scipy.stats.ttest_ind(means[:5], means[5:]).pvalue
    assert found["pvalue"][0] == pytest.approx(expected)


def test_walds_test_with_missing_cells_equals_statsmodels():
    table = make_table(np.random.default_rng(0), 2, 0.2)
    with warnings.catch_warnings(action="ignore"):
        fit = smf.mixedlm(
            "y ~ C(dbs, Sum) * C(band, Sum)", table, groups="subject"
        ).fit(method="nm")
    found = stats.fit_mixed_model(table, "y", ["dbs", "band"])
    # The weights' covariance is (X' V⁻¹ X)⁻¹, from statsmodels' two variances.
    subjects, design = table["subject"].to_numpy(), fit.model.exog
    shared = fit.cov_re.iloc[0, 0] * np.equal.outer(subjects, subjects)
    information = design.T @ np.linalg.solve(
        shared + fit.scale * np.eye(len(table)), design
    )
    expected = fit.fe_params.iloc[1] ** 2 / np.linalg.inv(information)[1, 1]
    assert found["chi2"][0] == pytest.approx(expected, rel=1e-3)
    for prefix in ("", "paper_"):  # Holm's correction triples the smallest of three
        plain, corrected = (found[f"{prefix}pvalue{end}"] for end in ("", "_corrected"))
        assert corrected.min() == pytest.approx(3 * plain.min())


def test_rates_when_the_effect_varies_between_subjects_and_cells_are_missing():
    def rates(effect, n_runs):
        tests = [
            stats.fit_mixed_model(make_table(rng, effect, 0.15), "y", "dbs")
            for _ in range(n_runs)
        ]
        return (pd.concat(tests)[["pvalue", "paper_pvalue"]] <= 0.05).mean()

    rng = np.random.default_rng(0)
    calibrated, wald = rates(0, 80)
    assert calibrated < most_false_positives(80) < wald
    assert rates(3, 10)["pvalue"] >= 0.8


def test_a_cell_of_one_subject_has_no_spread_to_test_against():
    table = make_table(np.random.default_rng(0)).query("band < 2 or subject == 0")
    with pytest.warns(RuntimeWarning, match="only one subject"):
        assert stats.fit_mixed_model(table, "y", "band")["pvalue"].isna().all()

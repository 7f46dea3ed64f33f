from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
import scipy
from numpy.testing import assert_allclose

from mne_pac_bursts import simulate_pac, stats
from mne_pac_bursts.recipes import GroupResult, RecipeResult
from validation.null.rates import rate_with_interval
from validation.null.walk import find_pvalues


class Novel(NamedTuple):
    size: float
    novel_pvalue: float


def test_the_walker_finds_pvalues_that_no_list_names():
    values = np.random.default_rng(0).normal(size=(8, 9))
    values[:, 1:3] += 5
    values[:, 6:8] -= 1.2
    test = stats.compare(values, rng=0)
    table = pd.DataFrame(
        {
            "band": ["low", "low", "high"],
            "percentile": [50, 85, 50],
            "mean": [0.123, 0.456, 0.789],
            "test": ["t", "wilcoxon", "t"],
            "brand_new_pvalue": [0.1, 0.2, np.nan],
        }
    )
    group = GroupResult(name="new", tables={"unheard of": table}, tests={"map": test})
    found = {key: list(values) for key, values in find_pvalues(group).items()}
    kind = "tables/unheard of: brand_new_pvalue"
    assert len(test.pvalues) > 1
    assert found == {
        (kind, "low, percentile=50"): [0.1],
        (kind, "low, percentile=85"): [0.2],
        (kind, "high, percentile=50"): [],
        ("tests: pvalues", "map"): [test.pvalues.min()],
    }


def test_the_walker_enters_nested_objects_and_computes_properties():
    pac = simulate_pac(6, 500, rng=0).compute_pac([10, 20], [100], n_surrogates=19)
    results = {"deep": {"er": [Novel(1.0, 0.3)]}, "pac": pac}
    found = find_pvalues(RecipeResult(name="new", options=None, results=results))
    assert_allclose(found["results: novel_pvalue", "deep/er/*"], [0.3])
    assert_allclose(found["results: pvalue", "pac"], pac.pvalue.ravel())
    assert_allclose(found["results: get_pvalues", "pac"], [pac.get_pvalues().min()])


def test_independent_runs_get_the_exact_binomial_interval():
    hits = np.arange(200) < 14
    expected = scipy.stats.binomtest(14, 200).proportion_ci()
    assert_allclose(rate_with_interval(hits, np.ones(200), 200)[1:3], expected)


@pytest.mark.parametrize("shared", [0.0, 0.5, 1.0])
def test_the_interval_covers_when_the_runs_of_a_pool_share_their_data(shared):
    rng, covered = np.random.default_rng(0), []
    for _ in range(200):
        z = shared**0.5 * rng.normal(size=(12, 1))
        z = z + (1 - shared) ** 0.5 * rng.normal(size=(12, 20))
        hits = (scipy.stats.norm.sf(z) <= 0.1).sum(axis=1)
        _, low, high, _ = rate_with_interval(hits, np.full(12, 20), 12)
        covered.append(low <= 0.1 <= high)
    assert np.mean(covered) > 0.85

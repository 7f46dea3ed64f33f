import dataclasses
import itertools

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose

from mne_pac_bursts import (
    simulate_bursts,
    simulate_pac,
    simulate_phase_profile,
    spectra,
    stats,
)
from tests.helpers import most_false_positives, texts_of

PHASES = np.linspace(-np.pi, np.pi, 12, endpoint=False)


def smooth_noise(rng, n, size=12):
    return scipy.ndimage.uniform_filter1d(
        rng.standard_normal((n, size)), 3, mode="wrap"
    )


@pytest.fixture(scope="module")
def profile():
    raw = simulate_phase_profile(6, rng=0)
    pair = tuple(raw.ch_names[:2])
    return raw.compute_phase_profile(
        pairs=[pair], n_bins=12, smooth_bins=1, n_surrogates=39
    )


def test_pvalue_equals_a_count_over_all_sign_flips():
    values = smooth_noise(np.random.default_rng(1), 7) + 0.4

    def heaviest(own):
        t = scipy.stats.ttest_1samp(own, 0).statistic
        labels, n = scipy.ndimage.label(t > scipy.stats.t.isf(0.05, 6))
        return max((t[labels == k + 1].sum() for k in range(n)), default=0)

    null = [
        heaviest(values * np.array(signs)[:, None])
        for signs in itertools.product((1, -1), repeat=7)
    ]
    found = stats.compare(list(values), tail=1, rng=0)
    assert found.pvalues[0] == pytest.approx(
        np.mean(np.array(null) >= null[0]), abs=1 / 127
    )
    assert_allclose(found.statistic, scipy.stats.ttest_1samp(values, 0).statistic)


@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.slow
def test_false_positives_and_power_of_contrasts(paired):
    rng = np.random.default_rng(0)

    def rate(effect, n_runs):
        bump = effect * (np.arange(12) < 4)
        options = {"paired": paired, "n_permutations": 100, "rng": rng}
        return np.mean(
            [
                stats.compare(
                    list(smooth_noise(rng, 10) + bump),
                    list(smooth_noise(rng, 10)),
                    **options,
                ).mask.any()
                for _ in range(n_runs)
            ]
        )

    assert 0.005 < rate(0, 200) < most_false_positives(200)
    assert rate(1.0, 20) >= 0.8


@pytest.mark.parametrize(("score", "n_reaching"), [("z", 0), ("mean", 3)])
def test_a_cluster_is_scored_by_z_or_by_the_mean(profile, score, n_reaching):
    # The cluster is low, but far from chance. Three surrogates have higher ones elsewhere.
    surrogates = np.repeat([0.01, 1.0], 6)[:, None] * np.tile([1.0, -1.0], 50)
    surrogates[7:9, :3] *= 3
    data = np.zeros((1, 12))
    data[0, 1:3] = 0.5
    result = dataclasses.replace(profile, data=data, surrogates=surrogates[None])
    test = stats.compare_with_surrogates([result], score=score, rng=0)
    assert test.pvalues.tolist() == pytest.approx([(n_reaching + 1) / 101])


@pytest.mark.parametrize("score", ["z", "mean"])
def test_false_positives_and_power_against_surrogates(profile, score):
    rng = np.random.default_rng(0)

    def rate(effect, n_runs):
        found = []
        for _ in range(n_runs):
            draws = [smooth_noise(rng, 100) for _ in range(6)]
            group = [
                dataclasses.replace(
                    profile,
                    data=own[:1] + effect * np.cos(PHASES),
                    surrogates=own[1:].T[None],
                )
                for own in draws
            ]
            test = stats.compare_with_surrogates(group, rng=rng, score=score)
            found.append(
                [test.mask.any(), test.peak_pvalue <= 0.05, test.trough_pvalue <= 0.05]
            )
        return np.mean(found, axis=0)

    null = rate(0, 400)
    assert (null > 0.01).all() and (null < most_false_positives(400)).all()
    assert (rate(0.8, 20) >= 0.8).all()


@pytest.mark.parametrize(("axis", "n_clusters"), [("phase", 1), ("freq", 2)])
def test_only_phase_wraps_around(axis, n_clusters):
    values = 0.01 * np.random.default_rng(0).standard_normal((8, 12))
    values -= values.mean(axis=0)
    values[:, [0, 1, 11]] += 1
    found = stats.compare(list(values), coords={axis: PHASES}, rng=0)
    assert len(found.clusters) == len(found.to_data_frame()) == n_clusters
    assert np.flatnonzero(found.mask).tolist() == [0, 1, 11]


def test_nan_cells_are_left_out_and_split_clusters():
    values = 1 + 0.1 * np.random.default_rng(0).standard_normal((8, 5))
    values[3, 2] = np.nan
    found = stats.compare(list(values), rng=0)
    assert found.mask.tolist() == [True, True, False, True, True]
    assert len(found.clusters) == 2
    assert np.isnan(found.statistic[2])


def test_comodulograms_differ_where_coupling_was_planted():
    def pac(strength, seed):
        raw = simulate_pac(6, 500, strength=strength, rng=seed)
        return raw.compute_pac([8, 20, 32], [100, 150], n_surrogates=0)

    strong, none = ([pac(s, seed) for seed in range(7)] for s in (0.9, 0))
    found = stats.compare(strong, none, paired=True, rng=0)
    assert found.mask[0, 1, 0]
    assert_allclose(
        found.mean,
        np.mean([a.data - b.data for a, b in zip(strong, none, strict=True)], axis=0),
    )
    assert any("Phase" in text for text in texts_of(found.plot(show=False)))


def test_spectra_and_burst_coupling_are_accepted():
    raws = [
        simulate_bursts(20, 250, ch_names=["a", "b"], rng=seed) for seed in range(6)
    ]
    power = [spectra.compute_spectrum(raw) for raw in raws]
    average = stats.grand_average(power)
    logs = np.log10([own.get_data() for own in power])
    assert_allclose(average.mean, logs.mean(axis=0))
    assert_allclose(average.sem, scipy.stats.sem(logs))
    overlap = [raw.detect_bursts([18, 20]).compute_overlap("a", "b") for raw in raws]
    values = [own.get_data("corrected") for own in overlap]
    assert_allclose(
        stats.compare(overlap, rng=0).statistic,
        scipy.stats.ttest_1samp(values, 0).statistic,
    )


def test_impossible_comparisons_are_explained(profile, coupled):
    values = list(smooth_noise(np.random.default_rng(0), 8))
    with pytest.raises(ValueError, match="a has 8 results and b has 7"):
        stats.compare(values, values[:7], paired=True)
    with pytest.raises(ValueError, match="never be below 0.0625"):
        stats.compare(values[:5])
    with pytest.raises(ValueError, match="paired=True or paired=False"):
        stats.compare(values, values)
    with pytest.raises(TypeError, match="one kind"):
        stats.compare([profile, *values])
    grids = [coupled.compute_pac([freq], [100], n_surrogates=0) for freq in (18, 20)]
    with pytest.raises(ValueError, match="differ in phase_freq"):
        stats.grand_average(grids)
    with pytest.raises(ValueError, match="at least 19 surrogates"):
        stats.compare_with_surrogates(grids[:1] * 3)

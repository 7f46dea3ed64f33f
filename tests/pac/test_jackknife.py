"""Debiased values and intervals, against slow computation and in simulation."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_pac_bursts import read_pac, simulate_pac
from mne_pac_bursts._core.nulls import jackknife as jk
from mne_pac_bursts.pac._estimators import ESTIMATORS
from tests.helpers import as_epochs, texts_of
from tests.pac.test_exactness import BANDS, direct, ranked, series

QUICK = {"n_surrogates": 0, "check_artifacts": False}


@pytest.fixture
def pac(coupled):
    return coupled.compute_pac([10, 20], [100, 140], **QUICK)


def test_a_squared_mean_becomes_the_mean_over_distant_pairs():
    samples = np.random.default_rng(0).normal(1, 2, 60)
    folds = np.repeat(np.arange(7), [4, 12, 9, 0, 15, 10, 10])
    sums, sizes = np.bincount(folds, samples), np.bincount(folds)
    deleted = (jk.deletions(sums) / jk.deletions(sizes)) ** 2
    found = jk.jackknife(samples.mean() ** 2, deleted, sizes)
    distant = np.abs(folds[:, None] - folds) > 1
    assert found.debiased == pytest.approx(np.outer(samples, samples)[distant].mean())
    assert found.df == 5


def test_the_error_of_a_mean_is_the_standard_error():
    samples = np.random.default_rng(0).normal(5, 1, 12)
    found = jk.jackknife_ratio(samples, np.ones(12))
    assert np.nansum(found.errors**2) == pytest.approx(samples.var(ddof=1) / 12)


@pytest.mark.parametrize("n", [4, 7, 20])
def test_roots_of_chance_squares_have_a_mean_of_zero(n):
    vectors = np.random.default_rng(0).normal(size=(2, 20_000, n))
    distant = np.abs(np.arange(n)[:, None] - np.arange(n)) > 1
    squares = (vectors @ distant * vectors).sum(axis=(0, 2)) / distant.sum()
    plain = np.hypot(*vectors.mean(axis=-1))
    assert abs(jk.signed_root(squares, n).mean()) < 0.03 * plain.mean()


@pytest.mark.parametrize("method", ESTIMATORS)
@pytest.mark.parametrize("kind", ["raw", "epochs"])
def test_equals_leaving_the_samples_out(method, kind):
    inst = simulate_pac(12, 500, rng=0)
    if kind == "raw":
        slow, fast, _, _ = series(method, inst.get_data()[0], 500)
        slow, fast = slow[1000:4000], fast[1000:4000]
        pac = inst.compute_pac(**BANDS, **QUICK, method=method, tmin=2, duration=6)
        n = 12
    else:
        inst, n = as_epochs(inst, 2), 6
        found = [series(method, x, 500) for x in inst.get_data()[:, 0]]
        slow, fast = (np.ravel([x[i][x[2] : -x[2]] for x in found]) for i in (0, 1))
        pac = inst.compute_pac(**BANDS, **QUICK, method=method)
    slow, fast = ranked(method, slow, fast)
    folds = np.repeat(np.arange(n), len(slow) // n)
    power = 2 if ESTIMATORS[method].is_length else 1

    def without(*left_out):
        kept = ~np.isin(folds, left_out)
        return direct(method, slow[kept], fast[kept]) ** power

    singles = np.array([without(fold) for fold in range(n)])
    doubles = np.array([without(fold, fold + 1) for fold in range(n - 1)])
    textbook = n * without() - (n - 1) * singles.mean()
    neighbours = (
        n**2 * without()
        - (n - 1) ** 2 * (singles[1:] + singles[:-1])
        + (n - 2) ** 2 * doubles
    ).sum()
    expected = (n * (n - 1) * textbook - neighbours) / ((n - 1) * (n - 2))
    assert pac.debiased.item() ** power == pytest.approx(expected, rel=1e-5)
    variance = (n - 1) * singles.var()
    assert np.nansum(pac.jackknife_errors**2) == pytest.approx(variance, rel=1e-4)


@pytest.mark.parametrize("method", ["tort", "mvl"])
def test_no_bias_without_coupling(method):
    raw = simulate_pac(1500, 250, amp_band=(60, 80), strength=0, rng=0)
    pac = raw.compute_pac([20], [70], **QUICK, method=method, window=5)
    assert abs(pac.debiased.mean()) < 0.15 * pac.data.mean()  # 3 standard errors
    low, high = pac.get_interval()
    assert np.mean((low <= 0) & (high >= 0)) > 0.92


def test_intervals_of_a_band_cover_the_long_run_value():
    raw = simulate_pac(1500, 250, amp_band=(60, 80), strength=0.3, rng=0)
    grid = {"phase_freqs": [19, 21], "amp_freqs": [66, 74], "amp_bandwidth": 50}
    long_run = raw.compute_pac(**grid, **QUICK).data.mean()
    table = raw.compute_pac(**grid, **QUICK, window=15).summarize()
    covered = (table.debiased_low < long_run) & (table.debiased_high > long_run)
    assert 0.89 < covered.mean() < 1


def test_bad_spans_other_cells_and_scale_change_nothing(coupled):
    coupled.annotations.append(5, 2, "BAD")
    grid = coupled.compute_pac([6, 20], [70, 100], **QUICK)
    coupled[:, 2600:3400] = 1.0
    cell = coupled.apply_function(lambda x: x * 1e6).compute_pac([20], [100], **QUICK)
    for ours, theirs in zip(cell.get_interval(), grid.get_interval(), strict=True):
        assert_allclose(ours[:, 0, 0], theirs[:, 1, 1], rtol=1e-4, equal_nan=False)


def test_too_little_data_is_said_when_asked(coupled):
    for short in (
        coupled.compute_pac(**BANDS, **QUICK, window=1.5),
        coupled.compute_pac(phase_bands=(1, 2), amp_bands=(60, 90), **QUICK),
    ):
        with pytest.warns(RuntimeWarning, match="too little data for the jackknife"):
            assert np.isnan(short.debiased).all()
        with pytest.warns(RuntimeWarning, match="too little data for the jackknife"):
            assert np.isnan(short.get_interval()).all()
        assert short.summarize().debiased_mean.isna().all()


@pytest.mark.parametrize("method", ["tort", "plv"])
def test_selection_summary_and_files(coupled, method, tmp_path):
    pac = coupled.compute_pac([10, 20], [100, 140], **QUICK, method=method)
    low, high = pac.get_interval()
    assert (low < pac.debiased).all() and (pac.debiased < high).all()
    assert (pac.get_interval(0.5)[0] > low).all()
    pac.copy().pick("ECOG2").crop(phase_band=(15, 25)).save(tmp_path / "pac.h5")
    assert_array_equal(read_pac(tmp_path / "pac.h5").get_interval()[1], high[1:, 1:])
    cell = pac.summarize((15, 25), (90, 110))
    assert_allclose(
        cell[["debiased_low", "debiased_high"]].T, [low[:, 1, 0], high[:, 1, 0]]
    )
    assert_allclose(pac.summarize().debiased_mean, pac.debiased.mean(axis=(1, 2)))
    assert_array_equal(pac.to_data_frame().debiased, pac.debiased.ravel())
    assert "debiased" in " ".join(texts_of(pac.plot(measure="debiased")))
    with pytest.raises(ValueError, match="confidence"):
        pac.get_interval(95)


@pytest.mark.parametrize("method", ["tort", "plv"])
def test_only_linear_arithmetic_keeps_debiased_values(coupled, method):
    a, b = (
        coupled.compute_pac(**BANDS, **QUICK, method=method, tmin=start, duration=4)
        for start in (0, 6)
    )
    assert_allclose((2 * a - b).debiased, 2 * a.debiased - b.debiased)
    with pytest.raises(ValueError, match="compare_within"):
        (a - b).get_interval()
    for lost in (a / b, (a / b) - 1, a - a * b):
        with pytest.raises(ValueError, match="no debiased values"):
            _ = lost.debiased
        assert "debiased_mean" not in lost.summarize()


def test_the_mean_of_epochs_takes_its_error_from_their_spread():
    single = as_epochs(simulate_pac(20, 500, rng=0), 4).compute_pac(
        **BANDS, **QUICK, average=False
    )
    mean = single.average()
    assert_allclose(mean.debiased, single.debiased.mean(axis=0))
    variance = single.debiased.var(axis=0, ddof=1) / len(single)
    assert_allclose(np.nansum(mean.jackknife_errors**2, axis=-1), variance)
    with pytest.raises(ValueError, match="medians"):
        single.average("median").get_interval()


def test_version_1_has_no_jackknife():
    old = read_pac(Path(__file__).parents[1] / "data" / "format_1" / "pac.h5")
    for ask in (
        lambda: old.debiased,
        old.get_interval,
        lambda: old.plot(measure="debiased"),
    ):
        with pytest.raises(ValueError, match="format version 1"):
            ask()
    assert "debiased" not in old.to_data_frame()
    assert "debiased_mean" not in old.summarize()

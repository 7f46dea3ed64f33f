"""What ``compute_pac`` finds in real and simulated recordings."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_pac_bursts import simulate_pac
from tests.helpers import angle_between, as_epochs, as_raw, most_false_positives
from validation import pac as validation

BANDS = {"phase_bands": (15, 25), "amp_bands": (55, 145)}


def test_real_recording(m1):
    pac = m1.compute_pac(phase_bands=(13, 30), amp_bands=(80, 200))
    assert 0.0032 < pac.data.item() < 0.0038
    assert np.degrees(pac.preferred_phase.item()) == pytest.approx(146, abs=2)


def test_real_coupling_is_found_in_ten_seconds(m1):
    pieces = [m1.copy().crop(start, start + 10) for start in range(0, 80, 10)]
    results = [piece.compute_pac(check_artifacts=False) for piece in pieces]  # has hum
    assert sum(pac.get_significant().any() for pac in results) >= 6


@pytest.mark.parametrize("scenario", ["raw", "evoked"])
@pytest.mark.slow
def test_false_positive_rate(scenario):
    rates = validation.detection_rates(scenario, 300, **validation.SMALL_GRID)
    for correction in ("maxstat", "fdr", "cluster", "none"):
        assert rates[correction] <= most_false_positives(300)
    assert rates["none"] > 0.03


@pytest.mark.parametrize("scenario", ["raw", "evoked"])
def test_power(scenario):
    rates = validation.detection_rates(
        scenario, 20, strength=0.6, **validation.SMALL_GRID
    )
    assert min(rates[correction] for correction in ("maxstat", "fdr", "cluster")) >= 0.8


@pytest.mark.parametrize("phase", [0, np.pi, -1])
def test_planted_strength_and_phase(phase):
    raw = simulate_pac(100, 500, strength=0.4, preferred_phase=phase, noise=0, rng=1)
    pac = raw.compute_pac(**BANDS, n_surrogates=0)
    assert angle_between(pac.preferred_phase.item(), phase) < 0.05
    histogram = pac.get_histogram()[0]
    assert_allclose(
        histogram / histogram.mean(), 1 + 0.4 * np.cos(pac.phases - phase), atol=0.04
    )


def test_across_channels():
    source, other = simulate_pac(20, 500, n_channels=2, rng=0).get_data()
    slow = mne.filter.filter_data(source, 500, None, 40)
    raw = as_raw([slow, source - slow, other], 500, ["M1", "STN", "other"])
    pac = raw.compute_pac(**BANDS, pairs=[("M1", "STN"), ("other", "STN")])
    assert pac.get_significant(0.01).ravel().tolist() == [True, False]


@pytest.fixture
def switched():
    raw = simulate_pac(40, 500, strength=np.repeat([0.8, 0.0], 10_000), rng=0)
    return raw.set_annotations(mne.Annotations([0, 20], 20, ["off", "on"]))


def test_conditions(switched):
    off, on = (switched.compute_pac(**BANDS, during=name) for name in ("off", "on"))
    assert off.data.item() > 20 * on.data.item()
    assert_array_equal(switched.compute_pac(**BANDS, during=[[20, 40]]).data, on.data)
    both = switched.compute_pac(**BANDS, during=["off", "on"])
    assert_allclose(both.data, switched.compute_pac(**BANDS).data)


def test_windows_equal_selected_times(switched):
    pac = switched.compute_pac(**BANDS, window=4, step=2)
    assert pac.dims == ("pair", "phase", "amp", "time")
    assert_allclose(pac.times, np.arange(2, 39, 2))
    assert pac.data[..., :9].min() > 5 * pac.data[..., 10:].max()
    for index in (0, 1, 18):
        alone = switched.compute_pac(**BANDS, during=pac.times[index] + [-2, 2])
        assert_allclose(pac.data[..., index], alone.data, rtol=1e-6)
        assert_allclose(pac.surrogates[..., index, :], alone.surrogates, rtol=1e-5)


def test_each_epoch_equals_that_piece_of_raw(coupled):
    epochs = as_epochs(coupled, 4)[[0, 2]]
    pac = epochs.compute_pac(**BANDS, average=False)
    assert pac.dims == ("epoch", "pair", "phase", "amp") and pac.epochs.tolist() == [
        0,
        2,
    ]
    alone = as_raw(epochs.get_data()[1], 500).compute_pac(**BANDS)
    assert_allclose(pac.data[1], alone.data, rtol=1e-6)
    assert_allclose(pac.zscore[1], alone.zscore, rtol=1e-4)
    windowed = epochs.compute_pac(**BANDS, average=False, window=2, step=1)
    assert windowed.data.shape == (2, 2, 1, 1, 3)


def test_pooled_windows_equal_tmin_and_tmax(coupled):
    epochs = as_epochs(coupled, 3)
    pac = epochs.compute_pac(**BANDS, window=1, rng=0)
    assert pac.times.tolist() == [1.5]  # the filter spoils too much of the other two
    alone = epochs.compute_pac(**BANDS, tmin=1, tmax=1.998, rng=0)
    assert_allclose(pac.surrogates[..., 0, :], alone.surrogates, rtol=1e-5)


def test_lazy_data_give_the_same_and_stay_lazy(coupled, tmp_path):
    coupled.save(tmp_path / "x_raw.fif", fmt="double")
    lazy = mne.io.read_raw_fif(tmp_path / "x_raw.fif")
    before = coupled.get_data()
    for loaded, unloaded in (
        (coupled, lazy),
        (as_epochs(coupled, 2), as_epochs(lazy, 2, preload=False)),
    ):
        assert_allclose(
            unloaded.compute_pac(**BANDS).data, loaded.compute_pac(**BANDS).data
        )
        assert not unloaded.preload
    assert_array_equal(coupled.get_data(), before)


def test_auto_bandwidth_covers_both_sidebands(coupled):
    pac = coupled.compute_pac([10, 20], [100], n_surrogates=0)
    assert pac.amp_bands[:, 0].tolist() == [[89, 111], [79, 121]]
    assert (pac.amp_passbands[..., 0] < pac.amp_bands[..., 0]).all()

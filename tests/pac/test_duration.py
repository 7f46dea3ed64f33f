"""Exactly equal durations, for every cell, channel and condition."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_pac_bursts import simulate_pac, simulate_phase_profile
from mne_pac_bursts.pac import modulation_index
from mne_pac_bursts.preprocessing import get_good_spans
from tests.helpers import as_epochs, mne_analytic

BANDS = {"phase_bands": (16, 24), "amp_bands": (60, 140)}
GRID = {"phase_freqs": [6, 20, 30], "amp_freqs": [90, 130], "n_surrogates": 19}


@pytest.mark.parametrize("method", ["tort", "plv"])
@pytest.mark.parametrize("seed", range(4))
def test_every_cell_and_channel_has_the_duration(method, seed):
    rng = np.random.default_rng(seed)
    raw = simulate_pac(24, 500, n_channels=2, rng=seed)
    for names in ([], ["ECOG1"], ["ECOG2"]):
        raw.annotations.append(rng.uniform(0, 10), rng.random(), "BAD", [names])
    n_samples = rng.integers(1000, 4000)
    pac = raw.compute_pac(**GRID, method=method, duration=n_samples / 500)
    assert_array_equal(pac.duration, n_samples / 500)
    assert np.isfinite(pac.surrogates).all()
    spans = get_good_spans(raw, duration=n_samples / 500, margin=1.0)
    assert_array_equal(raw.compute_pac(**GRID, during=spans).duration, n_samples / 500)


def test_the_samples_are_the_first_unspoiled_ones(coupled):
    signal = coupled.get_data()[0]
    rhythm, activity = (mne_analytic(signal, 500, *band) for band in BANDS.values())
    coupled.annotations.append(4, 1, "BAD")
    # MNE's filter for 16-24 Hz has 413 taps, so it spoils 206 samples.
    used = np.r_[1000:1794, 2706:3912]
    pac = coupled.compute_pac(**BANDS, picks=0, tmin=2, duration=4)
    expected = modulation_index(np.angle(rhythm[used]), abs(activity[used]))
    assert pac.data.item() == pytest.approx(expected, rel=3e-3)
    same = coupled.compute_pac(**BANDS, picks=0, during=[(2, 3.588), (5.412, 7.824)])
    assert_array_equal(pac.surrogates, same.surrogates)


def test_nan_samples_and_dropouts_take_nothing_away(coupled):
    coupled[0, 1000], coupled[1, 1500:1700] = np.nan, 0.0
    spans = get_good_spans(coupled, duration=5, margin=0.5)
    with pytest.warns(RuntimeWarning, match="left out"):
        for keywords in ({"duration": 5}, {"during": spans}):
            assert_array_equal(coupled.compute_pac(**BANDS, **keywords).duration, 5)


def test_a_channel_with_less_is_nan(coupled):
    coupled.annotations.append(3, 9, "BAD", [["ECOG2"]])
    with pytest.warns(RuntimeWarning, match="Less than duration=5 s.*'ECOG2'"):
        pac = coupled.compute_pac(**BANDS, duration=5)
    assert pac.duration.ravel().tolist() == [5, 0]
    assert np.isnan(pac.data).ravel().tolist() == [False, True]


def test_epochs(coupled):
    epochs = as_epochs(coupled, 2)
    assert_array_equal(epochs.compute_pac(**BANDS, duration=5, rng=0).duration, 5)
    single = epochs.compute_pac(**BANDS, duration=1, average=False)
    assert_array_equal(single.duration, np.ones((6, 2, 1, 1)))
    with pytest.warns(RuntimeWarning, match="only 3 of the epochs"):
        epochs.compute_pac(**BANDS, duration=3, rng=0)


def test_profile():
    raw = simulate_phase_profile(12, rng=0)
    raw.annotations.append(2, 1, "BAD", [["STN"]])
    options = {"pairs": [("C3", "STN"), ("C3", "GPi")], "n_surrogates": 0}
    profile = raw.compute_phase_profile(**options, duration=6, min_percentile=0)
    assert_array_equal(profile.duration, 6)
    assert_allclose(raw.compute_phase_profile(**options, duration=6).duration, 4.5)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"duration": 12}, "more than the 11.176 s"),
        ({"duration": 0}, "above 0"),
        ({"duration": 0.2}, "at most 99"),
        ({"duration": 2, "window": 2}, "not both"),
    ],
)
def test_impossible_durations(coupled, keywords, message):
    with pytest.raises(ValueError, match=message):
        coupled.compute_pac(**BANDS, **keywords)

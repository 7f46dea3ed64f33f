"""Movements, the choice of a pair, and polarity."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_pac_bursts import preprocessing as pp
from mne_pac_bursts import simulate_pac
from tests.helpers import as_raw

TIMES = np.arange(40_000) / 1000
ONSETS = np.arange(4, 36, 4.0)
MOVING = ((ONSETS[:, None] <= TIMES) & (ONSETS[:, None] + 1 > TIMES)).any(axis=0)


def test_real_grips(gripforce):
    assert_allclose(
        pp.mark_movements(gripforce, "MOV_RIGHT").annotations.onset,
        [3.2, 10.2, 14.9],
        atol=0.25,
    )


@pytest.mark.parametrize("baseline", [None, (2, 5)])
@pytest.mark.parametrize("kind", ["emg", "acceleration", "force"])
def test_planted_movements(kind, baseline):
    noise = np.random.default_rng(0).standard_normal((3, len(TIMES)))
    data = 5 + (0.05 * noise - MOVING if kind == "force" else noise * (1 + 5 * MOVING))
    raw = as_raw(data[: 3 if kind == "acceleration" else 1], types="misc").crop(0.5)
    baseline = baseline and (2.2, 3.9)
    found = pp.mark_movements(raw, "misc", kind=kind, baseline=baseline).annotations
    assert_allclose(found.onset, ONSETS, atol=0.08)
    assert_allclose(found.duration, 1, atol=0.15)


def test_noise_is_no_movement():
    raw = as_raw(np.random.default_rng(0).standard_normal(60_000), types="emg")
    with pytest.warns(RuntimeWarning, match="No movement"):
        assert not len(pp.mark_movements(raw, "emg").annotations)


def test_choosing_a_pair():
    beta = np.sin(2 * np.pi * 20 * TIMES)
    noise = np.random.default_rng(0).standard_normal((3, len(TIMES)))
    raw = as_raw(noise + np.array([0 * beta, 2 * beta, beta * np.roll(~MOVING, -500)]))
    assert pp.choose_by_beta(raw) == "ch1"
    assert pp.choose_by_movement(raw, ONSETS) == "ch2"
    raw.annotations.append(ONSETS, 1, "grip")
    assert pp.choose_by_movement(raw, "grip") == "ch2"
    with pytest.raises(ValueError, match="three or more"):
        pp.choose_by_movement(raw, ONSETS[:2])


@pytest.mark.parametrize("during", [None, "task"])
def test_a_steady_difference_from_rest_is_no_response_to_movement(during):
    times, events = np.arange(160 * 200) / 200, np.arange(3.0, 98.0, 3.7)
    lags = times[:, None] - events
    near_event = ((lags > -0.4) & (lags < 0.2)).any(axis=1)
    amplitudes = np.array([np.where(times < 100, 0.6, 1), 1 - 0.15 * near_event])
    noise = np.random.default_rng(0).standard_normal(amplitudes.shape)
    signals = amplitudes * (np.sin(2 * np.pi * 20 * times) + 0.5 * noise)
    raw = as_raw(signals, 200, names=["steady", "responsive"])
    raw.annotations.append(0, 100, "task")
    assert pp.choose_by_movement(raw, events, during=during) == "responsive"


def test_polarity():
    data = simulate_pac(20, 2000, phase_freq=70, amp_band=(450, 700), rng=0).get_data()[
        0
    ]
    raw = pp.standardize_polarity(as_raw([data, -data], 2000))
    assert pp.get_flipped_channels(raw) == ["ch1"]
    assert_array_equal(raw.get_data(), [data, data])
    assert pp.get_flipped_channels(pp.standardize_polarity(raw)) == ["ch1"]
    with pytest.raises(ValueError, match="150 Hz.*Nyquist frequency of 125"):
        pp.standardize_polarity(as_raw(data, 250))


def test_band_pass_equals_mnes_filter_away_from_the_ends():
    raw = as_raw(np.random.default_rng(0).standard_normal(8000))
    expected = raw.copy().filter(13, 30).get_data()
    found = pp.band_pass(raw, 13, 30).get_data()
    np.testing.assert_allclose(found[:, 600:-600], expected[:, 600:-600], atol=1e-9)


def test_good_spans_take_the_first_seconds_that_are_left():
    raw = as_raw(np.random.default_rng(0).standard_normal(20000))
    raw.annotations.append([2, 4, 8], [16, 1, 2], ["on", "BAD", "move"])
    spans = pp.get_good_spans(raw, "on", exclude="move", duration=6)
    np.testing.assert_allclose(spans, [[2, 4], [5, 8], [10, 11]])

"""Padding against signals that were padded by hand, and its cost."""

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose, assert_array_equal

from mne_pac_bursts import simulate_bursts
from tests.helpers import as_epochs, as_raw
from validation.bursts import padding_cost


@pytest.mark.parametrize("pad", ["zeros", "reflect"])
@pytest.mark.parametrize("options", [{"freqs": [14, 20]}, {"band": (13, 30)}])
def test_padding_equals_a_signal_padded_by_hand(pad, options):
    raw = simulate_bursts(8, 1000, ch_names=["STN"], rate=0.8, rng=0).crop(0.003)
    signal = raw.get_data()[0]
    if pad == "zeros":
        longer = np.pad(scipy.signal.detrend(signal), 3000)
    else:
        longer = np.pad(signal, 3000, mode="reflect")
    by_hand = as_raw(longer, names=["STN"], first_samp=3)
    options = options | {"check_artifacts": False}
    expected = by_hand.detect_bursts(during=(3.003, 11), **options)
    found = raw.detect_bursts(pad=pad, **options)
    assert found.get_data(measure="valid").all()
    assert_allclose(found.thresholds, expected.thresholds, rtol=1e-5)
    assert_array_equal(found.get_data(), expected.get_data()[..., 3000:-3000])


@pytest.mark.parametrize("method", ["percentile", "dual", "background", "events"])
def test_short_epochs_keep_all_their_time(method):
    epochs = as_epochs(simulate_bursts(20, 250, ch_names=["STN"], rng=0), 0.4)
    with pytest.raises(ValueError, match="too short.*pad='zeros'"):
        epochs.detect_bursts(band=(13, 30), method=method)
    bursts = epochs.detect_bursts(band=(13, 30), method=method, pad="zeros")
    assert bursts.summarize()["valid_time"].item() == 20
    assert len(bursts)


def test_padding_has_limits():
    raw = simulate_bursts(10, 250, ch_names=["STN"], rng=0)
    with pytest.raises(ValueError, match="Even with padding"):
        as_epochs(raw, 0.2).detect_bursts([10], pad="zeros")
    with pytest.raises(ValueError, match="pad"):
        raw.detect_bursts(pad=True)
    raw.annotations.append([4, 5.04], [1, 0.96], "BAD")  # leaves an island of 40 ms
    assert raw.detect_bursts([20], pad="zeros").summarize()["valid_time"].item() == 8


def test_the_cost_lies_at_the_ends():
    """At a zero-padded end half of the wavelet meets noise, which halves the power."""
    cost = padding_cost(150, "zeros", method="events")
    assert 0.5 < cost.loc["power", "0-0.05 s"] < 0.85
    assert cost.loc["count", "0-0.05 s"] < 0.8
    assert_allclose(cost.loc[["power", "count"], "0.2-0.5 s"], 1, atol=0.02)


@pytest.mark.parametrize("method", ["percentile", "events"])
def test_slow_waves_that_ring_at_the_zeros_are_reported(method):
    raw = simulate_bursts(40, 250, ch_names=["STN"], snr=0, rng=0)
    wave = 10 * raw.get_data().std() * np.sin(2 * np.pi * 2.3 * raw.times)
    epochs = as_epochs(as_raw(raw.get_data() + wave, 250), 1)
    options = {"band": (15, 29), "method": method, "check_artifacts": False}
    with pytest.warns(RuntimeWarning, match="zero-padded ends.*pad='reflect'"):
        epochs.detect_bursts(pad="zeros", **options)
    epochs.detect_bursts(pad="reflect", **options)
    epochs.detect_bursts(pad="zeros", tmin=0.3, tmax=0.7, **options)

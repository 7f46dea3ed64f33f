"""Faults of contacts pass to their pairs, at the samples where they were planted."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_pac_bursts
from mne_pac_bursts.preprocessing import set_bipolar_montage
from tests.helpers import as_epochs, as_raw

NAMES = ["S0", "S1", "S2", "S3"]


def noise(n_times=4000):
    """Contacts with DC offsets."""
    data = np.random.default_rng(0).standard_normal((4, n_times))
    return data + np.array([[50], [-30], [20], [5]])


def marks(inst):
    return [
        (
            round(mark["onset"], 6),
            round(mark["duration"], 6),
            mark["description"],
            *mark["ch_names"],
        )
        for mark in inst.annotations
    ]


@pytest.mark.parametrize("epoched", [False, True])
@pytest.mark.parametrize("dated", [False, True])
def test_dropouts_and_nan_are_marked_on_the_pairs(epoched, dated):
    data = noise()
    data[0, 500:1000], data[1, 1200:1220], data[3, 3000:3003] = 0, data[1, 1200], np.nan
    raw = as_raw(data, 500, NAMES, "dbs", first_samp=1000).set_meas_date(
        0 if dated else None
    )
    inst = as_epochs(raw, 2) if epoched else raw
    with pytest.warns(RuntimeWarning, match="dropout on 'S0', 'S1', 'S3'.*marked BAD"):
        set_bipolar_montage(inst)
    assert marks(inst) == [
        (3.0, 1.0, "BAD_dropout", "S0-S1"),
        (4.4, 0.04, "BAD_dropout", "S0-S1", "S1-S2"),
        (8.0, 0.006, "BAD_dropout", "S2-S3"),
    ]
    assert not epoched or not len(raw.annotations)


def test_decimated_epochs_that_overlap():
    data = noise()
    data[0, 1600:1800] = 0
    raw = as_raw(data, 500, NAMES, "dbs")
    events = np.array([[1000, 0, 1], [1500, 0, 1], [3000, 0, 1]])
    epochs = mne.Epochs(raw, events, tmin=-0.5, tmax=1.8, decim=2, verbose="error")
    with pytest.warns(RuntimeWarning, match="marked BAD"):
        set_bipolar_montage(epochs)
    assert {mark[1:] for mark in marks(epochs)} == {(0.4, "BAD_dropout", "S0-S1")}
    assert_allclose(epochs.annotations.onset, 3.2, atol=0.003)


def test_epochs_without_a_true_clock_get_nan():
    data = noise().reshape(4, 4, 1000).swapaxes(0, 1).copy()
    data[2, 0, 100:300] = 0
    epochs = mne.EpochsArray(data.copy(), mne.create_info(NAMES, 500, "dbs"))
    with pytest.warns(RuntimeWarning, match="set to NaN"):
        set_bipolar_montage(epochs)
    expected = -np.diff(data, axis=1)
    expected[2, 0, 100:300] = np.nan
    assert_array_equal(epochs.get_data(), expected)


def test_clipping_is_marked():
    data = noise()
    data[3, 2000:2100] += 20
    data[3] = np.minimum(data[3], 12)
    raw = as_raw(data, 500, NAMES, "dbs")
    with pytest.warns(RuntimeWarning, match="clipping on 'S3'"):
        set_bipolar_montage(raw)
    assert marks(raw) == [(4.0, 0.2, "BAD_clipping", "S2-S3")]


def test_what_is_marked_already_needs_no_warning():
    data = noise()
    data[:, 500:1000] = data[3, 2000:2500] = 0
    raw = as_raw(data, 500, NAMES, "dbs")
    raw.annotations.append([1, 4], 1, ["BAD_ACQ_SKIP", "BAD_cable"], [[], ["S3"]])
    set_bipolar_montage(raw)
    assert [mark.get("ch_names", ()) for mark in raw.annotations] == [(), ("S2-S3",)]


@pytest.mark.parametrize("value", [0, 3.0, np.nan, 1e-17 * noise()[0]])
def test_a_flat_contact_is_bridged(value):
    data = noise()
    data[1] = value
    raw = as_raw(data.copy(), 500, NAMES, "dbs")
    with pytest.warns(RuntimeWarning, match="'S1' are flat") as caught:
        set_bipolar_montage(raw)
    assert len(caught) == 1 and raw.ch_names == ["S0-S2", "S2-S3"] and not marks(raw)
    assert_allclose(raw.get_data()[0], data[0] - data[2])
    with pytest.raises(ValueError, match="'S1' are flat"):
        set_bipolar_montage(as_raw(data[:2], 500, NAMES[:2], "dbs"))


def test_a_dropout_does_not_raise_pac():
    """The oracle is the intact pair, with the same times marked BAD."""
    data = noise(15_000)[:2]
    intact = as_raw(data[0] - data[1], 500, types="dbs")
    intact.annotations.append(np.arange(2, 30, 5), 1, "BAD")
    data[0, np.arange(15_000) // 500 % 5 == 2] = 0
    with pytest.warns(RuntimeWarning, match="dropout"):
        paired = set_bipolar_montage(as_raw(data, 500, NAMES[:2], "dbs"))
    keywords = {
        "phase_bands": (13, 30),
        "amp_bands": (50, 200),
        "check_artifacts": False,
    }
    ours, true = (
        mne_pac_bursts.compute_pac(raw, **keywords) for raw in (paired, intact)
    )
    assert_allclose(ours.data, true.data)

"""Channels, clocks and good stretches, and the behaviour of MNE that they rest on."""

import mne
import numpy as np
import pytest

import mne_pac_bursts
from mne_pac_bursts._core.data.picks import pick_names
from mne_pac_bursts._core.data.recording import Recording
from mne_pac_bursts._core.utils.methods import attach_methods
from tests.helpers import as_raw


@pytest.fixture
def raw():
    data = np.random.default_rng(0).standard_normal((4, 2000))
    return as_raw(data, 100.0, ["a", "b", "c", "emg"], ["eeg", "dbs", "dbs", "emg"])


def stretches(inst, name, **keywords):
    return Recording(inst, [name], **keywords).read(name).stretches.tolist()


def test_picks_follow_mne(raw):
    raw.info["bads"] = ["c"]
    assert pick_names(raw.info, None) == ["a", "b"]
    assert pick_names(raw.info, "dbs") == ["b"]
    assert pick_names(raw.info, ["c", "a"]) == ["c", "a"]
    assert pick_names(raw.info, np.array([3, 0])) == ["emg", "a"]
    assert pick_names(raw.info, slice(2)) == ["a", "b"]


def test_bad_spans_affect_the_channels_they_name(raw):
    raw.set_annotations(
        mne.Annotations([2, 10], 1, ["bad x", "BAD_y"], ch_names=[[], ["b"]])
    )
    assert stretches(raw, "a") == [[0, 200], [300, 2000]]
    assert stretches(raw, "b") == [[0, 200], [300, 1000], [1100, 2000]]
    assert stretches(raw, "b", reject_by_annotation=False) == [[0, 2000]]


@pytest.mark.parametrize("reject", [True, False])
def test_seams_always_split(raw, reject):
    joined = mne.concatenate_raws([raw.copy(), raw])
    assert stretches(joined, "a", reject_by_annotation=reject) == [
        [0, 2000],
        [2000, 4000],
    ]


@pytest.mark.parametrize("meas_date", [None, 1e9])
def test_cropping_and_saving_keep_the_clock(raw, meas_date, tmp_path):
    raw.set_meas_date(meas_date)
    raw.set_annotations(mne.Annotations([8, 12], [1, 2], ["BAD", "rest"]))
    raw.crop(5).save(tmp_path / "x_raw.fif")
    for inst in (raw, mne.io.read_raw_fif(tmp_path / "x_raw.fif")):
        assert stretches(inst, "a") == [[0, 300], [400, 1500]]
        for selection in (
            {"during": "rest"},
            {"during": (12, 14)},
            {"tmin": 7, "tmax": 8.99},
        ):
            assert Recording(inst, ["a"], **selection).selected.tolist() == [[700, 900]]


def test_annotations_within_epochs(raw):
    raw.set_annotations(
        mne.Annotations([5.2, 9.5], 0.3, ["BAD", "cue"], ch_names=[["b"], []])
    )
    events = np.array([[500, 0, 1], [1000, 0, 1]])
    epochs = mne.Epochs(raw, events, tmin=-1, tmax=0.99, reject_by_annotation=False)
    assert stretches(epochs, "a") == [[0, 200], [200, 400]]
    assert stretches(epochs, "b") == [[0, 120], [150, 200], [200, 400]]
    assert Recording(epochs, ["a"], during="cue").selected.tolist() == [[250, 280]]
    assert Recording(epochs, ["a"], during=(0, 0.5)).selected.tolist() == [
        [100, 150],
        [300, 350],
    ]
    assert list(epochs.annotations.description) == ["BAD", "cue"]


def test_lazy_epochs_keep_their_bad_epochs(raw):
    raw.annotations.append(5, 1, "BAD")
    epochs = mne.Epochs(raw, np.array([[500, 0, 1], [1000, 0, 1]]))
    assert Recording(epochs, ["a"]).epoch_numbers.tolist() == [1]
    assert len(epochs.events) == 2 and not epochs.preload


def test_a_method_that_exists_is_not_replaced():
    def crop(inst):
        raise AssertionError

    original = mne.io.BaseRaw.crop
    with pytest.warns(RuntimeWarning, match="exists already"):
        attach_methods(crop)
    assert mne.io.BaseRaw.crop is original
    assert mne.BaseEpochs.compute_pac is mne_pac_bursts.compute_pac

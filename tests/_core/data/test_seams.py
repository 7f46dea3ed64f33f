"""Breaks in the data as each format marks them, and annotations on shifted Epochs."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

import mne_pac_bursts
from mne_pac_bursts._core.data.recording import Recording

SFREQ = 250


def make_raw(*annotations, signal=None):
    signal = np.arange(5000.0) if signal is None else signal
    raw = mne.io.RawArray(signal[None], mne.create_info(["a"], SFREQ, "eeg"))
    for onset, duration, description in annotations:
        raw.annotations.append(onset, duration, description)
    return raw


def stretches(inst, **keywords):
    return Recording(inst, ["a"], **keywords).annotated_stretches(["a"]).tolist()


@pytest.mark.parametrize(
    "description",
    [
        "boundary",
        "Boundary",
        "-99",
        "-99.0",
        "Comment/boundary",
        "STATUS/boundary",
        "boundary/1",
        "boundary/n/a",
        "New Segment/",
        "New Segment//99999",
        "New Segment/LostSamples: 2",
        "Comment/New Segment/",
        "32766",
        "Segment: REC START LTM EEG",
    ],
)
@pytest.mark.parametrize("reject", [True, False])
def test_joins_cut_at_their_onset_and_lose_no_data(description, reject):
    raw = make_raw((4, 3, description))
    assert stretches(raw, reject_by_annotation=reject) == [[0, 1000], [1000, 5000]]


@pytest.mark.parametrize(
    "description",
    [
        "DC Correction/",
        "BAD_ACQ_SKIP",
        "Comment/BAD_ACQ_SKIP",
        "Comment/EDGE boundary",
        "BAD boundary",
        "BAD_disconnection",
        "Amplifier disconnected",
        "impedance",
        "Comment/Buffer Overflow",
    ],
)
def test_gaps_are_left_out_even_if_bad_spans_are_kept(description):
    raw = make_raw((4, 1, description))
    assert stretches(raw, reject_by_annotation=False) == [[0, 1000], [1250, 5000]]


def test_bad_spans_after_an_export_to_brainvision():
    raw = make_raw((4, 1, "Comment/BAD_move"), (8, 1, "Bad Interval/Userdefined"))
    assert stretches(raw) == [[0, 1000], [1250, 2000], [2250, 5000]]
    assert stretches(raw, reject_by_annotation=False) == [[0, 5000]]


def test_other_events_are_no_seams():
    names = [
        "event boundary",
        "boundary_left",
        "boundary/left",
        "word/boundary",
        "no boundary",
        "99",
        "-990",
        "Stimulus/S 99",
        "segment",
        "new segment of speech",
        "Comment/badge",
        "Comment/edge on",
        "Time 0/",
        "SyncStatus/Sync On",
        "rec start",
        "impedance fine",
        "",
    ]
    assert stretches(make_raw(*((4, 1, name) for name in names))) == [[0, 5000]]


def test_eeglab_boundaries_give_no_false_bursts(tmp_path):
    rng = np.random.default_rng(0)
    joins = np.arange(1, 12) * 1001  # both odd and even, which round differently
    signal = rng.normal(size=12_000)
    stepped = signal + 200 * (np.searchsorted(joins, np.arange(12_000), "right") % 2)
    events = np.array(
        [("boundary", join + 0.5, 400.0 if join % 3 else np.nan) for join in joins],
        dtype=[("type", object), ("latency", object), ("duration", object)],
    )
    content = dict(
        data=np.tile(stepped, (2, 1)), nbchan=2, pnts=12_000, trials=1, srate=SFREQ
    )
    content |= dict(xmin=0, xmax=48, event=events, chanlocs=np.array([]))
    savemat(tmp_path / "x.set", content)
    raw = mne.io.read_raw_eeglab(tmp_path / "x.set", verbose="error")
    raw.rename_channels({raw.ch_names[0]: "a"}).pick("a")
    assert_array_equal(stretches(raw), np.c_[np.r_[0, joins], np.r_[joins, 12_000]])

    def count(raw):
        bursts = mne_pac_bursts.detect_bursts(raw, [20], threshold=5e-6)
        return len(bursts.to_data_frame())

    assert count(raw) == 0
    with pytest.warns(mne_pac_bursts.ArtifactWarning, match="steps"):
        assert count(raw.set_annotations(None)) == 11


def test_brainvision_markers(tmp_path):
    raw = make_raw((12, 0, "boundary"), (16, 1, "BAD_move"), signal=np.zeros(5000))
    raw.export(tmp_path / "x.vhdr", verbose="error")
    with open(tmp_path / "x.vmrk", "a") as file:
        file.write("Mk8=New Segment,,1001,1,0\nMk9=DC Correction,,2001,1,0\n")
    assert stretches(mne.io.read_raw_brainvision(tmp_path / "x.vhdr")) == [
        [0, 1000],
        [1000, 2000],
        [2001, 3000],
        [3000, 4000],
        [4250, 5000],
    ]


def make_epochs(raw):
    events = np.array([[1000, 0, 1], [3000, 0, 1]])
    return mne.Epochs(
        raw, events, None, -2, 2, None, preload=True, reject_by_annotation=False
    )


def test_a_join_before_an_epoch_takes_nothing_from_it():
    epochs = make_epochs(make_raw((1, 2, "boundary"), (12, 5, "boundary")))
    assert stretches(epochs) == [[0, 1001], [1001, 1501], [1501, 2002]]


@pytest.mark.parametrize(
    "change",
    [
        lambda epochs: epochs.shift_time(0.5),
        lambda epochs: epochs.shift_time(-7.0013),
        lambda epochs: epochs.shift_time(0, relative=False).shift_time(1).copy()[:],
        lambda epochs: epochs.shift_time(0.5).crop(-1, 2.3),
        lambda epochs: epochs.crop(-1.5, 1.8).shift_time(0.5),
        lambda epochs: epochs.shift_time(0.3).decimate(2, verbose="error"),
        lambda epochs: epochs.decimate(2, verbose="error").shift_time(0.3),
        lambda epochs: epochs.resample(125, method="polyphase").shift_time(0.5),
    ],
)
def test_annotations_stay_on_their_samples_in_shifted_epochs(change):
    # The signal is the time in the recording, so each sample tells where it is from.
    raw = make_raw((3.2, 0.4, "BAD"), (12.8, 0.8, "go"), signal=np.arange(5000) / SFREQ)
    epochs = change(make_epochs(raw))
    recording = Recording(epochs, ["a"], during="go")
    times = epochs.get_data().ravel()
    (_, bad_start), (bad_stop, _), _ = recording.annotated_stretches(["a"])
    assert_allclose(times[[bad_start, bad_stop]], [3.2, 3.6], atol=0.005)
    assert_allclose(times[recording.selected], [[12.8, 13.6]], atol=0.005)

import mne
import numpy as np
import pytest

from mne_pac_bursts._core.data.history import describe_loss, read_history
from mne_pac_bursts._core.data.joining import join_recordings
from mne_pac_bursts.preprocessing import remove_line_noise


def make(seed, first_samp, date):
    data = np.random.default_rng(seed).normal(size=(2, 5000))
    info = mne.create_info(["A", "B"], 500.0, "dbs")
    return mne.io.RawArray(data, info, first_samp).set_meas_date(date)


@pytest.mark.parametrize("date", [None, 1e9])
def test_marks_stay_on_their_samples_with_their_channels_and_extras(date):
    raws = [make(0, 1000, date), make(1, 350, date)]
    raws[0].annotations.append(raws[0].first_time + 9, 5, "BAD_overhang")
    raws[1].annotations.append(
        raws[1].first_time + 3, 2, "DBS on", [("B",)], extras=[{"stim_freq": 130.0}]
    )
    joined = join_recordings(raws)
    np.testing.assert_array_equal(
        joined.get_data(), np.hstack([raw.get_data() for raw in raws])
    )
    marks = {mark["description"]: mark for mark in joined.annotations}
    assert (marks["BAD_overhang"]["onset"], marks["BAD_overhang"]["duration"]) == (
        11,
        1,
    )
    assert marks["EDGE boundary"]["onset"] == 12
    assert marks["DBS on"]["onset"] == pytest.approx(15)
    assert marks["DBS on"]["ch_names"] == ("B",)
    assert marks["DBS on"]["extras"]["stim_freq"] == 130


def test_what_was_done_to_any_recording_holds_for_the_whole():
    raws = [make(0, 0, None), make(1, 0, None)]
    raws[0].info["description"] = "Recorded in theatre"
    remove_line_noise(raws[1], 50)
    raws[1].filter(None, 200).info["bads"] = ["A"]
    info = join_recordings(raws).info
    assert read_history(info)["notched"] == read_history(raws[1].info)["notched"] != []
    assert info["description"].startswith("Recorded in theatre")
    assert (info["lowpass"], info["bads"]) == (200, ["A"])


def test_the_record_is_whole_unless_a_part_has_lost_its_own():
    raws = [make(0, 1000, 1e9), make(1, 0, 1e9)]
    assert describe_loss(join_recordings(raws)) is None
    remove_line_noise(raws[1], 50)
    assert describe_loss(join_recordings(raws)) is None
    raws[1].anonymize()
    assert describe_loss(join_recordings(raws)) is not None

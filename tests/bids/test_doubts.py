"""Data sets that can be read, but whose plain reading would mislead."""

import shutil

import edfio
import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_pac_bursts.bids import report_recording
from mne_pac_bursts.bids._analyse import analyse_job, quietly
from mne_pac_bursts.bids._covariates import (
    read_covariates,
    read_groups_of_participants,
)
from mne_pac_bursts.bids._group import split_by_task
from mne_pac_bursts.bids._load import load
from mne_pac_bursts.preprocessing import get_good_spans
from tests.bids.helpers import (
    jobs_of,
    noise,
    read_one,
    sidecar,
    write_recording,
    write_table,
)

OPTIONS = dict.fromkeys(["pac", "waveform", "spectrum", "clean"], False) | {
    "bursts": {"freqs": [20]},
    "line_freq": "none",
    "stim_freq": "none",
}
BY_ACQUISITION = {"conditions": {"entity": "acquisition"}}
HEADER = "onset | duration | trial_type"


def analyse(root, **config):
    """Return the only job's summary, and all its warnings as one text."""
    (job,) = jobs_of(root, {"options": OPTIONS} | config)
    with quietly() as warnings:
        result, *_ = analyse_job(job)
    return result.summary, " ".join(warnings)


def write_paused_edf(path, starts, marks=b""):
    """Write an EDF+D file of 1 s records, in which a sample's value is its true index."""

    def fields(width, *values):
        return "".join(f"{value:<{width}}" for value in values)

    header = (
        fields(8, 0)
        + fields(80, "X X X X", "Startdate X X X X")
        + fields(8, "01.01.01", "00.00.00", 256 * 3)
        + fields(44, "EDF+D")
        + fields(8, len(starts), 1)
        + fields(4, 2)
        + fields(16, "L1", "EDF Annotations")
        + fields(80, "", "")
        + fields(8, "uV", "", *[-32768] * 2, *[32767] * 2, *[-32768] * 2, *[32767] * 2)
        + fields(80, "", "")
        + fields(8, 250, 40)
        + fields(32, "", "")
    )
    with path.open("wb") as file:
        file.write(header.encode())
        for start in starts:
            first = round(250 * (start - starts[0]))
            file.write(np.arange(first, first + 250, dtype="<i2").tobytes())
            text = f"+{start}\x14\x14\0".encode() + marks * (start == starts[-1])
            file.write(text.ljust(80, b"\0"))


@pytest.fixture
def edf(tmp_path):
    prefix = write_recording(tmp_path, "sub-01_task-r", names=["L1"], extension=".edf")
    return sidecar(prefix, "ieeg.edf")


def test_samples_and_marks_after_a_pause_keep_their_times(tmp_path, edf):
    starts = [0.5, 1.5, 2.5, 10.5, 11.5, 13.0]
    write_paused_edf(edf, starts, b"+13.25\x150.5\x14move\x14\0")
    with pytest.warns(
        RuntimeWarning, match=r"2 pauses .* 7.5 s in all, the first at 3"
    ):
        raw = read_one(tmp_path)
    spans = get_good_spans(raw)
    assert_allclose(spans, [[0, 3], [10, 12], [12.5, 13.5]])
    for start, stop in np.round(250 * spans).astype(int):
        assert_allclose(raw.get_data()[0, start:stop] * 1e6, np.arange(start, stop))
    (move,) = raw.annotations[raw.annotations.description == "move"]
    assert (move["onset"], move["duration"]) == (12.75, 0.5)


def test_a_discontinuous_file_may_have_no_pause_but_no_overlap(tmp_path, edf):
    write_paused_edf(edf, [0, 1.001, 2, 3])
    assert_allclose(get_good_spans(read_one(tmp_path)), [[0, 4]])
    write_paused_edf(edf, [0, 1, 0.5, 3])
    with pytest.raises(ValueError, match="overlap in time"):
        read_one(tmp_path)


def test_an_edf_file_of_mixed_rates_is_read_without_a_warning(tmp_path, edf):
    signal = noise()[0] * 1e6
    signals = [
        edfio.EdfSignal(signal, 250, label="L1", physical_dimension="uV"),
        edfio.EdfSignal(signal[:500], 50, label="ACC"),
    ]
    edfio.Edf(signals).write(edf)
    raw = read_one(tmp_path, {"channels": {"types": {"ACC": "misc"}}})
    assert_allclose(raw.get_data("L1")[0] * 1e6, signal, atol=0.01)


def test_the_report_of_one_file_names_pauses_and_unread_sidecars(tmp_path, edf):
    write_paused_edf(edf, [*range(6), *range(9, 15)])
    path = report_recording(edf, tmp_path / "r.html", config={"options": OPTIONS})
    page = path.read_text("utf-8")
    assert "1 pauses (EDF+D) of 3 s" in page
    assert "sub-01_task-r_channels.tsv" in page


@pytest.mark.parametrize(
    ("references", "expected"),
    [
        (["Cz", "cz", "Cz"], ["L1-L2", "L2-L3"]),
        (["L0", "L1", "L2"], ["L1", "L2", "L3"]),
        (["bipolar"] * 3, ["L1", "L2", "L3"]),
        (["A1", "A1", "A2"], ["L1-L2", "L3"]),
    ],
)
def test_only_channels_with_one_reference_are_paired(tmp_path, references, expected):
    prefix = write_recording(tmp_path, "sub-01_task-r", names=["L1", "L2", "L3"])
    rows = (f"L{number} | DBS | {own}" for number, own in enumerate(references, 1))
    write_table(sidecar(prefix, "channels.tsv"), "name | type | reference", *rows)
    summary, warned = analyse(tmp_path)
    assert sorted(summary["ch_name"]) == expected
    assert ("column 'reference'" in warned) == ("L3" in expected)


def test_a_bipolar_reference_of_the_whole_recording_is_named(tmp_path):
    write_recording(tmp_path, "sub-01_task-r", iEEGReference="Bipolar")
    assert "iEEGReference" in analyse(tmp_path)[1]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (noise(0), "hold the same samples"),
        (noise(1) / 1000, r"by a factor of (9\d\d|1\d\d\d),"),
        (noise(1) / 3 + 1e-2 * np.sin(2 * np.pi * 120 / 250 * np.arange(2500)), None),
    ],
    ids=["copy", "unit", "stimulation"],
)
def test_conditions_that_cannot_share_a_threshold(tmp_path, second, message):
    write_recording(tmp_path, "sub-01_task-r_acq-off")
    write_recording(tmp_path, "sub-01_task-r_acq-on", second)
    (job,) = jobs_of(tmp_path, BY_ACQUISITION)
    if message is None:
        load(job)
    else:
        with pytest.warns(RuntimeWarning, match=message):
            load(job)


def test_a_condition_that_is_analysed_alone_says_so(tmp_path):
    for name in (
        "01_task-restOff_acq-off",
        "01_task-restOn_acq-on",
        "02_task-r_acq-on",
    ):
        write_recording(tmp_path, f"sub-{name}")
    notes = [" ".join(job.notes) for job in jobs_of(tmp_path, BY_ACQUISITION)]
    assert ["analysed alone" in own for own in notes] == [True, True, False]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEADER, "0 | 5 | rest", "5 | 5.5 | move", "2 | 1 | no artefact"], None),
        ([HEADER, "0 | 5 | rest", "5 | 4000 | move"], "last until 4005 s"),
        ([HEADER, "0 | 7 | rest", "5 | 5 | move", "5 | 1 | rest"], "overlap for 2 s"),
        ([HEADER, "0 | 4 | rest", "4 | 4 | move", "8 | 2 | move/left"], "'move/left'"),
        (
            [HEADER, "0 | 5 | rest", "5 | 5 | move", "2 | 1 | Artifact"],
            "like any other",
        ),
        ([HEADER, "0 | 5 | rest", "5 | 5 | move", "2 | 0 | BAD_start"], "no duration"),
        ([f"{HEADER} | status", "0 | 5 | rest | bad", "5 | 5 | move | good"], "status"),
        (
            [f"{HEADER} | value", "0 | 5 | rest | 1", "5 | 5 | move | artifact"],
            "spoiled",
        ),
        (
            ["onset (ms) | duration | trial_type", "0 | 5 | rest", "5000 | 5 | move"],
            "no unit for duration",
        ),
    ],
)
def test_doubtful_events_are_named(tmp_path, rows, message):
    write_table(
        sidecar(write_recording(tmp_path, "sub-01_task-r"), "events.tsv"), *rows
    )
    _, warned = analyse(tmp_path, conditions={"events": ["rest", "move"]})
    assert message in warned if message else not warned


def test_a_task_is_the_same_in_any_letter_case(tmp_path):
    for name in ("01_task-Rest_acq-off", "01_task-rest_acq-on", "02_task-rest_acq-on"):
        write_recording(tmp_path, f"sub-{name}")
    (jobs,) = split_by_task(jobs_of(tmp_path, BY_ACQUISITION))
    assert [job.conditions for job in jobs] == [("off", "on"), ("on",)]


def test_a_second_table_of_events_is_named(tmp_path):
    prefix = write_recording(tmp_path, "sub-01_task-r")
    for name in ("events.tsv", "desc-artifacts_events.tsv"):
        write_table(sidecar(prefix, name), HEADER, "1 | 2 | BAD")
    with pytest.warns(RuntimeWarning, match="artifacts_events.tsv was not read"):
        read_one(tmp_path)


def test_a_code_is_the_same_with_a_decimal_point(tmp_path):
    for run, code in ((1, "7"), (2, "7.0")):
        prefix = write_recording(tmp_path, f"sub-01_task-r_acq-{run}", noise(run))
        write_table(sidecar(prefix, "events.tsv"), HEADER, f"2 | 6 | {code}")
    summary, _ = analyse(tmp_path, conditions={"entity": "acquisition", "events": [7]})
    assert summary["condition"].tolist() == ["1, 7", "2, 7"]


def test_recordings_in_unusual_folders_are_read_or_listed(tmp_path):
    moves = ["sub-01/iEEG", "Sub-02/ieeg", "sub-03/lfp", "sub-04/visit1/ieeg"]
    for number, target in enumerate(moves, 1):
        prefix = write_recording(tmp_path / "usual", f"sub-0{number}_task-r")
        shutil.copytree(prefix.parent, tmp_path / "bids" / target)
    jobs = {job.subject: job for job in jobs_of(tmp_path / "bids")}
    assert load(jobs.pop("01"))[0][0].get_channel_types() == ["dbs", "dbs"]
    assert sorted(jobs) == ["02", "03", "04"]
    assert all("where BIDS has folders" in job.fault for job in jobs.values())
    (tmp_path / "bids/.bidsignore").write_text("lfp/\nsub-04/visit1\n")
    assert sorted(job.subject for job in jobs_of(tmp_path / "bids")) == ["01", "02"]


def test_doubtful_scores_and_absent_groups_are_named(tmp_path):
    for number in (1, 2, 3):
        write_recording(tmp_path, f"sub-{number}_task-r")
    write_table(
        tmp_path / "participants.tsv",
        "participant_id | updrs | dose | site",
        *("sub-1 | 30 | 999 | 1", "sub-2 | -99 | 750 | 2.0", "sub-3 | 12 | 400 | n/a"),
    )
    config = {"group": {"covariates": ["dose", "updrs"], "between": "site"}}
    jobs = jobs_of(tmp_path, config)
    with pytest.warns(RuntimeWarning, match="'updrs' has the value -99"):
        read_covariates(jobs, {job.name: ["all"] for job in jobs})
    with pytest.warns(RuntimeWarning, match="'3' have no value in the column 'site'"):
        assert read_groups_of_participants(jobs) == {"1": "1", "2": "2"}


@pytest.mark.parametrize(
    "name", ["Recording paused", "Discontinuity", "Marker/Impedance"]
)
def test_further_names_of_a_pause(name):
    raw = mne.io.RawArray(noise(), mne.create_info(2, 250, "dbs"))
    raw.set_annotations(mne.Annotations([4], [1], [name]))
    assert_allclose(get_good_spans(raw), [[0, 4], [5, 10]])

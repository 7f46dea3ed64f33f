"""Percept reports: a real one against the device's own spectra, and edited simulations."""

import copy
import json
import re

import mne
import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose, assert_array_equal

from mne_pac_bursts.io import list_percept_runs, read_raw_percept
from mne_pac_bursts.preprocessing import find_leads, set_bipolar_montage
from mne_pac_bursts.simulation._percept import simulate_percept_report

TICK_WRAP = 3_276_800
STAMP = "2000-01-01T10:00:00.000Z"
WORDS = {"ZERO": 0, "ONE": 1, "TWO": 2, "THREE": 3}


def stream(
    order=range(40),
    cycle=(125,),
    *,
    channel="ONE_THREE_RIGHT",
    ticks=True,
    shared=True,
    first_tick=100_000,
    first_number=0,
    unlisted=0,
):
    """An entry with the packets in ``order``. Each sample holds its true index plus 1."""
    order = np.array(order)
    sizes = np.resize(cycle, order.max() + 1)
    stops = np.cumsum(sizes)
    numbers = first_number + order + shared * (order // 2)
    times = first_tick + 50 * np.round(stops[order] / 12.5).astype(int)
    samples = [np.arange(stops[k] - sizes[k], stops[k]) + unlisted for k in order]
    return {
        "Channel": channel,
        "FirstPacketDateTime": STAMP,
        "SampleRateInHz": 250,
        "Gain": 227,
        "GlobalSequences": str((numbers % 256).tolist()),
        "GlobalPacketSizes": "".join(f"{size}," for size in sizes[order]),
        "TicksInMses": "".join(f"{t % TICK_WRAP}," for t in times) if ticks else "",
        "TimeDomainData": (
            np.concatenate([np.arange(unlisted), *samples]) + 1.0
        ).tolist(),
    }


def power(left=(0.0,) * 40, right=None, first_tick=100_000, rates=(130, 130)):
    right = [0.0] * len(left) if right is None else right
    return {
        "FirstPacketDateTime": "2000-01-01T10:00:01.000Z",
        "TherapySnapshot": {
            side: {"RateInHertz": rate}
            for side, rate in zip(("Left", "Right"), rates, strict=True)
            if rate
        },
        "LfpData": [
            {
                "TicksInMs": (first_tick + 500 * (index + 1)) % TICK_WRAP,
                "Left": {"LFP": 0, "mA": pair[0]},
                "Right": {"LFP": 4294967295, "mA": pair[1]},
            }
            for index, pair in enumerate(zip(left, right, strict=True))
        ],
    }


@pytest.fixture
def save(tmp_path):
    def write(report=(), **sections):
        path = tmp_path / "report.json"
        path.write_text(json.dumps(dict(report) | sections))
        return path

    return write


@pytest.fixture
def read(save):
    def read_stream(*entries, powers=None, run=0, **sections):
        powers = [power()] if powers is None else powers
        path = save(BrainSenseTimeDomain=entries, BrainSenseLfp=powers, **sections)
        return read_raw_percept(path, run)

    return read_stream


def marked(raw, description):
    return [
        (round(mark["onset"], 3), round(mark["onset"] + mark["duration"], 3))
        for mark in raw.annotations
        if mark["description"] == description
    ]


def rates_of(raw):
    found = re.findall(
        r"DBS rate (\S+) Hz/(\w+)", " ".join(raw.annotations.description)
    )
    return {side: float(rate) for rate, side in found}


def assert_in_place(raw, entry, first=0):
    """Every sample received lies at its true index, and exactly the others are skips."""
    received = np.unique(entry["TimeDomainData"]).astype(int) - 1
    received = received[received >= first]
    expected = np.zeros(received.max() + 1 - first)
    expected[received - first] = received + 1
    assert_allclose(raw.get_data(0)[0] * 1e6, expected)
    skipped = np.zeros(raw.n_times, bool)
    for start, stop in marked(raw, "BAD_ACQ_SKIP"):
        skipped[round(start * 250) : round(stop * 250)] = True
    assert_array_equal(skipped, expected == 0)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("section", "cycle", "ticks"),
    [
        ("BrainSenseTimeDomain", (125,), True),
        ("BrainSenseTimeDomain", (62, 63), True),
        ("BrainSenseTimeDomain", (62, 63), False),
        ("IndefiniteStreaming", (25, 38, 24, 38), True),
        ("LfpMontageTimeDomain", (25, 38, 24, 38), False),
        ("CalibrationTests", (62, 63), False),
    ],
)
def test_lost_packets_never_shift_later_samples(save, section, cycle, ticks, seed):
    rng = np.random.default_rng(seed)
    arrives = rng.random(400) > rng.choice([0.02, 0.2, 0.5])
    start = rng.integers(5, 100)
    arrives[start : start + rng.integers(280 if ticks else 120)] = False
    arrives[0] = True
    streaming, cycle = section == "BrainSenseTimeDomain", np.roll(cycle, seed)
    first_tick = TICK_WRAP - 50 * int(rng.integers(1000))
    entry = stream(
        np.flatnonzero(arrives),
        cycle,
        ticks=ticks,
        shared=streaming,
        first_tick=first_tick,
        first_number=rng.integers(256),
        unlisted=0 if streaming else cycle[-1],
    )
    path = save(
        {section: [entry]}, BrainSenseLfp=[power([0] * 400, first_tick=first_tick)]
    )
    raw = read_raw_percept(path)
    assert_in_place(raw, entry)
    lost = (raw.n_times - len(entry["TimeDomainData"])) / 250
    assert_allclose(
        list_percept_runs(path).loc[0, ["duration", "lost"]].tolist(),
        [raw.n_times / 250, lost],
    )


@pytest.mark.parametrize("ticks", [True, False])
@pytest.mark.parametrize(
    "order",
    [
        range(40),
        [*range(10), 11, 10, *range(12, 40)],
        [1, 0, *range(2, 40)],
        [*range(10), 9, *range(10, 40)],
        [0, *range(9, 20), 22, 21, *range(23, 40)],
        [0],
    ],
)
def test_packets_out_of_order_or_repeated(read, order, ticks):
    entry = stream(order, ticks=ticks)
    assert_in_place(read(entry), entry)


def test_a_long_loss_is_not_taken_for_a_step_back(save):
    entry = stream([*range(20), *range(270, 300)], (62, 63), ticks=False, shared=False)
    assert_in_place(read_raw_percept(save(SenseChannelTests=[entry])), entry)


def shift_ticks(entry, where, milliseconds):
    ticks = np.array(entry["TicksInMses"].split(",")[:-1], int)
    ticks[where] += milliseconds
    return entry | {"TicksInMses": ",".join(map(str, ticks))}


@pytest.mark.parametrize("milliseconds", [-5000, -90_000, 60_000])
def test_a_stale_first_packet_is_dropped(read, milliseconds):
    entry = shift_ticks(stream(), 0, milliseconds)
    with pytest.warns(RuntimeWarning, match="packet from an earlier time"):
        assert_in_place(read(entry), entry, first=125)


def test_odd_ticks(read):
    for blip in (-50, 50):
        assert_in_place(read(shift_ticks(stream(), 7, blip)), stream())
    later = read(shift_ticks(stream(), slice(10, None), 100))
    assert marked(later, "BAD_ACQ_SKIP") == [(5.0, 5.1)]
    with pytest.warns(RuntimeWarning, match="overlap in time"):
        earlier = read(shift_ticks(stream(), slice(10, None), -100))
    assert marked(earlier, "BAD_timing") == [(4.9, 5.4)]
    assert_allclose(earlier.get_data(0)[0, 2000] * 1e6, 2026)
    with pytest.raises(ValueError, match="clock runs backwards"):
        read(shift_ticks(stream(), slice(20, None), -60_000))


def test_an_oversized_packet_is_no_loss(read):
    entry = stream(range(60), (62, 63, 125))
    assert_in_place(read(entry), entry)


def test_either_end_may_hold_the_unlisted_packet(save):
    entry = stream([*range(10), *range(12, 40)], (62, 63), ticks=False, shared=False)
    entry["TimeDomainData"] += list(range(2501, 2563))
    raw = read_raw_percept(save(CalibrationTests=[entry]))
    signal = raw.get_data(0, reject_by_annotation="NaN")[0] * 1e6
    good = np.flatnonzero(np.isfinite(signal))
    assert_allclose(signal[good], good + 1)
    assert len(good) == 2562 - 125 - 62


def test_channels_of_unequal_length_stay_aligned(read):
    left = stream(range(2, 80), (62, 63), channel="ZERO_TWO_LEFT")
    right = stream(range(80), (62, 63))
    del right["TimeDomainData"][-50:]
    right["TimeDomainData"][1000] = None
    raw = read(left, right)
    assert_allclose(raw.get_data([0, 1])[:, 2000] * 1e6, 2001)
    assert marked(raw, "BAD_dropout") == [(0, 0.5), (4, 4.004), (19.8, 20)]
    names = [
        m["ch_names"] for m in raw.annotations if m["description"] == "BAD_dropout"
    ]
    assert names == [("LFP_L0-LFP_L2",), ("LFP_R1-LFP_R3",), ("LFP_R1-LFP_R3",)]


def test_channels_that_cannot_be_aligned_are_reported(save):
    late = stream(range(2, 40), channel="ZERO_TWO_LEFT", ticks=False, shared=False)
    path = save(SenseChannelTests=[stream(ticks=False, shared=False), late])
    with pytest.warns(RuntimeWarning, match="shifted against each other"):
        read_raw_percept(path)


def test_runs_that_share_a_second_get_their_own_amplitudes(read):
    entries = stream(), stream(range(20), first_tick=130_000)
    powers = [power([2.0] * 20, first_tick=130_000), power([1.0] * 40)]
    for run, (seconds, amplitude) in enumerate([(20, 1.0), (10, 2.0)]):
        raw = read(*entries, powers=powers, run=run)
        assert_array_equal(
            raw.get_data("DBS_L_mA")[0], np.full(250 * seconds, amplitude)
        )


def test_two_rates_and_a_ramp(read):
    left = [0] * 10 + [0.5, 1.0] + [1.5] * 18 + [0] * 10
    right = [0] * 20 + [2.0] * 20
    left[20] = 4294967295
    first_tick = TICK_WRAP - 3000
    entry = power(left, right, first_tick, (130, 180))
    entry["TherapySnapshot"]["HighPassFilterInHertz"] = 10
    raw = read(stream(first_tick=first_tick), powers=[entry])
    assert (raw.info["highpass"], raw.info["lowpass"]) == (10, 100)
    assert marked(raw, "DBS off") == [(0, 5)] and marked(raw, "DBS on") == [(5.5, 20)]
    assert marked(raw, "DBS ramp") == [(5, 6.5), (10, 10.5), (15, 15.5)]
    assert marked(raw, "DBS on/left") == [(5.5, 15)]
    assert marked(raw, "DBS off/left") == [(0, 5), (15.5, 20)]
    assert rates_of(raw) == {"left": 130, "right": 180}
    raw.annotations.append(3, 0, "tap")
    assert len(mne.Epochs(raw, event_id="tap", preload=True)) == 1
    left[20] = 1.5
    assert_array_equal(raw.get_data("misc")[:, 60::125], [left, right])


@pytest.mark.parametrize(("sensed_rate", "expected"), [(130, 160), (110, None)])
def test_the_rate_of_the_side_that_is_not_sensed(read, sensed_rate, expected):
    """It is taken from the group's settings, unless they have changed since the run."""
    entry = power([3.0] * 40, rates=(None, sensed_rate))
    entry["TherapySnapshot"]["ActiveGroup"] = "GroupIdDef.GROUP_B"
    settings = {
        "LeftHemisphere": {"Programs": [{"RateInHertz": 160}]},
        "SensingChannel": [{"HemisphereLocation": "Def.Right", "RateInHertz": 130}],
    }
    groups = {"Final": [{"GroupId": "GroupIdDef.GROUP_B", "ProgramSettings": settings}]}
    rates = rates_of(read(stream(), powers=[entry], Groups=groups))
    assert (rates.get("left"), rates["right"]) == (expected, sensed_rate)


def test_unknown_stimulation_is_not_called_off(read):
    with pytest.warns(RuntimeWarning, match="for all of the run"):
        raw = read(stream(), powers=[power(first_tick=500_000)])
    assert len(raw.ch_names) == 1 and not len(raw.annotations)
    with pytest.warns(RuntimeWarning, match="for part of the run"):
        raw = read(stream(), powers=[power([0] * 10)])
    assert marked(raw, "DBS off") == [(0, 7.5)]


def test_newer_surveys_segments_and_targets(save):
    def newer(channel, **more):
        entry = stream(channel=channel, ticks=False, shared=False)
        entry["TimeDomainDatainMicroVolts"] = entry.pop("TimeDomainData")
        entry["TicksInMs"] = entry.pop("TicksInMses")
        return entry | {"Hemisphere": "HemisphereLocationDef.Left"} | more

    against = {"ReferenceHemisphere": "Right", "ReferenceElectrode": "ELECTRODE_THREE"}
    segments = newer("ONE_A_AND_TWO_A", FirstPacketDateTime="2000-01-01T10:01:00Z")
    identifier = [
        newer("ELECTRODE_ONE_A", **against),
        newer("ELECTRODE_TWO_A", **against),
        newer("ELECTRODE_TWO_B", **against, TimeDomainDatainMicroVolts=[]),
    ]
    path = save(
        LfpMontageTimeDomain=[
            stream(channel="ZERO_AND_ONE_LEFT_RING", ticks=False, shared=False)
        ],
        BrainSenseSurveysTimeDomain=[
            {"ElectrodeSurvey": [newer("ZERO_AND_ONE"), segments]},
            {"ElectrodeIdentifier": identifier},
        ],
        LeadConfiguration={
            "Final": [
                {"Hemisphere": "Def.Right", "LeadLocation": "LeadLocationDef.Gpi"},
                {"Hemisphere": "Def.Left", "LeadLocation": "LeadLocationDef.Stn"},
            ]
        },
    )
    assert list_percept_runs(path)[
        ["section", "start", "ch_names"]
    ].to_numpy().tolist() == [
        ["LfpMontageTimeDomain", 0, "STN_L0-STN_L1"],
        ["ElectrodeSurvey", 60, "STN_L1a-STN_L2a"],
        ["ElectrodeIdentifier", 0, "STN_L1a-GPi_R3, STN_L2a-GPi_R3"],
    ]
    raw = read_raw_percept(path, 2)
    assert not find_leads(raw) and marked(raw, "DBS off") == [(0, 20)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_that_were_saved_again(tmp_path, encoding):
    """MATLAB turns lists of one into objects, and people blank out the dates."""
    entry = stream([0, 1, 5]) | {
        "FirstPacketDateTime": "",
        "GlobalPacketSizes": [125] * 3,
    }
    report = {"BrainSenseTimeDomain": entry, "BrainSenseLfp": power(), "Note": "Zoë"}
    path = tmp_path / "report.json"
    path.write_text(json.dumps(report, ensure_ascii=False), encoding=encoding)
    assert_in_place(read_raw_percept(path), entry)


def test_nothing_personal_is_copied_and_pairs_stay_pairs(tmp_path):
    report = json.loads(
        simulate_percept_report(tmp_path / "a.json", 20, rng=0).read_text()
    )
    secret = "SECRET"
    report["PatientInformation"] = {"Final": {"PatientLastName": secret}}
    device = dict.fromkeys(["Neurostimulator", "NeurostimulatorSerialNumber"], secret)
    report["DeviceInformation"] = {"Final": device}
    report["LeadConfiguration"]["Final"][0]["LeadLocation"] = secret
    (path := tmp_path / f"{secret}.json").write_text(json.dumps(report))
    raw = read_raw_percept(path)
    assert raw.info["meas_date"] is None and raw.info["subject_info"] is None
    assert "2000" not in list_percept_runs(path).to_csv()
    saved = tmp_path / "x_raw.fif"
    raw.save(saved, verbose="error")
    assert secret.encode() not in saved.read_bytes()
    read_raw_percept(path, 1).anonymize().save(saved, overwrite=True)
    survey = mne.io.read_raw_fif(saved)
    assert not find_leads(survey) and not find_leads(survey.copy().pick([0, 1]))
    with pytest.raises(ValueError, match="bipolar already"):
        set_bipolar_montage(survey)
    raw.anonymize().save(saved, overwrite=True, verbose="error")
    assert rates_of(mne.io.read_raw_fif(saved))["left"] == 130


def test_the_simulation_has_its_stated_truth(tmp_path):
    path = simulate_percept_report(tmp_path / "a.json", stim_freq=180, rng=0)
    raw = read_raw_percept(path)
    assert marked(raw, "BAD_ACQ_SKIP") == [(10, 11)] and marked(raw, "DBS ramp") == [
        (60, 64)
    ]
    freqs, psd = scipy.signal.welch(raw.get_data(0, tmin=64)[0], 250, nperseg=250)
    assert freqs[psd.argmax()] == 70
    with pytest.raises(FileExistsError, match="overwrite=True"):
        simulate_percept_report(path)


def test_errors_name_the_cause(save, read):
    trends = {"LFPTrendLogs": {"HemisphereLocationDef.Left": {"day": []}}}
    path = save(BrainSenseTimeDomain=[], DiagnosticData=trends, LFPMontage=[{}])
    for reader in (read_raw_percept, list_percept_runs):
        with pytest.raises(
            ValueError, match=r"no time-domain data.*LFPMontage.*LFPTrendLogs"
        ):
            reader(path)
    with pytest.raises(ValueError, match="Its sections are 'TaskName'"):
        read_raw_percept(save(TaskName="rest"))
    path.write_text('{"BrainSenseTimeDomain": [')
    with pytest.raises(ValueError, match="not a whole JSON file"):
        read_raw_percept(path)
    with pytest.raises(ValueError, match="its runs are 0 to 0"):
        read(stream(), run=1)
    with pytest.raises(ValueError, match="SampleRateInHz is None"):
        read(stream() | {"SampleRateInHz": None})
    with pytest.warns(RuntimeWarning, match="ended abnormally"):
        read(stream(), AbnormalEnd=True)
    with pytest.warns(
        RuntimeWarning, match="'NEW_KIND' of BrainSenseTimeDomain was left out"
    ):
        read(stream(), stream(channel="NEW_KIND"))
    with pytest.warns(RuntimeWarning, match="held no samples"):
        read(stream(), stream(channel="ZERO_TWO_LEFT") | {"TimeDomainData": []})


def test_a_damaged_run_spares_the_others(save):
    path = save(SenseChannelTests=[stream() | {"TicksInMses": "1,2,"}, stream()])
    with pytest.warns(RuntimeWarning, match="Run 0.*40 packet sizes.*2 ticks"):
        assert_array_equal(list_percept_runs(path)["duration"], [np.nan, 20])
    assert read_raw_percept(path, 1).n_times == 5000


@pytest.fixture(scope="module")
def session(real_data):
    """A Percept PC report from the R package LeadSense (Bastos and Barbosa)."""
    path = real_data / "percept" / "session.json"
    return path, json.loads(path.read_text(encoding="utf-8"))


def test_real_runs(session):
    runs = list_percept_runs(session[0])
    assert runs["section"].value_counts(sort=False).tolist() == [4, 5, 2, 4]
    assert runs["duration"][:4].tolist() == [205.5, 6, 124.5, 137.5]
    assert runs["max_ma_left"][:4].tolist() == [3.1, 3.1, 3.1, 0]
    assert not runs["lost"].any()
    raw = read_raw_percept(session[0])
    assert raw.ch_names == ["STN_R1-STN_R3", "DBS_L_mA", "DBS_R_mA"]
    assert rates_of(raw) == {"left": 125, "right": 125}


@pytest.mark.parametrize(("side", "run"), [("Left", 5), ("Right", 8)])
def test_scale_and_channels_match_the_spectra_of_the_device(session, side, run):
    raw = read_raw_percept(session[0], run)
    # The amplitude of a sine in each bin, in microvolts: Hann windows of 1 s.
    freqs, _, stft = scipy.signal.stft(
        raw.get_data() * 1e6, 250, nperseg=250, nfft=256, boundary=None, padded=False
    )
    bins = np.flatnonzero((freqs >= 4) & (freqs <= 87))
    ours = np.log(2 * np.abs(stft).mean(axis=-1)[:, bins])
    spectra = [s for s in session[1]["LFPMontage"] if s["Hemisphere"].endswith(side)]
    assert len(spectra) == 6
    for spectrum in spectra:
        ends = spectrum["SensingElectrodes"].split(".")[1].split("_AND_")
        name = "-".join(f"STN_{side[0]}{WORDS[end]}" for end in ends)
        log_ratios = np.log(np.array(spectrum["LFPMagnitude"])[bins]) - ours
        best = log_ratios.std(axis=1).argmin()
        assert raw.ch_names[best] == name
        assert log_ratios[best].std() < 0.06
        assert 1.0 < np.exp(log_ratios[best].mean()) < 1.2


def test_packets_cut_from_the_real_run(session, save):
    report = copy.deepcopy(
        {k: v for k, v in session[1].items() if k.startswith("Brain")}
    )
    entry = report["BrainSenseTimeDomain"][0]
    expected = np.array(entry["TimeDomainData"]) * 1e-6
    for key in ("GlobalSequences", "GlobalPacketSizes", "TicksInMses"):
        numbers = entry[key].split(",")
        entry[key] = ",".join(numbers[:168] + numbers[173:])
    del entry["TimeDomainData"][168 * 125 : 173 * 125]
    expected[168 * 125 : 173 * 125] = 0
    raw = read_raw_percept(save(report))
    assert_allclose(raw.get_data("dbs")[0], expected)
    assert marked(raw, "BAD_ACQ_SKIP") == [(84, 86.5)]

"""Each detector against planted truth, and on real recordings."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_pac_bursts as mpb
from mne_pac_bursts import preprocessing as pp
from mne_pac_bursts.simulation import add_artifact
from mne_pac_bursts.simulation._signals import band_noise, drifting_phase
from tests.helpers import as_epochs, as_raw, assert_same_result, texts_of
from validation.artifacts import SIZES, background, false_alarms, kinds_found


def table_of(inst, **keywords):
    return inst.find_artifacts(**keywords).to_data_frame()


@pytest.mark.parametrize(
    "sfreq", [250, 1000, pytest.param(30000, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("kind", SIZES)
def test_each_kind_is_found_alone_and_at_its_times(kind, sfreq):
    raw = background(0, 20, sfreq)
    truth = add_artifact(raw, kind, freq=87.3 if kind == "stimulation" else None, rng=0)
    before = raw.get_data()
    found = raw.find_artifacts()
    table = found.to_data_frame()
    assert set(table.kind) == {SIZES[kind][0]}
    assert_array_equal(raw.get_data(), before)
    if kind == "ecg":
        assert_allclose(found.beats["LFP"], truth.times[:, 0], atol=0.012)
        assert table["size"][0] == pytest.approx(75, abs=8)  # 3 parts in 4
    elif kind in ("dropout", "pop", "step"):
        tolerance = 1e-9 if kind == "dropout" else 0.12
        spans = np.c_[table.onset, table.onset + table.duration]
        assert_allclose(spans, truth.times, atol=tolerance)


def test_stimulation_with_its_aliases_and_times_on_the_annotations_clock():
    raw = background(0, 40).crop(3)
    times = [(8, 15), (22.5, 36)]
    add_artifact(raw, "stimulation", freq=145.3, n_harmonics=5, times=times)
    raw.annotations.append(28, 1, "BAD")
    table = table_of(raw)
    assert_allclose(np.c_[table.onset, table.onset + table.duration], times, atol=0.05)
    assert_allclose(table.freq, 145.3, atol=0.02)
    assert (table.harmonics[0], table.aliases[0]) == (
        "145.3, 290.6, 435.9",
        "273.5, 418.8",
    )


def test_a_rate_above_nyquist_and_a_slow_one_are_known_from_the_setting():
    raw = background(0, 20, 250)
    add_artifact(raw, "stimulation", freq=110, n_harmonics=2)
    assert table_of(raw, stim_freq=110).freq.tolist() == pytest.approx([110], abs=0.01)
    raw.annotations.append(0, 20, "DBS rate 140 Hz/left")
    assert table_of(raw).freq.tolist() == pytest.approx([140], abs=0.01)
    raw = background(0, 20)
    add_artifact(raw, "stimulation", freq=20.3)
    assert table_of(raw, stim_freq=20).freq.tolist() == pytest.approx([20.3], abs=0.01)


def test_a_mains_that_lies_on_the_aliases_of_stimulation():
    raw = background(0, 12)
    add_artifact(raw, "line", 0.3, freq=50, rng=0)
    add_artifact(raw, "stimulation", freq=130, n_harmonics=8, rng=0)
    assert kinds_found(raw) == {"line", "stimulation"}
    assert kinds_found(pp.remove_line_noise(raw, method="subtract")) == {"stimulation"}


@pytest.mark.slow
def test_two_stimulators_and_the_mains():
    raw = background(0, 30)
    for kind, size, freq in [
        ("stimulation", 3, 130.2),
        ("stimulation", 1, 159.7),
        ("line", 0.3, 50),
    ]:
        add_artifact(raw, kind, size, freq=freq, n_harmonics=10, rng=1)
    table = table_of(raw).sort_values("freq")
    assert table.kind.tolist() == ["line", "stimulation", "stimulation"]
    assert_allclose(table.freq, [50, 130.2, 159.7], atol=0.02)


@pytest.mark.parametrize("duration", [20, 60])
def test_a_narrow_gamma_rhythm_is_not_stimulation(duration):
    for seed in range(10):
        raw, rng = background(seed, duration), np.random.default_rng(seed)
        gamma = band_noise(raw.n_times, 1000, (69.625, 70.375), rng)
        raw[0] = raw.get_data() + 20e-6 * gamma
        assert pp.find_stimulation_frequency(raw) is None
        assert not kinds_found(raw)


def test_regular_things_that_are_no_heartbeat():
    raw, rng = background(0, 40), np.random.default_rng(0)
    lags = (raw.times % 1) - 0.3
    phases = rng.uniform(0, 7, 40)[raw.times.astype(int)]
    bursts = np.exp(-((lags / 0.07) ** 2)) * np.cos(2 * np.pi * 20 * lags + phases)
    assert not kinds_found(as_raw(raw.get_data() + 200e-6 * bursts))
    evoked = as_raw(raw.get_data() + 200e-6 * np.exp(-((lags / 0.012) ** 2)))
    evoked.annotations.append(np.arange(40) + 0.25, 0, "tone")
    assert "ecg" not in kinds_found(evoked)
    assert "ecg" not in kinds_found(as_epochs(evoked, 2))


def test_slow_pulses_smooth_pops_and_sharp_theta():
    noise, times = background(0, 20).get_data(), np.arange(20000) / 1000
    pulses = sum(np.cos(2 * np.pi * 20.2 * k * times) * min(k, 5) for k in range(1, 24))
    table = table_of(as_raw(noise + 1e-5 * pulses))
    assert (table.kind[0], table.freq.item()) == (
        "stimulation",
        pytest.approx(20.2, abs=0.01),
    )
    bump = 1.5e-3 * np.exp(-(((times - 10) / 0.012) ** 2))
    assert kinds_found(as_raw(noise + bump)) == {"transient"}
    phase = drifting_phase(20000, 1000, 6, 0.5, np.random.default_rng(0))
    assert not kinds_found(as_raw(noise + 7e-4 * np.exp(20 * (np.cos(phase) - 1))))


def test_an_ecg_channel_reveals_a_faint_and_irregular_heartbeat():
    raw, rng = background(0, 120, 250), np.random.default_rng(0)
    beats = np.cumsum(rng.uniform(0.45, 1.2, 140))
    ecg = np.exp(-(((raw.times[:, None] - beats) / 0.012) ** 2)).sum(axis=1)
    signals = [raw.get_data()[0] + 50e-6 * ecg, background(1, 120, 250).get_data()[0]]
    signals.append(1e-3 * ecg + 2e-5 * rng.standard_normal(len(ecg)))
    raw = as_raw(signals, 250, ["near", "far", "ECG"], ["dbs", "dbs", "ecg"])
    found = raw.find_artifacts()
    assert list(found.beats) == ["near"]
    assert_allclose(found.beats["near"], beats, atol=0.008)
    assert not len(raw.drop_channels("ECG").find_artifacts())


def test_a_pop_with_a_flat_top_is_no_clipping_and_coarse_steps_are_no_dropouts():
    raw = background(0, 20)
    for start in (3000, 9000, 15000):
        raw[0, start : start + 4] = 3e-3
    assert kinds_found(raw) == {"transient"}
    quantised = np.round(background(0, 20, 2000, 2.5).get_data() / 4e-6) * 4e-6
    assert not kinds_found(as_raw(quantised, 2000))


def test_nothing_under_a_bad_span_counts():
    results = []
    for junk in (1.0, np.nan):
        raw = background(0, 20)
        add_artifact(raw, "ecg", rng=0)
        raw.annotations.append(8, 2, "BAD", [["LFP"]])
        raw[0, 8000:10000] = junk * np.sin(np.arange(2000))
        results.append(raw.find_artifacts())
    assert_same_result(*results)
    assert results[0].to_data_frame().kind.tolist() == ["ecg"]


def test_scale_and_threads_change_nothing():
    raw = mpb.simulate_pac(20, n_channels=2, rng=0)
    for kind in ("ecg", "line", "pop"):
        add_artifact(raw, kind, rng=0)
    first, second = table_of(raw), table_of(as_raw(1e6 * raw.get_data()), n_jobs=2)
    assert (
        first.kind.tolist() == second.kind.tolist() == ["line", "ecg", "transient"] * 2
    )
    assert_allclose(first["size"], second["size"], rtol=1e-3)


def test_epochs():
    raw = background(0, 40)
    add_artifact(raw, "stimulation", 1, times=[(20, 40)], n_harmonics=3)
    raw[0, 9500:9505] = 2e-3
    found = as_epochs(raw, 4).drop([0]).find_artifacts()
    table = found.to_data_frame().set_index("kind")
    assert table.epoch.to_dict() == {"stimulation": 5, "transient": 2}
    assert table.onset["transient"] == pytest.approx(1.5, abs=0.08)
    assert found.plot(show=False).axes
    with pytest.raises(ValueError, match="relative to events"):
        found.annotate(raw)


def test_annotate_save_and_plot(tmp_path):
    raw = mpb.simulate_pac(20, n_channels=2, rng=0).rename_channels({"ECOG1": "$a$"})
    raw.crop(2).annotations.append(5, 1, "rest")
    pop = add_artifact(raw, "pop", picks="$a$", rng=0).times[0, 0]
    add_artifact(raw, "ecg", picks="$a$", rng=0)
    found = raw.find_artifacts()
    found.annotate(found.annotate(raw))
    (mark,) = [mark for mark in raw.annotations if mark["description"] != "rest"]
    assert (mark["description"], mark["ch_names"]) == ("BAD_transient", ("$a$",))
    assert mark["onset"] < pop < mark["onset"] + mark["duration"]
    assert len(found.annotate(raw, "ecg").annotations) == 2 + len(found.beats["$a$"])
    found.save(tmp_path / "a.h5")
    assert_same_result(found, mpb.read_artifacts(tmp_path / "a.h5"))
    assert {"$a$: spectrum", "Transient"} <= set(texts_of(found.plot(show=False)))
    assert not len(found.pick("ECOG2")) and found.plot(show=False).axes
    with pytest.raises(ValueError, match="kinds='line'"):
        found.annotate(raw, "line")


def test_few_false_alarms():
    assert not false_alarms(16).any()


def test_real_sharp_beta_is_not_an_artefact(m1, gripforce):
    # The file of M1 ends in 0.12 s of zeros.
    assert kinds_found(m1) == {"line", "dropout"}
    assert not kinds_found(gripforce)
    assert not kinds_found(pp.set_bipolar_montage(gripforce))


def test_the_heartbeat_of_a_real_percept_session(real_data):
    report = json.loads((real_data / "percept" / "session.json").read_text("utf-8"))

    def count_beats(entry):
        raw = as_raw(1e-6 * np.array(entry["TimeDomainData"]), 250, types="dbs")
        return len(raw.find_artifacts().beats.get("ch0", ()))

    streams = [report["BrainSenseTimeDomain"][run] for run in (0, 2, 3)]
    # A separate matched filter counted these, leaving out the beats at either end.
    assert list(map(count_beats, streams)) == pytest.approx([274, 162, 172], abs=4)
    others = report["LfpMontageTimeDomain"] + report["SenseChannelTests"]
    assert list(map(count_beats, others)) == [0] * 42


def test_too_little_data_is_said():
    with pytest.warns(RuntimeWarning, match="less than 5 s"):
        assert not len(background(0, 3).find_artifacts())
    with pytest.raises(ValueError, match="stim_freq must be"):
        background(0, 6).find_artifacts(stim_freq="130")

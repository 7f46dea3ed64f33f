"""Removal against the signal as it was before the artefact was planted."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import welch

import mne_pac_bursts as mpb
from mne_pac_bursts import preprocessing as pp
from mne_pac_bursts import spectra
from mne_pac_bursts.simulation import add_artifact
from tests.helpers import as_epochs, as_raw
from validation.artifacts import (
    background,
    beta_after_cleaning,
    modulation_indices,
    worst_error_after_cleaning,
)


def error_share(raw, true, band=(50, 120)):
    """The power of the error in a band, as a share of the true signal's."""
    sfreq = raw.info["sfreq"]
    freqs, (error, power) = welch(
        np.vstack([raw.get_data() - true, true]), sfreq, nperseg=int(sfreq)
    )
    inside = (freqs >= band[0]) & (freqs <= band[1])
    return error[inside].sum() / power[inside].sum()


@pytest.mark.parametrize(
    ("sfreq", "artefact"),
    [
        (1000, dict(freq=129.16)),
        (1000, dict(freq=142.9)),  # its aliases crowd round its harmonics
        (1000, dict(freq=130, drift=0.05)),
        (1000, dict(freq=130, times=[(5, 12.3456), (20, 30)])),
        (1000, dict(freq=130, times=[(8, 30)], ramp=5)),
        (250, dict(freq=130.4, n_harmonics=8)),
        (250, dict(freq=181.1, n_harmonics=8, times=[(10, 30)])),
        (4096, dict(freq=160)),
    ],
)
def test_subtraction_restores_the_signal(sfreq, artefact):
    raw = background(0, 30, sfreq)
    true = raw.get_data()
    add_artifact(raw, "stimulation", rng=0, **artefact)
    assert error_share(raw, true, (50, 200)) > 100
    pp.remove_stimulation(raw, method="subtract")
    assert error_share(raw, true, (50, 200)) < 0.02
    assert error_share(raw, true, (13, 30)) < 0.03
    assert not len(raw.annotations) and not len(pp.get_notched_bands(raw))


def test_subtraction_leaves_no_holes():
    raw = background(0, 60)
    before = welch(raw.get_data()[0], 1000, nperseg=2000)[1]
    add_artifact(raw, "stimulation", freq=129.16)
    after = welch(pp.clean(raw).get_data()[0], 1000, nperseg=2000)[1]
    assert np.abs(10 * np.log10(after / before)).max() < 1.5


def test_each_function_removes_its_own_kind_alone():
    raw = background(0, 30)
    true = raw.get_data()
    hum = add_artifact(raw, "line", 1, freq=49.98, drift=0.02, rng=0).data
    add_artifact(raw, "stimulation", 5, freq=130.3, rng=1)
    add_artifact(raw, "stimulation", 1, freq=159.6, rng=2)
    pp.remove_stimulation(raw, method="subtract")
    assert error_share(raw, true + hum, (55, 95)) < 0.03
    pp.remove_line_noise(raw, method="subtract")
    assert error_share(raw, true, (40, 200)) < 0.03
    for remove in (pp.remove_stimulation, pp.remove_line_noise):
        with pytest.warns(RuntimeWarning, match="nothing was removed"):
            remove(raw, method="subtract")
    with pytest.warns(RuntimeWarning, match="No heartbeat"):
        pp.remove_ecg(raw)
    with pytest.raises(ValueError, match="Did you mean 'subtract'"):
        pp.remove_stimulation(raw, method="substract")


@pytest.mark.slow
def test_two_stimulators_with_one_setting():
    raw = background(0, 20)
    true = raw.get_data()
    for size, freq in ((10, 130), (0.6, 130.3)):
        add_artifact(raw, "stimulation", size, freq=freq, n_harmonics=8, rng=int(size))
    assert error_share(pp.clean(raw), true, (50, 200)) < 0.03


def test_notches_take_both_of_two_stimulators():
    raw = background(0, 20)
    for freq in (130, 160):
        add_artifact(raw, "stimulation", 2, freq=freq, n_harmonics=2)
    centres = pp.get_notched_bands(pp.remove_stimulation(raw)).mean(axis=1)
    assert_allclose(centres, [130, 160, 260, 320, 390, 480], atol=0.05)


def test_joined_recordings_bad_spans_and_dropouts():
    """The stimulator's phase jumps at a seam, and a dropout must stay flat."""
    parts, true = [background(seed, 12) for seed in (0, 1)], []
    for seed, part in enumerate(parts):
        true.append(part.get_data())
        add_artifact(part, "stimulation", rng=seed)
    raw, true = mne.concatenate_raws(parts), np.hstack(true)
    raw.annotations.append(3, 1, "BAD")
    raw[0, 18000:18100] = true[0, 18000:18100] = 0.0
    pp.clean(raw)
    assert error_share(raw, true) < 0.03
    assert not raw.get_data()[0, 18000:18100].any()
    assert sorted(raw.annotations.description) == [
        "BAD",
        "BAD boundary",
        "BAD_dropout",
        "EDGE boundary",
    ]


@pytest.mark.parametrize("sfreq", [250, 1000])
@pytest.mark.parametrize("size", [0.5, 3, 10])
def test_beta_power_is_restored_after_a_heartbeat(size, sfreq):
    assert beta_after_cleaning(size, 0, sfreq=sfreq) == pytest.approx(1, abs=0.1)


def test_a_clean_recording_is_left_exactly_as_it_is():
    raw = mpb.simulate_pac(20, n_channels=2, rng=0)
    cleaned = pp.clean(raw.copy())
    assert_array_equal(cleaned.get_data(), raw.get_data())
    assert cleaned.info["description"] == raw.info["description"]
    assert not len(cleaned.annotations) and pp.get_cleaning_steps(cleaned) == []


@pytest.mark.slow
def test_everything_at_once_and_only_on_its_channel():
    raw = mpb.simulate_pac(40, n_channels=2, rng=0)
    true = raw.get_data()
    for kind, size in [
        ("ecg", 3),
        ("line", 1),
        ("pop", 30),
        ("stimulation", 5),
        ("dropout", 0.1),
    ]:
        add_artifact(
            raw,
            kind,
            size,
            freq=0.05 if kind == "dropout" else None,
            picks=0,
            rng=len(kind),
        )
    pp.clean(raw)
    assert_array_equal(raw.get_data()[1], true[1])
    assert set(raw.annotations.ch_names) == {("ECOG1",)}
    assert set(raw.annotations.description) == {"BAD_dropout", "BAD_transient"}
    assert raw.annotations.duration.sum() < 1
    assert not len(raw.find_artifacts())
    intact = as_raw(true, names=raw.ch_names).set_annotations(raw.annotations)
    bands = dict(phase_bands=(15, 25), amp_bands=(55, 145), n_surrogates=0)
    assert_allclose(
        raw.compute_pac(**bands).data, intact.compute_pac(**bands).data, rtol=0.15
    )
    steps = " ".join(pp.get_cleaning_steps(raw))
    for words in (
        "stimulation artefact (130.00 Hz)",
        "Line noise (50.00 Hz)",
        "Heartbeats",
        "2 dropouts",
    ):
        assert words in steps


def test_a_ruined_channel_is_reported():
    raw = background(0, 20)
    add_artifact(raw, "clipping", 1.2)
    with pytest.warns(mpb.ArtifactWarning, match="25% of 'LFP' was marked BAD"):
        pp.clean(raw)


def test_the_record_survives_a_file_and_its_loss_is_noticed(tmp_path):
    plain, notched = background(0, 20), pp.notch(background(1, 20), [50, 130])
    notched.save(tmp_path / "a_raw.fif")
    read = mne.io.read_raw_fif(tmp_path / "a_raw.fif")
    assert (
        pp.get_cleaning_steps(as_epochs(read, 2))
        == pp.get_cleaning_steps(notched)
        != []
    )
    lost = {
        "anonymize": notched.copy().anonymize(),
        "joined": mne.concatenate_raws([plain.copy(), notched.copy()]),
    }
    for cause, raw in lost.items():
        with pytest.warns(RuntimeWarning) as caught:
            bands = pp.get_notched_bands(raw)
        assert cause in str(caught[0].message)
        assert_allclose(bands, [[48, 52], [128, 132]], atol=0.6)
        for getter in (pp.get_cleaning_steps, pp.get_flipped_channels):
            with pytest.warns(RuntimeWarning, match=cause):
                getter(raw)
    with pytest.warns(RuntimeWarning, match="do not have the same notches"):
        pp.get_notched_bands(mne.concatenate_raws([notched.copy(), plain.copy()]))
    # A record that is begun after those steps is whole.
    late = pp.notch(mne.concatenate_raws([plain.copy(), plain.copy()]).anonymize(), 50)
    assert pp.get_notched_bands(late).tolist() == [[48, 52]]


def test_spectra_and_waveforms_respect_notches_whose_record_is_lost():
    notched = pp.notch(background(0, 30), [36, 40, 60], width=4)
    lost, band = notched.copy().anonymize(), {"gamma": (50, 70)}
    expected = spectra.compute_band_power(spectra.compute_spectrum(notched), band)
    for spectrum in (
        spectra.compute_spectrum(lost),
        lost.compute_psd(n_fft=2000, window="hann"),
    ):
        found = spectra.compute_band_power(spectrum, band)
        assert_allclose(found.power, expected.power, rtol=0.07)
    with pytest.warns(RuntimeWarning, match="notch"):
        lost.compute_waveform_shape(check_artifacts=False)


@pytest.mark.parametrize("rate", [60, 83.3, 129.16, 185])
def test_real_coupling_is_restored_after_a_pulse_train(m1, rate):
    assert worst_error_after_cleaning(m1, rate, modulation_indices(m1)) < 0.1


def test_real_stimulation_falls_to_the_background(real_data):
    raw = as_raw(np.load(real_data / "parkinson_dbs_on.npy"), types=["ecog", "dbs"])
    freqs, before = welch(raw.get_data(), 1000, nperseg=4000)
    after = welch(pp.clean(raw).get_data(), 1000, nperseg=4000)[1]
    for order in (1, 2, 3):
        distance = np.abs(freqs - order * 129.16)
        line, beside = (
            after[:, distance < 1],
            after[:, (distance > 6) & (distance < 12)],
        )
        heights = 10 * np.log10(line.mean(axis=1) / np.median(beside, axis=1))
        assert (np.abs(heights) < 8).all()
    beta = (freqs >= 13) & (freqs <= 30)
    assert_allclose(after[:, beta].sum(axis=1), before[:, beta].sum(axis=1), rtol=0.01)


@pytest.mark.parametrize("run", [0, 2, 3])
def test_the_false_coupling_of_a_real_heartbeat_is_gone(real_data, run):
    raw = mpb.read_raw_percept(real_data / "percept" / "session.json", run)
    bands = dict(phase_bands=(13, 20), amp_bands=(40, 90))
    with pytest.warns(mpb.ArtifactWarning, match="heartbeat"):
        assert raw.compute_pac(**bands).zscore.item() > 8
    assert pp.clean(raw).compute_pac(**bands).zscore.item() < 3

import mne
import numpy as np
import pandas as pd
import pytest

from mne_pac_bursts import (
    ArtifactWarning,
    diagnose_pac,
    read_pac_diagnosis,
    simulate_pac,
)
from mne_pac_bursts.diagnosis._locking import measure_locking
from mne_pac_bursts.recipes import run_recipe
from mne_pac_bursts.report import Outcome, Report
from tests.helpers import (
    as_epochs,
    as_raw,
    assert_same_result,
    most_false_positives,
    texts_of,
)
from validation.diagnosis import SFREQ, detection_rate, simulate


def row_of(inst, **keywords):
    return diagnose_pac(inst, rng=0, **keywords).to_data_frame().iloc[0]


def test_locked_share_is_the_harmonics_share_of_the_power():
    rng = np.random.default_rng(0)
    slow = np.exp(1j * np.cumsum(rng.normal(0.25, 0.02, 20_000)))
    noise = rng.normal(size=(len(slow), 2)) @ [1, 1j]
    fast = 0.6 * slow**3 + 0.4j * slow**5 + noise
    share, pvalue = measure_locking([slow], fast, 250, 8, 99, 0)
    assert share == pytest.approx((0.36 + 0.16) / (0.36 + 0.16 + 2), abs=0.01)
    assert pvalue == 0.01
    # The rhythm itself, leaking through the fast filter, is no harmonic.
    assert abs(measure_locking([slow], slow + noise, 250, 8, 0, 0)[0]) < 0.002


def test_tells_modulation_from_harmonics():
    modulated = row_of(simulate("modulated noise", 1))
    sharp = row_of(simulate("harmonics", 1, size=1.0))
    assert modulated.pac_pvalue < 0.05 and sharp.pac_pvalue < 0.05
    assert modulated.peak_freq == sharp.peak_freq == 20
    assert sharp.waveform_pvalue < 0.01 < 0.05 < modulated.waveform_pvalue
    assert sharp.waveform_share > 0.05 > 0.005 > modulated.waveform_share
    assert sharp.bicoherence_harmonics > 2 * sharp.bicoherence_between
    assert modulated.bicoherence_harmonics < 1.5 * modulated.bicoherence_between
    assert modulated.moments_share < 0.05
    assert modulated.burst_share == pytest.approx(0.25, abs=0.07)


def test_averages_show_the_simulated_wave_and_modulation():
    raw = simulate_pac(
        20, SFREQ, strength=0.8, preferred_phase=np.pi / 2, noise=0.1, rng=0
    )
    (curves,) = diagnose_pac(raw, n_surrogates=0).curves
    near = np.abs(curves["lags"]) <= 0.025
    lags = curves["lags"][near]
    expected = 20e-6 * np.cos(2 * np.pi * 20 * lags)
    np.testing.assert_allclose(curves["wave"][near], expected, atol=3e-6)
    at_100 = curves["map"][np.abs(curves["map_freqs"] - 100).argmin(), near]
    assert lags[at_100.argmax()] == pytest.approx(0.0125, abs=0.003)


def test_pops_are_a_few_moments_and_an_artefact():
    raw = simulate("background", 0)
    for start in (3000, 7000, 9000):
        raw[0, start : start + 2] = 1.5e-3
    with pytest.warns(ArtifactWarning):
        diagnosis = diagnose_pac(raw, rng=0)
    assert diagnosis.values["moments_share"].item() > 0.8
    assert "transient" in diagnosis.describe().evidence.iloc[-1]


def test_real_motor_cortex_has_sharp_bursts(m1):
    """Cole et al. (2017) trace this recording's coupling to the shape of its beta waves."""
    row = row_of(m1.crop(0, 40), check_artifacts=False)
    assert row.waveform_pvalue < 0.01
    assert row.burst_share > 0.6
    assert row.artifacts == "not checked"


def test_bad_spans_scale_and_other_channels_change_nothing(coupled):
    coupled.set_annotations(mne.Annotations(5, 1, "BAD"))
    other = as_raw(1e6 * coupled.get_data()[1], SFREQ, ["ECOG2"])
    other.set_annotations(coupled.annotations)[0, 2550:2950] = 1e9
    both = diagnose_pac(coupled, rng=0).to_data_frame()
    pd.testing.assert_series_equal(
        both.iloc[1], row_of(other), check_names=False, rtol=1e-4
    )


def test_what_cannot_be_measured_is_nan_with_one_warning(coupled):
    coupled[1] = 0.0
    with pytest.warns(RuntimeWarning) as caught:
        diagnosis = diagnose_pac(coupled, tmax=2.5, rng=0)
    messages = [str(own.message) for own in caught]
    assert sum("flat" in text for text in messages) == 1
    assert sum("60 cycles" in text for text in messages) == 1
    assert np.isnan(diagnosis.values["waveform_pvalue"]).all()
    assert set(diagnosis.describe().evidence[7:]) == {"This could not be measured."}
    with pytest.raises(ValueError, match="no good data"):
        diagnosis.plot("ECOG2")
    with pytest.raises(ValueError, match="Nyquist"):
        diagnose_pac(coupled, amp_band=(50, 300))


def test_epochs_and_pairs_save_and_draw(coupled, tmp_path):
    pairs = [("ECOG1", "ECOG2"), ("ECOG2", "ECOG2")]
    diagnosis = as_epochs(coupled, 3).diagnose_pac(pairs=pairs, rng=0)
    diagnosis.save(tmp_path / "diagnosis.h5")
    read = read_pac_diagnosis(tmp_path / "diagnosis.h5")
    assert_same_result(diagnosis, read)
    text = " ".join(texts_of(read.plot(show=False)))
    assert "ECOG2: phase 13–30 Hz, amplitude 50–200 Hz (the strongest of 2" in text
    assert "genuine" not in text


@pytest.mark.slow
def test_the_report_diagnoses_the_strongest_region(tmp_path):
    signals = [
        simulate_pac(15, SFREQ, strength=own, rng=0).get_data()[0] for own in (0, 0.8)
    ]
    grid = {"phase_freqs": [8, 20, 32], "amp_freqs": [100, 180]}
    options = dict.fromkeys(("spectrum", "bursts", "waveform", "line_freq"))
    options |= {"pac": grid, "bipolar": False, "clean": False}
    result = run_recipe("standard", as_raw(signals, SFREQ), **options)
    row = result.tables["diagnosis"].iloc[0]
    assert (row.phase_ch, row.phase_fmin, row.phase_fmax) == ("ch1", 19, 21)
    assert (row.amp_fmin, row.amp_fmax) == (79, 121)
    report = Report("test")
    report.add_recording(Outcome("one", result))
    report.save(tmp_path / "report.html")
    assert "locked to the slow wave?" in (tmp_path / "report.html").read_text("utf-8")
    uncoupled = run_recipe("standard", as_raw(signals[0], SFREQ), **options)
    assert "diagnosis" not in uncoupled.tables


@pytest.mark.slow
def test_error_rate_and_power_of_the_waveform_test():
    assert detection_rate("modulated noise", 40, duration=6)[0] <= most_false_positives(
        40
    )
    assert detection_rate("harmonics", 10, size=0.5)[0] >= 0.9

"""Finding and notching lines, in real and simulated recordings."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, sosfiltfilt, welch

from mne_pac_bursts import preprocessing as pp
from mne_pac_bursts import simulate_pac
from tests.helpers import as_epochs, as_raw


def with_lines(amplitudes, sfreq=1000, seed=0):
    raw = simulate_pac(30, sfreq, amp_band=(60, 80), rng=seed)
    lines = sum(
        size * np.cos(2 * np.pi * freq * raw.times + freq)
        for freq, size in amplitudes.items()
    )
    return raw.apply_function(lambda x: x + 1e-6 * lines)


def test_real_stimulation(real_data):
    raw = as_raw(np.load(real_data / "parkinson_dbs_on.npy"), types=["ecog", "dbs"])
    freq = pp.find_stimulation_frequency(raw)
    assert freq == pytest.approx(129.17, abs=0.1)
    cleaned = pp.remove_stimulation(raw.copy(), freq)
    (freqs, before), (_, after) = (
        welch(r.get_data(), 1000, nperseg=4000) for r in (raw, cleaned)
    )

    def change(low, high):
        band = (freqs >= low) & (freqs <= high)
        return 10 * np.log10(after[:, band].sum(axis=1) / before[:, band].sum(axis=1))

    assert all((change(k * freq - 1, k * freq + 1) < -55).all() for k in (1, 2, 3))
    assert (abs(change(13, 30)) < 0.5).all()
    with pytest.warns(RuntimeWarning, match="line in the data is at 129.1"):
        pp.remove_stimulation(raw, 130)


def test_real_recordings_without_stimulation(m1, gripforce):
    assert pp.find_stimulation_frequency(m1) is None
    assert pp.find_stimulation_frequency(gripforce) is None


@pytest.mark.parametrize("rate", [70.3, 130.2, 150.0, 184.6])
def test_rate_among_harmonics_aliases_and_mains(rate):
    mains = {50: 100, 100: 30, 250: 30}
    assert pp.find_stimulation_frequency(with_lines(mains)) is None
    raw = with_lines(mains | {k * rate: 2000 if k == 2 else 1000 for k in range(1, 9)})
    assert pp.find_stimulation_frequency(raw) == pytest.approx(rate, abs=0.01)
    pp.remove_line_noise(pp.remove_stimulation(raw), 50)
    assert (
        raw.get_data().std() < 30e-6 and abs(raw.get_data()).max() < 200e-6
    )  # no ringing at the ends


def test_rate_above_nyquist_and_only_aliases_that_are_present():
    raw = with_lines({130.3: 500, 3 * 130.3: 100}, 250)
    rate = pp.find_stimulation_frequency(raw, expected=130)
    assert rate == pytest.approx(130.3, abs=0.01)
    assert_allclose(
        pp.get_notched_bands(pp.remove_stimulation(raw, rate)).mean(axis=1),
        [109.1, 119.7],
        atol=0.02,
    )


def test_noise_has_no_stimulation():
    raws = [
        simulate_pac(duration, rng=seed) for seed in range(15) for duration in (2.5, 10)
    ]
    assert not any(map(pp.find_stimulation_frequency, raws))
    with pytest.warns(RuntimeWarning, match="nothing was removed"):
        pp.remove_stimulation(raws[1])


def test_notch_equals_scipy_away_from_the_ends():
    raw = with_lines({60: 50})
    expected = sosfiltfilt(
        butter(3, [58, 62], "bandstop", fs=1000, output="sos"), raw.get_data()
    )
    assert_allclose(
        pp.notch(raw, 60).get_data()[:, 4000:-4000], expected[:, 4000:-4000], atol=1e-12
    )


def test_nothing_leaks_from_a_bad_span_or_a_nan():
    results = []
    for junk in (1.0, np.nan):
        raw = with_lines({50: 50})
        raw.annotations.append(10, 1, "BAD")
        raw[0, 10_100:11_000] = junk
        results.append(
            np.delete(pp.remove_line_noise(raw, 50).get_data(), np.s_[10_000:11_000])
        )
    assert_array_equal(*results)
    assert np.isfinite(results[0]).all()


def test_the_record_survives_files_and_epochs(tmp_path):
    raw = pp.notch(pp.notch(with_lines({}), 50), [50, 100])
    raw.save(tmp_path / "x_raw.fif")
    epochs = as_epochs(mne.io.read_raw_fif(tmp_path / "x_raw.fif"), 2)
    assert pp.get_notched_bands(epochs.compute_psd()).tolist() == [[48, 52], [98, 102]]
    assert raw.info["description"].startswith("Simulated")
    with pytest.raises(ValueError, match="line_freq"):
        pp.remove_line_noise(raw)
    with pytest.raises(ValueError, match="Nyquist"):
        pp.notch(raw, 600)
    with pytest.raises(TypeError, match="before you cut"):
        pp.notch(epochs, 50)


def test_gamma_entrained_at_half_the_rate_is_not_the_rate():
    times = np.arange(30000) / 1000
    lines = sum(100 / k * np.sin(2 * np.pi * 130 * k * times) for k in (1, 2, 3))
    noise = np.random.default_rng(0).standard_normal(len(times))
    raw = as_raw(noise + lines + np.sin(2 * np.pi * 65 * times))
    assert pp.find_stimulation_frequency(raw) == pytest.approx(130, abs=0.02)

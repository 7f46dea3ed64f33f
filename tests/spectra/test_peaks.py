"""The peak finder and the 1/f fit against known truth, real data and specparam."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_pac_bursts import preprocessing, simulate_bursts, spectra
from mne_pac_bursts.simulation._signals import shaped_noise
from tests.helpers import as_epochs, as_raw, most_false_positives
from validation.peaks import false_alarm_rate, peak_freqs, power, simulate

FREQS = np.arange(0.0, 250.5, 0.5)


def exact_spectrum(offset, exponent, peaks=()):
    logs = offset - exponent * np.log10(np.maximum(FREQS, 0.5))
    for centre, decibels, sd in peaks:
        logs = logs + decibels / 10 * np.exp(-0.5 * ((FREQS - centre) / sd) ** 2)
    info = mne.create_info(1, 500, "dbs")
    return mne.time_frequency.SpectrumArray(10 ** logs[None], info, FREQS)


def with_sines(raw, freqs, amplitude):
    sines = sum(np.sin(2 * np.pi * freq * raw.times) for freq in freqs)
    return raw.copy().apply_function(lambda x: x + amplitude * sines)


def spectrum_of(raw):
    return spectra.compute_spectrum(raw, check_artifacts=False)


@pytest.mark.parametrize("exponent", [0.5, 2, 4])
def test_closed_form(exponent):
    spectrum = exact_spectrum(-10, exponent, [(9, 8, 1.2), (24, 6, 2.5)])
    fit = spectra.fit_aperiodic(spectrum).iloc[0]
    assert (fit.offset, fit.exponent) == pytest.approx((-10, exponent), abs=0.02)
    assert (fit.fit_low, fit.fit_high) == (3, 45)
    peaks = spectra.find_spectral_peaks(spectrum)
    assert peaks.peak_freq.tolist() == [9, 24]
    assert_allclose(peaks.peak_height, [8, 6], atol=0.15)
    # 10^(0.6 g) - 1 is half of its top where the Gaussian g is log10(2.49) / 0.6.
    width = 2 * 2.5 * np.sqrt(-2 * np.log(np.log10((1 + 10**0.6) / 2) / 0.6))
    assert peaks.peak_width[1] == pytest.approx(width, rel=0.12)
    assert spectra.find_beta_peak(spectrum).peak_freq.item() == 24


def test_fit_agrees_with_specparam():
    specparam = pytest.importorskip("specparam")
    for exponent in (1, 2.5):
        spectrum = spectrum_of(simulate(3, 60, exponent, height=8, knee=0.3))
        fits, peaks = spectra.fit_aperiodic(spectrum), spectra.find_beta_peak(spectrum)
        assert_allclose(fits.exponent, exponent, atol=0.1)
        for row, density in enumerate(spectrum.get_data()):
            model = specparam.SpectralModel(
                peak_width_limits=(2, 12), min_peak_height=0.2, verbose=False
            )
            model.fit(spectrum.freqs, density, (3, 45))
            ours = fits.offset[row], fits.exponent[row]
            assert_allclose(ours, model.get_params("aperiodic"), atol=0.07)
            theirs = np.atleast_2d(model.get_params("periodic"))
            centre, height, _ = theirs[theirs[:, 1].argmax()]
            assert peaks.peak_freq[row] == pytest.approx(centre, abs=1)
            assert peaks.peak_height[row] == pytest.approx(10 * height, abs=1)


@pytest.mark.parametrize(("duration", "exponent"), [(4, 1), (15, 2), (40, 3)])
def test_noise_seldom_has_a_peak(duration, exponent):
    raw = simulate(80, duration, exponent, sfreq=250)
    assert false_alarm_rate(raw) <= most_false_positives(80, 0.02)


def test_power():
    assert power(simulate(30, 10, 1.5, height=6)) > 0.9
    assert power(simulate(20, 60, 1.5, height=3)) > 0.9


def test_no_peak_is_said_by_both_users():
    raw = simulate(1, 30, 2)
    with pytest.warns(RuntimeWarning, match="no peak in 13-30 Hz"):
        assert spectra.find_beta_peak(spectrum_of(raw)).peak_freq.isna().all()
    with pytest.warns(RuntimeWarning, match="no peak in peak_band"):
        assert len(raw.detect_bursts("peak")) == 0
    assert spectra.find_spectral_peaks(spectrum_of(raw)).empty


def test_real_cortex_peaks_at_17_to_20_hz(gripforce, m1):
    pairs = as_raw(np.diff(gripforce.get_data("ecog"), axis=0))
    for raw in (pairs, m1):
        found = spectra.find_beta_peak(spectrum_of(raw)).peak_freq
        assert found.between(17, 20).all()
        bursts = raw.detect_bursts("peak", check_artifacts=False)
        assert_array_equal(bursts.channel_freqs[:, 0], found)
    assert spectra.find_beta_peak(pairs.compute_psd()).peak_freq.between(17, 21).all()


@pytest.mark.parametrize(
    "options", [{"n_fft": 128}, {"n_fft": 2048}, {"method": "multitaper"}]
)
def test_mnes_own_spectra(options):
    spectrum = simulate(2, 20, 1.5, height=8).compute_psd(**options)
    assert_allclose(spectra.find_beta_peak(spectrum).peak_freq, 20, atol=1.5)


@pytest.mark.parametrize("amplitude", [3e-6, 1e-4])
def test_lines_are_not_peaks(amplitude):
    rhythm, noise = simulate(3, 40, 1.5, height=6), simulate(3, 40, 1.5)
    assert_allclose(peak_freqs(with_sines(rhythm, [30.3], amplitude)), 20, atol=1)
    stimulated = with_sines(noise, [25.2, 130], amplitude)
    assert not (np.abs(peak_freqs(stimulated) - 25.2) < 5).any()
    assert_allclose(
        spectra.fit_aperiodic(spectrum_of(stimulated)).exponent, 1.5, atol=0.15
    )
    mains = spectrum_of(with_sines(noise, [50], amplitude))
    assert spectra.find_spectral_peaks(mains, (10, 90)).empty


def test_a_steady_sine_alone_is_a_rhythm():
    noisy = with_sines(simulate(1, 20, 1), [22], 1e-5)
    pure = as_raw(np.sin(2 * np.pi * 22 * noisy.times), 500)
    assert peak_freqs(noisy) == peak_freqs(pure) == 22


@pytest.mark.parametrize("is_recorded", [True, False])
def test_notches_make_no_peak_and_hide_none(is_recorded):
    def notched(raw):
        preprocessing.notch(raw, [10, 30, 40])
        return raw if is_recorded else as_raw(raw.get_data(), 500)

    assert false_alarm_rate(notched(simulate(30, 30, 1.5))) <= most_false_positives(30)
    assert power(notched(simulate(5, 30, 1.5, height=6))) == 1


def test_plain_maximum():
    spectrum = exact_spectrum(-10, 2, [(24, 3, 2)])
    plain = spectra.find_beta_peak(spectrum, method="maximum").iloc[0]
    assert (plain.peak_freq, plain.peak_log_power) == pytest.approx(
        (13, -10 - 2 * np.log10(13))
    )
    with pytest.raises(ValueError, match="Did you mean 'maximum'"):
        spectra.find_beta_peak(spectrum, method="maximun")


def test_scale_changes_the_offset_alone():
    raw = simulate_bursts(20, rng=0)
    volts, microvolts = spectrum_of(raw), spectrum_of(as_raw(raw.get_data() * 1e6, 500))
    first, second = (spectra.fit_aperiodic(each) for each in (volts, microvolts))
    assert_allclose(second.exponent, first.exponent)
    assert_allclose(second.offset, first.offset + 12)


def test_spectra_that_cannot_be_fitted():
    raw = simulate_bursts(20, rng=0)
    with pytest.warns(RuntimeWarning, match="too narrow"):
        table = spectra.fit_aperiodic(spectra.compute_spectrum(raw, fmin=18, fmax=30))
    assert table.exponent.isna().all()
    raw[0] = 0
    with pytest.warns(RuntimeWarning, match="empty.*'STN_L'"):
        table = spectra.find_beta_peak(raw.compute_psd(n_fft=500, verbose="error"))
    assert table.peak_freq.isna().tolist() == [True, False, False]


def test_spectra_that_would_mislead():
    raw = simulate_bursts(40, rng=0)
    with pytest.warns(RuntimeWarning, match="covers only 13-30 Hz"):
        spectra.find_beta_peak(spectra.compute_spectrum(raw, fmin=13, fmax=30))
    with pytest.warns(RuntimeWarning, match="smears each peak over 16 Hz"):
        spectra.fit_aperiodic(as_epochs(raw, 0.5).compute_psd())


def test_beta_beside_alpha_in_filtered_eeg():
    def gain(freqs):
        alpha, beta = (
            np.exp(-0.5 * ((freqs - f) / sd) ** 2) for f, sd in [(10, 1.3), (20, 3)]
        )
        return np.sqrt(10 ** (1.2 * alpha + 0.5 * beta) / (1 + freqs) ** 1.5)

    rng = np.random.default_rng(0)
    raw = as_raw([shaped_noise(15_000, 250, gain, rng) for _ in range(20)], 250)
    assert power(raw.filter(1, 40)) >= 0.8
    noise = simulate(60, 20, 1.5, sfreq=250).filter(1, 40)
    assert false_alarm_rate(noise) <= most_false_positives(60)

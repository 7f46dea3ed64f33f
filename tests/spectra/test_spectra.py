"""Spectra and coherence against SciPy, closed forms and simulations."""

import mne
import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose

from mne_pac_bursts import (
    preprocessing,
    simulate_bursts,
    simulate_phase_profile,
    spectra,
)
from tests.helpers import as_epochs, as_raw, assert_same_result, texts_of
from validation.profiles_and_spectra import two_group_rates


@pytest.fixture
def raw():
    return simulate_bursts(40, 500, freq=22, common=1, rng=0)


def test_spectrum_equals_scipy_on_the_good_part(raw):
    raw.annotations.append(20, 20, "BAD", [["C3"]])
    spectrum = spectra.compute_spectrum(raw, window=0.512, taper="hamming")
    for row, data in ((0, raw.get_data()[0]), (2, raw.get_data()[2, :10_000])):
        assert_allclose(
            spectrum.get_data()[row], scipy.signal.welch(data, 500, "hamming", 256)[1]
        )
    assert_allclose(
        spectra.cut_segments(raw, 2, overlap=1).get_data()[-1],
        raw.get_data()[:, 9000:10_000],
    )
    with pytest.raises(ValueError, match="longest good stretch"):
        spectra.compute_spectrum(raw, window=50)


def test_beta_peak(raw, gripforce):
    assert_allclose(spectra.find_beta_peak(raw.compute_psd(n_fft=500)).peak_freq, 22)
    spectrum = spectra.compute_spectrum(
        preprocessing.set_bipolar_montage(gripforce), picks="dbs"
    )
    assert spectra.find_beta_peak(spectrum).peak_freq.between(17, 20).all()


def test_band_power_and_normalisation_leave_notches_out():
    noise = np.random.default_rng(0).standard_normal(200_000)
    rest = spectra.compute_spectrum(
        preprocessing.notch(as_raw(noise), [50, 60], width=6)
    )
    table = spectra.compute_band_power(rest, {"around": (40, 70)})
    outside = [*range(40, 47), 54, 55, 56, *range(64, 71)]
    assert table.power.item() == pytest.approx(rest.get_data()[0, outside].mean())
    task = spectra.compute_spectrum(as_raw(2 * noise))
    relative = spectra.normalize_spectrum(task, rest, band=(40, 70), exclude=[(69, 80)])
    kept = [*range(40, 47), 54, 55, 56, *range(64, 69)]
    assert_allclose(
        relative.get_data(), task.get_data() / rest.get_data()[0, kept].sum()
    )
    both = spectra.normalize_spectrum(task, [task, rest], by="mean")
    assert both.get_data().mean() == pytest.approx(4 / 2.5, rel=0.03)


def test_percent_change():
    times = np.arange(3000) / 500
    epochs = mne.EpochsArray(
        np.tile(
            np.sin(2 * np.pi * 16 * times) * np.where(times > 3, 0.5, 1), (3, 1, 1)
        ),
        mne.create_info(1, 500, "ecog"),
        tmin=-3,
    )
    tfr = epochs.compute_tfr("morlet", [15, 16, 17])
    assert spectra.compute_percent_change(
        tfr, (-2, -1), {"move": (1, 2)}
    ).change.item() == pytest.approx(-75, abs=0.01)
    with pytest.raises(ValueError, match="within -3"):
        spectra.compute_percent_change(tfr, (-5, -1), {"move": (1, 2)})


def test_two_group_test_with_unequal_data():
    alike = two_group_rates(60)
    assert abs(alike["mean z"]) < 0.06
    assert 0.035 < alike["per frequency"] < 0.065
    assert two_group_rates(5, gain=2)["in wide runs"] > 0.9


def test_two_group_statistic_equals_its_formula(raw):
    parts = [
        spectra.cut_segments(raw, during=span).compute_psd(
            "multitaper", bandwidth=4, output="complex"
        )
        for span in ((0, 5), (5, 40))
    ]
    logs = [
        np.log((abs(p.get_data()) ** 2).mean(axis=(0, 2)))
        - scipy.special.digamma(m)
        + np.log(m)
        for p, m in zip(parts, (15, 105), strict=True)
    ]
    z = (logs[0] - logs[1]) / np.sqrt(scipy.special.polygamma(1, [15, 105]).sum())
    assert_allclose(spectra.compare_spectra(*parts).z, z.ravel(), atol=1e-9)
    with pytest.raises(ValueError, match="output='complex'"):
        spectra.compare_spectra(as_epochs(raw, 1).compute_psd(), parts[1])


def test_coherence_equals_scipy(raw, tmp_path):
    coherence = spectra.compute_coherence(
        raw.crop(0, 15), [("STN_L", "C3")], np.arange(6, 41, 2), window=0.5 + 0.004
    )
    taper = scipy.signal.windows.hann(253)
    freqs, expected = scipy.signal.coherence(
        *raw.get_data()[[0, 2]], 500, taper, noverlap=252, nfft=500
    )
    assert_allclose(
        coherence.data[0], expected[np.isin(freqs, coherence.freqs)], rtol=1e-6
    )
    assert coherence.get_significant()[0, coherence.freqs == 22]
    coherence.save(tmp_path / "x.h5")
    assert_same_result(coherence, spectra.read_coherence(tmp_path / "x.h5"))
    assert "Coherence" in texts_of(coherence.plot())


def test_coherence_with_activity():
    raw = simulate_phase_profile(30, strength=0.3, rng=0)
    for inst in (raw, as_epochs(raw, 3)):
        with_activity, plain = (
            spectra.compute_coherence(
                inst, [("C3", "STN")], [10, 20], amp_band=band, n_surrogates=99, rng=0
            )
            for band in ((150, None), None)
        )
        assert (
            with_activity.data[0, 1]
            > 0.5
            > 0.15
            > max(with_activity.data[0, 0], plain.data.max())
        )


def test_bands_that_the_data_do_not_hold():
    raw = as_raw(np.random.default_rng(0).standard_normal(5000), 250)
    spectrum = spectra.compute_spectrum(preprocessing.notch(raw, 50))
    assert "gamma" not in list(spectra.compute_band_power(spectrum)["band"])
    with pytest.warns(RuntimeWarning, match="data end at 125"):
        spectra.compute_band_power(spectrum, {"gamma": (60, 200)})
    with pytest.warns(RuntimeWarning, match="wholly notched"):
        assert (
            spectra.compute_band_power(spectrum, {"hum": (49, 51)})["power"]
            .isna()
            .all()
        )


def test_spectrogram_equals_scipys_periodograms():
    signal = np.random.default_rng(0).standard_normal(8000)
    tfr = spectra.compute_spectrogram(as_raw(signal), [2, 5], (0, 0.1), step=0.1)
    for column, centres in enumerate([(2000, 5000), (2100, 5100)]):
        pieces = [signal[centre - 256 : centre + 256] for centre in centres]
        expected = scipy.signal.periodogram(pieces, 1000, "hann")[1].mean(axis=0)
        np.testing.assert_allclose(tfr.data[0, :, column], expected)


def test_lines_that_swell_a_bands_power():
    noise = np.random.default_rng(0).standard_normal(30_000)
    line = np.sin(2 * np.pi * 130.3 * np.arange(30_000) / 1000)
    # 50-200 Hz holds 0.3 of the noise's variance, and the line has a^2 / 2.
    spectra.compute_band_power(spectra.compute_spectrum(as_raw(noise + 0.2 * line)))
    spectrum = spectra.compute_spectrum(as_raw(noise + 0.78 * line))
    with pytest.warns(RuntimeWarning, match="(49|50|51)% of the power of 'gamma'"):
        warned = spectra.compute_band_power(spectrum)
    assert warned.equals(spectra.compute_band_power(spectrum, check_artifacts=False))

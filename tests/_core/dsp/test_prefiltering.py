"""Filters that the data have had already: seen in the spectrum, and respected."""

import edfio
import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

import mne_pac_bursts
from mne_pac_bursts import preprocessing, simulate_bursts, simulate_pac, spectra
from mne_pac_bursts.simulation._signals import pink_noise
from tests.helpers import as_epochs, as_raw


def edges(inst):
    return spectra.find_bandwidth(inst, "all")[["highpass", "lowpass"]].to_numpy()


def exported(raw):
    """The same samples, under a header that knows of no filter."""
    return as_raw(raw.get_data(), raw.info["sfreq"], raw.ch_names)


def assert_unfiltered(inst):
    assert (edges(inst) == [0, inst.info["sfreq"] / 2]).all()


@pytest.fixture
def raw():
    return simulate_bursts(30, rng=0)


@pytest.mark.parametrize("exponent", [0, 2, 3, 4])
@pytest.mark.parametrize(("duration", "sfreq"), [(1, 1000), (4, 250), (20, 2048)])
def test_steep_backgrounds_are_not_filters(exponent, duration, sfreq):
    rng = np.random.default_rng(0)
    noise = [pink_noise(duration * sfreq, sfreq, rng, exponent) for _ in range(10)]
    assert_unfiltered(as_raw(noise, sfreq))


def test_simulations_are_not_filtered():
    for noise in (0, 0.02, 1):
        assert_unfiltered(simulate_pac(20, noise=noise, rng=0))
    assert_unfiltered(simulate_bursts(20, snr=50, rng=0))
    assert_unfiltered(mne_pac_bursts.simulate_phase_profile(20, rng=0))
    assert_unfiltered(as_raw(np.sin(2 * np.pi * 20.3 * np.arange(10_000) / 1000)))


def test_real_recordings_are_not_filtered(m1, gripforce, real_data):
    assert_unfiltered(m1)
    assert_unfiltered(as_raw(np.diff(gripforce.get_data(["dbs", "ecog"]), axis=0)))
    assert_unfiltered(as_raw(np.load(real_data / "parkinson_dbs_on.npy")))


@pytest.mark.parametrize("method", ["fir", "iir"])
@pytest.mark.parametrize("band", [(13, 30), (None, 40), (None, 150), (20, None)])
def test_filters_are_seen_with_and_without_the_header(raw, band, method):
    raw.filter(*band, method=method)
    expected = np.tile([band[0] or 0, band[1] or 250], (3, 1))
    assert_allclose(edges(raw), expected)
    assert_allclose(edges(as_epochs(raw, 1)), expected)
    assert_allclose(edges(exported(raw)), expected, rtol=0.25)


def test_each_channel_has_its_own_bandwidth_and_bad_spans_do_not_count(raw):
    preprocessing.band_pass(raw, 13, 30, picks="C3")
    expected = edges(raw)
    assert_allclose(expected, [[0, 250], [0, 250], [13, 30]], rtol=0.15)
    raw[:, 1000:12_000] = np.random.default_rng(0).standard_normal((3, 11_000))
    raw.annotations.append(2, 22, "BAD")
    assert_allclose(edges(raw), expected, rtol=0.15)


@pytest.mark.parametrize("preload", [True, False])
def test_an_eog_channels_header_does_not_block_the_others(tmp_path, preload):
    source = simulate_bursts(30, ch_names=["STN", "C3", "EOG"], rng=0)
    source.filter(None, 30, picks="EOG")
    signals = [
        edfio.EdfSignal(
            1e6 * data, 500, label=name, physical_dimension="uV", prefiltering=header
        )
        for name, data, header in zip(
            source.ch_names,
            source.get_data(),
            ["HP:0.1Hz LP:250Hz", "HP:10Hz LP:250Hz", "HP:0.1Hz LP:30Hz"],
            strict=True,
        )
    ]
    edfio.Edf(signals).write(tmp_path / "x.edf")
    raw = mne.io.read_raw_edf(
        tmp_path / "x.edf", eog=["EOG"], preload=preload, verbose="error"
    )
    assert (raw.info["highpass"], raw.info["lowpass"]) == (10, 30)
    assert edges(raw).tolist() == [[0, 250], [0, 250], [0, 30]]

    truth = source.copy().pick(["STN", "C3"])
    for analyse in (
        lambda x: x.detect_bursts([20, 35], method="background").thresholds,
        lambda x: x.compute_waveform_shape().steepness_ratio,
        lambda x: spectra.compute_band_power(spectra.compute_spectrum(x)).power,
        lambda x: spectra.fit_aperiodic(spectra.compute_spectrum(x)).exponent,
        lambda x: (
            spectra.compute_coherence(x, [("STN", "C3")], [40], n_surrogates=0).data
        ),
    ):
        assert_allclose(analyse(raw), analyse(truth), rtol=0.01)
    with pytest.raises(ValueError, match="low-pass of 30 Hz"):
        raw.detect_bursts([40], picks="EOG")
    with pytest.warns(RuntimeWarning, match="filtered already.*Affected: 'EOG'"):
        raw.detect_bursts([40], picks=["STN", "EOG"])


def test_a_false_header_on_real_cortex(gripforce):
    # The beta peak's flank and a notch at 60 Hz both look a little like a low-pass.
    info = as_raw(np.zeros((5, 3000))).filter(None, 30).info
    assert_unfiltered(
        mne.io.RawArray(np.diff(gripforce.get_data("ecog"), axis=0), info)
    )


@pytest.mark.parametrize("forget", [False, True])
def test_no_background_is_fitted_to_a_skirt(raw, forget):
    def prepare(*band):
        filtered = raw.copy().filter(*band)
        return exported(filtered) if forget else filtered

    options = {"freqs": [20], "method": "background"}
    truth = raw.detect_bursts(**options).thresholds
    assert_allclose(prepare(1, 45).detect_bursts(**options).thresholds, truth, rtol=0.1)
    narrow = prepare(13, 30)
    with pytest.warns(RuntimeWarning, match="filtered already.*1/f background"):
        assert np.isnan(narrow.detect_bursts(**options).thresholds).all()
    with pytest.warns(RuntimeWarning, match="filtered already.*1/f background"):
        assert len(narrow.detect_bursts("peak", peak_band=(13, 30))) == 0
    spectrum = spectra.compute_spectrum(narrow)
    with pytest.warns(RuntimeWarning, match="filtered already"):
        assert spectra.fit_aperiodic(spectrum).exponent.isna().all()
    assert (spectra.find_beta_peak(spectrum, method="maximum").peak_freq == 20).all()
    # Analyses that stay inside the band have nothing to complain of.
    assert len(narrow.detect_bursts(band=(13, 30))) and len(narrow.detect_bursts([20]))


def test_bands_that_were_filtered_out(raw):
    raw = exported(raw.filter(13, 30))
    for analyse in (
        lambda: raw.detect_bursts([8, 20]),
        lambda: raw.detect_bursts(band=(60, 90)),
        lambda: mne_pac_bursts.bursts.sweep_thresholds(
            raw, "STN_L", "C3", [60], freqs=[20, 45]
        ),
        lambda: spectra.compute_coherence(raw, [("C3", "STN_L")], [50], n_surrogates=0),
        lambda: spectra.compute_coherence(
            raw, [("C3", "STN_L")], [20], amp_band=(150, None), n_surrogates=0
        ),
        lambda: spectra.normalize_spectrum(spectra.compute_spectrum(raw), band=(5, 95)),
    ):
        with pytest.warns(RuntimeWarning, match="filtered already.*band-passed"):
            analyse()


def test_a_peak_in_half_of_the_band():
    raw = exported(simulate_bursts(30, ch_names=["STN"], rng=0).filter(None, 40))
    with pytest.warns(RuntimeWarning, match="a peak there would be missed"):
        spectra.find_beta_peak(spectra.compute_spectrum(raw), (13, 70))
    with pytest.warns(RuntimeWarning, match="bands such as 13-70 Hz"):
        raw.detect_bursts("peak", peak_band=(13, 70))


def test_band_power_of_one_filtered_channel(raw):
    bands = {"gamma": (60, 90)}
    truth = spectra.compute_band_power(spectra.compute_spectrum(raw), bands).power
    spectrum = spectra.compute_spectrum(raw.filter(None, 40, picks="C3"))
    with pytest.warns(RuntimeWarning, match="filtered out.*Affected: 'C3'"):
        power = spectra.compute_band_power(spectrum, bands).power
    assert_allclose(power, [truth[0], truth[1], np.nan])


def test_differences_in_a_stop_band(raw):
    raw[:, :7500] = 3 * raw.get_data()[:, :7500]
    parts = [
        spectra.cut_segments(raw.copy().filter(None, 40), during=span).compute_psd(
            "multitaper", fmax=100, bandwidth=4, output="complex"
        )
        for span in ((0, 15), (15, 30))
    ]
    with pytest.warns(RuntimeWarning, match="probably leakage"):
        spectra.compare_spectra(*parts)

"""The array estimators against published values and closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import filtfilt, firwin, hilbert

from mne_pac_bursts import pac

PHASE = (np.arange(36_000) + 0.5) * 2 * np.pi / 3600 - np.pi


def test_values_published_by_pacpy(m1):
    def analytic(signal, low, high):
        n_taps = 3000 // low
        taps = firwin(n_taps, [low, high], pass_zero=False, fs=1000)
        return hilbert(filtfilt(taps, 1, signal)[n_taps:-n_taps])

    def centred(*series):
        size = min(map(len, series))
        return [x[(len(x) - size) // 2 :][:size] for x in series]

    signal = m1.get_data()[0]
    phase, amplitude = (
        np.angle(analytic(signal, 13, 30)),
        np.abs(analytic(signal, 80, 200)),
    )
    envelope_phase = np.angle(analytic(amplitude, 13, 30))
    assert (
        round(pac.modulation_index(*centred(phase, amplitude), n_bins=20), 5) == 0.00363
    )
    assert round(pac.ozkurt_index(*centred(phase, amplitude)), 5) == 0.07658
    assert round(pac.phase_locking_value(*centred(phase, envelope_phase)), 5) == 0.25114


def test_closed_forms_for_cosine_modulation():
    amplitude = 3 * (1 + 0.5 * np.cos(PHASE - 1))
    assert pac.mean_vector_length(PHASE, amplitude) == pytest.approx(0.75)
    assert pac.debiased_pac(PHASE, amplitude) == pytest.approx(0.75)
    assert pac.ozkurt_index(PHASE, amplitude) == pytest.approx(0.25 / np.sqrt(1.125))
    assert pac.glm_pac(PHASE, amplitude + 1.5 * np.cos(2 * PHASE) + 2) == pytest.approx(
        0.5
    )
    assert pac.phase_locking_value(PHASE, PHASE + 1) == pytest.approx(1)
    slow = np.exp(1j * PHASE)
    assert pac.cross_frequency_coherence(slow, slow + slow**2) == pytest.approx(0.5)
    edges = np.linspace(-np.pi, np.pi, 19)
    means = 3 * (1 + 0.5 * np.diff(np.sin(edges - 1)) / np.diff(edges))
    assert_allclose(pac.amplitude_by_phase(PHASE, amplitude), means, rtol=1e-6)


def test_modulation_index_is_exactly_0_and_1():
    assert pac.modulation_index(PHASE, np.full(PHASE.size, 0.1)) == 0
    assert (
        pac.modulation_index(PHASE, 0.3 * (abs(np.sin((PHASE - 0.1) / 2)) < 0.02)) == 1
    )


def test_debiasing_removes_the_effect_of_uneven_phases():
    phase, constant = np.random.default_rng(0).vonmises(0, 2, 1000), np.ones(1000)
    assert pac.mean_vector_length(phase, constant) > 0.6
    assert pac.debiased_pac(phase, constant) < 1e-12
    assert pac.glm_pac(phase, constant) == 0


@pytest.mark.parametrize(
    "estimate", [pac.modulation_index, pac.ozkurt_index, pac.glm_pac]
)
def test_unit_and_order_do_not_matter(estimate):
    rng = np.random.default_rng(0)
    phase, amplitude = rng.uniform(-np.pi, np.pi, 500), rng.gamma(2, size=(3, 500))
    values = estimate(phase, amplitude)
    assert ((values > 0) & (values < 1)).all()
    assert_allclose(
        estimate(phase[::-1] + 4 * np.pi, amplitude[:, ::-1] * 1e-13), values
    )
    assert estimate(phase, amplitude[1]) == values[1]


def test_what_cannot_be_estimated_is_nan():
    with pytest.warns(RuntimeWarning, match="bin is empty"):
        assert np.isnan(pac.modulation_index(PHASE[:1800], np.ones(1800)))
    for estimate in (pac.modulation_index, pac.ozkurt_index):
        with pytest.warns(RuntimeWarning, match="NaN"):
            assert np.isnan(estimate(PHASE, 0 * PHASE))
    with pytest.warns(RuntimeWarning, match="left out: 1"):
        assert pac.modulation_index(np.r_[PHASE, np.nan], np.ones(36_001)) == 0


def test_bad_arrays():
    with pytest.raises(ValueError, match="equal length"):
        pac.modulation_index(PHASE, np.ones(5))
    with pytest.raises(ValueError, match="envelope"):
        pac.modulation_index(PHASE, np.cos(PHASE))
    with pytest.raises(TypeError, match="np.angle"):
        pac.glm_pac(PHASE + 0j, PHASE**2)
    with pytest.raises(TypeError, match="hilbert"):
        pac.cross_frequency_coherence(PHASE, PHASE)

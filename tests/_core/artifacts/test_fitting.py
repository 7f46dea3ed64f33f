"""The two fits on which subtraction rests, against plain least squares."""

import numpy as np
from numpy.testing import assert_allclose

from mne_pac_bursts._core.artifacts.smoothing import fit_curve
from mne_pac_bursts._core.artifacts.template import Template


def test_the_template_is_the_least_squares_fit_of_its_harmonics():
    rng = np.random.default_rng(0)
    cycles, gain = 0.1237 * np.arange(5000), np.linspace(0.5, 2, 5000)
    waves = np.exp(2j * np.pi * cycles[:, None] * np.arange(1, 13)) * gain[:, None]
    design = np.hstack([waves.real, waves.imag])
    signal = design @ rng.normal(size=24) + 0.01 * rng.standard_normal(5000)
    expected = design @ np.linalg.lstsq(design, signal)[0]
    template = Template.fit(signal, cycles, gain, np.full(12, 1e-4), np.ones(12, bool))
    assert_allclose(gain * template(cycles), expected, atol=1e-4)
    slope = (template(cycles + 1e-3) - template(cycles - 1e-3)) / 2e-3
    assert_allclose(template.slope()(cycles), slope, atol=1)


def test_a_curve_has_only_the_detail_that_the_values_prove():
    times, weights = np.arange(4000.0), np.ones(4000)
    for seed in range(20):
        values = 0.01 * times + np.random.default_rng(seed).standard_normal(4000)
        line = np.polyval(np.polyfit(times, values, 1), times)
        assert_allclose(fit_curve(times, values, weights)(times), line, atol=1e-4)
    bend = np.clip(times - 3000, 0, 100)
    fitted = fit_curve(times, values + bend, weights)(times)
    assert np.std(fitted - 0.01 * times - bend) < 0.3

"""Waveform shape against closed forms, and as a control for PAC."""

import numpy as np
import pytest
from scipy.signal import sawtooth

from mne_pac_bursts import simulate_pac
from mne_pac_bursts.preprocessing import notch
from mne_pac_bursts.simulation._signals import drifting_phase
from mne_pac_bursts.waveform import plot_waveform
from tests.helpers import as_raw, texts_of

PHASE = 2 * np.pi * 20 * np.arange(5000) / 1000


def test_closed_forms():
    waves = [
        sawtooth(PHASE, 0.8),
        np.cos(PHASE) + 0.2 * np.cos(2 * PHASE),
        np.cos(PHASE * 1.013),
    ]
    ramp, arch, sine = as_raw(waves).compute_waveform_shape(lowpass=None).itertuples()
    assert (
        ramp.rise_steepness,
        ramp.decay_steepness,
        ramp.steepness_ratio,
    ) == pytest.approx((50, 200, 4))
    first, second = 1 - np.cos(0.2 * np.pi), 0.2 * (1 - np.cos(0.4 * np.pi))
    assert (arch.peak_sharpness, arch.trough_sharpness) == pytest.approx(
        (first + second, first - second)
    )
    assert arch.harmonic_ratio == pytest.approx(0.2, abs=0.015)
    assert (
        sine.sharpness_ratio,
        sine.steepness_ratio,
        1 + sine.harmonic_ratio,
    ) == pytest.approx((1, 1, 1), abs=0.01)


@pytest.mark.parametrize("preferred_phase", [0, np.pi / 2])
def test_shape_tells_a_sawtooth_or_pulses_from_true_coupling(preferred_phase):
    rng = np.random.default_rng(0)
    phase = drifting_phase(30_000, 1000, 20, 1.5, rng)
    sharp = np.array(
        [sawtooth(phase, 0.9), np.exp(8 * (np.cos(phase) - 1))]
    ) + 0.03 * rng.standard_normal(30_000)
    coupled = simulate_pac(30, preferred_phase=preferred_phase, rng=0).get_data()[0]
    raw = as_raw([*sharp, coupled])
    assert (
        raw.compute_pac(phase_bands=(15, 25), amp_bands=(55, 145))
        .get_significant()
        .all()
    )
    ramp, pulses, sine = raw.compute_waveform_shape().itertuples()
    assert (
        min(ramp.steepness_ratio, pulses.sharpness_ratio)
        > 2.5
        > 1.6
        > max(sine.steepness_ratio, sine.sharpness_ratio)
    )
    assert (
        min(ramp.harmonic_ratio, pulses.harmonic_ratio)
        > 0.4
        > 0.1
        > sine.harmonic_ratio
    )


def test_bad_spans_flat_channels_and_the_plot():
    signal = simulate_pac(20, rng=0).get_data()[0]
    raw = as_raw([signal, 0 * signal], names=["$a", "flat"])
    raw.annotations.append(8, 1, "BAD")
    tables = []
    for junk in (np.nan, 1):
        raw[0, 8000:9000] = junk
        with pytest.warns(RuntimeWarning, match="flat"):
            tables.append(raw.compute_waveform_shape())
    assert tables[0].equals(tables[1]) and tables[
        0
    ].sharpness_ratio.isna().tolist() == [False, True]
    assert "$a" in texts_of(plot_waveform(raw, picks=0))


@pytest.mark.parametrize("forget", [False, True])
def test_filtered_cortex_is_not_called_a_sine(m1, forget):
    options = {"check_artifacts": False}
    truth = m1.crop(0, 30).compute_waveform_shape(**options).harmonic_ratio.item()
    assert truth == pytest.approx(0.16, abs=0.01)

    def filtered(low, high):
        raw = m1.copy().filter(low, high)
        return as_raw(raw.get_data()) if forget else raw

    with pytest.warns(RuntimeWarning, match="most of the rhythm's harmonics"):
        shape = filtered(13, 30).compute_waveform_shape(**options)
    assert shape.drop(columns=["ch_name", "n_cycles"]).isna().all(axis=None)
    with pytest.warns(RuntimeWarning, match="low-passed.*part of the rhythm's"):
        plot_waveform(filtered(None, 45), **options)
    wide = filtered(1, 150).compute_waveform_shape(**options)
    assert wide.harmonic_ratio.item() == pytest.approx(truth, rel=0.02)


def test_notches_at_the_harmonics():
    rng = np.random.default_rng(0)
    wave = sawtooth(drifting_phase(20_000, 1000, 25, 0.3, rng))
    raw = as_raw(wave + 0.2 * rng.standard_normal(20_000))
    options = {"band": (18, 32), "check_artifacts": False}
    truth = raw.compute_waveform_shape(**options).harmonic_ratio.item()
    harmless = notch(raw.copy(), [60, 180]).compute_waveform_shape(**options)
    assert harmless.harmonic_ratio.item() == pytest.approx(truth, rel=0.02)
    with pytest.warns(RuntimeWarning, match="notched, which removed part"):
        bent = notch(raw, [50, 100]).compute_waveform_shape(**options)
    assert bent.harmonic_ratio.item() < 0.7 * truth

"""Bursts, spectra and waveform shape check the time and the bands that they use."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mne_pac_bursts import ArtifactWarning, simulate_bursts, spectra
from mne_pac_bursts.bursts import sweep_thresholds
from mne_pac_bursts.waveform import plot_waveform
from tests.helpers import texts_of

PAIR = ("STN_L", "C3")
ANALYSES = {
    "bursts": lambda raw, **options: raw.detect_bursts([20], **options).thresholds,
    "sweep": lambda raw, **options: (
        sweep_thresholds(raw, *PAIR, [60], freqs=[20], **options).psi_all
    ),
    "shape": lambda raw, **options: (
        raw.compute_waveform_shape(**options).harmonic_ratio
    ),
    "spectrum": lambda raw, **options: spectra.compute_spectrum(
        raw, **options
    ).get_data(),
    "segments": lambda raw, **options: spectra.cut_segments(raw, **options).get_data(),
    "coherence": lambda raw, **options: (
        spectra.compute_coherence(raw, [PAIR], [20], n_surrogates=0, **options).data
    ),
}


@pytest.fixture
def raw():
    return simulate_bursts(40, ch_names=PAIR, rng=0)


@pytest.fixture
def popped(raw):
    """C3 has three pops in its first 10 s."""
    for start in (1000, 2500, 4000):
        raw[1, start : start + 3] = start * np.array([1e-6, 2e-6, 1e-6])
    return raw


@pytest.mark.parametrize("name", ANALYSES)
def test_only_the_time_that_is_used_counts_and_no_value_changes(popped, name):
    analyse = ANALYSES[name]
    with pytest.warns(ArtifactWarning, match="C3") as caught:
        checked = analyse(popped)
    assert len(caught) == 1
    assert_array_equal(checked, analyse(popped, check_artifacts=False))
    analyse(popped, tmin=12)


def test_a_thresholds_baseline_is_used_data(popped):
    with pytest.warns(ArtifactWarning, match="pops"):
        bursts = popped.detect_bursts([20], during=(20, 40), baseline=(0, 20))
    assert [(f["ch_name"], f["kind"]) for f in bursts.findings] == [("C3", "transient")]
    assert popped.detect_bursts([20], during=(20, 40)).findings == []
    assert popped.detect_bursts([20], check_artifacts=False).findings is None


def test_a_spectrogram_checks_the_time_around_its_events(popped):
    spectra.compute_spectrogram(popped, [20, 30])
    with pytest.warns(ArtifactWarning, match="pops"):
        spectra.compute_spectrogram(popped, [5, 30])


def test_a_line_matters_only_to_analyses_that_use_its_frequency(raw):
    raw.apply_function(lambda x: x + 2e-5 * np.sin(2 * np.pi * 130 * raw.times), "C3")
    for name in ("bursts", "sweep", "spectrum", "segments", "coherence"):
        ANALYSES[name](raw)
    with pytest.warns(ArtifactWarning, match="stimulation"):
        shape = raw.compute_waveform_shape()
    assert [finding["kind"] for finding in shape.attrs["findings"]] == ["stimulation"]
    raw.compute_waveform_shape(lowpass=80)
    with pytest.warns(ArtifactWarning, match="stimulation"):
        assert "stimulation" in " ".join(texts_of(plot_waveform(raw))).lower()
    with pytest.warns(ArtifactWarning, match="stimulation"):
        spectra.compute_coherence(
            raw, [PAIR], [20], amp_band=(100, 180), n_surrogates=0
        )

"""The filter bank against MNE, SciPy and the papers' definitions."""

import ast

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal as ss

from mne_pac_bursts import simulate_pac
from mne_pac_bursts._core.data import spans as sp
from mne_pac_bursts._core.dsp.filter_bank import apply_filters
from mne_pac_bursts._core.dsp.filter_design import design_filter, warn_of_overshoot
from tests.helpers import mne_analytic

SFREQ = 1000.0
SIGNAL = simulate_pac(150, SFREQ, rng=1).get_data()[0] * 1e6
WHOLE = sp.as_spans([0, len(SIGNAL)])
INNER = slice(20_000, -20_000)


def bank(low, high, params=None):
    return apply_filters(
        SIGNAL, WHOLE, [design_filter(SFREQ, low, high, params)], WHOLE
    )[0]


def relative_error(ours, reference):
    return np.std((ours - reference)[INNER]) / np.std(reference[INNER])


@pytest.mark.parametrize("band", [(5, 7), (13, 30), (80, 200)])
@pytest.mark.parametrize(
    "params",
    [
        None,
        {"l_trans_bandwidth": 1, "h_trans_bandwidth": 1},
        {"phase": "zero-double"},
        {"method": "iir"},
    ],
)
def test_bank_equals_filter_data_and_hilbert(band, params):
    ours, reference = (
        bank(*band, params),
        mne_analytic(SIGNAL, SFREQ, *band, **params or {}),
    )
    assert relative_error(ours.real, reference.real) < 1e-7
    assert relative_error(ours, reference) < 5e-4


def test_high_pass_and_low_pass_equal_filter_data():
    assert (
        relative_error(
            bank(150, None).real, mne_analytic(SIGNAL, SFREQ, 150, None).real
        )
        < 1e-9
    )
    assert (
        relative_error(bank(0, 50).real, mne_analytic(SIGNAL, SFREQ, None, 50).real)
        < 1e-9
    )


def test_paper_filters_equal_filtfilt():
    fir1 = ss.firwin(3 * (1000 // 19) + 1, [19, 21], pass_zero=False, fs=SFREQ)
    firls = ss.firls(157, [0, 16.15, 19, 21, 24.15, 500], [0, 0, 1, 1, 0, 0], fs=SFREQ)
    high, low = (
        ss.butter(4, f, kind, fs=SFREQ, output="sos")
        for f, kind in ((19, "high"), (21, "low"))
    )
    references = {
        "eegfilt_fir1": ss.filtfilt(fir1, 1, SIGNAL),
        "eegfilt_firls": ss.filtfilt(firls, 1, SIGNAL),
        "fieldtrip_butter": ss.sosfiltfilt(low, ss.sosfiltfilt(high, SIGNAL)),
    }
    for name, reference in references.items():
        assert relative_error(bank(19, 21, name).real, reference) < 1e-7
        assert relative_error(bank(19, 21, name), ss.hilbert(reference)) < 2e-3


def test_passbands_are_the_real_ones():
    # MNE puts -6 dB in the middle of transitions that are a quarter of each edge.
    assert_allclose(design_filter(SFREQ, 18, 22).passband, (15.75, 24.75), atol=0.05)
    for centre, width in ((52, 21), (100, 42), (198, 83)):
        filt = design_filter(SFREQ, centre - 2, centre + 2, "eegfilt_fir1")
        assert np.ptp(filt.passband) == pytest.approx(width, abs=1.5)


def test_overshoot_is_warned_of():
    warn_of_overshoot([design_filter(SFREQ, 19, 21, "eegfilt_firls")])
    with pytest.warns(RuntimeWarning, match="overshoots"):
        warn_of_overshoot([design_filter(SFREQ, 6, 76, "eegfilt_firls")])


@pytest.mark.parametrize("seed", range(5))
def test_any_spans_equal_direct_convolution_of_each_stretch(seed):
    rng = np.random.default_rng(seed)
    cuts = np.sort(rng.choice(30_000, 12, replace=False)).reshape(-1, 2)
    stretches = sp.subtract(sp.as_spans([0, 30_000]), cuts)
    wanted = sp.as_spans(np.sort(rng.choice(30_000, 40, replace=False)))
    spans = sp.intersect(stretches, wanted)
    filters = [design_filter(SFREQ, 13, 30), design_filter(SFREQ, 60, 90)]
    signal = np.where(sp.to_mask(stretches, 30_000), SIGNAL[:30_000], np.nan)
    for filt, ours in zip(
        filters, apply_filters(signal, stretches, filters, spans), strict=True
    ):
        direct = np.zeros(30_000, complex)
        for start, stop in stretches:
            padded = np.pad(signal[start:stop], filt.reach, "edge")
            direct[start:stop] = np.convolve(padded, filt.kernel, "valid")
        assert_allclose(ours, direct[sp.to_mask(spans, 30_000)], atol=1e-10)


def test_edge_is_half_of_mnes_filter():
    taps = mne.filter.create_filter(None, SFREQ, 13, 30)
    assert design_filter(SFREQ, 13, 30).edge == len(taps) // 2


@pytest.mark.parametrize(
    ("band", "params"), [((120, 124), "eegfilt_fir1"), ((6, 76), "eegfilt_firls")]
)
def test_the_advice_on_overshoot_works_at_250_hz(band, params):
    with pytest.warns(RuntimeWarning, match="overshoots") as caught:
        warn_of_overshoot([design_filter(250, *band, params)])
    advice = str(caught[0].message).split("filter_params=")[1].rstrip(".")
    alternatives = [ast.literal_eval(text) for text in advice.split(" or ")]
    assert None in alternatives and params not in alternatives
    for alternative in alternatives:
        taps = design_filter(250, *band, alternative).kernel.real
        freqs, response = ss.freqz(taps, worN=4096, fs=250)
        inside = (freqs >= band[0]) & (freqs <= band[1])
        assert np.abs(response).max() < 1.25 * np.abs(response[inside]).max()


def test_a_filter_that_cannot_fit_is_refused():
    with pytest.raises(MemoryError, match="Move that edge"):
        design_filter(SFREQ, 1e-9, 30)

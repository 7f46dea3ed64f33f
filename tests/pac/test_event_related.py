import mne
import numpy as np
import pytest

from mne_pac_bursts import compute_event_related_pac, read_pac, simulate_pac
from tests.helpers import (
    angle_between,
    assert_same_result,
    mne_analytic,
    most_false_positives,
    texts_of,
)
from validation.event_related import SFREQ, detection_rates, simulate

BANDS = {"phase_bands": (13, 30), "amp_bands": [(60, 140), (150, 230)]}
QUICK = BANDS | {"step": 0.1, "rng": 0, "check_artifacts": False}


@pytest.fixture(scope="module")
def epochs():
    return simulate("plain", 0.9, 0, n_trials=40)


def r_squared(phase, amplitude):
    design = np.column_stack([np.cos(phase), np.sin(phase), np.ones(len(phase))])
    slopes, residual = np.linalg.lstsq(design, amplitude)[:2]
    explained = 1 - residual[0] / (len(phase) * amplitude.var())
    return explained, np.arctan2(slopes[1], slopes[0])


def test_values_and_surrogates_equal_least_squares(epochs):
    pac = compute_event_related_pac(epochs, **QUICK, n_surrogates=3)
    trials = epochs.get_data()[:, 0]
    # Filtering the trials end to end keeps the Hilbert transform's own edges away.
    phases = np.angle(mne_analytic(trials.ravel(), SFREQ, 13, 30)).reshape(trials.shape)
    amps = np.abs(mne_analytic(trials.ravel(), SFREQ, 60, 140)).reshape(trials.shape)
    orders = np.argsort(np.random.default_rng(0).random((3, 40)), axis=1)
    for at, sample in enumerate(epochs.time_as_index(pac.times, use_rounding=True)):
        phase, amp, cell = phases[:, sample], amps[:, sample], (0, 0, 0, at)
        expected, peak = r_squared(phase, amp)
        assert pac.data[cell] == pytest.approx(expected, abs=3e-3)
        assert pac.debiased[cell] == pytest.approx(
            1 - (1 - expected) * 39 / 37, abs=3e-3
        )
        assert angle_between(pac.preferred_phase[cell], peak) < 0.1
        shuffled = [r_squared(phase, amp[order])[0] for order in orders]
        np.testing.assert_allclose(pac.surrogates[cell], shuffled, atol=3e-3)
    np.testing.assert_allclose(pac.duration, 40 / SFREQ)


def test_finds_when_and_where_and_clusters_span_time():
    pac = simulate("plain", 0.9, 1, n_trials=150).compute_event_related_pac(
        **QUICK | {"step": 0.02}
    )
    assert pac.dims == ("pair", "phase", "amp", "time")
    inside = (pac.times > 0.03) & (pac.times < 0.27)
    far = (pac.times < -0.1) | (pac.times > 0.4)
    for correction in ("maxstat", "cluster"):
        coupled, other = pac.get_significant(correction=correction)[0, 0]
        assert coupled[inside].mean() > 0.8
        assert not coupled[far].any()
        assert not other.any()
    assert len(set(pac.get_pvalues("cluster")[0, 0, 0, inside])) == 1
    assert (pac.get_interval()[0][0, 0, 0, inside] > 0).all()
    assert pac.surrogates.mean() == pytest.approx(2 / 149, rel=0.05)


def test_selection_scale_grid_and_threads_change_no_value(epochs):
    whole = compute_event_related_pac(epochs, **QUICK)
    scaled = mne.EpochsArray(1e6 * epochs.get_data(), epochs.info, tmin=epochs.tmin)
    part = compute_event_related_pac(
        scaled, **QUICK | {"amp_bands": (60, 140)}, tmin=0, tmax=0.2, n_jobs=2
    )
    np.testing.assert_allclose(part.times, [0, 0.1, 0.2])
    same = whole.crop(tmin=0, tmax=0.2)
    np.testing.assert_allclose(part.data[0, 0, 0], same.data[0, 0, 0])
    np.testing.assert_allclose(part.surrogates[0, 0, 0], same.surrogates[0, 0, 0])


def test_missing_samples_cost_a_trial_only_near_them(epochs):
    data = epochs.get_data()
    data[3, 0, -100] = np.nan
    holed = mne.EpochsArray(data, epochs.info, tmin=epochs.tmin)
    with pytest.warns(RuntimeWarning, match="NaN or infinite"):
        pac = compute_event_related_pac(holed, **QUICK)
    with_it = compute_event_related_pac(epochs, **QUICK)
    without = compute_event_related_pac(epochs.copy().drop([3]), **QUICK)
    np.testing.assert_allclose(pac.data[..., 0], with_it.data[..., 0], rtol=1e-2)
    np.testing.assert_allclose(pac.data[..., -1], without.data[..., -1])
    np.testing.assert_allclose(pac.duration[0, 0, 0, [0, -1]] * SFREQ, [40, 39])


def test_identical_trials_give_nan(epochs):
    copies = mne.EpochsArray(np.tile(epochs.get_data()[:1], (8, 1, 1)), epochs.info)
    with pytest.warns(RuntimeWarning, match="same in all trials"):
        pac = compute_event_related_pac(copies, **QUICK)
    assert np.isnan(pac.data).all()
    assert not pac.get_significant().any()


def test_impossible_requests(epochs):
    with pytest.raises(TypeError, match="needs Epochs"):
        simulate_pac(3, rng=0).compute_event_related_pac()
    with pytest.raises(ValueError, match="at least 6 epochs"):
        epochs[:5].compute_event_related_pac()
    with pytest.raises(ValueError, match="Cut longer epochs"):
        epochs.copy().crop(0, 0.5).compute_event_related_pac()
    with pytest.raises(ValueError, match="shorter step"):
        epochs.compute_event_related_pac(tmin=0.1, tmax=0.2, step=1)


def test_default_result_saves_and_draws(epochs, tmp_path):
    pac = epochs.compute_event_related_pac(n_surrogates=20, rng=0)
    pac.save(tmp_path / "erpac.h5")
    assert_same_result(pac, read_pac(tmp_path / "erpac.h5"))
    assert "Time (s)" in texts_of(pac.plot(show=False))
    with pytest.raises(ValueError, match="no histograms"):
        pac.plot_histogram()


@pytest.mark.slow
def test_a_fixed_evoked_response_keeps_the_error_rate():
    rates = detection_rates("fixed evoked", 0.0, 60, n_trials=20, step=0.05)
    assert max(rates.values()) <= most_false_positives(60)

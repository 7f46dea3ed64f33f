"""Inputs that trip up PAC tools, and requests that are impossible."""

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import sawtooth

from mne_pac_bursts import compute_pac, simulate_pac
from mne_pac_bursts.preprocessing import notch
from mne_pac_bursts.simulation._signals import drifting_phase
from tests.helpers import angle_between, as_epochs, as_raw

BANDS = {"phase_bands": (15, 25), "amp_bands": (55, 145)}


def test_narrow_amplitude_band_is_judged_by_its_real_response(coupled):
    sharp = {"l_trans_bandwidth": 1, "h_trans_bandwidth": 1}
    with pytest.warns(RuntimeWarning, match="sidebands are cut off"):
        narrow = coupled.compute_pac([20], [100], amp_bandwidth=4, filter_params=sharp)
    nominal = coupled.compute_pac(
        [20], [100], amp_bandwidth=4, filter_params="eegfilt_fir1"
    )
    assert (nominal.data > 20 * narrow.data).all()


def test_grid_fits_an_implanted_device():
    raw = simulate_pac(10, 250, amp_band=(60, 80), rng=0)
    pac = raw.compute_pac(n_surrogates=0)
    assert pac.amp_bands[np.isfinite(pac.data[0])].max() < 125
    assert np.isfinite(pac.data[0]).any(axis=0).all()
    with pytest.warns(
        RuntimeWarning, match="1 of 2 cells are NaN.*Nyquist frequency of 125"
    ):
        asked = raw.compute_pac([20], [70, 150])
    assert np.isnan(asked.data).ravel().tolist() == [False, True]
    assert asked.get_significant().ravel().tolist() == [True, False]


def test_grid_fits_the_low_pass(coupled):
    pac = coupled.filter(None, 100).compute_pac(picks=0, n_surrogates=0)
    assert pac.amp_bands[np.isfinite(pac.data[0])].max() <= 100
    with pytest.raises(ValueError, match="low-pass of 100"):
        coupled.compute_pac(**BANDS)


@pytest.mark.parametrize("phase", [0, np.pi])
def test_pure_sine(phase):
    slow = 2 * np.pi * 20.3 * np.arange(10_000) / 1000
    raw = as_raw(np.cos(slow) + 0.2 * (1 + np.cos(slow - phase)) * np.cos(5.17 * slow))
    with pytest.warns(RuntimeWarning, match="periodic.*no power"):
        pac = raw.compute_pac(**BANDS)
    assert pac.data.item() > 0.09
    assert angle_between(pac.preferred_phase.item(), phase) < 0.01


def test_short_epochs(coupled):
    with pytest.raises(
        ValueError, match=r"3 Hz phase.*at least 1.98 s.*Raw with during="
    ):
        as_epochs(coupled, 0.2).compute_pac([3], [100])


def test_bins_are_pooled_over_epochs(coupled):
    epochs = as_epochs(coupled, 1)
    pac = epochs.compute_pac(**BANDS, tmin=0.49, tmax=0.51)  # under a cycle in each
    assert np.isfinite(pac.data).all()
    assert_allclose(pac.duration, 12 * 11 / 500)


@pytest.mark.parametrize("level", [0.0, 1e-6, 3.3])
@pytest.mark.parametrize("method", ["tort", "mvl"])
def test_flat_channel(coupled, level, method):
    raw = as_raw([coupled.get_data()[0], np.full(6000, level)], 500)
    with pytest.warns(RuntimeWarning, match="flat.*'ch1'") as caught:
        pac = raw.compute_pac(**BANDS, method=method)
    assert len(caught) == 1
    assert np.isnan(
        [pac.data[1], pac.zscore[1], pac.pvalue[1], pac.preferred_phase[1]]
    ).all()
    for correction in ("maxstat", "fdr", "cluster", "none"):
        assert pac.get_significant(correction=correction).ravel().tolist() == [
            True,
            False,
        ]


def test_flat_selection(coupled):
    coupled[:, 2000:] = 0
    with pytest.warns(RuntimeWarning, match="flat|No good data"):
        assert np.isnan(coupled.compute_pac(**BANDS, tmin=8).data).all()


def test_empty_bin(coupled):
    with pytest.warns(RuntimeWarning, match="bin is empty"):
        pac = coupled.compute_pac(**BANDS, during=(5, 5.5), n_bins=300)
    assert np.isnan(pac.data).all() and not pac.get_significant().any()


def test_one_nan_sample(coupled):
    before = coupled.compute_pac(**BANDS)
    coupled[0, 3000] = np.nan
    with pytest.warns(RuntimeWarning, match="NaN or infinite.*'ECOG1'"):
        pac = coupled.compute_pac(**BANDS)
    assert_allclose(pac.data[0], before.data[0], rtol=0.15)
    assert_array_equal(pac.data[1], before.data[1])


@pytest.mark.parametrize("method", ["tort", "plv"])
@pytest.mark.parametrize("epoched", [False, True])
def test_nothing_under_a_bad_span_matters(coupled, method, epoched):
    coupled.annotations.append(4.2, 0.5, "bad_move")
    results = []
    for junk in (1.0, np.nan):
        coupled[:, 2100:2350] = junk
        inst = as_epochs(coupled, 3, reject_by_annotation=False) if epoched else coupled
        results.append(inst.compute_pac(**BANDS, method=method, rng=0))
    assert np.isfinite(results[0].surrogates).all()
    assert_array_equal(results[0].data, results[1].data)
    assert_array_equal(results[0].surrogates, results[1].surrogates)


def test_seam_with_a_step(coupled):
    plain, stepped = (
        mne.concatenate_raws(
            [coupled.copy(), as_raw(coupled.get_data() + step, 500, coupled.ch_names)]
        )
        for step in (0, 0.05)
    )
    assert_allclose(
        stepped.compute_pac(**BANDS).data, plain.compute_pac(**BANDS).data, rtol=1e-6
    )
    with pytest.warns(RuntimeWarning, match="windows that meet"):
        windows = stepped.compute_pac(**BANDS, window=4, step=2)
    assert windows.times[np.isnan(windows.data[0, 0, 0])].tolist() == [12]


def test_sampling_rate_changes_less_than_3_percent():
    fast = simulate_pac(40, 2048, rng=0)
    values = [
        raw.compute_pac(**BANDS).data for raw in (fast, fast.copy().resample(500))
    ]
    assert_allclose(*values, rtol=0.03)


def test_one_epoch_or_few(coupled):
    with pytest.warns(RuntimeWarning, match="One epoch.*shifts"):
        assert np.isfinite(as_epochs(coupled, 6)[0].compute_pac(**BANDS).zscore).all()
    with pytest.warns(RuntimeWarning, match="only 6 orders"):
        assert (as_epochs(coupled, 4).compute_pac(**BANDS, rng=0).pvalue > 0.1).all()


@pytest.mark.parametrize("bandwidth", ["auto", 60])
def test_seeds_and_threads(coupled, bandwidth):
    def surrogates(inst, **keywords):
        return inst.compute_pac(
            [18, 22], [90, 110], amp_bandwidth=bandwidth, **keywords
        ).surrogates

    epochs = as_epochs(coupled, 1)
    first, second = (surrogates(epochs, rng=seed)[0, 0, 0] for seed in (0, 1))
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.25
    assert len(np.intersect1d(first, second)) < 3
    for inst in (coupled, epochs):
        assert_array_equal(
            surrogates(inst, rng=0, n_jobs=1), surrogates(inst, rng=0, n_jobs=2)
        )


def test_sawtooth_gives_coupling():
    rng = np.random.default_rng(0)
    wave = sawtooth(drifting_phase(20_000, 1000, 20, 1.5, rng), 0.9)
    assert (
        as_raw(wave + 0.1 * rng.standard_normal(20_000))
        .compute_pac(**BANDS)
        .get_significant()
        .all()
    )


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"picks": "ecog1"}, "no channel 'ecog1'. Did you mean 'ECOG1'"),
        ({"pairs": [("ECOG1", "STN")]}, "no channel 'STN'"),
        ({"pairs": ("ECOG1", "ECOG2")}, "list of pairs"),
        ({"pairs": [("ECOG1", "ECOG2")], "picks": "ECOG1"}, "not both"),
        (
            {"amp_bands": (200, 300)},
            "200-300 Hz reaches past the Nyquist frequency of 250",
        ),
        ({"amp_bands": (20, 80)}, "reaches down into"),
        ({"phase_bands": (30, 13)}, r"reversed.*\(30, 13\)"),
        ({"phase_freqs": [20]}, "not both"),
        ({"during": "rets"}, "'rets'. Did you mean 'rest'"),
        ({"during": "cue"}, "duration"),
        ({"during": (50, 60)}, "run from 0 to 12 s"),
        ({"during": "BAD"}, "No good data"),
        ({"during": (0, 0.2)}, "too short"),
        ({"tmin": 20}, "select no data"),
        ({"window": 30}, "longer than"),
        ({"window": 0.2}, "at most 99"),
        ({"step": 1}, "needs a window"),
        ({"average": False}, "for Epochs"),
        ({"method": "trot"}, "Did you mean 'tort'"),
        ({"n_surrogates": -1}, "at least 0"),
        ({"filter_params": {"phase": "minimum"}}, "shift the phases"),
        ({"filter_params": {"l_freq": 3}}, "'l_freq' is unknown"),
        ({"filter_params": "butter"}, "fieldtrip_butter"),
    ],
)
def test_impossible_requests(coupled, keywords, message):
    coupled.set_annotations(
        mne.Annotations([1, 3, 8], [1, 0, 1], ["rest", "cue", "BAD"])
    )
    with pytest.raises(ValueError, match=message):
        coupled.compute_pac(**BANDS | keywords)


def test_not_an_mne_object():
    with pytest.raises(TypeError, match="Raw or Epochs, got ndarray"):
        compute_pac(np.zeros(10))


def test_a_result_too_large_for_memory_is_refused():
    with pytest.raises(MemoryError, match="GiB.*longer step"):
        simulate_pac(600, rng=0).compute_pac(window=10, step=0.001, n_surrogates=9999)


@pytest.mark.parametrize("notched", [False, True])
def test_dropouts_count_as_bad_spans(coupled, notched):
    data = coupled.get_data()
    data[:, 3000:3300] = 0
    dropped, marked = as_raw(data.copy(), 500), as_raw(data.copy(), 500)
    marked.annotations.append(6.0, 0.6, "BAD")
    for raw in (dropped, marked) if notched else ():
        notch(raw, 50)
    bands = {"phase_bands": (15, 25), "amp_bands": (60, 140)}
    with pytest.warns(RuntimeWarning, match="Dropouts"):
        found = dropped.compute_pac(**bands)
    np.testing.assert_array_equal(found.data, marked.compute_pac(**bands).data)


def test_touching_annotations_and_tables_select_their_union(coupled):
    coupled.annotations.append([2, 5], [3, 3], ["off", "on"])
    table = pd.DataFrame({"onset": [2.0], "duration": [6.0]})
    options = {"phase_bands": (15, 25), "amp_bands": (60, 140), "window": 2}
    first, second = (
        coupled.compute_pac(during=d, **options) for d in (["off", "on"], table)
    )
    assert len(first.times) == 3
    np.testing.assert_array_equal(first.data, second.data)

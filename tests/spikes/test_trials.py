"""The event-locked map, contact selection and firing, in a simulated task."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_pac_bursts import read_spike_phase, simulate_spike_task
from mne_pac_bursts import spikes as sk
from tests.helpers import (
    angle_between,
    assert_same_result,
    mne_analytic,
    most_false_positives,
    texts_of,
)
from validation.spikes import BANDS, EVENTS, detection_rates

GAMMA = (60, 80)


@pytest.fixture(scope="module")
def task():
    return simulate_spike_task(
        20, 500, kappa=1.2, ipsi_kappa=1, preferred_phase=0.8, rt_effect=1, rng=0
    )


def in_window(task, side, window=(-0.1, 0.4)):
    raw, spikes, trials = task
    own = sk.split_trials(trials, "condition")[side]
    return raw.compute_spike_phase(
        spikes, GAMMA, trials=own, events="onset", window=window, n_surrogates=99, rng=0
    )


def test_map_equals_direct_computation(task):
    raw, spikes, trials = task
    result = raw.compute_spike_phase(
        spikes, GAMMA, trials=trials, events=EVENTS, picks=0, n_surrogates=3, rng=0
    )
    analytic, times = mne_analytic(raw.get_data()[0], 500, *GAMMA), spikes["STN"]
    knots = np.column_stack([trials[EVENTS], trials.offset + 0.4])
    centres = np.array([np.interp(np.arange(29) / 7, range(5), own) for own in knots])
    target = (
        sum(((times >= a) & (times < b)).sum() for a, b in knots[:, [0, -1]])
        / np.ptp(knots, axis=1).mean()
        * 0.3
    )
    assert (
        result.plv.shape == (1, 1, 1, 29) and (abs(result.n_spikes - target) <= 1).all()
    )
    orders = [np.arange(40), *np.random.default_rng(0).random((3, 40)).argsort(axis=1)]
    for point in (0, 14, 28):
        half, own = result.window_widths[0, point] / 2, centres[:, point]
        inside = [
            (trial, np.abs(time - knots[trial, :4]).argmin(), time)
            for trial, centre in enumerate(own)
            for time in times[abs(times - centre) < half]
        ]
        expected = [
            sk.phase_locking(
                sk.phases_at_spikes(
                    analytic,
                    500,
                    [t - knots[i, e] + knots[order[i], e] for i, e, t in inside],
                )
            ).plv
            for order in orders
        ]
        assert_allclose(
            np.r_[result.plv[0, 0, 0, point], result.surrogates[0, 0, 0, point]],
            expected,
            atol=1e-3,
        )
        power = abs(analytic[(abs(raw.times - own[:, None]) < half).any(axis=0)]) ** 2
        # The mean of 40 windows is nearly symmetric, so its median is the overall mean.
        assert result.power[0, 0, 0, point] == pytest.approx(
            power.mean() / np.mean(abs(analytic) ** 2), rel=0.03
        )


def test_map_finds_the_planted_cluster(task, tmp_path):
    raw, spikes, trials = task
    contra = sk.split_trials(trials, "condition")["contra"]
    options = {"trials": contra, "events": EVENTS, "n_surrogates": 99, "rng": 0}
    result = raw.compute_spike_phase(spikes, BANDS, **options)
    found = result.get_significant(correction="cluster")[0, 0]
    assert found[3, result.event_points["onset"] + 1] and not found[0].any()
    best = result.keep_best_contact(in_window(task, "contra"))
    assert (
        best.ch_names == ["ECOG1"] and best.get_significant(correction="cluster").any()
    )
    assert best.surrogates[0, 0, 3, 15].mean() > result.surrogates[0, 0, 3, 15].mean()
    with pytest.raises(ValueError, match="same permutations"):
        result.keep_best_contact(in_window(task, "ipsi"))
    best.save(tmp_path / "x.h5")
    assert_same_result(best, read_spike_phase(tmp_path / "x.h5"))
    assert "onset" in texts_of(best.plot()) and "Power / median power" in texts_of(
        best.plot(measure="power")
    )


def test_a_tripled_rate_is_no_locking():
    rates = detection_rates(40, kappa=0, rate_gain=3)
    assert rates.pop("rate response") > 0.9
    del rates["best contact, naive"]
    assert max(rates.values()) <= most_false_positives(40)


def test_surrogate_maps_are_as_smooth_as_the_observed_one():
    """If they are rougher, their clusters are too small, and the cluster test liberal."""
    steps = []
    for seed in range(12):
        raw, spikes, _ = simulate_spike_task(8, 500, kappa=0, n_channels=1, rng=seed)
        result = raw.compute_spike_phase(
            spikes, BANDS, trials=EVENTS, n_surrogates=20, rng=0
        )
        steps.append(
            [
                np.abs(np.diff(result.plv)).mean(),
                np.abs(np.diff(result.surrogates, axis=-2)).mean(),
            ]
        )
    observed, permuted = np.mean(steps, axis=0)
    assert permuted == pytest.approx(observed, rel=0.07)


def test_power():
    rates = detection_rates(15, kappa=2.5, baseline_kappa=0)
    del rates["shifts"]  # those see locking that lasts, not that around one event
    assert rates.pop("rate response") <= 0.2 and min(rates.values()) >= 0.8
    assert detection_rates(5, kappa=0.3, baseline_kappa=0.3)["shifts"] == 1


def test_trials_from_annotations_and_epochs(task):
    raw, spikes, trials = task
    found = sk.find_trials(raw, EVENTS)
    assert_allclose(found[EVENTS], trials[EVENTS], atol=1e-5)
    assert found.condition.tolist() == trials.condition.tolist()
    events = mne.events_from_annotations(raw, {"go": 1})[0]
    epochs = mne.Epochs(raw, events, tmin=-2, tmax=3, baseline=None)
    by_epoch = [spikes["STN"] - sample / 500 for sample in events[:, 0]]
    options = {"bands": GAMMA, "events": "onset", "window": (0, 0.3), "rng": 0}
    table = sk.find_trials(epochs, EVENTS)
    ours = epochs.compute_spike_phase(
        by_epoch, trials=sk.split_trials(table, "condition")["ipsi"], **options
    )
    assert_allclose(
        ours.surrogates,
        raw.compute_spike_phase(
            spikes, trials=trials[trials.condition == "ipsi"], **options
        ).surrogates,
        atol=1e-4,
    )


def test_incomplete_trials_are_dropped_and_reported(task):
    raw, spikes, trials = task[0].copy(), *task[1:]
    raw.annotations.delete(6)
    raw.annotations.append(trials.go[5], 0.1, "BAD")
    with pytest.warns(RuntimeWarning, match="1 lack.*1 meet a BAD.*rows 1, 5"):
        assert (
            raw.compute_spike_phase(
                spikes, GAMMA, trials=EVENTS, n_surrogates=0
            ).params["n_trials"]
            == 38
        )
    with pytest.raises(ValueError, match="events="):
        raw.compute_spike_phase(spikes, GAMMA, trials=trials)


def test_contact_probability_and_offset(task):
    contra, baseline = in_window(task, "contra"), in_window(task, "contra", (-3, -2.5))
    (row,) = contra.select_contact(baseline, rng=0).itertuples()
    assert row.ch_name == "ECOG1" and row.significant
    with pytest.warns(RuntimeWarning, match="significant too often"):
        contra.select_contact(repeat_choice=False)
    table = contra.get_spiking_probability(4, baseline).query("ch_name == 'ECOG1'")
    assert table.probability.sum() == pytest.approx(
        1
    ) and table.change.sum() == pytest.approx(0)
    assert table.change.argmax() == 2
    assert (
        angle_between(contra.get_phase_offset(in_window(task, "ipsi"))[0, 0, 0], np.pi)
        < 0.4
    )


def test_locking_after_go_falls_with_reaction_time():
    raw, spikes, trials = simulate_spike_task(
        60, 500, kappa=2, rt_effect=1, n_channels=1, rng=0
    )
    contra = trials[trials.condition == "contra"]
    assert (
        sk.correlate_with_behavior(raw, spikes, contra, "rt", event="go").r.item()
        < -0.85
    )
    assert [len(part) for part in sk.split_trials(contra, "rt").values()] == [30, 30]


def test_firing_of_known_trains(task):
    raw, _, trials = task
    doublets = np.cumsum(np.tile([0.005, 0.04, 0.055], 1900))
    poisson = np.cumsum(np.random.default_rng(0).exponential(0.02, 12_000))
    table = (
        sk.compute_firing(raw, {"doublets": doublets, "poisson": poisson}, EVENTS)
        .groupby("unit")
        .mean(numeric_only=True)
    )
    for prefix in ("", "baseline_"):
        assert_allclose(table[f"{prefix}rate"], [30, 50], rtol=0.04)
        assert_allclose(
            table[f"{prefix}burst_percent"],
            [100 / 3, 100 * (1 - np.exp(-0.5))],
            rtol=0.12,
        )
        assert_allclose(
            table[f"{prefix}isi_variation"],
            [37.5, 100 * np.arcsinh(0.5) / np.log(2)],
            rtol=0.05,
        )
    assert 0.04 <= table.isi_mode.doublets <= 0.055
    assert "Time from onset (s)" in texts_of(
        sk.plot_raster(raw, poisson, trials, events=EVENTS, align="onset")
    )


@pytest.mark.parametrize(
    ("gain", "response"), [(2, "increase"), (0.3, "decrease"), (1, "none")]
)
def test_class_of_response(gain, response):
    raw, spikes, _ = simulate_spike_task(10, 500, rate_gain=gain, rng=1)
    assert sk.classify_response(raw, spikes, EVENTS, rng=0).response.item() == response


def test_surface():
    vertices = np.array([[30, 0, 0], [36, 0, 0], [44, 0, 0], [30, 20, 0]]) / 1000
    positions = np.array([[-31, 0, 0], [40, 0, 0]]) / 1000
    assert_array_equal(
        sk.average_on_surface(positions, [1, 3], vertices, mirror=True),
        [1, 2, 3, np.nan],
    )
    assert "PLV" in texts_of(
        sk.plot_contacts(
            positions, [1, 3], surface=(vertices, [[0, 1, 3]]), label="PLV"
        )
    )
    with pytest.raises(ValueError, match="millimetres"):
        sk.average_on_surface(positions, [1, 3], 1000 * vertices)

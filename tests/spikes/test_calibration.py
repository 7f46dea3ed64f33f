"""The tests and measures whose plain forms find effects that are not there."""

import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_pac_bursts import simulate_spike_task, stats
from mne_pac_bursts import spikes as sk
from mne_pac_bursts.spikes._baseline import draw_spikes, swap_windows
from tests.helpers import as_raw, assert_same_result, most_false_positives
from validation.spikes import EVENTS, cluster_rate, interval_changes

GAMMA = (60, 80)
ONSET = {"events": "onset", "window": (-0.1, 0.4)}


@pytest.fixture(scope="module")
def task():
    return simulate_spike_task(8, 500, kappa=1.5, ipsi_kappa=1.5, n_channels=2, rng=0)


def rhythmic_window(rng, per_trial, kappa=0.0):
    """Return the phases in 3 channels of spikes that share a phase within each of 16 trials."""
    trials = np.repeat(np.arange(16), rng.poisson(per_trial, 16))
    shared = rng.vonmises(0, [[kappa], [0], [0]], (3, 16))
    return shared[:, trials] + rng.vonmises(0, 1.5, (3, len(trials))), trials


def baseline_pvalues(n_units, per_trial, kappa=0.0):
    rng, rows = np.random.default_rng(0), []
    for _ in range(n_units):
        window = rhythmic_window(rng, per_trial, kappa)
        baseline = rhythmic_window(rng, 30)
        best = np.abs(np.exp(1j * window[0]).sum(axis=1)).argmax()
        counts, before = (
            np.histogram(phases[best] % (2 * np.pi), 360, (0, 2 * np.pi))[0]
            for phases, _ in (window, baseline)
        )
        swapped = swap_windows(window, baseline, best, 39, rng)
        rows.append([swapped, draw_spikes(counts, counts + before, 39, rng)])
    return np.array(rows).T


@pytest.mark.parametrize("per_trial", [5, 15, 60])
def test_swapping_windows_holds_its_rate_for_rhythmic_units(per_trial):
    swapped, drawn = (baseline_pvalues(200, per_trial) <= 0.05).mean(axis=1)
    assert swapped <= most_false_positives(200) and drawn > 0.2


def test_swapping_windows_has_power():
    assert (baseline_pvalues(30, 15, kappa=4)[0] <= 0.05).mean() > 0.9


def test_a_baseline_without_single_spikes_is_warned_of(task):
    raw, spikes, trials = task
    options = {
        "trials": trials[trials.condition == "contra"],
        "n_surrogates": 39,
        "rng": 0,
    }
    onset = raw.compute_spike_phase(spikes, GAMMA, **ONSET, **options)
    before = raw.compute_spike_phase(
        spikes, GAMMA, events="onset", window=(-3, -2), **options
    )
    assert onset.select_contact(before, rng=0).pvalue_baseline.item() <= 0.05
    old = dataclasses.replace(before, spike_phases=None)
    with pytest.warns(RuntimeWarning, match="cannot be swapped"):
        assert onset.select_contact(old, rng=0).pvalue_baseline.item() <= 0.05
    with pytest.raises(ValueError, match="with window="):
        old.get_spikes()


@pytest.mark.slow
def test_interval_scores_are_symmetric_and_see_a_change():
    scores = interval_changes(96)["isi_mode, score"]
    assert abs(scores.mean()) < 0.06 and abs((scores**3).mean()) < 0.25
    assert cluster_rate(scores, 8) <= most_false_positives(12)
    assert cluster_rate(interval_changes(16, speed=1.8)["isi_mode, score"], 16) == 1


def test_power_is_1_where_nothing_changes_and_follows_a_planted_change():
    onsets = np.arange(3.0, 200, 2.5)
    noise = np.random.default_rng(0).normal(size=(2, 205 * 250))
    times = np.arange(noise.shape[1]) / 250
    halved = ((times - 2.6) % 2.5 < 1.1) & (times < 53)
    noise[1, halved] /= np.sqrt(2)
    result = as_raw(noise, 250).compute_spike_phase(
        times[::7],
        [(20, 30), GAMMA],
        trials={"onset": onsets[:20]},
        n_surrogates=0,
        check_artifacts=False,
        **ONSET,
    )
    # Halving the power in 11 % of the time lowers the reference by 5 %.
    assert_allclose(result.power[0], [[1, 1], [0.5 / 0.945] * 2], rtol=0.2)
    copies = [
        dataclasses.replace(result, power=1 + 0.1 * z + 0 * result.power)
        for z in range(-3, 4)
    ]
    assert not stats.compare(copies, measure="power", rng=0).mask.any()


def test_locking_at_the_grip_alone_gives_no_correlation_with_reaction_time():
    raw, spikes, trials = simulate_spike_task(
        40, 500, kappa=4, n_channels=1, rate=60, rng=0
    )
    contra, times = trials[trials.condition == "contra"], spikes["STN"]
    whole, before = (
        sk.correlate_with_behavior(
            raw, spikes, contra, "rt", event="go", until=until, check_artifacts=False
        ).squeeze()
        for until in (None, "onset")
    )
    assert whole.r < -0.7 and before.r > -0.6
    stops = np.minimum(contra.go + 0.5, contra.onset - 0.1)
    counts = np.searchsorted(times, stops) - np.searchsorted(times, contra.go)
    assert before.n_spikes == counts.sum() // 7
    moments = np.cov(
        counts / (stops - contra.go), contra.rt, aweights=stops - contra.go
    )
    assert before.rate_r == pytest.approx(
        moments[0, 1] / np.sqrt(moments.diagonal().prod()), abs=0.01
    )


def test_rates_by_phase_allow_for_the_time_in_each_bin():
    """The field dwells near its peak, and so do the shares of a unit that ignores it."""
    times = np.arange(60_000) / 1000
    cycle = 2 * np.pi * 9.7 * times
    raw = as_raw(np.cos(cycle - 0.6 * np.sin(cycle))[None], 1000)
    result = raw.compute_spike_phase(
        np.arange(0.001, 60, 1 / 233.3),
        (3, 60),
        trials={"onset": np.arange(5.0, 55)},
        n_surrogates=0,
        check_artifacts=False,
        **ONSET,
    )
    table = result.get_spiking_probability(4)
    assert np.ptp(table.probability) > 0.07
    assert_allclose(table.rate, 233.3, rtol=0.04)


def test_conditions_together_equal_separate_calls(task):
    raw, spikes, trials = task
    conditions = {
        "map": {"trials": trials, "events": EVENTS, "picks": ["ECOG2"]},
        "window": {"trials": trials[3:], "n_surrogates": 0, **ONSET},
        "all": {},
    }
    shared = {"n_surrogates": 9, "rng": 0, "check_artifacts": False}
    together = sk.compute_spike_phase_by_condition(
        raw, spikes, conditions, GAMMA, **shared
    )
    for name, own in conditions.items():
        alone = raw.compute_spike_phase(spikes, GAMMA, **shared | own)
        assert_same_result(together[name], alone)
    table = together["window"].get_spikes().query("ch_name == 'ECOG2'")
    times = trials.onset[3:].to_numpy()[table.trial] + table.time
    assert_allclose(times, spikes["STN"][np.searchsorted(spikes["STN"], times - 1e-5)])
    assert sk.phase_locking(table.phase).plv == pytest.approx(
        together["window"].plv[0, 1, 0], abs=1e-5
    )
    with pytest.raises(ValueError, match="tmin"):
        sk.compute_spike_phase_by_condition(raw, spikes, {"late": {"tmin": 9}})


def test_a_contact_is_not_chosen_for_having_few_spikes(task):
    raw, _, trials = task[0].copy(), *task[1:]
    raw.annotations.append(trials.cue[2], 1000, "BAD", ch_names=[["ECOG2"]])
    rng = np.random.default_rng(0)
    units = {unit: rng.uniform(0, raw.times[-1], 2000) for unit in range(60)}
    result = raw.compute_spike_phase(
        units, GAMMA, trials=trials, n_surrogates=19, rng=0, **ONSET
    )
    assert (result.plv.argmax(axis=1) == 1).mean() > 0.75
    assert (result.select_contact().ch_name == "ECOG2").mean() < 0.6

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import ttest_rel

from mne_pac_bursts.recipes import RecipeResult, make_options, run_group, run_recipe
from mne_pac_bursts.recipes._prepare import prepare
from mne_pac_bursts.recipes._spike_gamma import RECIPE
from mne_pac_bursts.recipes._spike_gamma.trials import select_trials
from mne_pac_bursts.simulation import simulate_cohort, simulate_pac
from mne_pac_bursts.spikes import find_trials
from tests.helpers import texts_of
from validation.cohorts import QUICK, findings

EVENTS = ["cue", "go", "onset", "offset"]
OPTIONS = QUICK["spike-gamma"] | {"offset_shifts": [-1, 0]}


@pytest.fixture(scope="module")
def results():
    cohort = simulate_cohort("spike-gamma", 7, length=0.8, rng=0)
    return {
        subject: run_recipe("spike-gamma", raw, **cohort.options[subject], **OPTIONS)
        for subject, raw in cohort.raws.items()
    }


@pytest.fixture(scope="module")
def group(results):
    return run_group("spike-gamma", results, n_permutations=64)


@pytest.fixture(scope="module")
def patient():
    cohort = simulate_cohort("spike-gamma", 1, length=0.8, rng=1)
    return cohort.raws["01"], cohort.options["01"]["spikes"]["STN"]


@pytest.mark.slow
def test_a_small_cohort_shows_the_main_findings(group):
    found = {label for label, holds, _ in findings("spike-gamma", group) if holds}
    assert found >= {
        "60-80 Hz coupling at contralateral onset",
        "gamma power rises",
        "more high-frequency activity",
    }


@pytest.mark.slow
def test_the_figures_have_the_papers_numbers_and_the_released_names(group):
    assert {f"Figure {number}" for number in range(2, 7)} <= set(group.figures)
    assert {"maps", "power", "firing and phase", "contacts"} <= set(group.figures)
    assert "p-value of the V test toward π" in texts_of(group.figures["Figure 6"])


@pytest.mark.slow
def test_power_before_the_grip_is_near_0_db(group):
    test = group.tests["ipsi power"]
    assert np.abs(test.mean[..., : test.events["go"]].mean()) < 0.4


@pytest.mark.slow
def test_every_window_of_the_offset_has_the_same_units(group):
    n_locked = (group.tables["summary"]["ppc"] > 0).sum()
    assert group.tables["phase_offset_over_time"]["n"].tolist() == [n_locked] * 2


@pytest.mark.slow
def test_the_anova_has_its_term_for_the_side(group):
    anova = group.tables["probability_anova"].query("n_bins == 4")
    assert anova["term"].tolist() == ["phase", "side", "phase × side"]
    assert anova["pvalue"].notna().all()


@pytest.mark.slow
def test_the_go_test_equals_a_direct_t_test(results, group):
    fast, slow = (
        [own.results[f"STN/rt {half}"].ppc[0, 0, 2, 7] for own in results.values()]
        for half in ("low", "high")
    )
    assert_allclose(group.tables["rt_at_go"]["pvalue"], ttest_rel(fast, slow).pvalue)


@pytest.mark.slow
def test_several_units_one_side_and_a_surface(results, patient):
    raw, times = patient
    trials = find_trials(raw, EVENTS).query("condition == 'contra'")
    trials = trials.assign(force=np.arange(len(trials)))
    surface = np.array([[40, -40, 40], [40, 10, 40], [40, -16, 60]]) / 1000, [[0, 1, 2]]
    units = {"a": times, "b": times[::2]}
    extra = run_recipe(
        "spike-gamma", raw, spikes=units, trials=trials, surface=surface, **OPTIONS
    )
    with pytest.warns(RuntimeWarning, match="was skipped|tests are NaN"):
        group = run_group("spike-gamma", {"01": results["01"], "x": extra})
    # Locking counts the units, and power the recordings.
    assert group.tests["contra"].n == 3
    assert "Contralateral grips (n = 2)" in texts_of(group.figures["Figure 3"])
    assert "Figure 4, supplement 2" in group.figures
    assert not any("sketch" in text for text in texts_of(group.figures["Figure 2"]))


def test_a_bad_span_costs_only_its_own_contacts_a_trial(patient):
    raw, times = patient[0].copy(), patient[1]
    contra = find_trials(raw, EVENTS).query("condition == 'contra'")
    raw.annotations.append(contra.cue.iloc[2] + 0.1, 0.1, "BAD")
    raw.annotations.append(contra.onset.iloc[4] - 0.5, 1.5, "BAD", ch_names=[["ECOG0"]])
    with pytest.warns(RuntimeWarning, match="^1 of .* trials were dropped"):
        result = run_recipe("spike-gamma", raw, spikes=times, min_trials=6, **OPTIONS)
    windows = contra.onset.to_numpy()[:, None] + [-0.1, 0.4]
    counts = np.delete(np.diff(np.searchsorted(times, windows))[:, 0], 2)
    expected = [counts.sum() - counts[3], counts.sum(), counts.sum()]
    table = result.tables["all_contacts"].query("side == 'contra'")
    assert table["n_spikes"].tolist() == expected


def test_a_contact_with_too_few_clean_trials_is_left_out(patient):
    raw = patient[0].copy()
    raw.annotations.append(20, 1000, "BAD", ch_names=[["ECOG3"]])
    with pytest.warns(RuntimeWarning, match="'ECOG3'.* fewer than 8 trials"):
        _, kept = select_trials(raw, make_options("spike-gamma"), raw.ch_names)
    assert kept == ["ECOG0", "ECOG1", "ECOG2"]


def test_a_narrow_gamma_rhythm_is_not_taken_for_stimulation():
    raw = simulate_pac(8, 500, rng=0)
    raw.apply_function(lambda x: x + 5 * x.std() * np.cos(2 * np.pi * 70 * raw.times))
    options = make_options("spike-gamma", spikes=[1.0], line_freq=None)
    result = RecipeResult(name="spike-gamma", options=options)
    assert_allclose(prepare(raw, RECIPE, result, True).get_data(), raw.get_data())

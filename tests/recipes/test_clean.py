import numpy as np
import pytest

from mne_pac_bursts import ArtifactWarning, preprocessing, simulate_pac
from mne_pac_bursts.pac import _compute
from mne_pac_bursts.recipes import RECIPES, make_options, run_recipe
from mne_pac_bursts.simulation import add_artifact

GRID = {"phase_freqs": [14, 20, 26], "amp_freqs": [100, 140], "n_surrogates": 0}
QUICK = {"pac": GRID, "bursts": None, "waveform": None}


def recording(sfreq=1000, n_channels=1, seed=0):
    return simulate_pac(20, sfreq, n_channels=n_channels, strength=0.7, rng=seed)


def pac_of(result):
    return result.summary["pac_mean"].to_numpy()


def test_only_the_standard_analysis_cleans_by_default():
    assert make_options("standard").clean
    assert not any(make_options(name).clean for name in RECIPES)
    with pytest.raises(TypeError, match="clean must be True or False"):
        make_options("standard", clean="false")


def test_a_recording_without_artefacts_is_analysed_as_it_is():
    raw = recording()
    result = run_recipe("standard", raw, **QUICK)
    assert result.tables["artifacts"].empty and not result.steps
    assert np.array_equal(result.results["all/pac"].data, raw.compute_pac(**GRID).data)


@pytest.mark.parametrize(("sfreq", "rate"), [(1375, 165), (2048, 145)])
def test_stimulation_is_subtracted_before_resampling(sfreq, rate):
    raw = recording(sfreq)
    truth = run_recipe("standard", raw, sfreq=1000, **QUICK)
    add_artifact(raw, "stimulation", freq=rate, rng=0)
    result = run_recipe("standard", raw, sfreq=1000, **QUICK)
    (found,) = result.tables["artifacts"].itertuples()
    assert (found.stage, found.kind, round(found.freq)) == (
        "before",
        "stimulation",
        rate,
    )
    assert [len(result.results[f"artifacts/{s}"]) for s in ("before", "after")] == [
        1,
        0,
    ]
    assert pac_of(result) == pytest.approx(pac_of(truth), rel=0.1)
    assert f"{rate}.00 Hz" in result.steps[0] and "resampled" in result.steps[1]


def test_the_users_frequencies_are_honoured():
    raw = recording()
    add_artifact(raw, "stimulation", freq=23, rng=0)  # too slow to be found unaided
    assert "23.00 Hz" in run_recipe("standard", raw, stim_freq=23, **QUICK).steps[0]
    raw = recording()
    add_artifact(raw, "line", 3, freq=50, rng=0)
    with pytest.warns(ArtifactWarning, match="line"):
        kept = run_recipe("standard", raw, line_freq=None, **QUICK)
    assert kept.tables["artifacts"]["stage"].tolist() == ["before", "after"]


def test_a_contacts_dropout_and_a_pop_cost_only_their_own_pairs():
    raw = recording(n_channels=4)
    truth = run_recipe("standard", raw, duration=10, **QUICK)
    raw[0, 3000:3500] = 0
    raw[0, 8000:8005] = 100 * raw.get_data().std()
    with pytest.warns(RuntimeWarning, match="dropout on 'ECOG1'"):
        result = run_recipe("standard", raw, duration=10, **QUICK)
    table = result.tables["artifacts"]
    assert set(table["stage"]) == {"before"} and set(table["ch_name"]) == {
        "ECOG1-ECOG2"
    }
    assert table.set_index("kind")["onset"].round().to_dict() == {
        "dropout": 3,
        "transient": 8,
    }
    assert result.summary["duration"].tolist() == [10, 10, 10]
    assert pac_of(result)[1:] == pytest.approx(pac_of(truth)[1:], rel=1e-5)


def test_recordings_of_different_rates_are_each_cleaned_at_their_own():
    raws = [recording(1000), recording(1375, seed=1)]
    for raw, condition in zip(raws, ("off", "on"), strict=True):
        raw.annotations.append(0, 20, condition)
    options = {"sfreq": 1000, "conditions": ["off", "on"], **QUICK}
    truth = run_recipe("standard", raws, **options)
    add_artifact(raws[1], "stimulation", freq=165, rng=0)
    result = run_recipe("standard", raws, **options)
    (found,) = result.tables["artifacts"].itertuples()
    assert (round(found.onset), round(found.freq)) == (20, 165)
    assert pac_of(result) == pytest.approx(pac_of(truth), rel=0.1)


def test_a_study_warns_of_the_heartbeat_and_can_remove_it(monkeypatch):
    raw, options = recording(), GRID | {"line_freq": None, "duration": 15}
    truth = run_recipe("stn-dbs-pac", raw, clean=True, **options)
    add_artifact(raw, "ecg", 5, rng=0)
    checks, check = [], _compute.check_used_data
    monkeypatch.setattr(
        _compute, "check_used_data", lambda *a: checks.append(a) or check(*a)
    )
    with pytest.warns(ArtifactWarning, match="heartbeat.*clean=True") as caught:
        run_recipe("stn-dbs-pac", raw, **options)
    assert caught[0].filename == __file__
    assert len(checks) == 1
    cleaned = run_recipe("stn-dbs-pac", raw, clean=True, **options)
    power = [result.summary["log_beta_power"].item() for result in (cleaned, truth)]
    assert 10 ** (power[0] - power[1]) == pytest.approx(1, abs=0.15)


def test_steps_taken_before_the_recipe_are_listed_first():
    raw = recording()

    steps = run_recipe(
        "standard", preprocessing.notch(raw, 300), sfreq=800, **QUICK
    ).steps
    assert "300" in steps[0] and "resampled" in steps[-1]


def test_the_mains_notch_is_a_note_and_a_stimulators_many_are_a_warning():
    raw, options = recording(), GRID | {"phase_freqs": [20, 35, 50], "line_freq": 50}
    notes = run_recipe("stn-dbs-pac", raw, notch_width=10, **options).notes
    assert any("has notches" in note for note in notes)
    add_artifact(raw, "stimulation", freq=129.16, rng=0)
    with pytest.warns(ArtifactWarning, match="has notches"):
        run_recipe("stn-dbs-pac", raw, **options | {"phase_freqs": [14, 20, 26]})

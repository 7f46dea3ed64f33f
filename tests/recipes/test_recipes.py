import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mne_pac_bursts import simulate_pac
from mne_pac_bursts.recipes import RECIPES, make_options, run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort
from tests.helpers import as_raw, texts_of
from validation.cohorts import QUICK, findings, run_cohort

# Small cohorts, and the findings that they have the power for.
SMALL = {
    "stn-dbs-pac": (12, 0.35, ["DBS lowers PAC"]),
    "gpi-dbs-pac": (8, 0.35, ["DBS lowers high-beta PAC"]),
    "burst-coupling": (6, 0.5, ["STN-cortex overlap above chance"]),
    "hfa-modulation": (
        10,
        0.25,
        ["STN in task peaks near 3.14", "GPi in rest peaks near 0.00"],
    ),
    "spike-gamma": (7, 1.0, ["60-80 Hz coupling at contralateral onset"]),
}


def test_stn_recipe_on_real_motor_cortex(m1):
    m1.crop(0, 30, include_tmax=False)
    before = m1.get_data()
    result = run_recipe("stn-dbs-pac", m1, line_freq=60)
    (pac_mean,) = result.summary["pac_mean"]
    assert 0.0028 < pac_mean < 0.0042
    assert_array_equal(m1.get_data(), before)
    assert m1.info["description"] is None


def test_stn_recipe_on_real_stimulation(real_data):
    raw = as_raw(
        np.load(real_data / "parkinson_dbs_on.npy"),
        names=["ECoG", "STN"],
        types=["ecog", "dbs"],
    )
    result = run_recipe("stn-dbs-pac", raw, line_freq=50, **QUICK["stn-dbs-pac"])
    assert any("Stimulation at 129." in note for note in result.notes)
    assert result.summary["pac_mean"].notna().all()


@pytest.mark.parametrize("name", RECIPES)
@pytest.mark.slow
def test_small_cohorts_show_the_main_findings(name):
    size, length, expected = SMALL[name]
    cohort = simulate_cohort(name, size, length=length, rng=0)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*was skipped|.*Affected|.*tests are NaN")
        group = run_cohort(name, cohort, figures=True, **QUICK[name])
    assert set(expected) <= {
        label for label, holds, _ in findings(name, group) if holds
    }
    assert group.figures
    for fig in group.figures.values():
        assert any(texts_of(fig))


def test_mistakes_name_their_fix(coupled):
    with pytest.raises(ValueError, match="Did you mean 'stn-dbs-pac'"):
        run_recipe("stn_dbs_pac", coupled)
    with pytest.raises(ValueError, match="Did you mean 'line_freq'"):
        make_options("stn-dbs-pac", line_frequency=50)
    with pytest.raises(ValueError, match="needs spikes="):
        run_recipe("spike-gamma", coupled)
    with pytest.raises(ValueError, match="must come from run_recipe"):
        run_group("spike-gamma", [coupled])


def test_a_bad_span_costs_spike_gamma_one_trial():
    cohort = simulate_cohort("spike-gamma", 1, rng=0)
    raw = cohort.raws["01"]
    cue = raw.annotations.onset[raw.annotations.description == "cue/contra"][2]
    raw.annotations.append(cue + 0.1, 0.1, "BAD")
    with pytest.warns(RuntimeWarning, match="^1 of .* trials were dropped"):
        result = run_recipe(
            "spike-gamma", raw, **cohort.options["01"], **QUICK["spike-gamma"]
        )
    assert len(result.summary) == 1


def test_pauses_are_no_rest_and_early_movements_drop_their_trial():
    raw = simulate_pac(42, 500, rng=0)
    for trial in range(4):
        early = 1.0 if trial == 1 else 0.0
        onsets = 2 + 10 * trial + np.array([0, 3, 6 - early])
        raw.annotations.append(onsets, [3, 2.5, 2], ["hold", "prepare", "move"])
    with pytest.warns(RuntimeWarning, match="'hold' stands for it"):
        result = run_recipe("stn-dbs-pac", raw, line_freq=None, **QUICK["stn-dbs-pac"])
    assert result.tables["task"]["n_segments"].tolist() == [12, 6, 6]


def test_a_missing_block_is_left_out_of_the_pallidal_recipe():
    cohort = simulate_cohort("gpi-dbs-pac", 1, length=0.35, rng=0)
    raw = cohort.raws["01"]
    raw.annotations.delete(np.flatnonzero(raw.annotations.description == "move")[-1])
    result = run_recipe("gpi-dbs-pac", raw, **QUICK["gpi-dbs-pac"])
    assert len(result.summary.groupby(["stimulation", "movement"])) == 3


def test_cortex_on_the_wrong_side_is_warned_of():
    raw = simulate_cohort("hfa-modulation", 1, length=0.2, rng=0).raws["01"]
    with pytest.warns(RuntimeWarning, match="'C4' is on the other side"):
        run_recipe(
            "hfa-modulation",
            raw.drop_channels(["C3", "Cz", "Fz"]),
            **QUICK["hfa-modulation"],
        )


def test_a_flat_contact_is_bridged():
    raw = simulate_pac(12, 500, n_channels=3, rng=0)
    raw[1] = 0
    with pytest.warns(RuntimeWarning, match="'ECOG2'. are flat"):
        result = run_recipe("stn-dbs-pac", raw, line_freq=None, **QUICK["stn-dbs-pac"])
    assert result.summary["ch_name"].tolist() == ["ECOG1-ECOG3"]

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mne_pac_bursts import simulate_pac
from mne_pac_bursts.recipes import run_recipe
from tests.helpers import as_raw
from tests.recipes.helpers import check_small_cohort
from validation.cohorts import QUICK


@pytest.mark.slow
def test_a_small_cohort_shows_the_main_findings():
    check_small_cohort("stn-dbs-pac", 12, 0.35, ["DBS lowers PAC"])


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


def test_pauses_are_no_rest_and_early_movements_drop_their_trial():
    raw = simulate_pac(42, 500, rng=0)
    for trial in range(4):
        early = 1.0 if trial == 1 else 0.0
        onsets = 2 + 10 * trial + np.array([0, 3, 6 - early])
        raw.annotations.append(onsets, [3, 2.5, 2], ["hold", "prepare", "move"])
    with pytest.warns(RuntimeWarning, match="'hold' stands for it"):
        result = run_recipe("stn-dbs-pac", raw, line_freq=None, **QUICK["stn-dbs-pac"])
    assert result.tables["task"]["n_segments"].tolist() == [12, 6, 6]

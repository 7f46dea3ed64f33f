import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mne_pac_bursts.recipes import RECIPES, make_options, run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort
from tests.helpers import texts_of
from validation.cohorts import QUICK, findings, run_cohort

# Small cohorts, and the findings that they have the power for.
SMALL = {
    "stn-dbs-pac": (8, 0.35, ["DBS lowers PAC", "PAC returns after DBS"]),
    "gpi-dbs-pac": (8, 0.35, ["movement lowers low-beta power"]),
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
    from tests.helpers import as_raw

    raw = as_raw(
        np.load(real_data / "parkinson_dbs_on.npy"),
        names=["ECoG", "STN"],
        types=["ecog", "dbs"],
    )
    result = run_recipe("stn-dbs-pac", raw, line_freq=50, **QUICK["stn-dbs-pac"])
    assert any("Stimulation at 129." in note for note in result.notes)
    assert result.summary["pac_mean"].notna().all()


@pytest.mark.parametrize("name", RECIPES)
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

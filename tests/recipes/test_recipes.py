import pytest

from mne_pac_bursts import simulate_pac
from mne_pac_bursts.recipes import make_options, run_group, run_recipe
from validation.cohorts import QUICK


def test_mistakes_name_their_fix(coupled):
    with pytest.raises(ValueError, match="Did you mean 'stn-dbs-pac'"):
        run_recipe("stn_dbs_pac", coupled)
    with pytest.raises(ValueError, match="Did you mean 'line_freq'"):
        make_options("stn-dbs-pac", line_frequency=50)
    with pytest.raises(ValueError, match="needs spikes="):
        run_recipe("spike-gamma", coupled)
    with pytest.raises(ValueError, match="must come from run_recipe"):
        run_group("spike-gamma", [coupled])


def test_a_flat_contact_is_bridged():
    raw = simulate_pac(12, 500, n_channels=3, rng=0)
    raw[1] = 0
    with pytest.warns(RuntimeWarning, match="'ECOG2'. are flat"):
        result = run_recipe("stn-dbs-pac", raw, line_freq=None, **QUICK["stn-dbs-pac"])
    assert result.summary["ch_name"].tolist() == ["ECOG1-ECOG3"]

import numpy as np
import pytest

from mne_pac_bursts.recipes import run_recipe
from mne_pac_bursts.simulation import simulate_cohort
from tests.recipes.helpers import check_small_cohort
from validation.cohorts import QUICK


@pytest.mark.slow
def test_a_small_cohort_shows_the_main_findings():
    check_small_cohort("gpi-dbs-pac", 8, 0.35, ["DBS lowers high-beta PAC"])


def test_a_missing_block_is_left_out_of_the_pallidal_recipe():
    cohort = simulate_cohort("gpi-dbs-pac", 1, length=0.35, rng=0)
    raw = cohort.raws["01"]
    raw.annotations.delete(np.flatnonzero(raw.annotations.description == "move")[-1])
    result = run_recipe("gpi-dbs-pac", raw, **QUICK["gpi-dbs-pac"])
    assert len(result.summary.groupby(["stimulation", "movement"])) == 3

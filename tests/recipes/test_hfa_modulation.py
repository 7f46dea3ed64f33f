import pytest

from mne_pac_bursts.recipes import run_recipe
from mne_pac_bursts.simulation import simulate_cohort
from tests.recipes.helpers import check_small_cohort
from validation.cohorts import QUICK


@pytest.mark.slow
def test_a_small_cohort_shows_the_main_findings():
    check_small_cohort(
        "hfa-modulation",
        10,
        0.25,
        ["STN in task peaks near 3.14", "GPi in rest peaks near 0.00"],
    )


def test_cortex_on_the_wrong_side_is_warned_of():
    raw = simulate_cohort("hfa-modulation", 1, length=0.2, rng=0).raws["01"]
    with pytest.warns(RuntimeWarning, match="'C4' is on the other side"):
        run_recipe(
            "hfa-modulation",
            raw.drop_channels(["C3", "Cz", "Fz"]),
            **QUICK["hfa-modulation"],
        )

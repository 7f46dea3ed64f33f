import pytest

from mne_pac_bursts.recipes import run_recipe
from mne_pac_bursts.simulation import simulate_cohort
from tests.recipes.helpers import check_small_cohort
from validation.cohorts import QUICK


@pytest.mark.slow
def test_a_small_cohort_shows_the_main_findings():
    check_small_cohort(
        "spike-gamma", 7, 1.0, ["60-80 Hz coupling at contralateral onset"]
    )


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

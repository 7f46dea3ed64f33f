import numpy as np
import pandas as pd
import pytest
import scipy

from mne_pac_bursts import simulate_pac
from mne_pac_bursts.recipes import (
    RECIPES,
    RecipeResult,
    make_options,
    run_group,
    run_recipe,
)

PATIENTS = [f"p{number}" for number in range(8)]
CONTROLS = [f"c{number}" for number in range(6)]
GROUPS = dict.fromkeys(PATIENTS, "pd") | dict.fromkeys(CONTROLS, "hc")
PAC = {"phase_freqs": [16, 20], "amp_freqs": [80, 100], "n_surrogates": 0}


def result_with(**pac_by_condition):
    summary = pd.DataFrame(
        {"condition": pac_by_condition.keys(), "pac_mean": pac_by_condition.values()}
    )
    tables = {
        "summary": summary.assign(ch_name="E1"),
        "roles": pd.DataFrame({"role": ["M1"], "ch_name": ["E1"]}),
    }
    return RecipeResult(
        name="standard", options=make_options("standard"), tables=tables
    )


@pytest.fixture
def cohort():
    rng = np.random.default_rng(0)
    return {
        name: result_with(off=rng.normal(3), on=rng.normal(0)) for name in PATIENTS
    } | {name: result_with(control=rng.normal(0)) for name in CONTROLS}


def values(cohort, names, condition):
    summaries = (cohort[name].summary.set_index("condition") for name in names)
    return np.array([summary.loc[condition, "pac_mean"] for summary in summaries])


def test_standard_runs_by_name_and_is_no_study():
    assert "standard" not in RECIPES
    results = {}
    for seed in range(6):
        raw = simulate_pac(8, 500, strength=0.8, rng=seed)
        raw.append(simulate_pac(8, 500, strength=0.1, rng=seed + 10))
        raw.annotations.append([0, 8], 8, ["off", "on"])
        results[str(seed)] = run_recipe(
            "standard",
            raw,
            conditions=["off", "on"],
            line_freq=None,
            pac=PAC,
            bursts=None,
            waveform=None,
        )
    with pytest.warns(RuntimeWarning, match="no corrected p-value can be below"):
        group = run_group("standard", results)
    test = group.tables["contrasts"].query("measure == 'pac_mean'").iloc[0]
    assert (test["first"], test["effect_size"], test["pvalue"]) == ("off", 1, 2 / 2**6)
    assert group.tests["ecog pac: off - on"].mask.any()
    assert "ecog comodulograms" in group.figures


def test_controls_with_one_session_meet_each_condition_of_the_patients(cohort):
    clinical = pd.DataFrame({"subject": PATIENTS, "updrs": range(8)})
    group = run_group(
        "standard", cohort, between=GROUPS, clinical=clinical, figures=False
    )
    contrasts = group.tables["contrasts"]
    assert contrasts[["first", "second", "n"]].to_numpy().tolist() == [["off", "on", 8]]
    assert group.tables["covariates"]["condition"].tolist() == ["off", "on"]
    tests = group.tables["between"].set_index("condition")
    for condition in ("off", "on"):
        expected = scipy.stats.mannwhitneyu(
            values(cohort, CONTROLS, "control"), values(cohort, PATIENTS, condition)
        )
        assert tests.loc[f"control / {condition}", "pvalue"] == expected.pvalue


def test_only_those_who_lack_what_their_group_has_are_warned_of(cohort):
    cohort |= {name: result_with(off=float(name[1])) for name in CONTROLS}
    group = run_group("standard", cohort, between=GROUPS, figures=False)
    assert group.tables["between"]["condition"].tolist() == ["off"]
    cohort["p0"] = result_with(off=1.0)
    with pytest.warns(RuntimeWarning, match=r"participants \['p0'\] lack a condition"):
        run_group("standard", cohort, between=GROUPS, figures=False)


@pytest.mark.parametrize("column", ["condition", "value", "role", "participant"])
def test_columns_may_be_named_like_our_own(cohort, column):
    clinical = pd.DataFrame({"subject": GROUPS.keys(), column: GROUPS.values()})
    clinical["measure"] = range(len(clinical))
    group = run_group(
        "standard", cohort, clinical=clinical, between=column, figures=False
    )
    expected = run_group("standard", cohort, between=GROUPS, figures=False)
    pd.testing.assert_frame_equal(group.tables["between"], expected.tables["between"])
    test = group.tables["covariates"].iloc[0]
    assert test["score"] == "measure"
    rho = scipy.stats.spearmanr(values(cohort, PATIENTS, "off"), range(8)).statistic
    assert test["rho"] == pytest.approx(rho)


def test_a_participant_counts_once(cohort):
    results = {name: cohort[name] for name in PATIENTS}
    results["again"] = result_with(off=10.0, on=0.0)
    participants = {name: name for name in PATIENTS} | {"again": "p0"}
    group = run_group("standard", results, participants=participants, figures=False)
    assert group.tables["contrasts"]["n"].item() == 8
    first = group.tables["participants"]["pac_mean"].iloc[0]
    assert first == pytest.approx((values(cohort, ["p0"], "off").item() + 10) / 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"contrasts": [("off", "control")]}, "No participant has both"),
        ({"contrasts": [("off", "ON")]}, r"contrasts names \['ON'\]"),
        ({"contrasts": ("off", "on")}, "must list pairs"),
        ({"between": "group"}, "clinical must be given"),
        ({"participants": {"p0": "p0"}}, "must name every key"),
        ({"n_permutations": -1}, "at least 1"),
        ({"n_permutations": 0}, "at least 1"),
        ({"n_permutations": 5}, "can never reach"),
        ({"alpha": 5.0}, "between 0 and 1"),
    ],
)
def test_impossible_designs_are_refused(cohort, arguments, message):
    with pytest.raises(ValueError, match=message):
        run_group("standard", cohort, **arguments)

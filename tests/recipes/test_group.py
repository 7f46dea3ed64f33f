import dataclasses

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from mne_pac_bursts import simulate_pac, stats
from mne_pac_bursts.recipes import make_options, run_group, run_recipe
from mne_pac_bursts.recipes._paper import beside
from mne_pac_bursts.recipes._standard.durations import count_windows, log_power_bias
from mne_pac_bursts.simulation import simulate_cohort
from mne_pac_bursts.spectra import compute_spectrum
from tests.helpers import as_raw
from tests.recipes.test_standard import result_with


@pytest.fixture
def cohort():
    rng = np.random.default_rng(0)
    return {
        str(name): result_with(pre=rng.normal(3), dbs=rng.normal(), post=rng.normal(3))
        for name in range(9)
    }


@pytest.mark.filterwarnings("ignore:.*lack a condition")
def test_contrasts_do_not_depend_on_who_is_listed_first(cohort):
    cohort["0"] = result_with(dbs=0.0, post=3.0)
    clinical = pd.concat(
        result.summary.assign(
            subject=name, score=np.sin(7 * result.summary["pac_mean"])
        )
        for name, result in cohort.items()
    )[["subject", "condition", "score"]]
    forward, backward = (
        run_group("standard", results, clinical=clinical, figures=False).tables
        for results in (cohort, dict(reversed(cohort.items())))
    )
    for name in ("contrasts", "covariate_changes"):
        pd.testing.assert_frame_equal(forward[name], backward[name])
        pairs = forward[name][["first", "second"]].to_numpy().tolist()
        assert pairs == [["pre", "dbs"], ["pre", "post"], ["dbs", "post"]]
        least = forward[name][["pvalue", "pvalue_corrected"]].min()
        assert least.iloc[1] == pytest.approx(min(3 * least.iloc[0], 1))


def test_an_ordered_column_sets_the_contrasts(cohort):
    table = pd.concat(own.summary.assign(subject=name) for name, own in cohort.items())
    order = pd.CategoricalDtype(["post", "unused", "dbs", "pre"], ordered=True)
    tests = stats.compare_conditions(table.astype({"condition": order}), "pac_mean")
    assert tests["first"].tolist() == ["post", "post", "dbs"]


def test_different_options_are_named_and_a_recordings_own_are_not(cohort):
    same = make_options("standard", beta=[13, 30], picks=["E1"], line_freq=50, n_jobs=2)
    cohort["0"] = dataclasses.replace(cohort["0"], options=same)
    assert not run_group("standard", cohort, figures=False).notes
    cohort["1"].options = make_options("standard", duration=3, pac={"method": "glm"})
    with pytest.warns(RuntimeWarning, match="duration is 3 in .*'1'.*pac is .*glm"):
        assert run_group("standard", cohort, figures=False).notes


def test_the_papers_test_stands_beside_its_own_row():
    ours = pd.DataFrame({"band": ["low", "high"], "pvalue": [0.5, 0.6]})
    theirs = pd.DataFrame({"band": ["high", "low"], "pvalue": [0.01, 0.02]})
    both = beside(ours, theirs, ["band"], "Wald")
    assert both.to_numpy().tolist()[0] == ["low", 0.5, "Wald", 0.02]
    assert list(both)[2:] == ["paper_test", "paper_pvalue"]


def test_cohorts_can_lack_conditions_and_differ_in_length():
    cohort = simulate_cohort(
        "stn-dbs-pac",
        2,
        length=0.2,
        length_spread=0.5,
        missing={"post-DBS": 1},
        shorten={"DBS": 0.5},
        rng=0,
    )
    assert set(cohort.clinical["condition"]) == {"pre-DBS", "DBS"}
    lengths = []
    for raw in cohort.raws.values():
        marks = raw.annotations
        lengths.append(dict(zip(marks.description, marks.duration, strict=True)))
        assert "post-DBS" not in lengths[-1]
        assert lengths[-1]["DBS"] == pytest.approx(lengths[-1]["pre-DBS"] / 2)
    assert lengths[0]["DBS"] != lengths[1]["DBS"]
    with pytest.raises(ValueError, match="missing or shorten"):
        simulate_cohort("stn-dbs-pac", 1, length=0.2, missing={"post": 0.5})


def test_plain_pac_of_unequal_durations_warns_and_debiased_pac_does_not():
    raws = [
        simulate_pac(16, 300, amp_band=(60, 100), strength=0, rng=n) for n in range(6)
    ]
    grid = {"n_surrogates": 0, "check_artifacts": False}
    long, short = (
        [raw.compute_pac([14, 20, 26], [70, 90], tmax=tmax, **grid) for raw in raws]
        for tmax in (None, 5)
    )
    for paired in (True, False):
        with pytest.warns(RuntimeWarning, match="measure='debiased'"):
            plain = stats.compare(short, long, paired=paired, rng=0)
    debiased = stats.compare(short, long, paired=True, measure="debiased", rng=0)
    assert abs(debiased.mean.mean()) < plain.mean.mean() / 2
    # A person's own average remembers its duration, and pairs need only match each other.
    averages = ([stats.grand_average([pac]) for pac in pacs] for pacs in (short, long))
    with pytest.warns(RuntimeWarning, match="unequal amounts"):
        stats.compare(*averages, paired=True)
    stats.compare(short[:3] + long[:3], short[3:] + long[3:], paired=True)
    with pytest.warns(RuntimeWarning, match="unequal amounts"):
        stats.grand_average(short + long)
    mean = stats.grand_average(short + long, measure="debiased").mean
    assert_allclose(mean, np.mean([pac.debiased for pac in short + long], axis=0))


@pytest.mark.filterwarnings("ignore:PAC is biased|With 6 participants")
def test_the_standard_analysis_allows_for_unequal_durations():
    """White noise has the same power in both conditions, no PAC, and no asymmetry."""
    options = {
        "conditions": ["long", "short"],
        "clean": False,
        "line_freq": None,
        "stim_freq": None,
        "bursts": None,
        "spectrum": {"check_artifacts": False},
        "waveform": {"check_artifacts": False, "lowpass": 100},
        "pac": {
            "phase_freqs": [16, 24],
            "amp_freqs": [80],
            "n_surrogates": 0,
            "check_artifacts": False,
        },
    }
    results = []
    for noise in np.random.default_rng(0).normal(size=(6, 1, 300 * 26)):
        raw = as_raw(1e-5 * noise, 300)
        raw.annotations.append([1, 22], [20, 3], ["long", "short"])
        results.append(run_recipe("standard", raw, **options))
    with pytest.warns(RuntimeWarning, match="2 tests of waveform ratios"):
        group = run_group("standard", results, figures=False, n_permutations=100)
    tests = group.tables["contrasts"].set_index("measure")
    assert tests["debiased"].tolist() == [True, True, False, False]
    assert tests["pvalue"].isna().tolist() == [False, False, True, True]
    means = group.tables["participants"].groupby("condition").mean(numeric_only=True)
    change = means.loc["long"] - means.loc["short"]
    assert tests.loc["pac_mean", "mean"] == pytest.approx(change["debiased_mean"])
    assert tests.loc["log_beta_power", "mean"] == pytest.approx(
        change["debiased_log_beta_power"]
    )
    assert "debiased" in group.tests["ecog pac: long - short"].label
    spectra = (
        [own.results[f"{name}/spectrum"] for own in results]
        for name in ("long", "short")
    )
    removed = (
        stats.compare(*spectra, paired=True).mean
        - group.tests["ecog spectrum: long - short"].mean
    )
    assert_allclose(
        removed, change["log_beta_power"] - change["debiased_log_beta_power"]
    )


@pytest.mark.parametrize(
    ("seconds", "keywords"), [(1, {}), (3, {}), (2, {"window": 0.5, "taper": "boxcar"})]
)
def test_the_logarithm_of_white_noise_has_the_bias_that_is_removed(seconds, keywords):
    raw = as_raw(np.random.default_rng(0).normal(size=(8, 4000 * seconds)), 4000)
    spectrum = compute_spectrum(
        raw, fmin=5, fmax=1990, check_artifacts=False, **keywords
    )
    found = np.log10(spectrum.get_data() / (2 / 4000)).mean()
    n_windows = count_windows(raw, raw.ch_names[:1], None, keywords)["n_windows"].item()
    assert found == pytest.approx(log_power_bias(n_windows), rel=0.15)

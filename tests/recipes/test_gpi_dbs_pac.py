import itertools

import mne
import numpy as np
import pandas as pd
import pytest
import scipy
from numpy.testing import assert_allclose

from mne_pac_bursts import spectra, stats
from mne_pac_bursts.recipes import RecipeResult, make_options, run_group, run_recipe
from mne_pac_bursts.recipes._gpi_dbs_pac import pooled
from mne_pac_bursts.simulation import simulate_cohort
from tests.helpers import most_false_positives
from validation.cohorts import QUICK, findings

NAME = "gpi-dbs-pac"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*(was skipped|Affected|tests are NaN)")
def test_a_small_cohort_shows_the_main_findings_and_the_papers_figures():
    cohort = simulate_cohort(NAME, 8, length=0.25, rng=0)
    results = {
        subject: run_recipe(NAME, raw, **cohort.options[subject], **QUICK[NAME])
        for subject, raw in cohort.raws.items()
    }
    group = run_group(NAME, results, clinical=cohort.clinical)
    held = {label for label, holds, _ in findings(NAME, group) if holds}
    assert {"DBS lowers high-beta PAC", "movement raises gamma power"} <= held
    expected = [f"Figure {number}" for number in range(2, 8)]
    assert {*expected, "M1 comodulograms", "M1 bands", "clinical"} <= set(group.figures)

    # The spectra are whole, within their axes, and shaded where movement raises gamma.
    panels = group.figures["Figure 3"].axes
    assert sum(panel.name == "polar" for panel in panels) == 4
    for panel in (panels[1], group.figures["M1 bands"].axes[2]):
        assert panel.get_xscale() == "log"
        assert_allclose(panel.get_xlim(), (6, 200))
        values, (bottom, top) = panel.lines[0].get_ydata(), panel.get_ylim()
        assert bottom < values.min() < values.max() < top
    assert any(
        span.get_x() > 45 and span.get_width() > 20 for span in panels[1].patches
    )


def test_a_missing_block_is_left_out_of_the_pallidal_recipe():
    cohort = simulate_cohort("gpi-dbs-pac", 1, length=0.2, rng=0)
    raw = cohort.raws["01"]
    raw.annotations.delete(np.flatnonzero(raw.annotations.description == "move")[-1])
    result = run_recipe("gpi-dbs-pac", raw, **QUICK["gpi-dbs-pac"])
    assert len(result.summary.groupby(["stimulation", "movement"])) == 4


def fake_result(rng, stimulation=("DBS off", "DBS on")):
    """Return tables in which stimulation lowers PAC and power by 1."""
    cells = itertools.product(
        stimulation, ["rest", "move"], ["M1"], ["low_beta", "high_beta", "beta"]
    )
    table = pd.DataFrame(cells, columns=["stimulation", "movement", "site", "band"])
    for column in (
        "z_mean",
        "log_power",
        "peak_phase_freq",
        "peak_amp_freq",
        "preferred_phase",
    ):
        table[column] = 0.5 * rng.standard_normal(len(table)) - table["stimulation"].eq(
            "DBS on"
        )
    tables = {"summary": table, "power": table.query("band != 'beta'")}
    return RecipeResult(name=NAME, options=make_options(NAME), tables=tables)


def test_the_models_are_corrected_and_have_omnibus_and_follow_up_tests():
    rng = np.random.default_rng(0)
    group = run_group(NAME, [fake_result(rng) for _ in range(6)], figures=False)
    model, (omnibus,) = (
        group.tables["pac_model"],
        group.tables["pac_model_omnibus"].itertuples(),
    )
    for column in ("pvalue", "paper_pvalue"):
        assert_allclose(model[f"{column}_corrected"], np.minimum(7 * model[column], 1))
    # In a balanced design the terms are orthogonal, so their chi-squares add up.
    assert (omnibus.df, omnibus.chi2) == (7, pytest.approx(model["chi2"].sum()))
    assert omnibus.pvalue < 0.01
    off = group.tables["summary"].query("stimulation == 'DBS off' and band != 'beta'")
    anova = stats.rm_anova(off, "z_mean", ["movement", "band"])
    assert_allclose(group.tables["pac_model_dbs_off"]["pvalue"], anova["pvalue"])


def test_the_omnibus_test_holds_its_rate_when_effects_vary():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        itertools.product(range(10), range(16)), columns=["subject", "cell"]
    )
    pvalues = []
    for _ in range(40):
        slopes = rng.standard_normal(10)[table["subject"]] * (table["cell"] % 2 - 0.5)
        table["z"] = 2 * slopes + rng.standard_normal(len(table))
        pvalues.append(stats.fit_mixed_model(table, "z", "cell")["pvalue"].item())
    assert np.mean(np.less_equal(pvalues, 0.05)) <= most_false_positives(40)


def test_contrasts_and_scores_do_not_depend_on_who_is_listed_first():
    rng = np.random.default_rng(0)
    results = {"0": fake_result(rng, ["DBS on"])}
    results |= {str(number): fake_result(rng) for number in range(1, 7)}
    rows = itertools.product(results, ["DBS on", "DBS off"])
    clinical = pd.DataFrame(rows, columns=["subject", "condition"])
    clinical["rigidity"] = rng.random(14) + clinical["condition"].eq("DBS off")
    tables = run_group(NAME, results, clinical=clinical, figures=False).tables
    for name in ("pac_by_stimulation", "clinical_change", "scores"):
        assert set(zip(tables[name]["first"], tables[name]["second"], strict=True)) == {
            ("DBS off", "DBS on")
        }
    assert tables["scores"]["pvalue"].item() == 2 / 2**7
    assert (tables["pac_by_stimulation"]["mean"] > 0).all()


def test_the_pooled_test_is_the_two_group_test_of_all_segments():
    rng, info = np.random.default_rng(0), mne.create_info(["M1"], 200, "ecog")
    peak = scipy.signal.butter(2, (20, 30), "bandpass", fs=200, output="sos")
    settings = {"fmin": 6, "fmax": 90, "bandwidth": 4, "verbose": "error"}
    whole, rows = [], []
    for gain in (2, 0):
        data, rhythm = rng.standard_normal((2, 150, 1, 200))
        data += gain * scipy.signal.sosfilt(peak, rhythm)
        epochs = mne.EpochsArray(data, info, verbose="error")
        whole.append(epochs.compute_psd("multitaper", output="complex", **settings))
        parts = [
            pooled.summarize_segments(
                part.compute_psd("multitaper", output="complex", **settings),
                part.compute_psd("multitaper", **settings).average(),
            )
            for part in (epochs[:40], epochs[40:])
        ]
        rows.append(pd.concat(parts, ignore_index=True))
    test, expected = pooled.compare_pooled(*rows), spectra.compare_spectra(*whole)
    assert_allclose(test["z"], expected["z"], atol=0.15)
    assert_allclose(test["pvalue"], expected["pvalue"], atol=0.09)
    (span,) = pooled.find_spans(test, 0.001, 4).itertuples()
    assert 12 < span.freq_start < 20 < 30 < span.freq_stop < 40

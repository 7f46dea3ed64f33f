import warnings

import numpy as np
import pytest
import scipy

from mne_pac_bursts import ArtifactWarning
from mne_pac_bursts.recipes import run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort
from tests.helpers import as_raw, texts_of
from validation.cohorts import findings
from validation.cohorts.checks import one

NAME = "hfa-modulation"
LEAST = {"control_bands": [], "coherence_freqs": [], "n_surrogates": 0}


def noise(*names, task=20, rest=8, sfreq=500, seed=0):
    """Return C3 and deep channels, with rest after the task."""
    shape = 1 + len(names), (task + rest) * sfreq
    data = 1e-5 * np.random.default_rng(seed).standard_normal(shape)
    raw = as_raw(data, sfreq, ["C3", *names], ["eeg"] + ["dbs"] * len(names))
    for name, onset, duration in (("task", 0, task), ("rest", task, rest)):
        if duration:
            raw.annotations.append(onset, duration, name)
    return raw


def run(raw, **options):
    options = LEAST | {"spectrum_window": 2, "test_ranges": [(5, 40)]} | options
    return run_recipe(NAME, raw, bipolar=False, line_freq=None, **options)


def add_sine(raw, name, freq, amplitude):
    raw[[name]] = raw.get_data([name]) + amplitude * np.sin(
        2 * np.pi * freq * raw.times
    )
    return raw


def test_cortex_on_the_wrong_side_is_warned_of():
    with pytest.warns(RuntimeWarning, match="'C3' is on the other side"):
        run(noise("STN_R", rest=0))


def test_the_pair_is_chosen_within_the_task():
    raw, events = noise("STN_L1", "STN_L2", task=40, rest=20), np.arange(2, 39, 3.0)
    raw.annotations.append(events, 0, "adjustment")
    lags = raw.times[:, None] - events
    near_event = ((lags > -0.4) & (lags < 0.2)).any(axis=1)
    add_sine(raw, "STN_L1", 20, 2e-5 * np.where(raw.times < 40, 0.6, 1))
    add_sine(raw, "STN_L2", 20, 2e-5 * (1 - 0.15 * near_event))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the steady sines
        summary = run(raw).summary
    assert set(summary.query("analysis == 'lfp'")["amp_ch"]) == {"STN_L2"}


def test_a_narrow_rhythm_is_not_taken_for_stimulation():
    result = run(add_sine(noise("STN_L", rest=0), "STN_L", 70, 3e-5))
    assert not any("Stimulation" in note for note in result.notes)


def test_stimulation_that_is_left_in_is_warned_of():
    raw = noise("STN_L", rest=0, sfreq=2048)
    for harmonic in range(1, 8):
        add_sine(raw, "STN_L", 130.2 * harmonic, 1e-4 / harmonic)
    with pytest.warns(ArtifactWarning, match="stimulation at 130.*clean=True"):
        run(raw)


def test_beta_power_of_the_start_and_the_end():
    raw = noise("STN_L", task=48, rest=20)
    raw[["STN_L"]] = raw.get_data(["STN_L"]) * np.where(raw.times < 24, 1, 3)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ArtifactWarning)
        table = run(raw).tables["segment_power"]
    power = table.set_index(["channel", "segment"])["power"]
    density = 1e-10 / 250  # of white noise: its variance over the bandwidth
    assert power["lfp", "start"] == pytest.approx(density, rel=0.2, abs=0)
    assert power["lfp", "end"] == pytest.approx(9 * density, rel=0.2, abs=0)
    assert power["cortex", "end"] == pytest.approx(density, rel=0.2, abs=0)


def test_spectra_are_tested_by_cube_roots_of_equally_long_pieces():
    raw = noise("STN_L", task=15, rest=6)
    results = run(raw).results
    signal = raw.get_data("STN_L")[0]
    first, second, rest = (
        scipy.signal.welch(signal[500 * at : 500 * (at + 6)], 500, "hamming", 1000)[1]
        for at in (0, 6, 15)
    )
    expected = ((np.cbrt(first) + np.cbrt(second)) / 2) ** 3 / rest
    task, rest = (
        results[f"{condition}/lfp spectrum of pieces"].get_data()[0]
        for condition in ("task", "rest")
    )
    assert task / rest == pytest.approx(expected[10:])  # from 5 Hz on


def test_who_is_listed_first_changes_no_contrast():
    results = {"no task": run(noise("GPi_L", task=0))}
    for seed, name in enumerate(["GPi_L"] * 4 + ["STN_L"] * 6):
        raw = noise(name, task=6, rest=6, seed=seed)
        raw[["C3"]] = raw.get_data(["C3"]) * np.where(raw.times < 6, 1.5, 1)
        results[str(seed)] = run(raw)
    with pytest.warns(RuntimeWarning, match="was skipped"):
        group = run_group(NAME, results, n_permutations=100, figures=False)
    assert "STN - GPi, task, lfp" in group.tests
    assert group.tests["STN, cortex spectrum, 5-40 Hz"].mean.mean() > 0  # task - rest


@pytest.fixture(scope="module")
def cohort():
    """Return the results of six STN and four GPi patients, and of their group."""
    options = {"control_bands": [(8, 12)], "coherence_freqs": [], "n_surrogates": 39}
    raws = simulate_cohort(NAME, 10, length=0.2, rng=0).raws
    results = {name: run_recipe(NAME, raw, **options) for name, raw in raws.items()}
    with pytest.warns(RuntimeWarning, match="GPi, lfp spectrum, 5-40 Hz' was skipped"):
        return results, run_group(NAME, results, n_permutations=200)


@pytest.mark.slow
def test_a_small_cohort_shows_the_main_findings(cohort):
    found = {label for label, holds, _ in findings(NAME, cohort[1]) if holds}
    assert {
        "STN in task peaks near 3.14",
        "GPi in task peaks near 0.00",
        "STN and GPi differ in the task",
        "cortical activity follows beta in the STN group",
        "the EMG peaks half a cycle from it",
    } <= found


@pytest.mark.slow
def test_segment_power_is_compared_within_patients(cohort):
    results, group = cohort
    powers = [
        result.tables["segment_power"].query("channel == 'lfp'")["power"]
        for result in results.values()
    ]
    expected = scipy.stats.wilcoxon(*np.log10(powers).T)
    test = one(group.tables["segment_power"], target="all", channel="lfp")
    assert (test.n, test.pvalue) == (10, pytest.approx(expected.pvalue))


@pytest.mark.slow
def test_a_group_too_small_to_test_stays_in_the_figure_of_spectra(cohort):
    figures = cohort[1].figures
    assert {f"Figure {number}" for number in range(1, 6)} <= set(figures)
    assert figures["spectra"] is figures["Figure 4"]
    panels = [p for p in figures["spectra"].axes if p.get_title().startswith("GPi LFP")]
    assert len(panels) == 2
    for panel in panels:
        assert panel.get_title().endswith("(n = 4), not tested")
        assert [len(line.get_xdata()) <= 150 for line in panel.lines] == [True, True]


@pytest.mark.slow
def test_figure_1_marks_where_the_groups_differ(cohort):
    group = cohort[1]
    assert group.figures["profiles"] is group.figures["Figure 1"]
    assert "All patients (n = 10)" in texts_of(group.figures["Figure 1"])
    test = group.tests["STN - GPi, task, lfp"]
    marks = group.figures["Figure 1"].axes[5].lines[-1]
    assert marks.get_xdata().tolist() == test.coords["phase"][test.mask[0]].tolist()

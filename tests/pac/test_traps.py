"""Calls that could mislead or exhaust the machine, in PAC, profiles and spike locking."""

import logging

import mne
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mne_pac_bursts import (
    ArtifactWarning,
    compute_phase_profile,
    pac,
    simulate_bursts,
    simulate_pac,
    simulate_spike_task,
    spikes,
)
from mne_pac_bursts.pac import _compute, _grid
from mne_pac_bursts.profiles import _compute as profiles_compute
from mne_pac_bursts.spikes import _bands
from tests.helpers import as_epochs, as_raw

BANDS = {"phase_bands": (15, 25), "amp_bands": (55, 145)}
SPIKES = np.sort(np.random.default_rng(0).uniform(1, 11, 200))
HUGE = 10**11


@pytest.mark.parametrize("axis", ["phase", "amp"])
def test_a_tuple_of_two_stays_two_centres_and_warns(coupled, axis):
    lists = {"phase_freqs": [13, 30], "amp_freqs": [80, 150], "n_surrogates": 0}
    low, high = pair = tuple(lists[f"{axis}_freqs"])
    with pytest.warns(RuntimeWarning, match=rf"centre.*{axis}_bands=\({low}, {high}\)"):
        found = coupled.compute_pac(**lists | {f"{axis}_freqs": pair})
    assert_array_equal(found.data, coupled.compute_pac(**lists).data)


@pytest.mark.parametrize("sfreq", [200, 250, 422, 1000])
def test_the_default_grid_is_silent(sfreq, caplog):
    raw = simulate_pac(10, sfreq, amp_band=(55, 70), rng=0)
    logging.getLogger("mne.pac_bursts").addHandler(caplog.handler)
    try:
        raw.compute_pac(n_surrogates=0, verbose="info")
    finally:
        logging.getLogger("mne.pac_bursts").removeHandler(caplog.handler)
    assert not caplog.records


def test_a_phase_that_the_default_amplitudes_cannot_serve_warns():
    raw = simulate_pac(10, 250, amp_band=(60, 80), rng=0)
    with pytest.warns(RuntimeWarning, match="cells are NaN"):
        raw.compute_pac([20, 60], n_surrogates=0)


@pytest.mark.parametrize(
    "keywords",
    [
        {
            "phase_freqs": np.linspace(4, 40, 1000),
            "amp_freqs": np.linspace(90, 200, 1000),
            "n_surrogates": 0,
        },
        {"phase_bands": [(15, 25)] * 10**4, "amp_bands": [(55, 145)] * 10**4},
        {"n_surrogates": HUGE},
        {"n_bins": HUGE},
        {**BANDS, "n_bins": 10**6},
    ],
)
@pytest.mark.parametrize("epoched", [False, True])
def test_pac_refuses_before_it_designs_filters(coupled, monkeypatch, keywords, epoched):
    monkeypatch.setattr(_grid, "design_filter", None)
    inst = as_epochs(coupled, 3) if epoched else coupled
    with pytest.raises((MemoryError, ValueError), match="Use (far )?fewer"):
        inst.compute_pac(**keywords)


def test_other_analyses_refuse_what_cannot_fit():
    raw, units, trials = simulate_spike_task(6, rng=0)
    task = {"trials": trials, "events": ["cue", "go", "onset"]}
    bursts = simulate_bursts(20, 200, rng=0).detect_bursts([20])
    for call in (
        lambda: raw.compute_phase_profile(n_surrogates=HUGE),
        lambda: raw.compute_phase_profile(n_bins=HUGE),
        lambda: raw.compute_spike_phase(units, n_surrogates=HUGE),
        lambda: raw.compute_spike_phase(units, [(60, 80)] * 10**5),
        lambda: raw.compute_spike_phase(units, (60, 80), **task, n_points=HUGE),
        lambda: spikes.compute_firing(raw, units, **task, n_points=HUGE),
        lambda: spikes.classify_response(raw, units, **task, n_permutations=HUGE),
        lambda: spikes.compute_spike_triggered_average(raw, units, (-1e6, 1e6)),
        lambda: pac.modulation_index(np.zeros(9), np.ones(9), HUGE),
        lambda: bursts.compute_overlap("STN_L", "C3", n_surrogates=HUGE),
    ):
        with pytest.raises(
            (MemoryError, ValueError), match="fewer|longer than the data"
        ):
            call()


def test_spikes_by_trial_need_epochs(coupled):
    with pytest.raises(ValueError, match="'a' are given by trial"):
        coupled.compute_spike_phase({"a": [SPIKES[:5], SPIKES[5:]]}, (15, 25))


@pytest.mark.parametrize("in_header", [False, True])
def test_bands_that_were_filtered_out(in_header):
    raw = simulate_pac(12, 500, rng=0).filter(13, 30)
    raw = raw if in_header else as_raw(raw.get_data(), 500)
    for call in (
        lambda: raw.compute_pac(**BANDS, check_artifacts=False),
        lambda: raw.compute_phase_profile(amp_band=(80, None), check_artifacts=False),
        lambda: raw.compute_spike_phase(SPIKES, (60, 80), check_artifacts=False),
    ):
        with (
            pytest.raises(ValueError, match="low-pass of 30")
            if in_header
            else pytest.warns(RuntimeWarning, match="filtered already")
        ):
            call()
    with pytest.warns(RuntimeWarning, match="filtered already"):
        raw.compute_spike_phase(SPIKES, (5, 7), check_artifacts=False)
    raw.compute_spike_phase(SPIKES, (15, 25), check_artifacts=False)


def test_a_phase_below_the_high_pass(coupled):
    with pytest.warns(RuntimeWarning, match="high-passed at about 13 Hz"):
        coupled.filter(13, None).compute_pac([6], [100], check_artifacts=False)


def test_a_header_that_the_spectrum_contradicts_changes_nothing(coupled):
    low_passed = coupled.copy().filter(None, 30).info
    mislabelled = mne.io.RawArray(coupled.get_data(), low_passed)
    for call in (
        lambda raw: raw.compute_pac(picks=0, n_surrogates=0).data,
        lambda raw: raw.compute_phase_profile(n_surrogates=0).data,
        lambda raw: raw.compute_spike_phase(SPIKES, n_surrogates=0).plv,
    ):
        assert_array_equal(call(mislabelled), call(coupled))


def test_every_analysis_of_a_field_warns_of_a_line_in_its_band():
    raw, units, trials = simulate_spike_task(6, rng=0)
    raw.pick([0]).info["line_freq"] = 60
    raw.apply_function(lambda x: x + 3 * x.std() * np.sin(2 * np.pi * 60 * raw.times))
    band, quick = (50, 80), {"n_surrogates": 0}
    for function, arguments in (
        (pac.compute_pac, {"phase_bands": (8, 12), "amp_bands": band, **quick}),
        (compute_phase_profile, {"amp_band": (50, 150), **quick}),
        (spikes.compute_spike_phase, {"spikes": units, "bands": band, **quick}),
        (spikes.compute_spike_triggered_average, {"spikes": units}),
        (
            spikes.correlate_with_behavior,
            {"spikes": units, "trials": trials, "column": "rt", "event": "go"},
        ),
    ):
        with pytest.warns(ArtifactWarning, match="line noise at 60") as caught:
            result = function(raw, **arguments)
        assert len(caught) == 1
        if hasattr(result, "findings"):
            assert [finding["kind"] for finding in result.findings] == ["line"]
    assert raw.compute_spike_phase(units, (20, 30), **quick).findings == []


@pytest.fixture
def checks(monkeypatch):
    """Record what the analyses hand to the check for artefacts."""
    calls = []

    def record(recording, analysis, *bands):
        calls.append((recording.selected, analysis, *bands))
        return []

    for module in (_compute, profiles_compute, _bands):
        monkeypatch.setattr(module, "check_used_data", record)
    return calls


def test_the_check_gets_what_pac_used(coupled, checks):
    options = {"pairs": [("ECOG1", "ECOG2")], "duration": 4}
    with pytest.warns(RuntimeWarning, match="1 of 2 cells"):
        found = coupled.compute_pac([20], [100, 245], **options, tmin=2)
    ((selected, analysis, phase_bands, amp_bands),) = checks
    assert (selected.tolist(), analysis) == ([[1000, 3000]], "pac")
    np.testing.assert_equal(phase_bands, {"ECOG1": found.phase_passbands})
    np.testing.assert_equal(amp_bands, {"ECOG2": found.amp_passbands[0, :1]})
    assert found.findings == []


def test_the_check_gets_the_windows_of_trials(coupled, checks):
    trials = {"go": [2.0, 4.0, 6.0, 8.0]}
    coupled.compute_spike_phase(SPIKES, (15, 25), trials=trials, window=(0, 1), rng=0)
    assert checks[0][0].tolist() == [[n, n + 500] for n in (1000, 2000, 3000, 4000)]


def test_the_check_can_be_skipped(coupled, checks):
    off = {"check_artifacts": False, "n_surrogates": 0}
    assert coupled.compute_pac(**BANDS, **off).findings is None
    assert coupled.compute_phase_profile(**off).findings is None
    assert coupled.compute_spike_phase(SPIKES, (15, 25), **off).findings is None
    assert not checks

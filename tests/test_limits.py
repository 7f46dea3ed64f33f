"""Impossible requests are refused by a check of ours, before memory or patience runs out.

The requests are made in a process of their own, which this file starts with a limit on
its memory, so that a missing check cannot take the machine down.
"""

import json
import re
import subprocess
import sys
import traceback
from pathlib import Path

import numpy as np
import pytest

import mne_pac_bursts
from mne_pac_bursts import (
    bursts,
    pac,
    preprocessing,
    recipes,
    simulation,
    spectra,
    spikes,
    stats,
)

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")

BILLION = 10**9
BANDS = dict(phase_bands=(13, 30), amp_bands=(60, 140))
EVENTS = ["cue", "go", "onset", "offset"]


def make_requests():
    """Return each request as a function, its arguments, and the impossible keywords."""
    raw = mne_pac_bursts.simulate_bursts(30, 500, rng=0)
    task, units, trials = mne_pac_bursts.simulate_spike_task(10, n_channels=1, rng=0)
    pair = raw.ch_names[:2]
    million = np.linspace(10, 35, 10**6)
    grid = dict(
        phase_freqs=np.linspace(4, 30, 1000), amp_freqs=np.linspace(60, 150, 1000)
    )
    locked = dict(trials=trials, events=EVENTS)
    maps = np.random.default_rng(0).normal(size=(40, 5, 5))
    phases = np.linspace(-3, 3, 500)
    surrogates, bins = dict(n_surrogates=BILLION), dict(n_bins=BILLION)
    points, permutations = dict(n_points=BILLION), dict(n_permutations=BILLION)
    return [
        (raw.compute_pac, [], grid),
        (raw.compute_pac, [], BANDS | surrogates),
        (raw.compute_pac, [], BANDS | bins),
        (raw.compute_pac, [], BANDS | dict(window=5, step=1e-9)),
        (raw.compute_pac, [], BANDS | dict(phase_bands=(1e-7, 2e-7))),
        (raw.compute_phase_profile, [], surrogates),
        (raw.compute_phase_profile, [], bins),
        (raw.compute_phase_profile, [], dict(lowpass=1e-8)),
        (raw.detect_bursts, [], dict(freqs=million)),
        (raw.detect_bursts, [[20]], dict(n_cycles=1e9)),
        (raw.detect_bursts([20]).compute_overlap, pair, surrogates),
        (bursts.sweep_thresholds, [raw, *pair], dict(freqs=[20]) | surrogates),
        (bursts.sweep_thresholds, [raw, *pair], dict(freqs=million)),
        (bursts.sweep_thresholds, [raw, *pair], dict(percentiles=million)),
        (task.compute_spike_phase, [units, (60, 80)], surrogates),
        (task.compute_spike_phase, [units, (60, 80)], locked | surrogates),
        (task.compute_spike_phase, [units, (60, 80)], locked | points),
        (spikes.classify_response, [task, units], locked | permutations),
        (spikes.classify_response, [task, units], locked | points),
        (spikes.compute_firing, [task, units], locked | points),
        (spikes.compute_spike_triggered_average, [task, units], dict(window=(0, 1e6))),
        (pac.modulation_index, [phases, phases**2], bins),
        (pac.amplitude_by_phase, [phases, phases**2], bins),
        (spectra.compute_coherence, [raw, [tuple(pair)]], surrogates),
        (spectra.compute_coherence, [raw, [tuple(pair)]], dict(freqs=million)),
        (spectra.compute_spectrum, [raw], dict(window=1e9)),
        (spectra.compute_spectrogram, [raw, [10.0]], dict(span=(-1e9, 1e9))),
        (preprocessing.notch, [raw, np.linspace(10, 200, 10**6)], {}),
        (preprocessing.notch, [raw, 50], dict(order=10**6)),
        (preprocessing.notch, [raw, 50], dict(width=1e-9)),
        (preprocessing.remove_line_noise, [raw, 1e-6], {}),
        (preprocessing.remove_stimulation, [raw, 1e-6], {}),
        (preprocessing.standardize_polarity, [raw], bins),
        (preprocessing.mark_movements, [raw, pair[0]], dict(smoothing=1e9)),
        (simulation.simulate_cohort, ["stn-dbs-pac", BILLION], {}),
        (simulation.simulate_pac, [1e9], {}),
        (simulation.simulate_pac, [10], dict(n_channels=BILLION)),
        (simulation.simulate_bursts, [1e9], {}),
        (simulation.simulate_phase_profile, [1e9], {}),
        (simulation.simulate_spike_task, [BILLION], {}),
        (stats.compare, [maps], permutations),
        (stats.compare, [maps, maps + 1], dict(paired=False) | permutations),
        (recipes.run_recipe, ["standard", raw], dict(bipolar=False, pac=surrogates)),
    ]


def find_outcomes():
    """Return, for each request, its name and what became of it."""
    import resource

    requests, outcomes = make_requests(), []
    status = Path("/proc/self/status").read_text()
    limit = 1024 * int(re.search(r"VmSize:\s+(\d+)", status)[1]) + 2 * 2**30
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    for function, arguments, keywords in requests:
        try:
            function(*arguments, **keywords)
            outcome = "ran"
        except (MemoryError, ValueError) as error:
            # NumPy's own MemoryError gives no advice, and comes only under a ulimit.
            last = traceback.extract_tb(error.__traceback__)[-1]
            is_ours = "mne_pac_bursts" in last.filename and last.line.startswith(
                "raise"
            )
            outcome = "refused" if is_ours else repr(error)
        outcomes.append((f"{function.__name__}({', '.join(keywords)})", outcome))
    return outcomes


def test_impossible_requests_are_refused(tmp_path):
    path = tmp_path / "outcomes.json"
    subprocess.run([sys.executable, __file__, path], check=True, timeout=600)
    outcomes = json.loads(path.read_text())
    assert outcomes
    assert [own for own in outcomes if own[1] != "refused"] == []


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(json.dumps(find_outcomes()))

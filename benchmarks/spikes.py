"""Time spike-field coupling against Elephant and against its own filtering (simulated)."""

import mne
import neo
import numpy as np
import quantities as pq
from elephant.phase_analysis import spike_triggered_phase
from elephant.signal_processing import butter, hilbert
from timing import compare, describe_machine, seconds

from mne_pac_bursts import compute_spike_phase, simulate_pac, simulate_spike_task
from mne_pac_bursts._core.dsp.filter_bank import apply_filters
from mne_pac_bursts._core.dsp.filter_design import design_filter


def with_elephant(signal, times):
    field = neo.AnalogSignal(signal, units="V", sampling_rate=1000 * pq.Hz)
    analytic = hilbert(butter(field, 60 * pq.Hz, 80 * pq.Hz))
    spike_triggered_phase(
        analytic, neo.SpikeTrain(times * pq.s, 600 * pq.s), interpolate=True
    )


def filter_only(signal, bands):
    whole = np.array([[0, len(signal)]])
    apply_filters(signal, whole, [design_filter(1000, *band) for band in bands], whole)


if __name__ == "__main__":
    mne.set_log_level("warning")
    describe_machine("elephant")
    raw = simulate_pac(600, rng=0)
    times = np.sort(np.random.default_rng(0).uniform(1, 599, 20_000))
    theirs = seconds(lambda: with_elephant(raw.get_data()[0], times), 1)
    for n, check in ((0, True), (0, False), (500, True)):
        ours = seconds(
            lambda n=n, check=check: compute_spike_phase(
                raw, times, (60, 80), n_surrogates=n, check_artifacts=check
            )
        )
        compare(
            f"20,000 spikes in 10 min, {n} surrogates, check_artifacts={check}",
            ours,
            "Elephant, with none,",
            theirs,
        )

    raw, spikes, _ = simulate_spike_task(10, n_channels=1, rng=0)
    events = ["cue", "go", "onset", "offset"]
    bands = compute_spike_phase(raw, spikes, trials=events).bands
    for label, fresh in (("first call", True), ("later calls", False)):
        whole = seconds(
            lambda: compute_spike_phase(raw, spikes, trials=events, n_surrogates=500),
            9,
            fresh,
        )
        part = seconds(lambda: filter_only(raw.get_data()[0], bands), 9, fresh)
        compare(
            f"Filtering for a 16 x 29 map, {label}",
            part,
            "with 500 permutations",
            whole,
        )

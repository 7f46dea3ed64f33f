"""False-positive rates and power of event-related PAC, on simulated trials."""

import warnings

import mne
import numpy as np

from mne_pac_bursts import simulate_pac

SFREQ = 500
TIMES = np.arange(2 * SFREQ) / SFREQ - 0.9
GRID = {"phase_bands": (13, 30), "amp_freqs": [70, 100, 130, 160]}


def simulate(scenario, strength, seed, n_trials=60):
    """Return trials with coupling from 0 to 0.3 s, and perhaps a sharp wave at 0.1 s."""
    course = strength * ((TIMES >= 0) & (TIMES < 0.3))
    raw = simulate_pac(
        2 * n_trials, SFREQ, strength=np.tile(course, n_trials), rng=seed
    )
    data = raw.get_data().reshape(n_trials, -1)
    if scenario != "plain":
        normal = np.random.default_rng(seed).standard_normal((n_trials, 1))
        size = 1 + 0.4 * normal * (scenario == "evoked of varying size")
        latency = 0.1 + 0.015 * normal * (scenario == "evoked of varying latency")
        data = data + 150e-6 * size * np.exp(-(((TIMES - latency) / 0.004) ** 2))
    return mne.EpochsArray(data[:, None], raw.info, tmin=TIMES[0], verbose="error")


def detection_rates(scenario, strength, n_runs, n_trials=60, step=0.02):
    """Return the share of runs with any significant cell; for 'none', of the cells."""
    rates = dict.fromkeys(("maxstat", "fdr", "cluster", "none"), 0.0)
    for seed in range(n_runs):
        pac = simulate(scenario, strength, seed, n_trials).compute_event_related_pac(
            **GRID, step=step, rng=seed, check_artifacts=False
        )
        for correction in rates:
            significant = pac.get_significant(0.05, correction)
            found = significant.mean() if correction == "none" else significant.any()
            rates[correction] += found / n_runs
    return rates


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for scenario, strength, n_trials, n_runs in (
        ("plain", 0.0, 30, 300),
        ("fixed evoked", 0.0, 30, 300),
        ("evoked of varying size", 0.0, 60, 30),
        ("evoked of varying latency", 0.0, 60, 30),
        ("plain", 0.5, 30, 30),
        ("plain", 0.5, 60, 30),
        ("plain", 0.5, 120, 30),
    ):
        rates = detection_rates(scenario, strength, n_runs, n_trials)
        shown = ", ".join(f"{name} {rate:.3f}" for name, rate in rates.items())
        print(
            f"{scenario}, strength {strength}, {n_trials} trials, n={n_runs}: {shown}"
        )

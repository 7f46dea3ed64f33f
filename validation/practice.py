"""What data length and common shortcuts do to PAC, on simulated recordings."""

import warnings

import mne
import numpy as np
import scipy

from mne_pac_bursts import compute_pac, simulate_pac

GRID = {"phase_freqs": np.arange(10, 31, 2), "amp_freqs": np.arange(70, 171, 20)}


def simulate(seconds, strength, seed):
    return simulate_pac(seconds + 4, 500, strength=strength, rng=seed).crop(
        2, seconds + 2
    )


def tests(pac):
    """Tell, for each way of testing the grid, whether any cell is significant."""
    normal = scipy.stats.norm.sf(pac.zscore[np.isfinite(pac.zscore)])
    return {
        "uncorrected": pac.get_significant(0.05, "none").any(),
        "z as normal, FDR": mne.stats.fdr_correction(normal)[0].any(),
        "maxstat": pac.get_significant(0.05, "maxstat").any(),
        "cluster": pac.get_significant(0.05, "cluster").any(),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for seconds, strength, n_runs in (
        (10, 0, 1000),
        (30, 0, 1000),
        (5, 0.15, 100),
        (10, 0.15, 100),
        (30, 0.15, 100),
        (60, 0.15, 100),
    ):
        found = [
            tests(compute_pac(simulate(seconds, strength, seed), **GRID))
            for seed in range(n_runs)
        ]
        rates = ", ".join(
            f"{name} {np.mean([row[name] for row in found]):.3f}" for name in found[0]
        )
        print(f"{seconds} s, strength {strength}, n={n_runs}: {rates}", flush=True)
    for seconds in (2, 5, 10, 30, 60):
        values = [
            compute_pac(simulate(seconds, 0, seed), [20], [100]).data
            for seed in range(200)
        ]
        print(f"{seconds} s without coupling: mean MI {np.mean(values):.2g}")

"""Time the subtraction of real stimulation against PyPARRM, and the analyses' check."""

import time
import warnings

import mne
import numpy as np
import pyparrm
import scipy
from timing import compare, describe_machine, seconds

import mne_pac_bursts
from mne_pac_bursts import datasets, preprocessing

RATE = 129.16


def with_pyparrm(raw):
    """Average the samples within 5 s that are at the same phase of the period."""
    parrm = pyparrm.PARRM(raw.get_data(), raw.info["sfreq"], 130, verbose=False)
    parrm.find_period()
    parrm.create_filter(period_half_width=0.02, filter_half_width=5000)
    return parrm.filter_data()


def falls(before, after):
    """Return by how many dB each channel's three lines fell, within 0.5 Hz of each."""
    freqs, power = scipy.signal.welch(np.array([before, after]), 1000, nperseg=4000)
    lines = np.abs(freqs - RATE * np.arange(1, 4)[:, None]) <= 0.5
    summed = power @ lines.T
    return (10 * np.log10(summed[0] / summed[1])).round(1).tolist()


def time_the_check(raw):
    """Return the time of the check alone, as a share of the default PAC without it."""
    plain = seconds(lambda: raw.compute_pac(check_artifacts=False), 7)
    one_cell = {"phase_bands": (13, 30), "amp_bands": (50, 200), "n_surrogates": 0}
    checked = seconds(lambda: raw.compute_pac(**one_cell), 15)
    unchecked = seconds(lambda: raw.compute_pac(**one_cell, check_artifacts=False), 15)
    return (checked - unchecked) / plain, checked - unchecked


if __name__ == "__main__":
    mne.set_log_level("warning")
    warnings.simplefilter("ignore")
    describe_machine("pyparrm")
    raw = datasets.load_parkinson_dbs_on()

    def subtract():
        return preprocessing.remove_stimulation(
            raw.copy(), method="subtract"
        ).get_data()

    start = time.perf_counter()
    theirs = with_pyparrm(raw)
    their_time = time.perf_counter() - start
    compare("DBS on, 2 channels of 60 s", seconds(subtract, 3), "PyPARRM", their_time)
    print("The lines fall by (dB):", falls(raw.get_data(), subtract()))
    print("With PyPARRM (dB):", falls(raw.get_data(), theirs))
    for label, recording in (
        ("60 s, simulated", mne_pac_bursts.simulate_pac(60, rng=0)),
        ("Real M1", datasets.load_parkinson_m1()),
        ("Real DBS on", raw.copy().pick("ECOG")),
    ):
        share, cost = time_the_check(recording)
        print(f"{label}: the check takes {cost:.3f} s, {share:.1%} of the default PAC")
    for duration in (60, 600):
        long = mne_pac_bursts.simulate_pac(duration, rng=0)
        print(f"find_artifacts, {duration} s: {seconds(long.find_artifacts, 3):.3f} s")

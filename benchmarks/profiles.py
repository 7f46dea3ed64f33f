"""Time a median profile with 500 surrogates against NumPy loops, on simulated data."""

import mne
import numpy as np
from scipy.signal import hilbert
from timing import compare, describe_machine, seconds

from mne_pac_bursts import compute_phase_profile, simulate_phase_profile


def with_numpy(raw, precompute):
    eeg, lfp = raw.get_data(["C3", "STN"])
    beta = hilbert(mne.filter.filter_data(eeg, 1000, 15, 30))
    activity = np.abs(hilbert(mne.filter.filter_data(lfp, 1000, 150, None)))
    activity = mne.filter.filter_data(activity, 1000, None, 50)
    bins = np.digitize(np.angle(beta), np.linspace(-np.pi, np.pi, 64))
    bins[np.abs(beta) < np.percentile(np.abs(beta), 25)] = 0
    indices = [np.flatnonzero(bins == number) for number in range(1, 64)]
    for shift in np.linspace(0, len(bins), 501, endpoint=False).astype(int):
        shifted = np.roll(activity, shift)
        for number, index in enumerate(indices, 1):
            np.median(shifted[index if precompute else bins == number])


if __name__ == "__main__":
    mne.set_log_level("warning")
    describe_machine()
    raw = simulate_phase_profile(480, 1000, rng=0)
    ours = seconds(
        lambda: compute_phase_profile(raw, pairs=[("C3", "STN")], n_surrogates=500)
    )
    for peer, precompute in (
        ("a loop over masks", False),
        ("with indices found once", True),
    ):
        theirs = seconds(lambda flag=precompute: with_numpy(raw, flag), 1)
        compare("8 min at 1000 Hz, 500 surrogates", ours, peer, theirs)

"""Check event-related PAC against tensorpac, and time both, on simulated trials."""

import warnings

import mne
import numpy as np
import tensorpac
from scipy.signal import hilbert
from timing import compare, describe_machine, seconds

from mne_pac_bursts import simulate_pac

SFREQ, N_TRIALS, N_TIMES = 1000, 100, 3000
PHASE_BAND = [13, 30]
AMP_BANDS = np.arange(70, 201, 10)[:, None] + np.array([-30, 30])


def make_epochs():
    strength = np.tile(0.8 * (np.arange(N_TIMES) > N_TIMES / 2), N_TRIALS)
    raw = simulate_pac(len(strength) / SFREQ, SFREQ, strength=strength, rng=0)
    return mne.make_fixed_length_epochs(raw, N_TIMES / SFREQ, preload=True)


def ours(epochs, **options):
    return epochs.compute_event_related_pac(
        phase_bands=PHASE_BAND, amp_bands=AMP_BANDS, rng=0, **options
    )


def with_tensorpac(epochs):
    estimator = tensorpac.EventRelatedPac(PHASE_BAND, AMP_BANDS, verbose=False)
    trials = epochs.get_data()[:, 0]
    return estimator.filterfit(SFREQ, trials, method="circular", n_jobs=1)[:, 0]


def cross_check(epochs):
    """Compare with the square of tensorpac's value, which is a correlation."""
    pac, trials = ours(epochs, n_surrogates=0), epochs.get_data()[:, 0]
    samples = epochs.time_as_index(pac.times, use_rounding=True)

    def analytic(band):
        filtered = mne.filter.filter_data(trials.ravel(), SFREQ, *band)
        return hilbert(filtered).reshape(trials.shape)[:, samples]

    same_filters = tensorpac.EventRelatedPac(PHASE_BAND, AMP_BANDS, verbose=False).fit(
        np.angle(analytic(PHASE_BAND))[None],
        np.abs([analytic(band) for band in AMP_BANDS]),
        method="circular",
    )[:, 0]
    own_filters = with_tensorpac(epochs)[:, samples]
    values = pac.data[0, 0]
    print(
        f"Largest R² {values.max():.2f}. With the same filters, tensorpac differs by at "
        f"most {np.abs(same_filters**2 - values).max():.1e}. With its own, the maps "
        f"correlate at {np.corrcoef(own_filters.ravel() ** 2, values.ravel())[0, 1]:.3f}."
    )


if __name__ == "__main__":
    mne.set_log_level("warning")
    warnings.simplefilter("ignore")
    describe_machine("tensorpac")
    epochs = make_epochs()
    cross_check(epochs)
    peer_time = seconds(lambda: with_tensorpac(epochs), 3)
    for label, options in (
        ("every sample, no permutations", {"step": None, "n_surrogates": 0}),
        ("every 10 ms, 200 permutations (tensorpac: every sample, none)", {}),
    ):
        own_time = seconds(
            lambda o=options: ours(epochs, check_artifacts=False, **o), 3
        )
        compare(
            f"100 trials of 3 s, 14 bands, {label}", own_time, "tensorpac", peer_time
        )

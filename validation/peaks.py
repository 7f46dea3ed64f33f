"""False-alarm rate and power of the beta-peak finder, on simulated noise."""

import warnings

import mne
import numpy as np

from mne_pac_bursts import spectra
from mne_pac_bursts.simulation._signals import shaped_noise

PEAK_FREQ, PEAK_SD = 20.0, 2.0


def simulate(n_runs, duration, exponent, height=0.0, knee=1.0, sfreq=500.0, seed=0):
    """Return noise with power 1 / (knee^x + f^x) and a Gaussian peak of ``height`` dB."""
    rng = np.random.default_rng(seed)

    def gain(freqs):
        peak = height * np.exp(-0.5 * ((freqs - PEAK_FREQ) / PEAK_SD) ** 2)
        return np.sqrt(10 ** (peak / 10) / (knee**exponent + freqs**exponent))

    n_times = round(duration * sfreq)
    data = [1e-5 * shaped_noise(n_times, sfreq, gain, rng) for _ in range(n_runs)]
    return mne.io.RawArray(data, mne.create_info(n_runs, sfreq, "dbs"), verbose="error")


def peak_freqs(raw, fmax=None):
    """Return each channel's peak in 13-35 Hz, or NaN."""
    spectrum = spectra.compute_spectrum(raw, fmax=fmax, check_artifacts=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "There is no peak")
        return spectra.find_beta_peak(spectrum, (13, 35)).peak_freq.to_numpy()


def false_alarm_rate(raw, fmax=None):
    """Return the share of the channels that are given a peak."""
    return np.isfinite(peak_freqs(raw, fmax)).mean()


def power(raw):
    """Return the share of the channels whose peak is found within 2 Hz."""
    return (np.abs(peak_freqs(raw) - PEAK_FREQ) <= 2).mean()


if __name__ == "__main__":
    for duration in (5, 20, 60):
        rates = [
            false_alarm_rate(simulate(200, duration, exponent, seed=exponent))
            for exponent in (1, 2, 3)
        ]
        cropped = false_alarm_rate(simulate(200, duration, 2, seed=4), fmax=45)
        bent = false_alarm_rate(simulate(200, duration, 3, knee=20, seed=5))
        found = [power(simulate(100, duration, 1.5, height)) for height in (2, 3, 6)]
        print(
            f"{duration} s: false alarms for exponents 1, 2, 3 {np.round(rates, 3)}, "
            f"with fmax=45 {cropped:.3f}, with a bend at 20 Hz {bent:.3f}; power for "
            f"2, 3, 6 dB {np.round(found, 2)}"
        )

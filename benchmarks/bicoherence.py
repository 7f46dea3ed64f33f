"""Check bicoherence against PyBispectra, and time both, on simulated data."""

import warnings

import mne
import numpy as np
import pybispectra
from timing import compare, describe_machine, seconds

from mne_pac_bursts import simulate_pac

SFREQ = 1000
SLOW, FAST = (6, 40), (50, 200)


def make_raw():
    raw = simulate_pac(60, SFREQ, n_channels=2, strength=0.9, rng=0)
    return raw.apply_function(lambda x: [[1, 0.3], [0.6, 1]] @ x, channel_wise=False)


def ours(raw, antisymmetrize, n_surrogates=0):
    return raw.compute_bicoherence(
        np.arange(SLOW[0], SLOW[1] + 1),
        np.arange(FAST[0], FAST[1] + 1),
        pairs=[tuple(raw.ch_names)],
        antisymmetrize=antisymmetrize,
        n_surrogates=n_surrogates,
        check_artifacts=False,
    ).data[0]


def with_pybispectra(raw, antisymmetrize, norm=True):
    """Analyse the same segments: 1 s long, and 0.25 s apart."""
    data = np.pad(raw.get_data(), [(0, 0), (1, 0)], mode="edge")
    windows = np.lib.stride_tricks.sliding_window_view(data, SFREQ, axis=1)
    segments = windows[:, :: SFREQ // 4].swapaxes(0, 1)
    coefficients, freqs = pybispectra.compute_fft(segments, SFREQ, verbose=False)
    pac = pybispectra.PAC(coefficients, freqs, SFREQ, verbose=False)
    pac.compute(((0,), (1,)), SLOW, FAST, antisym=antisymmetrize, norm=norm)
    return pac.results.get_results()[0], coefficients


def with_our_norm(raw, antisymmetrize):
    """Return PyBispectra's bispectrum over our norm. Its own is the mean of |X Y Z|."""
    bispectrum, coefficients = with_pybispectra(raw, antisymmetrize, norm=False)
    first, second = np.cbrt(np.mean(np.abs(coefficients) ** 3, axis=0))
    slow, fast = np.ogrid[SLOW[0] : SLOW[1] + 1, FAST[0] : FAST[1] + 1]
    norms = first[slow] * second[fast] + antisymmetrize * second[slow] * first[fast]
    return bispectrum / (norms * second[slow + fast])


if __name__ == "__main__":
    mne.set_log_level("warning")
    warnings.simplefilter("ignore")
    describe_machine("pybispectra")
    raw = make_raw()
    for anti in (False, True):
        label = f"60 s, 35 x 151 cells, antisymmetrize={anti}"
        values, peer_values = ours(raw, anti), with_our_norm(raw, anti)
        print(
            f"{label}: largest value {values.max():.2f}, largest difference "
            f"{np.abs(values - peer_values).max():.1e}"
        )
        with_pybispectra(raw, anti)  # compiles its code, which is not to be timed
        peer_time = seconds(lambda anti=anti: with_pybispectra(raw, anti))
        for n in (0, 200):
            own_time = seconds(lambda anti=anti, n=n: ours(raw, anti, n))
            compare(
                f"{label}, {n} surrogates", own_time, "PyBispectra (none)", peer_time
            )

"""Hit and false-alarm rates of the artefact detectors, and what cleaning restores."""

import warnings

import mne
import numpy as np
import scipy

import mne_pac_bursts as mpb
from mne_pac_bursts import preprocessing
from mne_pac_bursts.simulation import add_artifact

#: For each simulated artefact: the kind that must be found, and the sizes that are tried.
SIZES = {
    "stimulation": ("stimulation", (0.01, 0.02, 0.05, 0.1, 1, 20)),
    "line": ("line", (0.02, 0.05, 0.1, 0.2, 1, 5)),
    "ecg": ("ecg", (0.05, 0.1, 0.2, 0.5, 1, 10)),
    "clipping": ("clipping", (3.5, 3, 2.7, 2.5, 2, 1.2)),
    "dropout": ("dropout", (0.004, 0.008, 0.02, 0.05, 0.1, 0.5)),
    "pop": ("transient", (2, 3, 5, 7, 10, 30)),
    "step": ("transient", (2, 3, 5, 7, 10, 30)),
}


def background(seed, duration=60, sfreq=1000, exponent=1.5):
    """Return simulated 1/f noise with a beta peak, and an SD of 50 µV."""
    rng, n_times = np.random.default_rng(seed), round(duration * sfreq)
    freqs = scipy.fft.rfftfreq(2 * n_times, 1 / sfreq)
    power = np.maximum(freqs, 1) ** -exponent * (
        1 + 6 * np.exp(-((freqs - 20) ** 2) / 12)
    )
    spectrum = scipy.fft.rfft(rng.standard_normal(2 * n_times)) * np.sqrt(power)
    signal = scipy.fft.irfft(spectrum)[None, :n_times]
    info = mne.create_info(["LFP"], sfreq, "dbs")
    return mne.io.RawArray(50e-6 * signal / signal.std(), info, verbose="error")


def clean_recording(seed):
    """Return one of many kinds of simulated recording without artefacts."""
    rng = np.random.default_rng(seed)
    duration, sfreq = rng.choice([8, 20, 60]), rng.choice([250, 500, 1000, 2048])
    if seed % 4 == 0:
        return mpb.simulate_pac(
            duration, max(sfreq, 500), strength=rng.uniform(), rng=rng
        )
    if seed % 4 == 1:
        return mpb.simulate_bursts(duration, sfreq, ch_names=["STN"], rng=rng)
    return background(seed, duration, sfreq, rng.uniform(0.8, 2.5))


def kinds_found(raw):
    return set(raw.find_artifacts(verbose=False).to_data_frame()["kind"])


def kinds_warned_of(raw):
    with warnings.catch_warnings(action="ignore"):
        pac = raw.compute_pac(
            [8, 14, 20, 28], n_surrogates=0, amp_bandwidth=60, verbose=False
        )
    return set(pac.artifacts["kind"])


def false_alarms(n_runs):
    """Return the shares of clean recordings with any finding, and with a warning."""
    raws = map(clean_recording, range(n_runs))
    return np.mean([(bool(kinds_found(r)), bool(kinds_warned_of(r))) for r in raws], 0)


def hits(kind, size, n_runs, **recording):
    """Return the shares of runs that find the artefact, warn of it, and find another."""
    expected, rows = SIZES[kind][0], []
    for seed in range(n_runs):
        raw = background(seed, **recording)
        rate = (
            np.random.default_rng(seed).uniform(61, 185)
            if kind == "stimulation"
            else None
        )
        add_artifact(raw, kind, size, freq=rate, rng=seed)
        found = kinds_found(raw)
        rows.append(
            [
                expected in found,
                expected in kinds_warned_of(raw),
                bool(found - {expected}),
            ]
        )
    return np.mean(rows, axis=0)


def beta_power(raw):
    freqs, power = scipy.signal.welch(
        raw.get_data()[0], raw.info["sfreq"], nperseg=round(raw.info["sfreq"])
    )
    return power[(freqs >= 13) & (freqs <= 30)].sum()


def beta_after_cleaning(size, seed, **recording):
    """Return beta power after a heartbeat was added and cleaned, over the true power."""
    raw = background(seed, **recording)
    true = beta_power(raw)
    add_artifact(
        raw, "ecg", size, freq=np.random.default_rng(seed).uniform(0.9, 1.7), rng=seed
    )
    return beta_power(preprocessing.clean(raw, verbose=False)) / true


def modulation_indices(raw):
    """Return the cells of 16-24 x 90-170 Hz."""
    grid = np.arange(16, 25, 2), np.arange(90, 171, 10)
    return raw.compute_pac(
        *grid, n_surrogates=0, check_artifacts=False, verbose=False
    ).data


def worst_error_after_cleaning(m1, rate, true, **artefact):
    """Return the largest relative error of a cell, once a pulse train has been cleaned."""
    raw = m1.copy()
    add_artifact(raw, "stimulation", 20, freq=rate, rng=0, **artefact)
    preprocessing.clean(raw, verbose=False)
    return np.abs(modulation_indices(raw) / true - 1).max()


if __name__ == "__main__":
    found, warned = false_alarms(600)
    print(f"Clean, n=600: any finding {found:.3f}, any warning {warned:.3f}")
    for kind, (_, sizes) in SIZES.items():
        for size in sizes:
            found, warned, other = hits(kind, size, 20)
            print(
                f"{kind} {size}: found {found:.2f}, warned {warned:.2f}, other {other:.2f}"
            )
    for size in (0.2, 0.5, 1, 3, 10):
        ratios = [beta_after_cleaning(size, seed) for seed in range(20)]
        print(f"Heartbeat {size}, n=20: beta power {min(ratios):.3f}-{max(ratios):.3f}")
    m1 = mpb.datasets.load_parkinson_m1()
    true = modulation_indices(m1)
    rates = np.r_[np.arange(60, 186, 5), np.linspace(60.7, 184.3, 38)]
    errors = [worst_error_after_cleaning(m1, rate, true) for rate in rates]
    print(
        f"Pulses on M1, {len(rates)} rates: the worst cell is off by {max(errors):.3f} at "
        f"{rates[np.argmax(errors)]:.2f} Hz, and by {np.median(errors):.3f} at the median rate"
    )

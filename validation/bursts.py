"""Accuracy of burst detection and calibration of coupling, on simulated sites.

Run ``python validation/bursts.py [--scale 0.25] [study ...]``.
"""

import argparse
import dataclasses
import itertools
import warnings

import mne
import numpy as np
import pandas as pd
import scipy

from mne_pac_bursts import detect_bursts, simulate_bursts
from mne_pac_bursts._core.data.recording import Recording
from mne_pac_bursts.bursts._decompose import Decomposition

SITES = ["STN_L", "STN_R", "C3"]


def precision_and_recall(snr, seed=0, **options):
    """Match detected and planted bursts; a match shares half of the shorter one."""
    raw = simulate_bursts(300, 250, ch_names=["STN"], common=0, snr=snr, rng=seed)
    found = detect_bursts(raw, [20], **options).to_data_frame()
    onset, duration = (
        found.onset.to_numpy()[:, None],
        found.duration.to_numpy()[:, None],
    )
    truth = raw.annotations
    shared = np.minimum(onset + duration, truth.onset + truth.duration) - np.maximum(
        onset, truth.onset
    )
    match = shared > 0.5 * np.minimum(duration, truth.duration)
    return match.any(axis=1).mean(), match.any(axis=0).mean()


def overlap_tests(n_runs, others, common=0.0, freqs=(15, 20, 25), length="all"):
    """Return means over recordings of 60 s, the rates being those of p <= 0.05."""
    rows = []
    for seed in range(n_runs):
        bursts = detect_bursts(simulate_bursts(60, 200, common=common, rng=seed), freqs)
        overlap = bursts.compute_overlap("STN_L", others, length=length, rng=seed)
        rates = (
            (overlap["pvalue"] <= 0.05).mean(),
            (overlap["pvalue_maxstat"] <= 0.05).any(),
        )
        rows.append([overlap["chance"].mean(), overlap["corrected"].mean(), *rates])
    return dict(
        zip(
            ("chance", "corrected", "rate", "familywise"),
            np.mean(rows, axis=0),
            strict=True,
        )
    )


def event_locked_epochs(seed, coupled=False, n_epochs=24, sfreq=100):
    """Return Epochs of two types, each with a burst at its own time after the event.

    The burst's latency varies by 0.15 s (SD), at all sites together if ``coupled``.
    """
    rng = np.random.default_rng(seed)
    times, codes = np.arange(-1, 2, 1 / sfreq), 1 + np.arange(n_epochs) % 2
    jitter = rng.normal(0, 0.15, (n_epochs, 1 if coupled else 3, 1))
    latency = 0.7 * (codes[:, None, None] - 1) + 0.1 + jitter
    phase = rng.uniform(0, 2 * np.pi, (n_epochs, 3, 1))
    data = np.exp(-0.5 * ((times - latency) / 0.12) ** 2) * np.cos(
        2 * np.pi * 20 * times + phase
    )
    data += 0.4 * rng.standard_normal(data.shape)
    events = np.column_stack([np.arange(n_epochs) * len(times), 0 * codes, codes])
    info = mne.create_info(SITES, sfreq, "eeg")
    return mne.EpochsArray(1e-5 * data, info, events, tmin=-1, verbose="error")


def epoch_overlap_tests(n_runs, others, coupled=False):
    """Return the mean overlap above chance on Epochs, and the rate of p <= 0.05."""
    rows = []
    for seed in range(n_runs):
        epochs = event_locked_epochs(seed, coupled)
        bursts = detect_bursts(epochs, [20], check_artifacts=False)
        overlap = bursts.compute_overlap("STN_L", others, n_surrogates=99, rng=seed)
        rows.append([overlap["corrected"][0], overlap["pvalue"][0] <= 0.05])
    return dict(zip(("corrected", "rate"), np.mean(rows, axis=0), strict=True))


def patient_pool(n_patients, duration, freqs=range(13, 36, 2), first_seed=0, **options):
    """Return each simulated patient's contrasts, averaged over the frequencies."""
    rows = []
    for seed in range(first_seed, first_seed + n_patients):
        raw = simulate_bursts(duration, 200, rng=seed, **options)
        bursts = detect_bursts(raw, list(freqs), check_artifacts=False)
        overlap = bursts.compute_overlap(
            "STN_L", SITES[1:], length="long-short", n_surrogates=99, rng=seed
        ).summarize()
        synchrony = bursts.compute_phase_synchrony(
            raw, "STN_L", "STN_R", check_artifacts=False
        ).summarize()
        synchrony["imaginary_difference"] = (
            synchrony["imaginary_burst"] - synchrony["imaginary_before"]
        )
        rows.append(
            overlap[["corrected", "normal_score"]].join(
                synchrony.filter(like="_difference")
            )
        )
    return pd.concat(rows, ignore_index=True)


def signed_rank_rates(pool, n_patients, n_cohorts=2000, seed=0):
    """Return the rate of two-sided p <= 0.05 in cohorts that are drawn from a pool."""
    keys = np.random.default_rng(seed).random((n_cohorts, len(pool)))
    cohorts = pool.to_numpy()[np.argsort(keys, axis=1)[:, :n_patients]]
    pvalues = scipy.stats.wilcoxon(cohorts, axis=1, method="exact").pvalue
    return dict(zip(pool.columns, (pvalues <= 0.05).mean(axis=0), strict=True))


def padding_cost(n_epochs, pad, exponent=1.0, seed=0, sfreq=250, **options):
    """Compare padded 1 s epochs of 1/f noise with the same times in the whole signal.

    Returns ratios by distance from the nearer end: of the power in the map's middle
    row, of the count of peaks, and of the time in bursts. The thresholds are the whole
    signal's, except for ``count_own``.
    """
    n_samples = (n_epochs + 4) * sfreq
    spectrum = np.fft.rfft(np.random.default_rng(seed).standard_normal(n_samples))
    freqs = np.maximum(np.fft.rfftfreq(n_samples, 1 / sfreq), 1.0)
    signal = 1e-5 * np.fft.irfft(spectrum * freqs ** (-exponent / 2), n_samples)
    info = mne.create_info(["STN"], sfreq, "dbs")
    raw = mne.io.RawArray(signal[None], info, verbose="error")
    trials = signal[2 * sfreq : -2 * sfreq].reshape(n_epochs, 1, sfreq)
    epochs = mne.EpochsArray(trials, info, verbose="error")
    options["check_artifacts"] = False
    whole = detect_bursts(raw, **options).crop(2, n_epochs + 2 - 1 / sfreq)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*higher at the zero-padded ends")
        lent = detect_bursts(epochs, pad=pad, threshold=whole, **options)
        own = detect_bursts(epochs, pad=pad, **options)

    def power(inst, bursts):
        transform = bursts._transform()
        if bursts.params["method"] == "events":
            transform = dataclasses.replace(transform, band=None)
        component = Decomposition(Recording(inst, ["STN"]), "STN", transform)
        return component.at(bursts.freqs[0]).envelope ** 2

    def count(bursts):
        peaks = np.round(bursts.to_data_frame()["peak_time"] * sfreq).astype(int)
        return np.bincount(peaks % sfreq, minlength=sfreq)

    pairs = {
        "power": (power(epochs, own), power(raw, whole)[2 * sfreq : -2 * sfreq]),
        "count": (count(lent), count(whole)),
        "time": (lent.get_data(), whole.get_data()),
        "count_own": (count(own), count(whole)),
    }
    from_end = np.minimum(np.arange(sfreq), np.arange(sfreq)[::-1]) / sfreq
    ranges = [(0, 0.05), (0.05, 0.1), (0.1, 0.2), (0.2, 0.5), (0, 0.5)]
    table = {}
    for low, high in ranges:
        near = (from_end >= low) & (from_end < high)
        table[f"{low:g}-{high:g} s"] = {
            name: np.divide(*(part.reshape(-1, sfreq)[:, near].sum() for part in pair))
            for name, pair in pairs.items()
        }
    return pd.DataFrame(table)


def show(title, values):
    shown = ", ".join(f"{name} {value:.3f}" for name, value in values.items())
    print(f"{title}: {shown}", flush=True)


def study_detection(scale):
    for snr in (3, 4, 6):
        print(f"SNR {snr}: precision %.3f, recall %.3f" % precision_and_recall(snr))


def study_overlap(scale):
    for others, length in (
        (["C3"], "all"),
        (["C3"], "long"),
        (["C3", "STN_R"], "long"),
    ):
        for common, n_runs in ((0.0, round(400 * scale)), (0.5, round(50 * scale))):
            show(
                f"{1 + len(others)} sites, {length}, common {common}, n={n_runs}",
                overlap_tests(n_runs, others, common, length=length),
            )


def study_epochs(scale):
    for others in (["C3"], ["C3", "STN_R"]):
        for coupled, n_runs in (
            (False, round(1000 * scale)),
            (True, round(100 * scale)),
        ):
            show(
                f"Epochs, {1 + len(others)} sites, coupled {coupled}, n={n_runs}",
                epoch_overlap_tests(n_runs, others, coupled),
            )


def study_patients(scale):
    for duration, n_pool, options in (
        (24, 2000, {"common": 0}),
        (120, 1000, {"common": 0}),
        (60, 1000, {"common": 0, "mixing": 0.2}),
        (60, 100, {"common": 0.5}),
    ):
        pool = patient_pool(round(n_pool * scale), duration, **options)
        for n_patients in (9, 18):
            show(
                f"{duration} s, {options}, {n_patients} of {len(pool)} patients",
                signed_rank_rates(pool, n_patients),
            )


def study_padding(scale):
    for options in ({"method": "events"}, {"band": (13, 30)}, {"freqs": [20]}):
        for pad, exponent in itertools.product(("zeros", "reflect"), (1, 2, 3)):
            print(f"{options}, pad={pad!r}, power falling as 1/f^{exponent}")
            print(padding_cost(round(8000 * scale), pad, exponent, **options).round(2))


STUDIES = {
    "detection": study_detection,
    "overlap": study_overlap,
    "epochs": study_epochs,
    "patients": study_patients,
    "padding": study_padding,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(STUDIES)}")
    parser.add_argument(
        "--scale", type=float, default=1.0, help="of the number of runs"
    )
    arguments = parser.parse_args()
    mne.set_log_level("warning")
    for study in arguments.studies or STUDIES:
        STUDIES[study](arguments.scale)

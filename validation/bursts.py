"""Accuracy of burst detection and calibration of overlap, on simulated sites."""

import numpy as np

from mne_pac_bursts import detect_bursts, simulate_bursts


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


if __name__ == "__main__":
    for snr in (3, 4, 6):
        print(f"SNR {snr}: precision %.3f, recall %.3f" % precision_and_recall(snr))
    for others, length in (
        (["C3"], "all"),
        (["C3"], "long"),
        (["C3", "STN_R"], "long"),
    ):
        for common, n_runs in ((0.0, 400), (0.5, 50)):
            found = overlap_tests(n_runs, others, common, length=length)
            shown = ", ".join(f"{name} {value:.4f}" for name, value in found.items())
            print(
                f"{1 + len(others)} sites, {length}, common {common}, n={n_runs}: "
                f"{shown}"
            )

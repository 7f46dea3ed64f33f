"""False-positive rates and power of the tests of profiles, coherence and spectra."""

import numpy as np

from mne_pac_bursts import (
    compute_phase_profile,
    simulate_bursts,
    simulate_phase_profile,
    spectra,
)


def profile_rates(n_runs, strength):
    """Return the shares of simulated 15 s recordings in which each test finds coupling."""
    found = []
    for seed in range(n_runs):
        raw = simulate_phase_profile(
            15, 500, peak_phases={"STN": 0}, strength=strength, rng=seed
        )
        options = {
            "check_artifacts": False,
            "pairs": [("C3", "STN")],
            "amp_band": (150, None),
            "n_surrogates": 99,
        }
        profile = compute_phase_profile(raw, **options)
        coherence = spectra.compute_coherence(raw, freqs=[10, 20, 30], **options)
        found.append(
            {
                "depth": profile.summarize().pvalue.item() <= 0.05,
                "maxstat": profile.get_significant().any(),
                "cluster": profile.get_significant(correction="cluster").any(),
                "coherence": coherence.get_significant().any(),
            }
        )
    return {name: np.mean([row[name] for row in found]) for name in found[0]}


def two_group_rates(n_runs, durations=(10, 60), gain=1.0):
    """Compare unequal parts of simulated recordings with bursts, at 6-100 Hz."""
    tables = []
    for seed in range(n_runs):
        raw = simulate_bursts(sum(durations), 250, ch_names=["C3"], snr=3, rng=seed)
        cut = round(250 * durations[0])
        raw[:, :cut] = gain * raw.get_data()[:, :cut]
        parts = [
            spectra.cut_segments(raw, during=span).compute_psd(
                "multitaper", 6, 100, bandwidth=4, output="complex", verbose="error"
            )
            for span in ((0, durations[0]), (durations[0], sum(durations)))
        ]
        tables.append(spectra.compare_spectra(*parts))
    return {
        "mean z": np.mean([table.z.mean() for table in tables]),
        "per frequency": np.mean([(table.pvalue <= 0.05).mean() for table in tables]),
        "in wide runs": np.mean([table.significant.mean() for table in tables]),
        "any wide run": np.mean([table.significant.any() for table in tables]),
    }


def show(label, rates):
    print(
        f"{label}: " + ", ".join(f"{name} {rate:.3f}" for name, rate in rates.items())
    )


if __name__ == "__main__":
    show("Profiles, uncoupled, n=1000", profile_rates(1000, 0))
    show("Profiles, strength 0.1, n=100", profile_rates(100, 0.1))
    for durations in ((30, 30), (10, 60), (5, 100)):
        show(f"Spectra of {durations} s, alike, n=300", two_group_rates(300, durations))
    show(
        "Spectra of (10, 60) s, twice the power, n=50", two_group_rates(50, gain=2**0.5)
    )

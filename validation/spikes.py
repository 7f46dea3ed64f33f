"""False-positive rates and power of the tests on spikes, in a simulated task."""

import mne
import numpy as np

from mne_pac_bursts import compute_spike_phase, simulate_spike_task
from mne_pac_bursts.simulation._signals import drifting_phase
from mne_pac_bursts.spikes import classify_response

EVENTS = ["cue", "go", "onset", "offset"]
BANDS = [(20, 30), (40, 60), (50, 70), (60, 80), (70, 90)]


def rhythmic_unit(raw, seed):
    """Return spikes that follow a gamma rhythm of their own."""
    rng, sfreq = np.random.default_rng([seed, 1]), raw.info["sfreq"]
    phase = drifting_phase(raw.n_times, sfreq, 70, 1.5, rng)
    return raw.times[rng.random(raw.n_times) < 30 * (1 + np.cos(phase)) / sfreq]


def detection_rates(n_runs, rhythmic=False, **task):
    """Return the share of recordings of 16 trials in which each test finds something."""
    found = []
    for seed in range(n_runs):
        raw, spikes, trials = simulate_spike_task(8, 500, rng=seed, **task)
        if rhythmic:
            spikes = rhythmic_unit(raw, seed)
        options = {"n_surrogates": 99, "rng": seed, "check_artifacts": False}
        overall = compute_spike_phase(raw, spikes, BANDS, picks=0, **options)
        mapped = compute_spike_phase(
            raw, spikes, BANDS, picks=0, trials=EVENTS, **options
        )
        onset, baseline = (
            compute_spike_phase(
                raw,
                spikes,
                (60, 80),
                trials=trials,
                events="onset",
                window=window,
                **options,
            )
            for window in ((-0.1, 0.4), (-3, -2))
        )
        (contact,) = onset.select_contact(baseline, rng=seed).itertuples()
        first = onset.copy().pick(0).select_contact(baseline.copy().pick(0), rng=seed)
        found.append(
            {
                "shifts": overall.get_significant().any(),
                "map clusters": mapped.get_significant(correction="cluster").any(),
                "map maxstat": mapped.get_significant().any(),
                "best contact, choice repeated": contact.pvalue_repeated <= 0.05,
                "against baseline": first.pvalue_baseline.item() <= 0.05,
                "best contact, naive": contact.pvalue <= 0.05,
                "rate response": classify_response(
                    raw, spikes, EVENTS, rng=seed
                ).response.item()
                != "none",
            }
        )
    return {name: np.mean([row[name] for row in found]) for name in found[0]}


if __name__ == "__main__":
    mne.set_log_level("warning")
    cases = [
        (500, {"kappa": 0}),
        (500, {"kappa": 0, "rate_gain": 3}),
        (500, {"kappa": 0, "rhythmic": True}),
        (50, {"kappa": 1.5}),
    ]
    cases += [(50, {"kappa": 0.15, "baseline_kappa": 0.15, "rate_gain": 1.5})]
    for n_runs, task in cases:
        rates = detection_rates(n_runs, **task)
        print(
            f"{task}, n={n_runs}: "
            + ", ".join(f"{k} {v:.3f}" for k, v in rates.items())
        )

"""A simulated patient of stn-dbs-pac."""

import numpy as np

from .._scene import Scene
from .patient import Patient


def with_stn_stimulation(
    place: float, effect: float, length: float, rng: np.random.Generator
) -> Patient:
    """Stimulation, preparation and movement lower PAC, and leave beta power alone."""
    rest, n_trials = 30 * length + 2, round(10 * length) if place < 0.5 else 0
    block = rest + 13 * n_trials
    scene = Scene(3 * block + 14, 1000, rng)
    starts = 2 + np.arange(3) * (block + 5)
    for name, start in zip(("pre-DBS", "DBS", "post-DBS"), starts, strict=True):
        scene.mark(name, start, block)
    stimulated = scene.gate(starts[1:2] - 3.5, starts[2:] - 3.5)
    depth = rng.uniform(0.3, 0.7) * (
        1 - effect * rng.uniform(0.15, 0.55) * scene.smooth(stimulated, 3)
    )
    depth *= np.exp(0.08 * rng.standard_normal(3))[
        np.searchsorted(starts[1:] - 2, scene.times)
    ]
    moving = np.zeros(scene.n_times)
    if n_trials:
        onsets = (starts[:, None] + rest + 13 * np.arange(n_trials)).ravel()
        scene.mark("hold", onsets, 6.0)
        preparing, moving = (
            scene.mark("prepare", onsets + 6, 3.7),
            scene.mark("move", onsets + 10, 3.0),
        )
        depth *= 1 - effect * (0.25 * preparing + 0.55 * moving)
    beta, phase = scene.rhythm(rng.uniform(16, 25))
    activity = scene.broadband() * (1 + depth * np.cos(phase - rng.vonmises(2.6, 4)))
    m1 = rng.uniform(25, 50) * beta + 8 * activity + 25 * scene.background()
    other = 15 * scene.rhythm(18)[0] + 6 * scene.broadband() + 25 * scene.background()
    scene.add_lead(
        "ECOG{}",
        "ecog",
        [m1, other],
        150 * scene.stimulation(rng.choice([145, 165, 190]), stimulated),
    )
    scene.add("EMG", "emg", rng.standard_normal(scene.n_times) * (10 + 80 * moving))
    rigidity = rng.integers(2, 5)
    relieved = max(rigidity - effect * rng.integers(1, 4), 0)
    scores = [
        {"condition": name, "rigidity": score}
        for name, score in (
            ("pre-DBS", rigidity),
            ("DBS", relieved),
            ("post-DBS", rigidity),
        )
    ]
    return Patient(scene.to_raw(60), {"m1": "ECOG0-ECOG1"}, scores)

"""A simulated patient of hfa-modulation."""

import numpy as np

from .._profiles import modulated_activity
from .._scene import Scene
from .patient import Patient


def with_modulated_activity(
    place: float, effect: float, length: float, rng: np.random.Generator
) -> Patient:
    """STN activity peaks near beta troughs in the task only; GPi activity near peaks always."""
    task, rest = 240 * length, 120 * length
    scene = Scene(task + rest + 4, 1000, rng)
    working = scene.mark("task", 2, task)
    scene.mark("rest", 2 + task, rest)
    adjustments = np.arange(4, task, 3.7) + rng.uniform(
        -1, 1, len(np.arange(4, task, 3.7))
    )
    scene.mark("adjustment", adjustments, 0.0)
    target, peak, depth = ("STN", np.pi, working) if place < 0.6 else ("GPi", 0.0, 1.0)
    beta, phase = scene.rhythm(rng.uniform(18, 24))
    activity = modulated_activity(
        phase,
        rng.vonmises(peak, 5),
        effect * rng.uniform(0.01, 0.05) * depth,
        scene.sfreq,
        rng,
    )
    local = scene.rhythm(rng.uniform(18, 24))[0] * (
        1 - 0.6 * scene.smooth(scene.gate(adjustments - 0.4, adjustments + 0.2), 0.1)
    )
    sources = [
        6 * scene.background() + 0.7 * rng.standard_normal(scene.n_times)
        for _ in range(3)
    ]
    sources[1] += 5 * local + 1.5 * activity
    scene.add_lead(f"{target}_L{{}}", "dbs", sources)
    for name in ("C3", "C4", "Cz", "Fz"):
        scene.add(
            name, "eeg", 10 * scene.background() + 6 * (beta if name == "C3" else 0)
        )
    scene.add("EMG", "emg", rng.standard_normal(scene.n_times) * (10 + 40 * working))
    return Patient(scene.to_raw(50))

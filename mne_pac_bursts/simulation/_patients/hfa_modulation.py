"""A simulated patient of hfa-modulation."""

import numpy as np

from ..._core.utils.types import Array
from .._profiles import modulated_activity
from .._scene import Scene
from .patient import Patient


def with_modulated_activity(
    place: float,
    effect: float,
    length: float,
    rng: np.random.Generator,
    variation: float = 0.0,
) -> Patient:
    """STN activity peaks near beta troughs in the task only; GPi activity near peaks always.

    Cortical activity peaks near the troughs too, and the EMG half a cycle from it. The STN
    group has more cortical alpha at rest. With ``variation``, each signal has its own size
    in each half of the task and at rest.
    """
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
    block = np.searchsorted([2 + task / 2, 2 + task], scene.times)

    def by_block() -> Array:
        halves_and_rest = np.exp(0.15 * variation * rng.uniform(-1, 1, 3))
        return scene.smooth(halves_and_rest[block], 0.5)

    local = scene.rhythm(rng.uniform(18, 24))[0] * (
        1 - 0.6 * scene.smooth(scene.gate(adjustments - 0.4, adjustments + 0.2), 0.1)
    )
    sources = [
        6 * scene.background() + 0.7 * rng.standard_normal(scene.n_times)
        for _ in range(3)
    ]
    sources[1] += 5 * by_block() * local + 1.5 * by_block() * activity
    scene.add_lead(f"{target}_L{{}}", "dbs", sources)
    cortical = modulated_activity(
        phase, rng.vonmises(2.6, 8), effect * rng.uniform(0.03, 0.08), scene.sfreq, rng
    )
    more_at_rest = 0.6 * effect * (target == "STN") * (1 - scene.smooth(working, 0.5))
    alpha = scene.rhythm(rng.uniform(9, 11), 0.7)[0] * (1 + more_at_rest)
    over_m1 = 6 * by_block() * beta + 3 * by_block() * alpha + 0.8 * cortical
    for name in ("C3", "C4", "Cz", "Fz"):
        scene.add(name, "eeg", 10 * scene.background() + (name == "C3") * over_m1)
    drive = effect * rng.uniform(0.02, 0.05) * np.cos(phase - rng.vonmises(-0.5, 8))
    muscle = rng.standard_normal(scene.n_times) * (10 + 40 * working * (1 + drive))
    scene.add("EMG", "emg", muscle)
    return Patient(scene.to_raw(50))

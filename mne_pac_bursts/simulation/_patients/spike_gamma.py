"""A simulated patient of spike-gamma."""

import numpy as np

from .._scene import Scene
from .._signals import MICROVOLT
from .._spikes import simulate_spike_task
from .patient import Patient


def with_locked_unit(
    place: float, effect: float, length: float, rng: np.random.Generator
) -> Patient:
    """A unit locks to gamma at grip onset, at opposite phases for the two sides."""
    kappa = effect * rng.uniform(0.15, 0.6)
    task, spikes, _ = simulate_spike_task(
        max(round(rng.uniform(13, 25) * length), 8),
        freq=rng.uniform(65, 75),
        kappa=kappa,
        ipsi_kappa=0.6 * kappa,
        preferred_phase=rng.vonmises(0.8, 4),
        rate=rng.uniform(20, 45),
        rt_effect=1.0,
        rng=rng,
    )
    scene = Scene(task.n_times / 1000, 1000, rng)
    scene.annotations = task.annotations
    sources = rng.permutation(task.get_data() / MICROVOLT * rng.choice([-1, 1], (3, 1)))
    scene.add_lead("ECOG{}", "ecog", list(sources))
    first = (np.array([40, -35, 60]) + rng.normal(0, 4, 3)) * [
        rng.choice([-1, 1]),
        1,
        1,
    ]
    positions = {
        f"ECOG{index}": (first + np.array([0, 10 * index, -index])) / 1000
        for index in range(4)
    }
    return Patient(scene.to_raw(60, positions), {"spikes": spikes})

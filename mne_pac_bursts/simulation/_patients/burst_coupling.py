"""A simulated patient of burst-coupling."""

from typing import Any

import numpy as np

from .._bursts import band_rms, burst_envelope, draw_bursts
from .._scene import Scene
from .._signals import drifting_phase
from .patient import Patient


def with_coupled_bursts(
    place: float,
    effect: float,
    length: float,
    rng: np.random.Generator,
    variation: float = 0.0,
) -> Patient:
    """Some bursts are common to all sites, and locked in phase across them.

    The bursts that noise gives are short, so the long ones overlap more. A little of the
    background is common too, which gives some synchrony between bursts. With ``variation``,
    patients differ in how far their bursts stand above the background.
    """
    scene = Scene(120 * length, 500, rng)
    sites = np.array([scene.background(1.3) for _ in range(4)])
    sites += 0.35 * effect * scene.background(1.3)
    backgrounds, coupling = sites[0].copy(), effect * rng.uniform(0.2, 0.36)
    prominence = 3.2 * (1 + variation * rng.uniform(-0.5, 0.5)) if variation else 3.2
    for freq in np.array([15, 20, 25, 31]) + rng.uniform(-1.5, 1.5):
        size = prominence * band_rms(backgrounds, scene.sfreq, freq)

        def train(freq: float = freq) -> tuple[Any, Any, Any]:
            bursts = draw_bursts(scene.n_times, scene.sfreq, 0.7, (0.1, 0.4), rng)
            is_common = rng.random(len(bursts)) < coupling
            return (
                bursts,
                is_common,
                drifting_phase(scene.n_times, scene.sfreq, freq, 1.0, rng),
            )

        shared, is_common, shared_phase = train()
        for index, site in enumerate(sites):
            own, replaced, phase = train()
            site += (
                size
                * burst_envelope(own[~replaced], scene.n_times, scene.sfreq)
                * np.cos(phase)
            )
            site += (
                size
                * burst_envelope(shared[is_common], scene.n_times, scene.sfreq)
                * np.cos(shared_phase - index)
            )
    left, c3, right, c4 = 10 * sites
    for template, source in (("STN_L{}", left), ("STN_R{}", right)):
        scene.add_lead(
            template,
            "dbs",
            [5 * scene.background(1.3), source, 5 * scene.background(1.3)],
        )
    cz = 10 * scene.background()
    for name, signal in (("C3", c3 + cz), ("C4", c4 + cz), ("Cz", cz)):
        scene.add(name, "eeg", signal)
    return Patient(scene.to_raw(50))

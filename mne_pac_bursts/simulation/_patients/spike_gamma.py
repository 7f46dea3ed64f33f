"""A simulated patient of spike-gamma."""

import numpy as np
import scipy

from ..._core.utils.types import Array
from .._scene import Scene
from .._signals import MICROVOLT
from .._spikes import simulate_spike_task
from .patient import Patient


def with_locked_unit(
    place: float,
    effect: float,
    length: float,
    rng: np.random.Generator,
    variation: float = 0.0,
) -> Patient:
    """A unit locks to gamma at grip onset, at opposite phases for the two sides.

    Its rate rises or falls in a grip, by nothing on average. Cortical gamma rises in
    contralateral grips, and beta falls in all grips.
    """
    kappa = effect * rng.uniform(0.15, 0.6)
    task, spikes, trials = simulate_spike_task(
        max(round(rng.uniform(13, 25) * length), 8),
        freq=rng.uniform(65, 75),
        kappa=kappa,
        ipsi_kappa=0.6 * kappa,
        preferred_phase=rng.vonmises(0.8, 4),
        rate=rng.uniform(20, 45),
        rate_gain=1 + max(effect, variation) * rng.uniform(-0.4, 0.4),
        rt_effect=1.0,
        rng=rng,
    )
    scene = Scene(task.n_times / 1000, 1000, rng)
    scene.annotations = task.annotations
    grips = {
        side: scene.smooth(scene.gate(own["onset"] - 0.1, own["offset"]), 0.1)
        for side, own in trials.groupby("condition")
    }

    def gain(contra: float, ipsi: float) -> Array:
        """Return a factor on an amplitude over time, from its changes in the grips."""
        changes = effect * rng.uniform(0.5, 1.5) * np.array([contra, ipsi])
        changes += variation * rng.uniform(-0.15, 0.15, 2)
        return 1 + changes[0] * grips["contra"] + changes[1] * grips["ipsi"]

    highpass, sources = (
        scipy.signal.butter(2, 45, "highpass", fs=1000, output="sos"),
        [],
    )
    beta = scene.rhythm(rng.uniform(16, 24))[0]
    # The unit locks to the first signal, whose gamma rises most.
    for signal, rise in zip(
        task.get_data() / MICROVOLT, (0.4, 0.15, 0.15), strict=True
    ):
        fast = scipy.signal.sosfiltfilt(highpass, signal)
        own_beta = 8 * np.roll(beta, rng.integers(scene.n_times)) * gain(-0.4, -0.3)
        source = signal + (gain(rise, 0) - 1) * fast + own_beta
        sources.append(rng.choice([-1, 1]) * source)
    shift = rng.integers(len(sources))
    scene.add_lead("ECOG{}", "ecog", list(np.roll(sources, shift, axis=0)))
    # The strip lies so that the pair with the locking is near the hand's motor area.
    hand = np.array([40, -16, 58]) + rng.normal(0, 4, 3)
    steps = np.arange(len(sources) + 1) - shift - 0.5
    along = np.outer(steps, [0, 10, rng.uniform(-4, 1)])
    positions = (hand + along) * [rng.choice([-1, 1]), 1, 1] / 1000
    named = {f"ECOG{index}": position for index, position in enumerate(positions)}
    return Patient(scene.to_raw(60, named), {"spikes": spikes})

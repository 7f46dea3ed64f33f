"""A simulated patient of gpi-dbs-pac."""

import numpy as np

from .._scene import Scene
from .patient import Patient


def with_gpi_stimulation(
    place: float, effect: float, length: float, rng: np.random.Generator
) -> Patient:
    """Movement lowers low-beta power and high-beta PAC; stimulation only the latter."""
    block = 30 * length + 1
    scene = Scene(4 * block + 14, 2400, rng)
    starts = 4 + np.arange(2) * (2 * block + 6)
    scene.mark("DBS off", starts[0], 2 * block)
    scene.mark("DBS on", starts[1], 2 * block)
    scene.mark("rest", starts, block)
    moving = scene.smooth(scene.mark("move", starts + block, block), 0.5)
    stimulated = scene.gate(starts[1:] - 3, starts[1:] + 999)
    relief, severity = rng.uniform(0.1, 0.8), rng.uniform(0.28, 0.36)
    sources = []
    for share in (0.5, 1.0):  # S1, then M1
        (low, low_phase), (high, high_phase) = (
            scene.rhythm(freq + rng.uniform(-1, 1), 1.0) for freq in (15, 27)
        )
        depth = (
            share
            * severity
            * (1 - 0.45 * effect * moving)
            * (1 - effect * relief * stimulated)
        )
        activity = scene.broadband() * (
            1 + 0.1 * np.cos(low_phase - 2.5) + depth * np.cos(high_phase - 2.5)
        )
        rhythms = 25 * low * (1 - 0.35 * effect * moving) + 20 * high
        sources.append(
            rng.uniform(0.7, 1.4) * (rhythms + 8 * activity + 25 * scene.background())
        )
    scene.add_lead("ECOG{}", "ecog", sources, 150 * scene.stimulation(185, stimulated))
    off = round(10 * severity + rng.normal(0, 0.3), 1)
    on = round(off * (1 - effect * relief) + rng.normal(0, 0.15), 1)
    scores = [
        {"condition": "DBS off", "bradykinesia": off},
        {"condition": "DBS on", "bradykinesia": on},
    ]
    return Patient(
        scene.to_raw(60), {"sites": {"S1": "ECOG0-ECOG1", "M1": "ECOG1-ECOG2"}}, scores
    )

"""A simulated patient of gpi-dbs-pac."""

from typing import Any

import numpy as np

from ..._core.utils.types import Array
from .._scene import Scene
from .patient import Patient


def with_gpi_stimulation(
    place: float,
    effect: float,
    length: float,
    rng: np.random.Generator,
    variation: float = 0.0,
) -> Patient:
    """Movement lowers low-beta power and high-beta PAC; stimulation only the latter.

    Movement also raises gamma power. S1 has more alpha than M1, and less high beta and PAC.
    As in the paper, four patients in five have a rest after the stimulation.
    """
    block, has_third = 30 * length + 1, place < 0.8
    starts = 2 + np.arange(3) * (2 * block + 4)
    scene = Scene(starts[2] + (block + 2 if has_third else -2), 2400, rng)
    scene.mark("DBS off", starts[0], 2 * block)
    scene.mark("DBS on", starts[1], 2 * block)
    if has_third:
        scene.mark("post-DBS", starts[2], block)
    scene.mark("rest", starts[: 2 + has_third], block)
    moving = scene.smooth(scene.mark("move", starts[:2] + block, block), 0.5)
    stimulated = scene.gate(starts[1:2] - 2, starts[2:] - 2)
    period = np.searchsorted(starts[1:] - 2, scene.times)

    def vary(scatter: float) -> Array | float:
        """Return a factor by sample, for which movement and each period have their own."""
        if not variation:
            return 1.0
        logs = variation * scatter * rng.uniform(-1, 1, 5)
        return np.exp(logs[period] + logs[3] * moving + logs[4] * (1 - moving))

    relief, severity = rng.uniform(0.1, 0.8), rng.uniform(0.2, 0.4)
    preferred = 2.5 if effect else rng.uniform(-np.pi, np.pi)
    sources = []
    for is_s1 in (effect, 0.0):
        (alpha, _), (low, low_phase), (high, high_phase) = (
            scene.rhythm(freq + rng.uniform(-1, 1), 1.0) for freq in (10, 16, 27)
        )
        depth = (
            severity
            * (1 - 0.5 * is_s1)
            * (1 - 0.45 * effect * moving)
            * (1 - effect * relief * stimulated)
        )
        activity = scene.broadband() * (
            1
            + 0.1 * vary(0.25) * np.cos(low_phase - preferred)
            + depth * vary(0.25) * np.cos(high_phase - preferred)
        )
        suppressed = (1 - 0.35 * effect * moving) * vary(0.15)
        rhythms = suppressed * (12 * (1 + 0.8 * is_s1) * alpha + 25 * low)
        rhythms += 22 * (1 - 0.3 * is_s1) * vary(0.15) * high
        activity *= 8 * (1 + 0.25 * effect * moving) * vary(0.1)
        sources.append(
            rng.uniform(0.7, 1.4) * (rhythms + activity + 25 * scene.background())
        )
    scene.add_lead("ECOG{}", "ecog", sources, 150 * scene.stimulation(185, stimulated))
    return Patient(
        scene.to_raw(60),
        {"sites": {"S1": "ECOG0-ECOG1", "M1": "ECOG1-ECOG2"}},
        _scores(severity, relief, effect, rng),
    )


def _scores(
    severity: float, relief: float, effect: float, rng: np.random.Generator
) -> list[dict[str, Any]]:
    """Return bradykinesia, which follows PAC, and rigidity, which only improves."""
    level = 10 * (severity if effect else rng.uniform(0.2, 0.4))
    bradykinesia = level * np.array([1, 1 - effect * relief]) + rng.normal(0, 0.15, 2)
    rigidity = rng.uniform(1.5, 3) - np.array([0, effect * rng.uniform(0.5, 1.5)])
    rigidity += rng.normal(0, 0.3, 2)
    values = np.clip([bradykinesia, rigidity], 0, 4).round(1).T
    return [
        {"condition": name, "bradykinesia": own[0], "rigidity": own[1]}
        for name, own in zip(("DBS off", "DBS on"), values.tolist(), strict=True)
    ]

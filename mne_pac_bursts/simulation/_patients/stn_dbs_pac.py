"""A simulated patient of stn-dbs-pac."""

from typing import Any

import numpy as np

from ..._core.utils.types import Array
from .._scene import Scene
from .patient import Patient

_CONDITIONS = ("pre-DBS", "DBS", "post-DBS")
# In seconds: a trial, the pause between conditions, and the part of it after the switch.
_TRIAL, _PAUSE, _AFTER_SWITCH = 13.0, 13.0, 6.0
# PAC follows a switch after this many seconds.
_LATENCY = 3.0
# The share of the full effect that each further setting of the stimulator has.
_SETTINGS = (0.0, 0.4, 0.8, 1.2)


def with_stn_stimulation(
    place: float,
    effect: float,
    length: float,
    rng: np.random.Generator,
    variation: float = 0.0,
) -> Patient:
    """Stimulation, preparation and movement lower PAC. Only the task lowers cortical beta.

    The first half of the cohort does the task. The second half has a channel in the STN
    instead, and its last patients are also tested at further settings of the stimulator.
    """
    rest, n_trials = 30 * length + 2, round(10 * length) if place < 0.5 else 0
    settings = rng.permutation(_SETTINGS) if place >= 0.8 else np.empty(0)
    block = rest + _TRIAL * n_trials
    starts = 2 + np.arange(4) * (block + _PAUSE)
    end = starts[2] + block + 2
    scene = Scene(end + len(settings) * (rest + 2), 1000, rng)
    for name, start in zip(_CONDITIONS, starts, strict=False):
        scene.mark(name, start, block)
    switches = starts[1:3] - _AFTER_SWITCH
    for name, moment in zip(("switch on", "switch off"), switches, strict=True):
        scene.mark(name, moment, 0.0)
    stimulated = scene.gate(switches[:1], switches[1:])
    condition = np.searchsorted(switches + _LATENCY, scene.times)

    def by_condition(change: float, scatter: float) -> Array:
        """Return a factor for each condition, with a change in the second."""
        factors = np.exp(variation * scatter * rng.uniform(-1, 1, 3))
        return factors * [1, 1 + effect * change, 1]

    severity, relief = rng.uniform(0.3, 0.65), rng.uniform(0.15, 0.55)
    scores = _scores(severity, relief, effect, rng)
    depth = by_condition(-relief, 0.25) * np.exp(0.08 * rng.standard_normal(3))
    depth = severity * scene.smooth(depth[condition], 1)
    for index, share in enumerate(settings):
        name = f"setting/{index + 1}"
        during = scene.mark(name, end + index * (rest + 2), rest)
        stimulated += during
        depth *= 1 - during * effect * share * relief
        rigidity = 3 - 2 * effect * share + rng.normal(0, 0.5)
        scores.append({"condition": name, "rigidity": np.clip(round(rigidity), 0, 4)})

    preparing = moving = np.zeros(scene.n_times)
    if n_trials:
        onsets = (starts[:3, None] + rest + _TRIAL * np.arange(n_trials)).ravel()
        slowness = np.repeat(by_condition(-0.12, 0.08), n_trials)
        delays = np.repeat(by_condition(0, 0.2), n_trials) * rng.uniform(
            0.2, 0.4, len(onsets)
        )
        scene.mark("hold", onsets, 6.0)
        preparing = scene.mark("prepare", onsets + 6, 3.5)
        durations = slowness * rng.uniform(2.2, 2.7, len(onsets))
        moving = scene.mark("move", onsets + 9.5 + delays, durations)

    def in_task(prepare: float, move: float, scatter: float) -> Array:
        """Return a factor by sample, with the given changes from the hold phase."""
        hold, *others = variation * scatter * rng.uniform(-1, 1, 3)
        prepare, move = np.exp(np.array(others) - hold) * (
            1 + effect * np.array([prepare, move])
        )
        return scene.smooth(1 + (prepare - 1) * preparing + (move - 1) * moving, 0.1)

    freq = rng.uniform(16, 25)
    beta, phase = scene.rhythm(freq)
    preferred = rng.vonmises(2.6, 4) + variation * rng.uniform(-1, 1, 3)[condition]
    coupling = np.minimum(depth * in_task(-0.25, -0.55, 0.15), 1) * np.cos(
        phase - preferred
    )
    size = rng.uniform(25, 50) * by_condition(0, 0.2)[condition]
    m1 = (
        size * in_task(-0.3, -0.5, 0.1) * beta
        + 8 * in_task(0, 0.3, 0.1) * scene.broadband() * (1 + coupling)
        + 25 * scene.background()
    )
    other = 15 * scene.rhythm(18)[0] + 6 * scene.broadband() + 25 * scene.background()
    artefact = scene.stimulation(rng.choice([145, 165, 190]), stimulated)
    scene.add_lead("ECOG{}", "ecog", [m1, other], 150 * artefact)
    if n_trials:
        scene.add("EMG", "emg", rng.standard_normal(scene.n_times) * (10 + 80 * moving))
    else:
        rhythm = by_condition(-0.45, 0.25)[condition] * (beta + scene.rhythm(freq)[0])
        scene.add("STN", "dbs", 4 * rhythm + 10 * scene.background() + 30 * artefact)
    return Patient(scene.to_raw(60), {"m1": "ECOG0-ECOG1"}, scores)


def _scores(
    severity: float, relief: float, effect: float, rng: np.random.Generator
) -> list[dict[str, Any]]:
    """Return rigidity, which follows PAC, and tremor, which does not; both from 0 to 4."""
    level = 2.5 + effect * 6 * (severity - 0.475) + rng.normal(0, 0.4)
    rigidity = level * np.array([1, 1 - effect * (0.2 + relief), 1]) + rng.normal(
        0, 0.4, 3
    )
    tremor = rng.uniform(0, 1.5) * np.array([1, 1 - effect / 2, 1])
    tremor += rng.normal(0, 0.3, 3)
    values = np.clip(np.round([rigidity, tremor]), 0, 4).astype(int).T
    return [
        {"condition": name, "rigidity": own[0], "tremor": own[1]}
        for name, own in zip(_CONDITIONS, values.tolist(), strict=True)
    ]

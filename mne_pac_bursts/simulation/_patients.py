"""One simulated patient of each study.

Each function takes the patient's place in the cohort (0 to 1), the size of the effects
(0 or 1), and a factor on the recording's length.
"""

from dataclasses import dataclass, field
from typing import Any

import mne
import numpy as np

from ._bursts import band_rms, burst_envelope, draw_bursts
from ._profiles import modulated_activity
from ._scene import Scene
from ._signals import MICROVOLT, drifting_phase
from ._spikes import simulate_spike_task


@dataclass(frozen=True)
class Patient:
    """A recording, what its recipe must be told, and clinical scores by condition."""

    raw: mne.io.RawArray
    options: dict[str, Any] = field(default_factory=dict)
    scores: list[dict[str, Any]] = field(default_factory=list)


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


def with_coupled_bursts(
    place: float, effect: float, length: float, rng: np.random.Generator
) -> Patient:
    """Some bursts are common to all sites, and locked in phase across them.

    The bursts that noise gives are short, so the long ones overlap more. A little of the
    background is common too, which gives some synchrony between bursts.
    """
    scene = Scene(120 * length, 500, rng)
    sites = np.array([scene.background(1.3) for _ in range(4)])
    sites += 0.35 * effect * scene.background(1.3)
    backgrounds, coupling = sites[0].copy(), effect * rng.uniform(0.2, 0.36)
    for freq in np.array([15, 20, 25, 31]) + rng.uniform(-1.5, 1.5):
        size = 3.2 * band_rms(backgrounds, scene.sfreq, freq)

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

"""Simulated recordings whose truth is known."""

from ._artifacts import PlantedArtifact, add_artifact
from ._bursts import simulate_bursts
from ._cohort import Cohort, simulate_cohort
from ._dbs import simulate_dbs_recording
from ._pac import simulate_pac
from ._percept import simulate_percept_report
from ._profiles import simulate_phase_profile
from ._spikes import simulate_spike_task

__all__ = [
    "Cohort",
    "PlantedArtifact",
    "add_artifact",
    "simulate_bursts",
    "simulate_cohort",
    "simulate_dbs_recording",
    "simulate_pac",
    "simulate_percept_report",
    "simulate_phase_profile",
    "simulate_spike_task",
]

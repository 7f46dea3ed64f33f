"""Simulated recordings whose truth is known."""

from ._bursts import simulate_bursts
from ._cohort import Cohort, simulate_cohort
from ._pac import simulate_pac
from ._profiles import simulate_phase_profile
from ._spikes import simulate_spike_task

__all__ = [
    "Cohort",
    "simulate_bursts",
    "simulate_cohort",
    "simulate_pac",
    "simulate_phase_profile",
    "simulate_spike_task",
]

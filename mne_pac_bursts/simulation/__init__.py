"""Simulated recordings whose truth is known."""

from ._bursts import simulate_bursts
from ._pac import simulate_pac
from ._profiles import simulate_phase_profile
from ._spikes import simulate_spike_task

__all__ = [
    "simulate_bursts",
    "simulate_pac",
    "simulate_phase_profile",
    "simulate_spike_task",
]

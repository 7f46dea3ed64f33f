"""Simulated recordings whose truth is known."""

from ._bursts import simulate_bursts
from ._pac import simulate_pac

__all__ = ["simulate_bursts", "simulate_pac"]

"""Simulated recordings whose truth is known."""

from ._pac import simulate_pac

__all__ = ["simulate_pac"]

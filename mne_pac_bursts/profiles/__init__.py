"""High-frequency activity by the phase of a slow rhythm."""

from ._compute import compute_phase_profile
from ._result import PhaseProfile, read_phase_profile

__all__ = ["PhaseProfile", "compute_phase_profile", "read_phase_profile"]

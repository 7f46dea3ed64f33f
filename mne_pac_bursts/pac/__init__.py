"""Phase-amplitude coupling, on MNE objects and on plain arrays."""

from ._arrays import (
    amplitude_by_phase,
    cross_frequency_coherence,
    debiased_pac,
    gaussian_copula_pac,
    glm_pac,
    mean_vector_length,
    modulation_index,
    ozkurt_index,
    phase_locking_value,
)
from ._compute import compute_pac
from ._result import PACResult, read_pac

__all__ = [
    "PACResult",
    "amplitude_by_phase",
    "compute_pac",
    "cross_frequency_coherence",
    "debiased_pac",
    "gaussian_copula_pac",
    "glm_pac",
    "mean_vector_length",
    "modulation_index",
    "ozkurt_index",
    "phase_locking_value",
    "read_pac",
]
